"""Source lines cut into chords (rijlijnsegmenten) with their source points, by IVe 2.1, 2.2 and 2.6.

Everything is relative to the receiver. A function that adds chords returns the new count, which goes on rising
when the arrays are full; the caller checks it against `room`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    Mask,
    Real,
    absolute,
    all_bands,
    bits,
    clamp,
    first_bits,
    lane,
    load,
    load_narrow,
    lowest_bit,
    maximum,
    minimum,
    sqrt,
    store,
    where,
)
from noisemap.scene.arrays import PADDING
from noisemap.tracer.sectors import (
    BOUNDARY_X,
    BOUNDARY_Y,
    NO_PLANE,
    PLANES_AHEAD,
    PLANES_X,
    PLANES_Y,
    SECTORS,
    cross,
)
from noisemap.tracer.view import View

# A segment that turns less than this, in sectors, points at the receiver: the rest is float32 noise.
IN_LINE = 3e-5
# A receiver on the driving line itself would hear an infinite level; distances count as at least this.
NEAREST = 0.1
EVERY_PLANE = (-(10**6), 10**6)


class Chords(NamedTuple):
    """A chord runs from a to b, clockwise. `plane_x` and `plane_y` are 0 where the source point is its middle."""

    ax: Array
    ay: Array
    az: Array
    bx: Array
    by: Array
    bz: Array
    plane_x: Array
    plane_y: Array
    plane: Array
    line: Array
    beam: Array


def new_chords(count: int) -> Chords:
    return Chords(*np.zeros((8, count + PADDING), dtype=np.float32), *np.zeros((3, count + PADDING), dtype=np.int32))


@inlined
def room(chords: Chords) -> int:
    return len(chords.ax) - PADDING


@inlined
def put_middle(chords: Chords, count: int, a: Any, b: Any, line: int, beam: int) -> int:
    """A chord with its source point in the middle."""
    i = np.uint64(min(count, room(chords)))
    chords.ax[i], chords.ay[i], chords.az[i] = a
    chords.bx[i], chords.by[i], chords.bz[i] = b
    chords.plane_x[i] = chords.plane_y[i] = 0.0
    chords.plane[i], chords.line[i], chords.beam[i] = NO_PLANE, line, beam
    return count + 1


@inlined
def vertex(view: View, i: int) -> tuple[Any, Any, Any]:
    at = np.uint64(i)
    return view.x[at], view.y[at], view.z[at]


@inlined
def between(a: Any, b: Any, share: Any) -> tuple[Any, Any, Any]:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])


@inlined
def _turn(view: View, i: int, j: int) -> float:
    """The change of bearing from vertex i to its neighbour j."""
    turn = float(np.float64(view.bearing[np.uint64(j)]) - np.float64(view.bearing[np.uint64(i)]))
    if abs(turn) > SECTORS / 2:
        turn -= math.copysign(SECTORS, turn)
    return turn


@inlined
def _sense(turn: float) -> int:
    return int(turn > IN_LINE) - int(turn < -IN_LINE)


@inlined
def cut_line(view: View, first: int, last: int, planes: Any, line: int, beam: int, chords: Chords, count: int) -> int:
    """Cut a line into runs along which the bearing only rises or only falls, and those into chords.

    Chords on sector planes outside the range `planes`, taken modulo the full circle, are left out, and so are
    short runs more than a sector away from it.
    """
    start = first
    while start < last:
        span = _turn(view, start, start + 1)
        sense = _sense(span)
        end = start + 1
        while end < last:
            turn = _turn(view, end, end + 1)
            if _sense(turn) != sense:
                break
            span += turn
            end += 1
        low, high = (start, end) if sense >= 0 else (end, start)
        if abs(span) < 1:
            put_middle(chords, count, vertex(view, low), vertex(view, high), line, beam)
            count += int(_is_near(planes, view.bearing[np.uint64(low)], abs(span)))
        else:
            count = _cut_run(view, low, high, abs(span), planes, line, beam, chords, count)
        start = end
    return count


@inlined
def _is_near(planes: Any, begin: float, span: float) -> bool:
    """Whether a short run comes within a sector of the range of planes."""
    beyond = begin + span - (planes[0] - 1)
    return bool(beyond - SECTORS * math.floor(beyond / SECTORS) <= planes[1] - planes[0] + 2 + span)


@inlined
def _cut_run(
    view: View, low: int, high: int, span: float, planes: Any, line: int, beam: int, chords: Chords, count: int
) -> int:
    """A chord for each plane crossed, from boundary to boundary; the outer two reach to the run's ends."""
    begin = float(np.float64(view.bearing[np.uint64(low)]))
    first, last = math.ceil(begin - IN_LINE), math.floor(begin + span + IN_LINE)
    start, stop = first, last
    if planes[1] - planes[0] < SECTORS:
        stop = first + (planes[1] - first) % SECTORS
        start = stop - planes[1] + planes[0]
    while start <= min(stop, last):
        k, end = max(start, first), min(stop, last)
        if count + end + 1 - k <= room(chords):
            _put_planes(view, (low, high, begin), (k, end), (k == first, end == last), line, beam, chords, count)
        count, start, stop = count + end + 1 - k, max(start + SECTORS, end + 1), stop + SECTORS
    return count


