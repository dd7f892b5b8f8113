"""What a user filled in, as a call of the command."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
)

from ..client.engine import Json
from ..client.language import tr
from ..client.process import Failure, Watcher
from ..export import origin_of, untouched_geopackage, write_features
from ..runs import Call
from .parameters import HEIGHT, MORE, name_of


class Arguments:
    """Adds each parameter to `call`. Layers are copied to files on the way."""

    def __init__(self, call: Call, algorithm: Any, values: Json, context: Any, watcher: Watcher) -> None:
        self._call, self._algorithm, self._values = call, algorithm, values
        self._context, self._watcher = context, watcher
        self.destinations: dict[str, str] = {}

    def add(self, parameter: Json) -> None:
        name, flag = name_of(parameter), parameter["flag"]
        if parameter["type"] == "flag":
            words = self._switch(parameter, name)
        else:
            words = [f"{flag}={value}" if flag else value for value in self._texts(parameter, name)]
        if not flag:
            self._call.files += words
        elif words:
            self._call.options[parameter["name"]] = words

    def _as(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self._algorithm, f"parameterAs{kind}")(self._values, name, self._context, *more)

    def _is_given(self, name: str) -> bool:
        value = self._values.get(name)
        # QGIS 3 gives an empty widget as a null QVariant.
        return not (value is None or str(value) in ("", "NULL", "[]"))

    def _switch(self, parameter: Json, name: str) -> list[str]:
        if not self._is_given(name) or self._as("Boolean", name) == parameter["default"]:
            return []
        return [parameter["flag"] if self._as("Boolean", name) else parameter["off"]]

    def _texts(self, parameter: Json, name: str) -> list[str]:
        kind = parameter["type"]
        if kind.startswith("output"):
            return self._destination(name)
        if kind in ("file", "folder"):
            more = self._as("FileList", name + MORE) if self._is_given(name + MORE) else []
            return [file for file in (self._as("File", name), *more) if file]
        if not self._is_given(name):
            return []
        if kind == "layer":
            return [self._layer(parameter, name)]
        if kind == "raster":
            return [self._raster(name)]
        if kind == "point":
            return [self._point(name, parameter["crs"])]
        if kind == "number":
            # Never with three decimals, which the engine refuses as it may mean thousands.
            return [f"{self._as('Double', name):.10f}"]
        if kind == "whole":
            return [str(self._as("Int", name))]
        return (
            self._as("EnumStrings", name) if kind == "choice" and parameter["multiple"] else [self._as("String", name)]
        )

    def _destination(self, name: str) -> list[str]:
        path = self._as("FileOutput", name)
        if not path:
            return []
        self.destinations[name] = path
        self._call.outputs.append(Path(path))
        return [path]

    def _layer(self, parameter: Json, name: str) -> str:
        given = self._values[name]
        if self._is_file_outside_the_project(given):
            return str(given)
        source, layer = self._as("Source", name), self._as("VectorLayer", name)
        if source is None:
            raise Failure(self._algorithm.invalidSourceError(self._values, name))
        # A definition stands for a selection, a limit or an expression.
        is_whole = layer is not None and not isinstance(given, QgsProcessingFeatureSourceDefinition)
        # Only an option can name one table of a file.
        origin = untouched_geopackage(layer) if is_whole and parameter["flag"] else None
        if origin is None:
            # The engine repairs or names invalid geometry, where Processing would stop at the first.
            unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
            features = source.getFeatures(QgsFeatureRequest(), unchecked)
            file = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), f"{parameter['name']}.gpkg")
            shape = (source.fields(), source.wkbType(), source.sourceCrs())
            origin = write_features(file, features, shape, layer.id() if layer is not None else "", self._watcher)
        self._call.origins.append(origin)
        return origin.argument if parameter["flag"] else str(origin.file)

    def _is_file_outside_the_project(self, given: Any) -> bool:
        """The engine knows better than QGIS which sheet or layer is meant, and how a Dutch CSV file is read."""
        if not isinstance(given, str) or not os.path.isfile(given):  # noqa: PTH113 - pathlib fails on a long URI
            return False
        layer, project = QgsProcessingUtils.mapLayerFromString(given, self._context, False), self._context.project()
        return layer is None or project is None or project.mapLayer(layer.id()) is None

    def _raster(self, name: str) -> str:
        layer = self._as("RasterLayer", name)
        if layer is None:
            raise Failure(self._algorithm.invalidRasterError(self._values, name))
        origin = origin_of(layer)
        if origin is None:
            raise Failure(tr("{layer} is not a file. Export it as a GeoTIFF, and choose that.", layer=layer.name()))
        return str(origin.file)

    def _point(self, name: str, crs: str) -> str:
        point = self._as("Point", name, QgsCoordinateReferenceSystem(crs))
        return f"{point.x():.4f},{point.y():.4f},{self._as('Double', name + HEIGHT):.4f}"
