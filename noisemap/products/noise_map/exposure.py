"""What a map hands to the count of exposure: facade levels at 4 m, and the area of each class."""

from collections.abc import Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.settings import Settings
from noisemap.products.contours import polygonal
from noisemap.products.exposure.classes import EDGES, level_names, per_class
from noisemap.products.exposure.counts import Facades, exposure
from noisemap.products.exposure.residents import amounts_of, residents
from noisemap.products.noise_map.bands import FILL_STEPS, filled
from noisemap.products.noise_map.buildings import facade_levels
from noisemap.products.noise_map.grid import BLOCK, MapGrid
from noisemap.products.noise_map.indicators import Indicators
from noisemap.products.receivers import Roofs
from noisemap.products.result import Result
from noisemap.scene.arrays import NUDGE

# Bijlage XXXIII 2.6 allows 4 m ± 0.2 m.
HEIGHT, HEIGHT_TOLERANCE = 4.0, 0.2


def map_exposure(
    engine: Engine,
    roofs: Roofs,
    grid: MapGrid,
    settings: Settings,
    indicators: Indicators,
    points: gpd.GeoDataFrame | None,
) -> Result:
    """`points` are the map's own `facade_levels`, if it has any. They serve again if they are those of 2.6."""
    notes, names = engine.model.notes, level_names(indicators.layers)
    at_height = abs(settings.height - HEIGHT) <= HEIGHT_TOLERANCE + 1e-9
    facades, computed = None, 0
    if points is not None:
        # A building on a border counts on one side only, so that neighbouring maps add up.
        middles = shapely.get_coordinates(shapely.point_on_surface(roofs.footprints)) + NUDGE
        inside = shapely.contains_xy(grid.boundary, *middles.T)
        counted = residents(engine.model["buildings"].reset_index(drop=True)[inside], settings.household_size, notes)
        if len(counted):
            if settings.method != "cnossos" or not at_height or not len(points):
                points = facade_levels(engine, roofs, counted.index.to_numpy(), settings, indicators, HEIGHT)
                computed = len(points)
            facades = Facades(counted, points, list(names.values()))
            _note_departures(engine, settings, at_height)
    elif "buildings" in engine.model and amounts_of(engine.model["buildings"]):
        notes.add("info", "no-exposure", tr("Without facades no inhabitants or dwellings are counted."))
    result = exposure(indicators.layers, class_areas(grid, names), facades, settings.incidence, notes)
    return replace(result, figures=result.figures | {"points": computed})


def _note_departures(engine: Engine, settings: Settings, at_height: bool) -> None:
    if settings.method != "cnossos":
        text = tr("Exposure is counted at 4 m with the levels of the Omgevingsregeling, which is not an EU noise map.")
        engine.model.notes.add("info", "exposure-method", text, tr("For that, use --method cnossos."))
    if not at_height:
        text = tr(
            "People are counted at 4 m, but the areas exposed are those of the grid at {height:g} m.",
            height=settings.height,
        )
        engine.model.notes.add("info", "exposure-height", text, tr("An EU noise map has --height 4."))


def class_areas(grid: MapGrid, names: Mapping[tuple[str, str], str]) -> dict[str, Array]:
    """The km² per class of each level. A node stands for its cell, as far as that lies within the boundary."""
    areas = {name: np.zeros(len(EDGES[indicator]) + 1) for (_, indicator), name in names.items()}
    margin, own = slice(BLOCK - FILL_STEPS, 2 * BLOCK + FILL_STEPS), slice(FILL_STEPS, -FILL_STEPS)
    for block in grid.blocks:
        cells = cell_areas(grid.boundary, block[0] * BLOCK, block[1] * BLOCK, BLOCK, grid.spacing).ravel() / 1e6
        for (_, indicator), name in names.items():
            levels = filled(grid.around(block, name)[margin, margin])[own, own]
            areas[name] += per_class(levels.ravel(), cells, indicator)
    return areas


def cell_areas(boundary: shapely.Geometry, column: int, row: int, size: int, spacing: float) -> Array:
    """As [row, column], the m² within the boundary of the cells around a square of nodes."""
    y, x = (np.mgrid[:size, :size] + np.array([row, column])[:, None, None]) * spacing
    half = spacing / 2
    square = shapely.box(x.min() - spacing, y.min() - spacing, x.max() + spacing, y.max() + spacing)
    part = polygonal(shapely.intersection(boundary, square))
    # A cell whose centre is farther from the border than its corners lies wholly on one side.
    cut = shapely.contains_xy(shapely.buffer(part.boundary, 1.5 * half), x, y)
    areas = shapely.contains_xy(part, x, y) * spacing**2
    boxes = shapely.box(x[cut] - half, y[cut] - half, x[cut] + half, y[cut] + half)
    areas[cut] = shapely.area(shapely.intersection(part, boxes))
    return areas