@inlined
def _put_planes(
    view: View, run: Any, planes: Any, at_ends: Any, line: int, beam: int, chords: Chords, count: int
) -> None:
    """The chords of a stretch of planes, eight boundaries at a time; each ends one chord and starts the next."""
    (i, high, reached), (k, last) = run, planes
    step, offset = 1 if high > i else -1, count - k
    a = vertex(view, i)
    reached += _turn(view, i, i + step)
    if not at_ends[0]:
        while reached < k - 0.5 and i + step != high:
            i += step
            reached += _turn(view, i, i + step)
        point = _boundary_points(vertex(view, i), vertex(view, i + step), k - 1)
        a = np.float32(lane(point[0], 0)), np.float32(lane(point[1], 0)), np.float32(lane(point[2], 0))
    chords.ax[np.uint64(count)], chords.ay[np.uint64(count)], chords.az[np.uint64(count)] = a

    boundaries = last + 1 - int(at_ends[1])
    while True:
        stop = boundaries if i + step == high else min(math.floor(reached + 0.5), boundaries)
        # Once even if the segment has no boundary: that is overwritten, and costs less than a wrongly guessed branch.
        block = k
        while True:
            x, y, z = _boundary_points(vertex(view, i), vertex(view, i + step), block)
            _join(chords.ax, chords.bx, offset + block, x)
            _join(chords.ay, chords.by, offset + block, y)
            _join(chords.az, chords.bz, offset + block, z)
            block += NARROW
            if block >= stop:
                break
        k = max(k, stop)
        if k >= boundaries:
            break
        i += step
        reached += _turn(view, i, i + step)
    if at_ends[1]:
        end = np.uint64(offset + last)
        chords.bx[end], chords.by[end], chords.bz[end] = vertex(view, high)

    for block in range(planes[0], last + 1, NARROW):
        plane = wrapped(block)
        store(chords.plane, offset + block, load_narrow(PLANES_AHEAD, plane))
        store(chords.plane_x, offset + block, load_narrow(PLANES_X, plane))
        store(chords.plane_y, offset + block, load_narrow(PLANES_Y, plane))
        store(chords.line, offset + block, all_bands(line))
        store(chords.beam, offset + block, all_bands(beam))


@inlined
def _join(starts: Array, stops: Array, i: int, values: Real) -> None:
    store(stops, i, values)
    store(starts, i + 1, values)


@inlined
def wrapped(plane: int) -> Any:
    return np.uint32(plane + 2 * SECTORS) % np.uint32(SECTORS)


