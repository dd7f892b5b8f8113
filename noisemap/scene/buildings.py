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
from noisemap.scene.shapes import districts, last_covering, left_normals, outlines
from noisemap.scene.snapping import snapped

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
    remedy = tr("Give it in metres: in the file, under values in a project file, or by --surface-model.")
    notes.about(buildings, np.isnan(roof), "error", "no-height", tr("Has no height."), remedy, "height")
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

    Outlines within TOUCHING of each other are one. A step of no more than that is the noise of a survey, and no wall.
    """
    order = np.argsort(roof, kind="stable")
    order = order[np.isfinite(roof[order])]
    if not len(order):
        return Walls(np.zeros((0, 2)), np.zeros((0, 2)), order, order)
    parts, index = shapely.get_parts(np.asarray(footprints)[order], return_index=True)
    shapes, start, end = snapped(parts, TOUCHING)
    shapely.prepare(shapes)
    tree, middle, aside = shapely.STRtree(shapes), (start + end) / 2, JUST_BESIDE * left_normals(start, end)
    left, right = (last_covering(tree, middle + side * aside) for side in (1, -1))
    inside, outside, turned = np.maximum(left, right), np.minimum(left, right), (right > left)[:, None]
    rows, level = np.append(order[index], -1), np.append(roof[order[index]], -np.inf)
    seen = level[inside] > level[outside] + TOUCHING
    start, end = np.where(turned, end, start), np.where(turned, start, end)
    return Walls(start[seen], end[seen], rows[inside[seen]], rows[outside[seen]])
