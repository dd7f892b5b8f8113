"""Embankments and cuttings as shapes of the ground, for ways whose level the surveyed terrain does not have."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.land import Land
from noisemap.scene.shapes import Polylines, left_normals, outlines, polylines
from noisemap.scene.ways import (
    BRIDGE,
    CUTTING,
    EMBANKMENT,
    WAY_STEP,
    Levels,
    axes,
    footprint,
    level_along,
    medians,
    side_by_side,
    surfaces,
)

# From [point, axis] to the z at each.
Level: TypeAlias = Callable[[Array], Array]

# A way this far from the ground has the structure that it names. Without one it has a deck from BRIDGE_HEIGHT.
LEAST_STEP, BRIDGE_HEIGHT = 0.1, 1.0
# An upright side is this wide in plan, as the ground has one level at each place.
FACE = 0.05
# Other lines of the ground stop this far from such a side.
MARGIN = 0.5
# An outline is halved until it follows the level within this, or is shorter than MARGIN.
LEVEL_TOLERANCE = 0.02
# Four points this far around everything keep the ground beyond the earthworks at its own level.
FAR_CORNERS = 100.0


def with_earthworks(land: Land, ways: Array, floors: Array, buildings: Array) -> Land:
    """The land with the embankments and cuttings of its ways. The `floors` of troughs are dug out whole."""
    ways, surveyed = ways.copy(), land
    rise = ways["xyz"][:, :, 2] - land.level(ways["xyz"][:, :, 0], ways["xyz"][:, :, 1])
    ways["is_raised"] = rise.max(axis=1) > LEAST_STEP
    is_fill = ways["is_raised"] & (ways["structure"] == EMBANKMENT)
    is_cut = (rise.min(axis=1) < -LEAST_STEP) & (ways["structure"] == CUTTING)
    if is_fill.any():
        land = _filled(land, ways[is_fill], rise[is_fill].clip(0), ways[~is_fill], buildings)
    if is_cut.any():
        land = _dug(land, ways[is_cut], floors, ways[~is_cut & (ways["structure"] != BRIDGE)], buildings)

    # Not at their ends, which may lie on the face of an abutment.
    share = np.array([0.1, 0.5, 0.9])[:, None]
    places = ways["xyz"][:, None, 0] * (1 - share) + ways["xyz"][:, None, 1] * share
    clearance = (places[:, :, 2] - land.level(places[:, :, 0], places[:, :, 1])).max(axis=1)
    ways["is_afloat"] = clearance > np.where(ways["structure"] == BRIDGE, LEAST_STEP, BRIDGE_HEIGHT)
    return replace(land, before=surveyed, ways=ways[ways["is_raised"] | ways["is_afloat"]])


def _filled(land: Land, ways: Array, rise: Array, others: Array, buildings: Array) -> Land:
    """A way that lies lower keeps its passage through an embankment, and the way above gets a deck there."""
    strips, levels = footprint(surfaces(ways)), Levels(ways)
    top = footprint(shapely.get_parts(strips), _open_medians(ways, buildings))
    whole = footprint(shapely.get_parts(top), surfaces(ways, ways["run"][:, None] * rise)[ways["run"] > 0])
    rims = shapely.STRtree(_sides(outlines(shapely.get_parts(top))))
    shapely.prepare(top)

    def level(xy: Array) -> Array:
        way, points = levels.nearest(xy), shapely.points(xy)
        beyond = rims.query_nearest(points, return_distance=True, all_matches=False)[1] * ~shapely.intersects(
            top, points
        )
        fall = np.divide(beyond, way["run"], out=np.zeros(len(xy)), where=way["run"] > 0)
        return np.maximum(level_along(way, xy) - fall, land.level(*xy.T))

    others = others[np.unique(shapely.STRtree(surfaces(others)).query(shapely.get_parts(whole), "intersects")[1])]
    middles = others["xyz"].mean(axis=1)
    below = others[middles[:, 2] < levels(middles[:, :2]) - BRIDGE_HEIGHT]
    if len(below):
        whole = _without(whole, footprint(surfaces(below)))
    crowned = ways[ways["crown"] > 0]
    lines = _inner_lines(shapely.union(strips.boundary, top.boundary), whole, level)
    crowns = _inner_lines(shapely.line_merge(shapely.multilinestrings(axes(crowned))), whole, level)
    if len(crowns):
        crowns[:, :, 2] += levels.nearest(crowns[:, :, :2].reshape(-1, 2))["crown"].reshape(-1, 2)
    return _reshaped(land, whole, level, np.concatenate((lines, crowns)), toe_inside=False)


def _dug(land: Land, ways: Array, floors: Array, others: Array, buildings: Array) -> Land:
    # A line that ends at a tunnel keeps its last point on the floor.
    step, longer = np.diff(ways["xyz"], axis=1), ways.copy()
    longer["xyz"] += step / np.hypot(step[:, :, :1], step[:, :, 1:2]) * np.array([[-2 * FACE], [2 * FACE]])
    strips, levels = footprint(surfaces(longer)), Levels(ways, highest=False)
    dug = floors[np.unique(shapely.STRtree(floors).query(axes(ways), "intersects")[1])]
    between = _open_medians(ways, np.concatenate((buildings, surfaces(others))))
    whole = footprint(shapely.get_parts(strips), between, dug)

    def level(xy: Array) -> Array:
        return np.minimum(levels(xy), land.level(*xy.T))

    return _reshaped(land, whole, level, _inner_lines(strips.boundary, whole, level), toe_inside=True)


def _open_medians(ways: Array, standing: Array) -> Array:
    """The ground between ways side by side, but for that under what stands there."""
    between = shapely.get_parts(footprint(medians(ways, *side_by_side(ways))))
    taken = standing[np.unique(shapely.STRtree(standing).query(between, "intersects")[1])]
    return shapely.get_parts(_without(shapely.union_all(between), shapely.union_all(taken))) if len(taken) else between


def _without(whole: shapely.Geometry, taken: shapely.Geometry) -> shapely.Geometry:
    """Without the slivers that this leaves, too."""
    core = shapely.buffer(shapely.difference(whole, taken), -2 * FACE, join_style="mitre")
    return shapely.simplify(shapely.buffer(core, 2 * FACE, join_style="mitre"), FACE / 5)


def _sides(lines: Polylines) -> Array:
    return shapely.linestrings(_ends(lines)[:, :, :2])


def _ends(lines: Polylines) -> Array:
    return lines.xyz[np.column_stack((lines.starts, lines.starts + 1))]


def _line_parts(shapes: Array | shapely.Geometry) -> tuple[Array, Array]:
    parts, index = shapely.get_parts(shapes, return_index=True)
    is_line = shapely.length(parts) > 0
    return parts[is_line], index[is_line]


def _inner_lines(lines: shapely.Geometry, whole: shapely.Geometry, level: Level) -> Array:
    """As [segment, end, axis], the parts of lines that lie well inside an outline."""
    inside = _line_parts(shapely.intersection(lines, shapely.buffer(whole, -MARGIN, join_style="mitre")))[0]
    ends = _ends(polylines(inside, WAY_STEP))
    return following(ends[:, None, :, :2], [level])[:, 0]


def following(xy: Array, levels: list[Level]) -> Array:
    """Segments [segment, line, end, axis] with z, halved together until each line follows its level."""

    def with_z(points: Array) -> Array:
        z = [level(np.ascontiguousarray(points[:, k, :2])) for k, level in enumerate(levels)]
        return np.dstack((points[:, :, :2], np.column_stack(z)))

    done = [np.zeros((0, len(levels), 2, 3))]
    if not len(xy):
        return done[0]
    start, end = with_z(xy[:, :, 0]), with_z(xy[:, :, 1])
    while len(start):
        middle = with_z((start + end) / 2)
        bends = np.abs(middle - (start + end) / 2)[:, :, 2].max(axis=1) > LEVEL_TOLERANCE
        bends &= np.hypot(*(end - start)[:, 0, :2].T) > MARGIN
        done.append(np.stack((start, end), axis=2)[~bends])
        start, end = np.concatenate((start[bends], middle[bends])), np.concatenate((middle[bends], end[bends]))
    return np.concatenate(done)


def _faces(whole: shapely.Geometry, aside: float) -> Array:
    """As [segment, line, end, axis], an outline and its twin `aside` to the left, which is inwards."""
    ring = outlines(shapely.get_parts(whole))
    own, part = _ends(ring)[:, :, :2], ring.part[ring.starts]
    first, last = np.searchsorted(part, part), np.searchsorted(part, part, "right") - 1
    number, normal = np.arange(len(own)), left_normals(own[:, 0], own[:, 1])
    before, after = np.where(number == first, last, number - 1), np.where(number == last, first, number + 1)
    mitre = (normal + normal[before]) / np.maximum(1 + (normal * normal[before]).sum(axis=1), 0.3)[:, None]
    both = np.stack((own, own + aside * np.stack((mitre, mitre[after]), axis=1)), axis=1)
    while (long := np.hypot(*(both[:, 0, 1] - both[:, 0, 0]).T) > WAY_STEP).any():
        halves = np.repeat(both[None, long], 2, axis=0)
        halves[0, :, :, 1] = halves[1, :, :, 0] = both[long].mean(axis=2)
        both = np.concatenate((both[~long], *halves))
    return both


def _reshaped(land: Land, whole: shapely.Geometry, level: Level, inner: Array, toe_inside: bool) -> Land:
    """The land with another level within an outline. The upper edge of its sides lies on that outline."""
    # Slow to import, and most runs are flat.
    from noisemap.scene.triangles import FRAME_POINTS, surface_along

    def old(xy: Array) -> Array:
        return land.level(*xy.T)

    if whole.is_empty:
        return land
    faces = following(_faces(whole, FACE if toe_inside else -FACE), [old, level] if toe_inside else [level, old])
    lines, points = np.concatenate((faces.reshape(-1, 2, 3), inner)), np.zeros((0, 3))
    low, high = np.reshape(whole.bounds, (2, 2))
    if land.surface is not None:
        cleared, lowered = shapely.buffer(whole, MARGIN, join_style="mitre"), (0, 0, land.datum)
        shapely.prepare(cleared)
        points = land.surface.point[:-FRAME_POINTS] - lowered
        points = points[~shapely.intersects_xy(cleared, points[:, 0], points[:, 1])]
        lines = np.concatenate((lines, _outside(land.surface.lines - lowered, cleared)))
        low, high = np.minimum(low, land.surface.low), np.maximum(high, land.surface.high)
    corners = shapely.get_coordinates(shapely.box(*low - FAR_CORNERS, *high + FAR_CORNERS))[:4]
    points = np.vstack((points, np.column_stack((corners, old(corners)))))
    raised = np.array((0, 0, land.datum))
    surface = surface_along(points + raised, lines[:, 0] + raised, lines[:, 1] + raised)
    return replace(land, terrain=surface.terrain(land.datum), surface=surface)


def _outside(ends: Array, cleared: shapely.Geometry) -> Array:
    """The parts of segments [segment, end, axis] that lie outside a prepared shape."""
    lines = shapely.linestrings(ends)
    meets = shapely.intersects(cleared, lines)
    parts, index = _line_parts(shapely.difference(lines[meets], cleared))
    rest = polylines(parts)
    left, whole = _ends(rest), ends[meets][index[rest.row[rest.starts]]]
    step = whole[:, 1] - whole[:, 0]
    share = ((left - whole[:, :1]) * step[:, None])[:, :, :2].sum(axis=2) / (step[:, :2] ** 2).sum(axis=1)[:, None]
    left[:, :, 2] = whole[:, :1, 2] + share * step[:, 2:]
    return np.concatenate((ends[~meets], left))
