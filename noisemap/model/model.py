"""Everything that was read for one run."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
from pyproj import CRS

from noisemap.model.acoustics import Array, Bounds
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.matching import listed
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Surface

if TYPE_CHECKING:
    from noisemap.model.accounts import Account

RD_NEW = CRS.from_epsg(28992)
SOURCE_LAYERS = ("roads", "rails", "industry", "wind_turbines")


@dataclass(frozen=True)
class Elevations:
    """A terrain raster: heights in NAP as z[y, x] with NaN for holes, at the ascending cell centres `x` and `y`."""

    x: Array
    y: Array
    z: Array
    origin: str


@dataclass(frozen=True)
class Model:
    """Checked layers in one CRS. Each has `id` and `origin`; an optional column may be absent."""

    layers: dict[str, gpd.GeoDataFrame]
    crs: CRS
    notes: Notes = field(default_factory=Notes)
    files: tuple[Path, ...] = ()
    kind: Kind | None = None
    surfaces: dict[str, Surface] = field(default_factory=dict)
    elevations: Elevations | None = None
    accounts: tuple[Account, ...] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.layers

    def __getitem__(self, name: str) -> gpd.GeoDataFrame:
        if name not in self.layers:
            where = listed([file.name for file in self.files], 3) or tr("The input")
            raise InputError(
                tr(
                    "{where}: there are no {name}. Add a layer named '{name}' or '{aliases}', or give a file with "
                    "--{name2}.",
                    where=where,
                    name=name,
                    aliases=LAYERS[name].aliases[0],
                    name2=name.replace("_", "-"),
                )
            )
        return self.layers[name]

    def with_layers(self, **layers: gpd.GeoDataFrame | None) -> Model:
        """A copy with these layers replaced; None or an empty layer removes one."""
        merged = {**self.layers, **layers}
        return replace(self, layers={name: rows for name, rows in merged.items() if rows is not None and len(rows)})

    def bounds(self, *names: str) -> Bounds:
        boxes = np.array([self.layers[name].total_bounds for name in names if name in self])
        return (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))


def numbers(frame: gpd.GeoDataFrame, *names: str, default: float | Array = np.nan) -> Array:
    """Per row the first of these columns that exists and is not empty."""
    values = np.full(len(frame), np.nan)
    for name in names:
        if name in frame:
            values = np.where(np.isnan(values), frame[name].to_numpy(dtype=float, na_value=np.nan), values)
    return np.where(np.isnan(values), default, values)


def flags(frame: gpd.GeoDataFrame, name: str) -> Array:
    return numbers(frame, name, default=0) != 0


def texts(frame: gpd.GeoDataFrame, name: str, default: str = "") -> Array:
    if name not in frame:
        return np.full(len(frame), default, dtype=object)
    return frame[name].to_numpy(dtype=object, na_value=default)
