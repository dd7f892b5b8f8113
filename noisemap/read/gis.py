"""GIS files, read through GDAL."""

import gc
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from noisemap.model.acoustics import Array
from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError, Notes
from noisemap.read.completeness import check_count
from noisemap.read.text import NOT_UTF8, as_windows_text

GEOJSON = (".geojson", ".json")
SUFFIXES = (".gpkg", ".shp", ".dbf", ".fgb", ".gdb", ".sqlite", ".gml", ".kml", ".tab", ".mif", ".dxf", *GEOJSON)
_NAMED_CRS = rb'(?i)"crs"\s*:[^}]{0,500}"(?:name|code|urn)"\s*:'
OWN_TABLES = ("layer_styles", "qgis_projects")
CURVES = Phrase("Curves are replaced by straight segments, one for each 4° of arc.")


@contextmanager
def _gdal(origin: str, notes: Notes) -> Iterator[None]:
    """GDAL's errors as InputError, and its warnings as notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (DataSourceError, DataLayerError, CRSError, pa.ArrowException, OSError, UnicodeError) as error:
            reason = str(error).split("; It might help")[0].rstrip(". ")
            if "malformed" in reason:
                raise InputError(
                    tr("{origin}: is damaged or incomplete. Copy or download it again.", origin=origin)
                ) from None
            raise InputError(
                tr(
                    "{origin}: cannot be read ({reason}). Open it in QGIS and export it again.",
                    origin=origin,
                    reason=reason,
                )
            ) from None
    for warning in caught[:5]:
        if issubclass(warning.category, RuntimeWarning):
            notes.add("warning", "file", tr("GDAL reports: {message}", message=warning.message), origin=origin)


def _options(path: Path) -> dict[str, Any]:
    # Left alone, GDAL fetches a GML file's schema and writes a .gfs beside it.
    return {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"} if path.suffix.lower() == ".gml" else {}


def layer_names(path: Path, origin: str, notes: Notes) -> list[str]:
    if _options(path):
        with _gdal(origin, notes):
            return _gml_layer_names(path)
    with _gdal(origin, notes):
        return [str(name) for name, _ in pyogrio.list_layers(path) if name not in OWN_TABLES]


def _gml_layer_names(path: Path) -> list[str]:
    """pyogrio.list_layers takes no options, so the layers are opened one by one."""
    names: list[str] = []
    while True:
        try:
            names.append(pyogrio.read_info(path, layer=len(names), **_options(path))["layer_name"])
        except DataLayerError:
            return names


def column_names(path: Path, layer: str, origin: str) -> list[str]:
    with _gdal(origin, Notes()):
        return list(pyogrio.read_info(path, layer=layer, **_options(path))["fields"])


def read_gis(path: Path, layer: str, origin: str, notes: Notes) -> pd.DataFrame:
    """Indexed by the feature ids of a database, or else from 1. A GeoDataFrame if the layer has geometry."""
    with _gdal(origin, notes):
        meta, table = _read_arrow(path, layer, origin, notes)
        if path.suffix.lower() not in GEOJSON:
            check_count(path, len(table), pyogrio.read_info(path, layer=layer, **_options(path))["features"], origin)
        elif (skipped := _geojson_features(path) - len(table)) > 0:
            text, remedy = (
                tr("{skipped:,} of its features seem to be invalid and are not read.", skipped=skipped),
                tr("Export it again."),
            )
            notes.add("warning", "features-skipped", text, remedy, origin)
        fids, geometry = table.column(0), meta["geometry_name"] or "wkb_geometry"
        kept = [i for i, name in enumerate(table.column_names) if name != geometry and (i or _is_users_key(name))]
        frame = (
            table.select(kept).replace_schema_metadata().to_pandas() if kept else pd.DataFrame(index=range(len(fids)))
        )
        frame.index = fids.to_numpy() if path.suffix.lower() in (".gpkg", ".gdb") else pd.RangeIndex(1, len(fids) + 1)
        if geometry not in table.column_names:
            return frame
        try:
            shapes = from_wkb(table[geometry].to_numpy(zero_copy_only=False))
        except NotImplementedError:
            # Only GDAL's slower reader straightens curves.
            shapes = from_wkb(pyogrio.raw.read(path, layer=layer, columns=[], **_options(path))[2])
            notes.add("repair", "curves", CURVES, origin=origin)
        frame = frame.rename(columns={"geometry": "geometry_"})
        return gpd.GeoDataFrame(frame, geometry=gpd.array.GeometryArray(shapes, crs=_label(path, meta["crs"], shapes)))


def _read_arrow(path: Path, layer: str, origin: str, notes: Notes) -> tuple[dict[str, Any], pa.Table]:
    read = partial(pyogrio.read_arrow, path, layer=layer, return_fids=True, **_options(path))
    try:
        meta, table = read()
        table.validate(full=True)
    except (pa.ArrowInvalid, UnicodeError):
        # GDAL recodes only shapefiles; the other formats are meant to be UTF-8.
        meta, table = read(encoding="cp1252") if path.suffix.lower() in (".shp", ".dbf") else read()
        table = pa.table([_decoded(column) for column in table.columns], table.column_names)
        notes.add("assumption", "encoding", NOT_UTF8, origin=origin)
    return meta, table


def _decoded(column: pa.ChunkedArray) -> pa.ChunkedArray | pa.Array:
    if not pa.types.is_string(column.type):
        return column
    cells = column.cast(pa.binary()).to_pylist()
    return pa.array([None if cell is None else as_windows_text(cell) for cell in cells], pa.string())


def _geojson_features(path: Path) -> int:
    """How many there are at least, going by their keys: GDAL passes over an invalid one without a word."""
    data = path.read_bytes()
    geometries, properties, crs = (
        len(re.findall(rb'"%s"\s*:' % key, data)) for key in (b"geometry", b"properties", b"crs")
    )
    return min(geometries, properties - crs)


def _is_users_key(name: str) -> bool:
    return name.lower() not in ("fid", "ogc_fid", "objectid")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python would search for garbage among the geometries as they are made, which takes longer than making them."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            # This moves them to the oldest generation unseen.
            gc.freeze()
            gc.unfreeze()
        if was_running:
            gc.enable()


def from_wkb(wkb: Array) -> Array:
    with _collector_paused(), np.errstate(invalid="ignore"):
        return shapely.from_wkb(wkb, on_invalid="fix")


def _label(path: Path, crs: str | None, shapes: Array) -> str | None:
    """GDAL says WGS 84 for GeoJSON that names no CRS, and has its own names for a GeoPackage's undefined ones."""
    if crs is None or "undefined" in crs[:60].lower():
        return None
    if path.suffix.lower() in GEOJSON and crs in ("EPSG:4326", "EPSG:4979"):
        beyond_degrees = (np.abs(shapely.bounds(shapes)) > 360).any(axis=1).sum() > len(shapes) / 2
        # A CRS that is only a link is not fetched, and so names none.
        return None if beyond_degrees and not re.search(_NAMED_CRS, path.read_bytes()) else crs
    return crs


def straightened(wkt: list[str]) -> Array:
    """Geometries from WKT with curves, which GDAL reads and shapely does not; None where it is not valid."""
    lines = ["number,WKT", *(f'{number},"{text.replace(chr(34), "")}"' for number, text in enumerate(wkt))]
    with _gdal("WKT", Notes()), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "curves.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return from_wkb(pyogrio.raw.read(path, columns=[], MAX_LINE_SIZE="-1")[2])
