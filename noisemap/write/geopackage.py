"""GeoPackages that open styled in QGIS."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from noisemap.model.language import tr
from noisemap.products.result import Points
from noisemap.read.files import name_of_copy
from noisemap.write.qml import vector_qml
from noisemap.write.styles import Style, style_for
from noisemap.write.words import Words

Stream: TypeAlias = Callable[[], Iterable[gpd.GeoDataFrame | Points]]
_Part: TypeAlias = pd.DataFrame | Points

# Later versions make the GDAL of QGIS's long-term releases warn at every opening.
_VERSION = {"VERSION": "1.2"}
_GEOMETRY = "geom"
_TYPE_NAMES = ("Point", "LineString", "Polygon")
_WKB_POINT = np.dtype([("little_endian", "u1"), ("type", "<u4"), ("x", "<f8"), ("y", "<f8")])
_JOINERS = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
_STYLE_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES ('layer_styles', 'attributes', 'layer_styles');
"""
_STYLE_ROW = """
INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
    styleSLD, useAsDefault, description, owner)
VALUES ('', '', :layer, :geometry, :layer, :qml, '', 1, 'noisemap', '')
"""


@dataclass(frozen=True)
class _Shape:
    """The geometry of a layer. No dimensions stands for a table without any."""

    dimensions: tuple[int, ...] = ()
    multi: bool = False
    has_z: bool = False

    @property
    def type_name(self) -> str:
        if len(self.dimensions) > 1:
            return "Unknown"
        return "Multi" * self.multi + _TYPE_NAMES[self.dimensions[0]] + " Z" * self.has_z


def write_geopackage(
    path: Path,
    layers: Mapping[str, pd.DataFrame | Stream],
    styles: Mapping[str, Style] | None = None,
) -> None:
    """A layer is a table, or a function that yields it in parts. `styles` replace those that go with the names."""
    if (name := name_of_copy(path)) is None:
        _write_layers(path, layers, styles or {}, Words())
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        draft = Path(folder) / name
        _write_layers(draft, layers, styles or {}, Words())
        shutil.copyfile(draft, path)


def _write_layers(
    path: Path, layers: Mapping[str, pd.DataFrame | Stream], styles: Mapping[str, Style], words: Words
) -> None:
    stored = {}
    for name, layer in layers.items():
        parts = iter([layer] if isinstance(layer, pd.DataFrame) else layer())
        first = next((part for part in parts if len(part) or part is layer), None)
        if first is None:
            continue
        shape = _shape_of(first, name)
        _write_layer(path, name, first, parts, shape)
        style = styles.get(name) or style_for(name, first.columns, words)
        if shape.dimensions:
            stored[name] = vector_qml(style, shape.dimensions, list(map(str, first.columns)))
    if stored:
        with closing(sqlite3.connect(path)) as database, database:
            database.executescript(_STYLE_TABLE)
            rows = [{"layer": name, "geometry": _GEOMETRY, "qml": qml} for name, qml in stored.items()]
            database.executemany(_STYLE_ROW, rows)


def _shape_of(frame: _Part, name: str) -> _Shape:
    if isinstance(frame, Points):
        return _Shape((0,))
    if getattr(frame, "active_geometry_name", None) not in frame.columns:
        return _Shape()
    geometry = frame.geometry.to_numpy()
    dimensions = [int(dimension) for dimension in np.unique(shapely.get_dimensions(geometry)) if dimension >= 0]
    if not dimensions:
        dimensions = [0 if name.endswith("points") else 1 if name == "paths" else 2]
    types, z = shapely.get_type_id(geometry), shapely.has_z(geometry)
    if (types == shapely.GeometryType.GEOMETRYCOLLECTION).any():
        dimensions = [0, 1, 2]
    return _Shape(tuple(dimensions), bool((types >= shapely.GeometryType.MULTIPOINT).any()), bool(z.any()))


def _write_layer(path: Path, name: str, first: _Part, rest: Iterator[_Part], shape: _Shape) -> None:
    table = _as_arrow(first, shape)
    failures: list[BaseException] = []

    def batches() -> Iterator[pa.RecordBatch]:
        # An exception that crossed GDAL would lose its type, and Ctrl-C with it.
        try:
            for part in chain([table], (_as_arrow(frame, shape) for frame in rest if len(frame))):
                yield from part.cast(table.schema).to_batches()
        except GeneratorExit:
            raise
        except BaseException as error:
            failures.append(error)

    geometry = {}
    if shape.dimensions:
        crs = first.crs.to_wkt() if first.crs else None
        geometry = {"geometry_name": _GEOMETRY, "geometry_type": shape.type_name, "crs": crs}
    stream = pa.RecordBatchReader.from_batches(table.schema, batches())
    try:
        pyogrio.write_arrow(stream, path, layer=name, driver="GPKG", dataset_options=_VERSION, **geometry)
        # GDAL says nothing when it cannot write the spatial index, which comes last.
        if shape.dimensions and not pyogrio.read_info(path, layer=name)["capabilities"]["fast_spatial_filter"]:
            raise DataLayerError(tr("its spatial index is missing"))
    except (DataLayerError, DataSourceError) as error:
        reason = str(error).rpartition("failed: ")[2]
        raise OSError(
            tr("{path} could not be written ({reason}). Check that the disk is not full", path=path.name, reason=reason)
        ) from error
    if failures:
        raise failures[0]


def _as_arrow(frame: _Part, shape: _Shape) -> pa.Table:
    if isinstance(frame, Points):
        return _as_arrow(frame.attributes, _Shape()).append_column(_GEOMETRY, _as_wkb(frame))
    attributes = pd.DataFrame(frame.drop(columns=frame.active_geometry_name) if shape.dimensions else frame)
    columns = {str(name): _storable(pa.array(cells, from_pandas=True)) for name, cells in attributes.items()}
    if shape.dimensions:
        geometry = frame.geometry.to_numpy().copy()
        if shape.multi and len(shape.dimensions) == 1:
            types = shapely.get_type_id(geometry)
            single = (types >= 0) & (types < shapely.GeometryType.MULTIPOINT)
            geometry[single] = _JOINERS[shape.dimensions[0]](geometry[single, np.newaxis])
        columns[_GEOMETRY] = pa.array(shapely.to_wkb(geometry, flavor="iso"), pa.binary())
    return pa.table(columns)


def _as_wkb(points: Points) -> pa.Array:
    records = np.ones(len(points), _WKB_POINT)
    records["x"], records["y"] = points.x, points.y
    return pa.array(records.view(f"S{_WKB_POINT.itemsize}"), pa.binary(_WKB_POINT.itemsize)).cast(pa.binary())


def _storable(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    return column.cast(pa.string()) if pa.types.is_null(column.type) else column
