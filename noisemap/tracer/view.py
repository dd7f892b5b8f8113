"""The source lines as one receiver sees them."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    Mask,
    Real,
    largest,
    load,
    load_narrow,
    load_relative,
    maximum,
    minimum,
    sqrt,
    store,
    where,
    widened,
)
from noisemap.scene.arrays import PADDING, Lines
from noisemap.tracer.sectors import bearing, length

LANE_NUMBERS = np.arange(NARROW, dtype=np.float32)


class View(NamedTuple):
    """Vertices as the receiver sees them, and the spines of the lines in range."""

    x: Array
    y: Array
    z: Array
    bearing: Array
    x0: Array
    y0: Array
    x1: Array
    y1: Array
    width: Array
    normal_x: Array  # a point lies normal_x x + normal_y y + offset beside the spine
    normal_y: Array
    offset: Array
    block_x: Array  # a circle around each eight spines
    block_y: Array
    block_radius: Array
    line: Array  # the line of each spine; its last element is their number
    picked: Array  # room for a list of lines


def new_view(vertices: int) -> View:
    return View(
        *np.zeros((15, vertices + PADDING), dtype=np.float32), *np.zeros((2, vertices + PADDING), dtype=np.int32)
    )


@inlined
def look(lines: Lines, x: float, y: float, z: float, view: View, reach: float = math.inf) -> None:
    for block in range(0, len(lines.x) - PADDING, WIDE):
        store(view.x, block, load_relative(lines.x, block, x))
        store(view.y, block, load_relative(lines.y, block, y))
        store(view.z, block, load_relative(lines.z, block, z))
    take_bearings(view, len(lines.x) - PADDING)
    count = 0
    for index in range(len(lines.line)):
        put_spine(view, count, lines.line[index], index)
        count += int(is_within(lines.line[index], x, y, reach))
    view.line[-1] = count
    finish_spines(view, 0, count)


@inlined
def all_spines(view: View) -> tuple[int, int]:
    return 0, widened(view.line[-1])


@inlined
def put_spine(view: View, spine: int, line: Any, index: int) -> None:
    i, first, last = np.uint64(spine), np.uint64(line.first), np.uint64(line.last)
    view.x0[i], view.y0[i], view.x1[i], view.y1[i] = view.x[first], view.y[first], view.x[last], view.y[last]
    view.width[i], view.line[i] = line.width, index


@inlined
def finish_spines(view: View, first: int, stop: int) -> None:
    """`first` is a multiple of eight."""
    for block in range(first, stop, NARROW):
        _encircle(view, block, stop - block)
        _set_normals(view, block)


@inlined
def _encircle(view: View, first: int, count: int) -> None:
    own, width = load_narrow(LANE_NUMBERS, 0) < count, load_narrow(view.width, first)
    x, east = _middle_and_half(load_narrow(view.x0, first), load_narrow(view.x1, first), width, own)
    y, north = _middle_and_half(load_narrow(view.y0, first), load_narrow(view.y1, first), width, own)
    block = first // NARROW
    view.block_x[block], view.block_y[block], view.block_radius[block] = x, y, length(east, north)


@inlined
def _set_normals(view: View, first: int) -> None:
    x0, y0 = load_narrow(view.x0, first), load_narrow(view.y0, first)
    dx, dy = load_narrow(view.x1, first) - x0, load_narrow(view.y1, first) - y0
    inverse = 1 / sqrt(dx * dx + dy * dy + 1e-12)
    store(view.normal_x, first, dy * inverse)
    store(view.normal_y, first, -dx * inverse)
    store(view.offset, first, (dx * y0 - dy * x0) * inverse)


@inlined
def _middle_and_half(start: Real, end: Real, width: Real, own: Mask) -> tuple[float, float]:
    high = largest(where(own, maximum(start, end) + width, -math.inf))
    low = -largest(where(own, width - minimum(start, end), -math.inf))
    return (low + high) / 2, (high - low) / 2


@inlined
def take_bearings(view: View, count: int) -> None:
    for i in range(0, count, WIDE):
        store(view.bearing, i, bearing(load(view.x, i), load(view.y, i)))


@inlined
def is_within(line: Any, x: float, y: float, reach: float) -> bool:
    dx, dy = max(line.xmin - x, x - line.xmax, 0.0), max(line.ymin - y, y - line.ymax, 0.0)
    return bool(dx * dx + dy * dy < reach * reach)
