"""Buildings as flat roofs and the walls that can be seen."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.scene.arrays import NUDGE, WALL
from noisemap.scene.edges import new_edges, stand_on
from noisemap.scene.land import Land
from noisemap.scene.shapes import districts, last_covering, left_normals, outlines, polylines

# Things this close together touch: drawings of a terrace often leave centimetres between the houses.
TOUCHING = 0.05
# A gap up to this wide may well be a flaw in the drawing.
SLIT = 0.5
JUST_BESIDE = 1e-5


class Walls(NamedTuple):
    """Each has its building on the left. `neighbour` is the lower building on its right, or -1."""

    start: Array
    end: Array
    building: Array
    neighbour: Array


@dataclass(frozen=True)
class Roofs:
    """Footprints from low to high, and their z; the last value, NaN, holds outside them."""

    tree: shapely.STRtree
    level: Array
    by_row: Array

    def at(self, x: Array, y: Array) -> Array:
        return self.level[last_covering(self.tree, np.column_stack((x, y)) + NUDGE)]


def build_roofs(model: Model, land: Land) -> Roofs:
    if "buildings" not in model:
        return Roofs(shapely.STRtree([]), np.array([np.nan]), np.zeros(0))
    level = roof_levels(model["buildings"], land)
    order = np.argsort(level, kind="stable")
    footprints = np.asarray(model["buildings"].geometry.values)
    return Roofs(shapely.STRtree(footprints[order]), np.append(level[order], np.nan), level)


def roof_levels(buildings: gpd.GeoDataFrame, land: Land) -> Array:
    """The z of each roof; minus infinity where it is not above the ground, so that the building is left out.

    A height above the ground counts from the mean level of the corners.
    """
    rings = outlines(buildings.geometry.values)
    xyz, row = rings.xyz[rings.starts], rings.row[rings.starts]
    corners = np.bincount(row, minlength=len(buildings))
    roof = np.bincount(row, land.place(buildings, row, xyz), len(buildings)) / corners
    ground = np.bincount(row, land.surveyed.level(xyz[:, 0], xyz[:, 1]), len(buildings)) / corners
    notes = land.notes
    notes.about(
        buildings, np.isnan(roof), "error", "no-height", tr("Has no height."), tr("Give it in metres."), "height"
    )
    notes.raise_errors()
    sunk = roof <= ground + 1e-6
    text, remedy = (
        tr("Its roof is at or below the ground; it is left out."),
        tr("Check its height and whether that is in NAP."),
    )
    notes.about(buildings, sunk, "warning", "below-ground", text, remedy, "height")
    return np.where(sunk, -np.inf, roof)


def wall_edges(footprints: Array, roof: Array, land: Land) -> Array:
    """A wall's face begins where it is exposed: at the ground, or at the roof of a lower neighbour (IVe 2.11)."""
    footprints, found = np.asarray(footprints), []
    for rows in districts(footprints, SLIT):
        start, end, building, neighbour = visible_walls(footprints[rows], roof[rows])
        found.append((start, end, rows[building], np.append(rows, -1)[neighbour]))
    walls = Walls(*map(np.concatenate, zip(*found, strict=True)))
    edges = new_edges(WALL, walls.start, walls.end, walls.building)
    stand_on(land, edges)
    edges["top0"] = edges["top1"] = roof[walls.building]
    edges["roof_beside"] = np.append(roof, np.nan)[walls.neighbour]
    for foot in ("foot0", "foot1"):
        edges[foot] = np.fmax(edges[foot], edges["roof_beside"])
    return edges


def visible_walls(footprints: Array, roof: Array) -> Walls:
    """The walls where the roof level steps down. Where footprints overlap, the highest building counts.

    A step of no more than TOUCHING is the noise of a survey, and no wall.
    """
    order = np.argsort(roof, kind="stable")
    order = order[np.isfinite(roof[order])]
    shapes, level = shapely.force_2d(np.asarray(footprints)[order]), np.append(roof[order], -np.inf)
    tree = shapely.STRtree(shapes)
    # The union splits sides where they meet, and keeps a shared one once.
    sides = polylines(np.array([shapely.union_all(shapely.boundary(shapes))]))
    start, end = _cut_beside_corners(sides.xyz[sides.starts, :2], sides.xyz[sides.starts + 1, :2])
    middle, normal = (start + end) / 2, left_normals(start, end)
    left, right = (last_covering(tree, middle + side * JUST_BESIDE * normal) for side in (1, -1))

    turned = level[right] > level[left]
    start, end = np.where(turned[:, None], end, start), np.where(turned[:, None], start, end)
    inside, outside = np.where(turned, right, left), np.where(turned, left, right)
    outwards = np.where(turned, 1, -1)[:, None] * TOUCHING * normal
    # What stands within TOUCHING of a wall is flush with it. Of two such walls the outer one has the height of both.
    ahead, behind = (last_covering(tree, middle + side * outwards) for side in (1, -1))
    is_inner = (outside >= 0) & (level[ahead] < level[outside])
    outside = np.where((level[ahead] > level[outside]) & (ahead != inside), ahead, outside)
    seen = ~is_inner & (level[inside] > level[outside])
    inside = np.where(level[behind] > level[inside], behind, inside)
    seen &= level[inside] > level[outside] + TOUCHING
    seen[seen] = ~_is_double(start[seen], end[seen])
    rows = np.append(order, -1)
    return Walls(start[seen], end[seen], rows[inside[seen]], rows[outside[seen]])


def _is_double(start: Array, end: Array) -> Array:
    """Sides that are the same in all but their last digits stay apart in a union. All but the first of each."""
    double = np.zeros(len(start), dtype=bool)
    # On two grids, as the digits may differ just where one of them rounds.
    for shift in (0.1234, 0.6789):
        x0, y0, x1, y1 = np.floor(np.hstack((start, end)) / (20 * JUST_BESIDE) + shift).T
        order = np.lexsort((y1, x1, y0, x0))
        double[order[1:]] |= ~np.diff(np.stack((x0, y0, x1, y1))[:, order], axis=1).any(axis=0)
    return double


def _cut_beside_corners(start: Array, end: Array) -> tuple[Array, Array]:
    """Split the sides where a corner nearly touches them, as a neighbour may hide only a part of a wall."""
    corners = np.unique(np.vstack((start, end)), axis=0)
    low, high = np.minimum(start, end) - TOUCHING, np.maximum(start, end) + TOUCHING
    side, corner = shapely.STRtree(shapely.points(corners)).query(shapely.box(*low.T, *high.T))
    step, offset = (end - start)[side], corners[corner] - start[side]
    size = np.hypot(*step.T)
    along = (offset * step).sum(axis=1) / size
    beside = np.abs((offset * left_normals(start, end)[side]).sum(axis=1))
    margin = np.where(beside <= JUST_BESIDE, 10 * JUST_BESIDE, TOUCHING)
    cuts = (beside <= TOUCHING) & (along > margin) & (along < size - margin)
    side = np.concatenate((np.arange(len(start)), side[cuts]))
    share = np.concatenate((np.zeros(len(start)), (along / size)[cuts]))
    order = np.lexsort((share, side))
    side, share = side[order], share[order]
    # Two corners may lie abreast.
    distinct = (np.diff(side, prepend=-1) != 0) | (np.diff(share, prepend=0) > 1e-6)
    side, share = side[distinct], share[distinct]
    begin = start[side] + share[:, None] * (end - start)[side]
    is_last = np.diff(side, append=-1) != 0
    return begin, np.where(is_last[:, None], end[side], np.roll(begin, -1, axis=0))
