"""The chords of the source lines' images in each mirrored beam."""

import math
from typing import Any

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import MOST_BITS, NARROW, all_bands, lane, load_narrow, store, where, widened
from noisemap.scene.arrays import Lines
from noisemap.tracer.beam_lines import margins_of, next_picked, pick_lines, region_of, stretch_in
from noisemap.tracer.beams import image
from noisemap.tracer.chords import Chords, cut_line
from noisemap.tracer.sectors import SECTORS, bearing
from noisemap.tracer.simple_lines import MOST_PLANES, cut_simple, mirror_simple
from noisemap.tracer.view import View

# In sectors: more than the error of `bearing`.
BEARING_SLACK = 1e-4


@inlined
def cut_images(
    lines: Lines,
    view: View,
    spines: tuple[int, int],
    mirrored: View,
    beams: Array,
    number: int,
    reach: float,
    chords: Chords,
    count: int,
) -> int:
    """Add the chords that may have their source point in beam `number`. Those outside it may be cut wrongly."""
    beam = beams[number]
    planes, region, margins = _planes(beam), region_of(beam, reach), margins_of(beam)
    is_narrow = planes[1] - planes[0] < MOST_PLANES
    entry, entries = 0, pick_lines(view, spines, beam, region, reach)
    while entry < entries:
        index, entry = next_picked(view, entry)
        line = lines.line[np.uint64(index)]
        first, segments = widened(line.first), widened(line.last - line.first)
        if is_narrow and segments < MOST_BITS:
            first, segments = stretch_in(view, first, segments, region, margins)
            if not segments:
                continue
        is_one_run = is_across = False
        if is_narrow and segments < NARROW:
            is_one_run, is_across = mirror_simple(view, first, segments, beam, mirrored)
        if is_one_run & is_across:
            count = cut_simple(mirrored, segments, planes, index, number, chords, count)
            continue
        _mirror(view, first, segments, beam, mirrored)
        # The halves of a chord can enter the wedge from the planes beside it.
        beside = int(not is_across)
        count = cut_line(mirrored, 0, segments, (planes[0] - beside, planes[1] + beside), index, number, chords, count)
    return count


@inlined
def _mirror(view: View, first: int, segments: int, beam: Any, mirrored: View) -> None:
    for i in range(0, segments + 1, NARROW):
        east, north = image(beam, load_narrow(view.x, first + i), load_narrow(view.y, first + i))
        store(mirrored.x, i, east)
        store(mirrored.y, i, north)
        store(mirrored.z, i, load_narrow(view.z, first + i))
        store(mirrored.bearing, i, bearing(east, north))


@inlined
def _planes(beam: Any) -> tuple[int, int]:
    """The first and the last sector plane in the wedge."""
    low = lane(bearing(all_bands(beam.left_x), all_bands(beam.left_y)), 0)
    high = lane(bearing(all_bands(beam.right_x), all_bands(beam.right_y)), 0)
    high += where(high < low - 1, SECTORS, 0.0)
    return math.ceil(low - BEARING_SLACK), math.floor(high + BEARING_SLACK)
