"""Mirrored beams: the wedges, seen from the receiver, through which a face shows an image of the scene.

Coordinates are relative to the receiver and unfolded, so that every path is a straight line from the origin.
Beam 0 is the direct view.
"""

import math
from typing import Any

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import NARROW, all_bands, bits, first_bits, largest, lowest_bit, maximum, minimum
from noisemap.scene.arrays import NO_MATERIAL, Obstacles
from noisemap.tracer.casting import SLACK, outline, outline_blocks
from noisemap.tracer.sectors import HALF_SECTOR_SIN, cross, half_sector_left, half_sector_right, length

DIRECT = 0
# A facade receiver stands this close to the plane of its own facade.
FACADE_REACH = 0.15
# No chord spans more than 4°.
WIDEST_CHORD_SIN = math.sin(math.radians(4.1))
ALL_ROUND = (0.0, 0.0, 0.0, 0.0)

BEAM = np.dtype(
    # A real point (x, y) appears at (xx x + xy y + shift_x, yx x + yy y + shift_y).
    [(name, "f8") for name in ("xx", "xy", "yx", "yy", "shift_x", "shift_y")]
    # The face, from the edge's start to its end, and the wedge's unit vectors.
    + [(name, "f8") for name in ("x0", "y0", "x1", "y1", "left_x", "left_y", "right_x", "right_y")]
    + [(name, "i4") for name in ("parent", "depth", "edge", "material")],
    align=True,
)


@inlined
def image(beam: Any, x: Any, y: Any) -> tuple[Any, Any]:
    return beam.xx * x + beam.xy * y + beam.shift_x, beam.yx * x + beam.yy * y + beam.shift_y


@inlined
def real_direction(beam: Any, x: Any, y: Any) -> tuple[Any, Any]:
    return beam.xx * x + beam.yx * y, beam.xy * x + beam.yy * y


@inlined
def real_point(beam: Any, x: Any, y: Any) -> tuple[Any, Any]:
    return real_direction(beam, x - beam.shift_x, y - beam.shift_y)


@inlined
def is_behind(front: tuple[float, float], x: float, y: float, distance: float = 1.0, radius: float = 0.0) -> bool:
    """Whether no chord whose source point is seen within a circle can reach the front of a facade."""
    return x * front[0] + y * front[1] + radius < -WIDEST_CHORD_SIN * (distance + radius)


@inlined
def behind_face(beam: Any, x: float, y: float) -> float:
    """Positive for an unfolded point beyond the plane of the beam's face."""
    side = cross(beam.x1 - beam.x0, beam.y1 - beam.y0, x - beam.x0, y - beam.y0)
    return float(-side if cross(beam.x0, beam.y0, beam.x1, beam.y1) > 0 else side)


@inlined
def face_hit(beam: Any, dx: float, dy: float) -> tuple[float, float, float]:
    """The distance to the face's plane in a direction, the place on the face (0 to 1) and the incidence's cosine."""
    ex, ey = beam.x1 - beam.x0, beam.y1 - beam.y0
    across = cross(dx, dy, ex, ey)
    along, share = cross(beam.x0, beam.y0, ex, ey) / across, cross(beam.x0, beam.y0, dx, dy) / across
    return along, share, abs(across) / length(ex, ey)


@compiled
def find_beams(
    obstacles: Obstacles,
    nearby: Array,
    x: float,
    y: float,
    on_facade: bool,
    reach: float,
    depth: int,
    beams: Array,
    whole_sector: bool = True,
    front: tuple[float, float] = (0.0, 0.0),
) -> int:
    """Fill `beams` for the objects `nearby`, up to `depth` reflections. Returns len(beams) if that is too few.

    With `whole_sector` an object mirrors only where it reaches 1° to either side (IVe 2.3). Beams that lie well
    behind a receiver with a `front`, a unit vector, are left out.
    """
    direct = beams[DIRECT]
    direct.xx, direct.xy, direct.yx, direct.yy, direct.shift_x, direct.shift_y = 1.0, 0.0, 0.0, 1.0, 0.0, 0.0
    direct.depth = 0
    count, parent = 1, 0
    while parent < count and beams[parent].depth < depth:
        beam = beams[parent]
        for number in nearby:
            whole = obstacles.object[number]
            shows, wedge = object_wedge(obstacles, whole, beam, x, y, reach, whole_sector, front)
            block, likely = 0, 0
            while shows and (likely or block < outline_blocks(whole)):
                if not likely:
                    a, b = seen_outline(obstacles, whole, block, beam, x, y)
                    block, likely = block + 1, likely_faces(whole, block, beam, a, b, wedge)
                    continue
                index, likely = whole.first + (block - 1) * NARROW + lowest_bit(likely), likely & (likely - 1)
                count += int(start_beam(obstacles, beams, count, parent, index, wedge, x, y, on_facade, reach, front))
                if count == len(beams):
                    return count
        parent += 1
    return count


