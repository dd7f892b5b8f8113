"""5 dB bands that together cover the boundary."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.products.contours import bands, merged, polygonal
from noisemap.products.noise_map.grid import BLOCK, MapGrid

EDGES = (40, 45, 50, 55, 60, 65, 70, 75)
# Quieter levels count as this, which is in the lowest band.
FLOOR = 0.0
FILL_STEPS = 64


def band_layer(grid: MapGrid, name: str) -> gpd.GeoDataFrame:
    """A row per band that occurs. `low` is empty for the lowest band and `high` for the highest."""
    pieces = []
    for column, row in grid.blocks:
        margin = slice(BLOCK - FILL_STEPS, 2 * BLOCK + 1 + FILL_STEPS)
        values = filled(grid.around((column, row), name)[margin, margin])[
            FILL_STEPS:-FILL_STEPS, FILL_STEPS:-FILL_STEPS
        ]
        pieces.append(bands(np.fmax(values, FLOOR), (FLOOR - 1, *EDGES), column * BLOCK, row * BLOCK, grid.spacing))
    shapes = [
        polygonal(shapely.intersection(merged(np.concatenate(band)), grid.boundary))
        for band in zip(*pieces, strict=True)
    ]
    labels = [f"< {EDGES[0]}", *(f"{low}-{high}" for low, high in pairwise(EDGES)), f">= {EDGES[-1]}"]
    columns = {"low": [np.nan, *EDGES], "high": [*EDGES, np.nan], "label": [f"{label} dB" for label in labels]}
    layer = gpd.GeoDataFrame(columns, geometry=shapes, crs=grid.crs)
    return layer[~layer.is_empty].reset_index(drop=True)


def filled(values: Array) -> Array:
    """A node in a building takes the quietest of the nearest nodes outside, as bijlage XXXIII 2.6 has it."""
    for _ in range(FILL_STEPS):
        padded = np.pad(values, 1, constant_values=np.nan)
        nearby = np.fmin(np.fmin(padded[:-2, 1:-1], padded[2:, 1:-1]), np.fmin(padded[1:-1, :-2], padded[1:-1, 2:]))
        values = np.where(np.isnan(values), nearby, values)
    return values