@inlined
def _boundary_points(p: Any, q: Any, plane: int) -> tuple[Real, Real, Real]:
    """Where a segment meets the boundaries clockwise of eight planes."""
    x, y = load_narrow(BOUNDARY_X, wrapped(plane)), load_narrow(BOUNDARY_Y, wrapped(plane))
    before, after = cross(x, y, p[0], p[1]), cross(x, y, q[0], q[1])
    return between(p, q, clamp(before / (before - after), 0.0, 1.0))


@inlined
def squared(x: Real, y: Real, z: Real) -> Real:
    return x * x + y * y + z * z


@inlined
def _is_too_long(a: Any, b: Any) -> Mask:
    nearer = minimum(squared(a[0], a[1], a[2]), squared(b[0], b[1], b[2]))
    return squared(b[0] - a[0], b[1] - a[1], b[2] - a[2]) > maximum(nearer, NEAREST**2)


@inlined
def ends(chords: Chords, i: int) -> tuple[Any, Any]:
    """Both ends of the chords i to i + 15."""
    a = load(chords.ax, i), load(chords.ay, i), load(chords.az, i)
    return a, (load(chords.bx, i), load(chords.by, i), load(chords.bz, i))


@compiled
def halve_long_chords(chords: Chords, first: int, count: int) -> int:
    """Halve each chord that is longer than the distance to its nearer end, until none is."""
    stop = min(count, room(chords))
    for block in range(first, stop, WIDE):
        a, b = ends(chords, block)
        too_long = bits(_is_too_long(a, b)) & first_bits(stop - block)
        while too_long:
            count = _halve(chords, block + lowest_bit(too_long), count)
            too_long &= too_long - 1
    return count


@inlined
def _halve(chords: Chords, i: int, count: int) -> int:
    """The first part takes the chord's place and the others go to the end."""
    a, b = (chords.ax[i], chords.ay[i], chords.az[i]), (chords.bx[i], chords.by[i], chords.bz[i])
    line, beam = chords.line[i], chords.beam[i]
    parts, part = 2, 0
    while parts > 1:
        p, q = between(a, b, part / parts), between(a, b, (part + 1) / parts)
        if _is_too_long(p, q):
            parts, part = parts * 2, part * 2
            continue
        put_middle(chords, count if part else i, p, q, line, beam)
        count += int(part > 0)
        part += 1
        while part % 2 == 0:
            parts, part = parts // 2, part // 2
    return count


@inlined
def source_point(chords: Chords, i: int, a: Any, b: Any) -> tuple[Real, Real, Real]:
    """Where the sector plane cuts each of the chords i to i + 15, or its middle."""
    x, y = load(chords.plane_x, i), load(chords.plane_y, i)
    before, after = cross(x, y, a[0], a[1]), cross(x, y, b[0], b[1])
    return between(a, b, where(before - after > 1e-12, clamp(before / (before - after), 0.0, 1.0), 0.5))


@inlined
def angle_over_distance(a: Any, b: Any) -> Real:
    """Φ / (R0 sin Θ) of IVe formula 2.12: the 3D angle under which a chord is seen over the distance to its line.

    That is L / (ra rb) × φ / sin φ, which stays finite in line with the chord. After halving φ is at most 60°,
    where the series for φ / sin φ is right to 0.0002 dB.
    """
    near = NEAREST**2
    inverse = 1 / sqrt(maximum(squared(a[0], a[1], a[2]), near) * maximum(squared(b[0], b[1], b[2]), near))
    s = minimum(1 - (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) * inverse, 0.5)
    arc_over_sine = 1 + s * (1 / 3 + s * (2 / 15 + s * (2 / 35 + s * (8 / 315 + s * (10 / 693)))))
    return sqrt(squared(b[0] - a[0], b[1] - a[1], b[2] - a[2])) * inverse * arc_over_sine * (180 / math.pi)


@inlined
def plan_sine(a: Any, b: Any, x: Real, y: Real, distance: Real) -> Real:
    """sin Θ in plan, between the chord and the direction of its source point (x, y)."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    return maximum(absolute(cross(x, y, dx, dy)) / (distance * sqrt(dx * dx + dy * dy)), 1e-6)
