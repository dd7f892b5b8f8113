"""What a path's level needs from its chord, worked out sixteen chords at a time."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.terms import junction_surcharge, obstacle_surcharge
from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    Bands,
    Real,
    absolute,
    bands,
    load_narrow_relative,
    maximum,
    passed,
    sqrt,
    store,
    where,
)
from noisemap.scene.arrays import PADDING, POWERS_PER_LINE, Lines
from noisemap.tracer.chords import (
    EVERY_PLANE,
    Chords,
    angle_over_distance,
    cut_line,
    ends,
    plan_sine,
    source_point,
    squared,
)
from noisemap.tracer.sectors import cross, length
from noisemap.tracer.view import View, is_within, take_bearings

# A chord this close to the plane of a facade, in metres, is heard whole.
IN_THE_PLANE = 1e-3


class SourcePoints(NamedTuple):
    """Per chord, relative to the receiver. `spreading` is 10^(ΔL_GU/10), and 0 for what is not heard."""

    x: Array
    y: Array
    z: Array
    distance: Array
    direct_distance: Array
    spreading: Array
    sine: Array


class Source(NamedTuple):
    """One source point, with the fields of a `rays.SOURCE` and of its `rays.RAY`."""

    x: float
    y: float
    z: float
    distance: float
    spreading: float
    plane: int
    line: int
    beam: int


@inlined
def source_at(chords: Chords, points: SourcePoints, i: int) -> Source:
    x, y, z, distance = points.x[i], points.y[i], points.z[i], points.distance[i]
    return Source(x, y, z, distance, points.spreading[i], chords.plane[i], chords.line[i], chords.beam[i])


def new_source_points(count: int) -> SourcePoints:
    return SourcePoints(*np.zeros((len(SourcePoints._fields), count + PADDING), dtype=np.float32))


@inlined
def cut_direct(lines: Lines, view: View, at: Any, reach: float, chords: Chords) -> int:
    count = 0
    for n in range(view.line[-1]):
        line = lines.line[view.line[n]]
        if is_within(line, at.x, at.y, reach):
            count = cut_line(view, line.first, line.last, EVERY_PLANE, view.line[n], 0, chords, count)
    return count


@inlined
def cut_picked(lines: Lines, picked: int, at: Any, view: View, chords: Chords) -> int:
    """Like `look` and `cut_direct`, for the lines listed in `view.picked` alone."""
    vertices = 0
    for n in range(picked):
        line = lines.line[np.uint64(view.picked[np.uint64(n)])]
        for i in range(line.first, line.last + 1, NARROW):
            store(view.x, vertices + i - line.first, load_narrow_relative(lines.x, i, at.x))
            store(view.y, vertices + i - line.first, load_narrow_relative(lines.y, i, at.y))
            store(view.z, vertices + i - line.first, load_narrow_relative(lines.z, i, at.z))
        vertices += line.last + 1 - line.first
    take_bearings(view, vertices)
    first = count = 0
    for n in range(picked):
        index = view.picked[np.uint64(n)]
        last = first + lines.line[np.uint64(index)].last - lines.line[np.uint64(index)].first
        count, first = cut_line(view, first, last, EVERY_PLANE, index, 0, chords, count), last + 1
    return count


@inlined
def place(chords: Chords, count: int, at: Any, rules: Rules, needs_sine: bool, points: SourcePoints) -> None:
    for i in range(0, count, WIDE):
        a, b = ends(chords, i)
        x, y, z = source_point(chords, i, a, b)
        distance = maximum(sqrt(x * x + y * y), 1e-3)
        store(points.x, i, x)
        store(points.y, i, y)
        store(points.z, i, z)
        store(points.distance, i, distance)
        store(points.direct_distance, i, sqrt(distance * distance + z * z))
        spreading = where(distance < rules.reach, angle_over_distance(a, b), 0.0)
        if not hears_all_round(at):
            spreading = spreading * share_in_front(a, b, at)
        store(points.spreading, i, spreading * dipole(a, b, x, y, z) if rules.dipole else spreading)
        if needs_sine:
            store(points.sine, i, plan_sine(a, b, x, y, distance))


@inlined
def hears_all_round(at: Any) -> bool:
    return bool(at.front_x == 0 and at.front_y == 0)


@inlined
def share_in_front(a: Any, b: Any, at: Any) -> Real:
    """IVe 8.2.2: a facade hears 180°. A chord that crosses its plane counts for the part in front.

    Mirrored chords are unfolded, so they lie in the direction from which their sound arrives.
    """
    start, end = a[0] * at.front_x + a[1] * at.front_y, b[0] * at.front_x + b[1] * at.front_y
    whole = absolute(start) + absolute(end)
    return where(whole > IN_THE_PLANE, (maximum(start, 0.0) + maximum(end, 0.0)) / maximum(whole, IN_THE_PLANE), 1.0)


@inlined
def dipole(a: Any, b: Any, x: Real, y: Real, z: Real) -> Real:
    """sin² of the 3D angle between a chord and the direction of its source point."""
    dx, dy, dz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    across = cross(y, z, dy, dz), cross(z, x, dz, dx), cross(x, y, dx, dy)
    return squared(across[0], across[1], across[2]) / maximum(squared(x, y, z) * squared(dx, dy, dz), 1e-20)


@inlined
def surcharge(lines: Lines, line: Any, at: Any) -> float:
    """ΔL_OP of IVe formula 2.5 for a line, which then holds medium and heavy vehicles only."""
    largest = 0.0
    for index in range(line.first_junction, line.first_junction + line.junction_count):
        junction = lines.junction[index]
        distance = length(junction.x - at.x, junction.y - at.y)
        largest = max(
            largest, obstacle_surcharge(distance) if junction.is_obstacle else junction_surcharge(junction.q, distance)
        )
    return largest


@inlined
def surcharge_gain(lines: Lines, line: Any, at: Any) -> float:
    return float(passed(-surcharge(lines, line, at))) if line.junction_count else 1.0


@inlined
def power(lines: Lines, index: int, period: int) -> Bands:
    return bands(lines.power, index * POWERS_PER_LINE + period * 8)
