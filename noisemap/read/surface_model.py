"""A surface model (DSM) has the roofs and trees that a terrain model lacks: telling them apart, and measuring roofs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from rasterio.features import rasterize
from rasterio.transform import from_origin
from scipy import ndimage

from noisemap.model.accounts import leave_out
from noisemap.model.acoustics import Array, Bounds
from noisemap.model.language import tr
from noisemap.model.matching import listed
from noisemap.model.model import flags, numbers
from noisemap.model.names import plain
from noisemap.model.notes import Notes
from noisemap.read.formats import is_named_surface_model
from noisemap.read.rasters import Sheet, mosaic
from noisemap.read.sources import NO_PRESET

# A sheet is judged by up to 5 x 5 samples of 400 x 400 cells.
SAMPLES, SAMPLE_CELLS = 5, 400
COARSEST_JUDGED = 10.0
# What stands this far above its surroundings within this width, behind sides steeper than earth, is no ground.
RAISED, WIDEST_OBJECT, STEP, STEEPEST_EARTH = 2.5, 50.0, 1.5, 0.8
SMALLEST_OBJECT = 6.0
# The share of the area under such objects that makes a surface model certain, and likely.
CERTAIN, LIKELY = 0.01, 0.001
MANY = 20

ROOF_PERCENTILE = 70
LOWEST_BUILDING = 1.5
TILE = 500.0
# A terrain model has a hole under each building. The ground is looked for this far around it.
GROUND_REACH, GROUND_CELL = 50.0, 2.0


class Objects(NamedTuple):
    """What stands on the ground. Crowns are `rough`, and may have grown together into one."""

    number: int = 0
    rough: int = 0
    cells: int = 0
    of_cells: int = 0

    @property
    def share(self) -> float:
        return self.cells / max(self.of_cells, 1)

    def prove_surface_model(self, name: str) -> bool:
        is_full = self.share >= CERTAIN and (self.number > 2 or self.rough > 0)
        is_scattered = self.share >= LIKELY and self.number >= MANY
        return is_full or is_scattered or (self.number > 0 and is_named_surface_model(name))


def objects_in(sheet: Sheet, around: Bounds) -> Objects:
    low, high = np.maximum(sheet.bounds[:2], around[:2]), np.minimum(sheet.bounds[2:], around[2:])
    if not (0 < sheet.cell <= COARSEST_JUDGED and (low < high).all()):
        return Objects()
    cell = sheet.cell * math.ceil(0.5 / sheet.cell - 1e-6)
    size = np.clip((high - low) // cell, 1, SAMPLE_CELLS).astype(int)
    counts = np.clip(np.ceil((high - low) / cell / size - 0.01), 1, SAMPLES).astype(int)
    wests = np.linspace(low[0], high[0] - size[0] * cell, counts[0])
    norths = np.linspace(high[1], low[1] + size[1] * cell, counts[1])
    found = [_objects(sheet.heights(x, y, cell, (size[1], size[0])), cell) for x, y in product(wests, norths)]
    return Objects(*np.sum(found, axis=0).tolist())


def _objects(z: Array, cell: float) -> Objects:
    known = ~np.isnan(z)
    if not known.any() or np.nanmax(z) - np.nanmin(z) < RAISED:
        return Objects(of_cells=int(known.sum()))
    ground = ndimage.grey_opening(_filled(z), 2 * round(WIDEST_OBJECT / cell / 2) + 1, mode="nearest")
    label, count = ndimage.label(z - ground > RAISED)
    steep_rim, rim, steep_inside = np.zeros((3, count + 1))
    for heights, labels in ((z, label), (z.T, label.T)):
        step, owner = np.abs(np.diff(heights)), np.maximum(labels[:, 1:], labels[:, :-1])
        is_rim, is_steep = (labels[:, 1:] != labels[:, :-1]) & ~np.isnan(step), step > max(STEP, STEEPEST_EARTH * cell)
        for total, which in ((steep_rim, is_rim & is_steep), (rim, is_rim), (steep_inside, ~is_rim & is_steep)):
            total += np.bincount(owner[which], minlength=count + 1)
    cells = np.bincount(label.ravel(), minlength=count + 1)
    is_rough = steep_inside > 0.2 * cells
    # A dike or a ramp between walls runs on beyond the sample.
    sides = sum(np.bincount(edge, minlength=count + 1) > 0 for edge in (label[0], label[-1], label.T[0], label.T[-1]))
    is_object = (2 * steep_rim > rim) & (cells * cell**2 >= SMALLEST_OBJECT) & (is_rough | (sides < 2))
    is_object[0] = False
    return Objects(is_object.sum(), (is_object & is_rough).sum(), cells[is_object].sum(), int(known.sum()))


def _filled(z: Array) -> Array:
    """Each hole takes the nearest height."""
    holes = np.isnan(z)
    if holes.all() or not holes.any():
        return z
    return z[tuple(ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True))]


def check_is_terrain(sheet: Sheet, around: Bounds, notes: Notes) -> None:
    if plain(sheet.source.preset or "") == NO_PRESET:
        return
    objects = objects_in(sheet, around)
    remedy = tr(
        "Give the terrain model (DTM; of the AHN the sheet M_...), and this one as --surface-model if buildings need "
        'heights. If it is bare ground after all, give it preset = "none" in a project file.'
    )
    if objects.prove_surface_model(sheet.name):
        text = tr(
            "Is a surface model (DSM), not terrain: buildings or trees cover {share:.1%} of it, and would screen as "
            "hills.",
            share=objects.share,
        )
        notes.add("error", "surface-model", text, remedy, sheet.name)
    elif objects.share >= LIKELY or is_named_surface_model(sheet.name):
        text = tr("Looks like a surface model (DSM). Buildings and trees in it would screen as hills.")
        notes.add("warning", "surface-model", text, remedy, sheet.name)


@dataclass(frozen=True)
class Roofs:
    """The sheets of a surface model, and those of the terrain beside it."""

    surface: Sequence[Sheet]
    terrain: Sequence[Sheet]

    def measured(self, buildings: gpd.GeoDataFrame, fallback: float, notes: Notes) -> gpd.GeoDataFrame:
        """Buildings without a height get their roof in NAP, or else `fallback` above the ground, or are left out."""
        shapes = np.asarray(buildings.geometry.values)
        wanted = np.isnan(numbers(buildings, "height")) & ~(flags(buildings, "nap") & shapely.has_z(shapes))
        roof, ground = np.full((2, len(shapes)), np.nan)
        for rows in _tiles(shapes, np.flatnonzero(wanted)):
            roof[rows], ground[rows] = self._roofs(shapes[rows]), self._grounds(shapes[rows])
        is_seen = roof - ground >= LOWEST_BUILDING
        unseen = wanted & ~is_seen
        text = tr(
            "Takes as its roof the {percentile}th percentile of {sheets} within its outline.",
            percentile=ROOF_PERCENTILE,
            sheets=listed([sheet.name for sheet in self.surface], 3),
        )
        notes.about(buildings, is_seen, "assumption", "measured-height", text, "", "height")
        buildings = buildings.assign(
            height=np.where(
                is_seen, roof.round(2), numbers(buildings, "height", default=np.where(unseen, fallback, np.nan))
            ),
            nap=np.where(wanted, is_seen, numbers(buildings, "nap")),
            ground_level=numbers(buildings, "ground_level", default=ground.round(2)),
        )
        if not np.isnan(fallback):
            text = tr("Is not seen in the surface model, and takes the given height of {height:g} m.", height=fallback)
            notes.about(buildings, unseen, "assumption", "given-value", text, "", "height")
            return buildings
        remedy = tr("It may be newer than the survey, or beyond its sheets. To keep it, give a height under values.")
        leave_out(buildings, unseen, "not-in-surface-model", notes, remedy)
        return buildings[~unseen].reset_index(drop=True)

    def _roofs(self, shapes: Array) -> Array:
        # A shed must hold some cells, also in a coarse model.
        cell = float(np.clip(min(sheet.cell for sheet in self.surface), 0.5, 1.0))
        west, north, size = _grid(shapes, cell, cell)
        z = mosaic(self.surface, west, north, cell, size)
        # The smallest last, so that one within another keeps its cells.
        order = np.argsort(-shapely.area(shapes))
        transform = from_origin(west, north, cell, cell)
        owner = rasterize(zip(shapes[order], order, strict=True), size, fill=-1, transform=transform, dtype="int32")
        inside = (owner >= 0) & ~np.isnan(z)
        roofs = pd.Series(z[inside]).groupby(owner[inside]).quantile(ROOF_PERCENTILE / 100)
        roofs = roofs.reindex(range(len(shapes))).to_numpy()
        x, y = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
        return np.where(np.isnan(roofs), z[((north - y) // cell).astype(int), ((x - west) // cell).astype(int)], roofs)

    def _grounds(self, shapes: Array) -> Array:
        """The mean level at the corners."""
        west, north, size = _grid(shapes, GROUND_CELL, GROUND_REACH)
        z = _filled(mosaic(self.terrain, west, north, GROUND_CELL, size))
        xy, owner = shapely.get_coordinates(shapes, return_index=True)
        row, column = (np.column_stack((north - xy[:, 1], xy[:, 0] - west)) // GROUND_CELL).astype(int).T
        return np.bincount(owner, z[row, column]) / np.bincount(owner)


def _tiles(shapes: Array, rows: Array) -> Iterator[Array]:
    """The rows in groups of neighbours. What is far larger than any building is a mistake, and gets no roof."""
    bounds = shapely.bounds(shapes[rows])
    fits = (bounds[:, 2:] - bounds[:, :2] < 4 * TILE).all(axis=1)
    corner = bounds[fits, :2] // TILE
    for _, group in pd.Series(rows[fits]).groupby([corner[:, 0], corner[:, 1]]):
        yield group.to_numpy()


def _grid(shapes: Array, cell: float, margin: float) -> tuple[float, float, tuple[int, int]]:
    west, south, east, north = shapely.total_bounds(shapes) + np.multiply((-1, -1, 1, 1), margin)
    west, north = west // cell * cell, -(-north // cell) * cell
    return west, north, (math.ceil((north - south) / cell), math.ceil((east - west) / cell))
