"""The folder that `map` wrote, read back."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError, Notes
from noisemap.model.version import RESULTS_FORMAT
from noisemap.read.files import Files

RECORD, GEOPACKAGE = "run.json", "noise_map.gpkg"
_KEYS = {"version", "started", "crs", "settings", "inputs", "layers", "figures", "notes"}
_SETTINGS = {"method", "height", "spacing", "max_distance"}
_NEEDED = ("exposure", "exposure_totals")
_SHOWN = ("boundary", "buildings", "screens", "roads", "rails", "industry", "wind_turbines")
AGAIN = Phrase("Make the map again.")


@dataclass(frozen=True)
class MapRun:
    folder: Path
    record: dict[str, Any]
    layers: dict[str, gpd.GeoDataFrame | pd.DataFrame]

    @property
    def sources(self) -> list[str]:
        return list(self.record["settings"]["max_distance"])

    def raster(self, name: str) -> Path:
        path = self.folder / f"{name}.tif"
        if not path.is_file():
            raise InputError(tr("{path}: is missing. {again}", path=path, again=AGAIN))
        return path


def read_map_run(folder: Path) -> MapRun:
    record, file = _record(folder), folder / GEOPACKAGE
    try:
        with Files(Notes()) as files:
            return MapRun(folder, record, _layers(files.for_pyogrio(file)))
    except (DataLayerError, DataSourceError, FileNotFoundError) as error:
        raise InputError(
            tr("{file}: is missing or damaged ({error}). {again}", file=file, error=error, again=AGAIN)
        ) from None


def _layers(file: Path) -> dict[str, gpd.GeoDataFrame | pd.DataFrame]:
    present = pyogrio.list_layers(file)[:, 0]
    names = [*_NEEDED, *(name for name in _SHOWN if name in present)]
    layers = {name: pyogrio.read_dataframe(file, layer=name) for name in names}
    if "boundary" not in layers:
        # The bands cover the extent that was taken instead, which is a rectangle.
        bands = pyogrio.read_dataframe(file, layer="lden_bands")
        layers["boundary"] = gpd.GeoDataFrame(geometry=[shapely.box(*bands.total_bounds)], crs=bands.crs)
    return layers


def _record(folder: Path) -> dict[str, Any]:
    file, remedy = folder / RECORD, tr("Give the folder that 'noisemap map' wrote as its --out.")
    if not file.is_file():
        problem = (
            tr("has no {record}", record=RECORD)
            if folder.is_dir()
            else tr("is no folder")
            if folder.exists()
            else tr("does not exist")
        )
        raise InputError(f"{folder}: {problem}. {remedy}")
    try:
        record = json.loads(file.read_text(encoding="utf-8"))
        if record["format"] != RESULTS_FORMAT:
            raise InputError(
                tr(
                    "{file}: has format {format}, not {results_format}. Upgrade noisemap.",
                    file=file,
                    format=record["format"],
                    results_format=RESULTS_FORMAT,
                )
            )
        if record["command"] != "map":
            raise InputError(
                tr(
                    "{folder}: holds the results of {command}, not a noise map. {remedy}",
                    folder=folder,
                    command=record["command"],
                    remedy=remedy,
                )
            )
        if missing := (_KEYS - set(record)) or (_SETTINGS - set(record["settings"])):
            raise KeyError(min(missing))
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
        raise InputError(
            tr(
                "{file}: is damaged ({type}: {error}). {again}",
                file=file,
                type=type(error).__name__,
                error=error,
                again=AGAIN,
            )
        ) from None
    return record
