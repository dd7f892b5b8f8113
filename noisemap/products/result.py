"""What a product hands to the writers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from noisemap.model.acoustics import Array


@dataclass(frozen=True)
class Raster:
    """Levels that may not fit in memory. (`left`, `top`) is the outer corner of the first cell.

    `blocks` yields (row, column, float32 values) with NaN for no result. Blocks do not overlap, and cells
    outside them have no result.
    """

    left: float
    top: float
    spacing: float
    rows: int
    columns: int
    crs: CRS
    blocks: Callable[[], Iterator[tuple[int, int, Array]]]


@dataclass(frozen=True)
class Points:
    """Rows of a layer of points as plain numbers, which take half as long to write as a geometry for each."""

    x: Array
    y: Array
    attributes: pd.DataFrame
    crs: CRS

    def __len__(self) -> int:
        return len(self.x)

    @property
    def columns(self) -> pd.Index:
        return self.attributes.columns


@dataclass(frozen=True)
class Result:
    """`streams` are layers that may not fit in memory. `settings` are those applied, defaults included.

    `figures` holds plain numbers and text for `run.json` and the report. Its `points` is the number computed, and
    its `no_result` counts the points without a level by reason.
    """

    layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    streams: dict[str, Callable[[], Iterator[gpd.GeoDataFrame | Points]]] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    rasters: dict[str, Raster] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    figures: dict[str, Any] = field(default_factory=dict)