@inlined
def object_wedge(
    obstacles: Obstacles, whole: Any, beam: Any, x: float, y: float, reach: float, whole_sector: bool, front: Any
) -> tuple[bool, Any]:
    """Whether an object may mirror in a beam, and the wedge within which it does: all zero for no limit."""
    centre_x, centre_y = image(beam, whole.x - x, whole.y - y)
    distance = length(centre_x, centre_y)
    if (
        distance - whole.radius >= reach
        or (whole_sector and whole.radius < distance * HALF_SECTOR_SIN)
        or (beam.depth > 0 and _misses(beam, centre_x, centre_y, whole.radius))
        or is_behind(front, centre_x, centre_y, distance, whole.radius)
    ):
        return False, ALL_ROUND
    outside = whole_sector and distance > 1.001 * whole.radius
    wedge = _inner_wedge(obstacles, whole, beam, x, y, centre_x, centre_y) if outside else ALL_ROUND
    return not cross(wedge[0], wedge[1], wedge[2], wedge[3]) > 0, wedge


@inlined
def start_beam(
    obstacles: Obstacles,
    beams: Array,
    number: int,
    parent: int,
    index: int,
    wedge: Any,
    x: float,
    y: float,
    on_facade: bool,
    reach: float,
    front: Any,
) -> bool:
    """Make a beam that of edge `index` in a parent beam and in its object's wedge. False if it has none."""
    child, beam = beams[np.uint64(number)], beams[np.uint64(parent)]
    if not _sees_face(child, beam, obstacles.edge[np.uint64(index)], x, y, on_facade, reach):
        return False
    if (wedge[0] != 0 or wedge[1] != 0) and not _narrow(child, wedge):
        return False
    if is_behind(front, child.left_x, child.left_y) and is_behind(front, child.right_x, child.right_y):
        return False
    if parent != DIRECT and not _follows(child, beam, index):
        return False
    _mirror(child, beam)
    child.parent, child.depth, child.edge = parent, beam.depth + 1, index
    return True


@inlined
def _misses(beam: Any, x: float, y: float, radius: float) -> bool:
    return bool(cross(beam.left_x, beam.left_y, x, y) > radius or cross(beam.right_x, beam.right_y, x, y) < -radius)


@inlined
def seen_outline(obstacles: Obstacles, whole: Any, block: int, beam: Any, x: float, y: float) -> Any:
    x0, y0, x1, y1 = outline(obstacles, whole, block, x, y)
    return image(beam, x0, y0), image(beam, x1, y1)


@inlined
def likely_faces(whole: Any, block: int, beam: Any, a: Any, b: Any, wedge: Any) -> int:
    """The bits of the edges in a block that may show a reflecting side within the wedge, which may be all zero."""
    (x0, y0), (x1, y1) = a, b
    to_the_left = minimum(cross(wedge[0], wedge[1], x0, y0), cross(wedge[0], wedge[1], x1, y1))
    to_the_right = minimum(cross(x0, y0, wedge[2], wedge[3]), cross(x1, y1, wedge[2], wedge[3]))
    shows_left = cross(x0, y0, x1 - x0, y1 - y0) * (1 - 2 * (beam.depth % 2)) * int(not whole.two_sided)
    likely = bits((maximum(to_the_left, to_the_right) < SLACK) & (shows_left < 1.0))
    return likely & first_bits(whole.stop - whole.first - block * NARROW)


@inlined
def _inner_wedge(obstacles: Obstacles, whole: Any, beam: Any, x: float, y: float, cx: float, cy: float) -> Any:
    """The directions in which an object, seen from outside, still reaches 1° to either side."""
    lefts, rights = all_bands(-math.inf), all_bands(-math.inf)
    for block in range(outline_blocks(whole)):
        for px, py in seen_outline(obstacles, whole, block, beam, x, y):
            tangent = cross(cx, cy, px, py) / (cx * px + cy * py)
            lefts, rights = maximum(lefts, tangent), maximum(rights, -tangent)
    most, least = largest(lefts), -largest(rights)
    left_x, left_y = half_sector_right(cx - most * cy, cy + most * cx)
    right_x, right_y = half_sector_left(cx - least * cy, cy + least * cx)
    left, right = length(left_x, left_y), length(right_x, right_y)
    return left_x / left, left_y / left, right_x / right, right_y / right


