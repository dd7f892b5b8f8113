"""The difference in level on the grid and on buildings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.windows import Window

from noisemap.model.acoustics import Array
from noisemap.model.gdal_data import raster_env
from noisemap.model.language import tr
from noisemap.model.notes import InputError
from noisemap.products.exposure.classes import DIFFERENCE_EDGES, EDGES
from noisemap.products.result import Raster
from noisemap.read.map_run import AGAIN

BLOCK = 1024
CENTIMETRE = 0.01


def difference_raster(before: Path, after: Path) -> Raster:
    """Where both have a level. Grids of one spacing share their nodes, which lie at whole multiples of it."""
    with _opened(before) as old, _opened(after) as new:
        spacing, crs, boxes = new.res[0], CRS.from_wkt(new.crs.to_wkt()), np.array([old.bounds, new.bounds])
    (left, bottom), (right, top) = boxes[:, :2].max(axis=0), boxes[:, 2:].min(axis=0)
    rows, columns = round((top - bottom) / spacing), round((right - left) / spacing)

    def part(path: Path, row: int, column: int) -> Array:
        with _opened(path) as file:
            first = (round((left - file.bounds.left) / spacing), round((file.bounds.top - top) / spacing))
            window = Window(first[0] + column, first[1] + row, min(BLOCK, columns - column), min(BLOCK, rows - row))
            return file.read(1, window=window, masked=True).filled(np.nan)

    def blocks() -> Iterator[tuple[int, int, Array]]:
        for row in range(0, rows, BLOCK):
            for column in range(0, columns, BLOCK):
                yield row, column, part(after, row, column) - part(before, row, column)

    return Raster(float(left), float(top), spacing, rows, columns, crs, blocks)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with raster_env(), rasterio.open(path, driver="GTiff") as file:
            yield file
    except RasterioError:
        raise InputError(tr("{path}: is damaged. {again}", path=path, again=AGAIN)) from None


def building_differences(
    before: gpd.GeoDataFrame, after: gpd.GeoDataFrame, levels: Mapping[str, tuple[str, str]]
) -> gpd.GeoDataFrame:
    """Each building's highest levels. `levels` holds the name of each in the two maps.

    Buildings are matched by footprint, since ids that were not given are row numbers, and shift.
    """
    old, new = _by_footprint(before), _by_footprint(after)
    vanished = old[~old.index.isin(new.index)]
    kept = [name for name in ("id", "inhabitants", "dwellings", "geometry") if name in old and name in new]
    rows = pd.concat([new[kept], vanished[kept]])
    rows["status"] = np.where(
        rows.index.isin(new.index), np.where(rows.index.isin(old.index), "kept", "new"), "vanished"
    )
    for name, (first, second) in levels.items():
        rows[f"{name}_before"], rows[f"{name}_after"] = old[first].astype(float), new[second].astype(float)
        rows[f"{name}_difference"] = rows[f"{name}_after"] - rows[f"{name}_before"]
    return rows.reset_index(drop=True)


def _by_footprint(buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    shapes = np.asarray(buildings.geometry)
    # The extent and the middle tell footprints apart wherever their rings start, and as single or multiple polygons.
    marks = np.c_[shapely.bounds(shapes), shapely.get_coordinates(shapely.centroid(shapes))]
    # Off the half centimetre, where the middles of footprints drawn in centimetres often lie.
    keys = pd.DataFrame(np.floor(marks / CENTIMETRE + 0.3183).astype(np.int64))
    keys["copy"] = keys.groupby(list(keys)).cumcount()
    return buildings.set_axis(pd.MultiIndex.from_frame(keys))


def difference_table(rasters: Mapping[str, Raster], buildings: gpd.GeoDataFrame | None) -> pd.DataFrame:
    """For all sources together, the land in the open and the buildings per class of difference."""
    parts = []
    for indicator in EDGES:
        name = f"{indicator}_difference"
        cells = sum((_per_class(values) for _, _, values in rasters[name].blocks()), _per_class(np.zeros(0)))
        columns = {
            "indicator": indicator,
            "low": [np.nan, *DIFFERENCE_EDGES],
            "high": [*DIFFERENCE_EDGES, np.nan],
            "area_km2": cells * rasters[name].spacing ** 2 / 1e6,
        }
        if buildings is not None and name in buildings:
            columns["buildings"] = _per_class(buildings[name].to_numpy())
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _per_class(differences: Array) -> Array:
    classes = np.searchsorted(DIFFERENCE_EDGES, differences[np.isfinite(differences)], side="right")
    return np.bincount(classes, minlength=len(DIFFERENCE_EDGES) + 1)