@inlined
def _sees_face(child: Any, beam: Any, edge: Any, x: float, y: float, on_facade: bool, reach: float) -> bool:
    """Give `child` the face and its wedge, if the side that looks at the receiver reflects and is in range."""
    x0, y0 = image(beam, edge.x0 - x, edge.y0 - y)
    x1, y1 = image(beam, edge.x1 - x, edge.y1 - y)
    turning = cross(x0, y0, x1, y1)
    material = edge.left if (turning > 0) == (beam.depth % 2 == 0) else edge.right
    if material == NO_MATERIAL:
        return False
    size, first, second = length(x1 - x0, y1 - y0), length(x0, y0), length(x1, y1)
    own_facade = on_facade and beam.depth == 0
    if abs(turning) <= size * (FACADE_REACH if own_facade else 1e-6) or first + second - size >= 2 * reach:
        return False
    child.x0, child.y0, child.x1, child.y1, child.material = x0, y0, x1, y1, material
    if turning > 0:
        x0, y0, first, x1, y1, second = x1, y1, second, x0, y0, first
    child.left_x, child.left_y, child.right_x, child.right_y = x0 / first, y0 / first, x1 / second, y1 / second
    return True


@inlined
def _holds(wedge: Any, x: float, y: float) -> bool:
    return bool(cross(wedge[0], wedge[1], x, y) <= 1e-12 and cross(wedge[2], wedge[3], x, y) >= -1e-12)


@inlined
def _narrow(child: Any, wedge: Any) -> bool:
    """Cut the child's wedge down to what it shares with another; False if that is nothing."""
    own = child.left_x, child.left_y, child.right_x, child.right_y
    if _holds(own, wedge[0], wedge[1]):
        child.left_x, child.left_y = wedge[0], wedge[1]
    elif not _holds(wedge, own[0], own[1]):
        return False
    if _holds(own, wedge[2], wedge[3]):
        child.right_x, child.right_y = wedge[2], wedge[3]
    return True


@inlined
def _follows(child: Any, beam: Any, index: int) -> bool:
    if index == beam.edge or max(behind_face(beam, child.x0, child.y0), behind_face(beam, child.x1, child.y1)) <= 1e-6:
        return False
    return _narrow(child, (beam.left_x, beam.left_y, beam.right_x, beam.right_y))


@inlined
def _mirror(child: Any, beam: Any) -> None:
    """The child's image is the parent's, mirrored in the child's face."""
    ex, ey = child.x1 - child.x0, child.y1 - child.y0
    inverse = 1 / (ex * ex + ey * ey)
    c, s = (ex * ex - ey * ey) * inverse, 2 * ex * ey * inverse
    child.xx, child.xy = c * beam.xx + s * beam.yx, c * beam.xy + s * beam.yy
    child.yx, child.yy = s * beam.xx - c * beam.yx, s * beam.xy - c * beam.yy
    dx, dy = beam.shift_x - child.x0, beam.shift_y - child.y0
    child.shift_x, child.shift_y = child.x0 + c * dx + s * dy, child.y0 + s * dx - c * dy


@compiled
def wins_corner(obstacles: Obstacles, index: int, at_start: bool, dx: float, dy: float) -> bool:
    """IVe 2.3: of the faces that meet where the path arrives, the one most square to it mirrors."""
    edge = obstacles.edge[index]
    x, y = (edge.x0, edge.y0) if at_start else (edge.x1, edge.y1)
    own = abs(cross(dx, dy, edge.x1 - edge.x0, edge.y1 - edge.y0)) / length(edge.x1 - edge.x0, edge.y1 - edge.y0)
    whole = obstacles.object[edge.object]
    for number in range(whole.first, whole.stop):
        other = obstacles.edge[number]
        if number == index or min(length(other.x0 - x, other.y0 - y), length(other.x1 - x, other.y1 - y)) > 1e-6:
            continue
        ex, ey = other.x1 - other.x0, other.y1 - other.y0
        cosine = cross(dx, dy, ex, ey) / length(ex, ey)
        lead = abs(cosine) - own
        if (other.left if cosine > 0 else other.right) != NO_MATERIAL and lead > (-1e-9 if number < index else 1e-9):
            return False
    return True
