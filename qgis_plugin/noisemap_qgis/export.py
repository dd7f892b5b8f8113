"""A layer as QGIS shows it, in a file that the engine can read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from .client.language import tr
from .client.process import Cancelled, Failure, Watcher

# The first that the user's layer lacks is taken. The engine does not mistake the first three for data.
NUMBER_COLUMNS, GEOMETRY = ("fid", "ogc_fid", "objectid", "qgis_fid"), "qgis_geometry"


@dataclass
class Origin:
    """Leads from a table that a finding names back to the layer in QGIS.

    The table numbers its features as QGIS does, but for `renumbered`: unsaved ones, whose numbers are negative.
    """

    file: Path
    table: str
    layer_id: str
    id_column: str = ""
    renumbered: dict[int, int] = field(default_factory=dict)

    @property
    def argument(self) -> str:
        return f"{self.file}|{self.table}" if self.table else str(self.file)

    def is_named_by(self, text: str) -> bool:
        if self.table in ("", self.file.stem):
            return text == self.file.name
        return text.startswith(self.file.name) and f"'{self.table}'" in text


def origin_of(layer: Any) -> Origin | None:
    """Of a layer that is read from a file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path") or not Path(parts["path"]).is_file():
        return None
    return Origin(Path(parts["path"]), parts.get("layerName") or "", layer.id())


def untouched_geopackage(layer: Any) -> Origin | None:
    """Such a layer needs no copy, and the report then names the user's own file."""
    origin, provider = origin_of(layer), layer.dataProvider()
    is_plain = not (layer.subsetString() or layer.isModified()) and layer.source().count("|") == 1
    is_whole = is_plain and layer.fields().names() == provider.fields().names() and layer.crs() == provider.crs()
    return origin if origin and origin.table and origin.file.suffix.lower() == ".gpkg" and is_whole else None


class Snapshot:
    """Made on the layer's own thread; any thread can then write it."""

    def __init__(self, layer: Any, selected_only: bool = False) -> None:
        self._layer_id, self._shape = layer.id(), (layer.fields(), layer.wkbType(), layer.crs())
        self._source, self._request = QgsVectorLayerFeatureSource(layer), QgsFeatureRequest()
        if selected_only:
            self._request.setFilterFids(layer.selectedFeatureIds())

    def write(self, file: Path, watcher: Watcher) -> Origin:
        return write_features(file, self._source.getFeatures(self._request), self._shape, self._layer_id, watcher)


def write_features(file: Path, features: Iterable[Any], shape: tuple, layer_id: str, watcher: Watcher) -> Origin:
    """`shape` is the fields, the type of geometry and the CRS. The file appears whole or not at all."""
    own_fields, geometry_type, crs = shape
    taken = {name.lower() for name in own_fields.names()}
    number_column = next((name for name in NUMBER_COLUMNS if name not in taken), NUMBER_COLUMNS[-1])
    fields = QgsFields(memory_layer("None", [(number_column, "long")]).fields())
    kept = [index for index, own in enumerate(own_fields) if fields.append(_not_boolean(own))]
    origin, draft = Origin(file, file.stem, layer_id), file.with_name(f".{file.name}")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", origin.table, "UTF-8"
    options.layerOptions = [f"FID={number_column}", f"GEOMETRY_NAME={GEOMETRY}", "SPATIAL_INDEX=NO"]
    watcher.progress(tr("Copying the layer"), 0)
    file.parent.mkdir(parents=True, exist_ok=True)
    writer = QgsVectorFileWriter.create(
        str(draft), fields, geometry_type, crs, QgsCoordinateTransformContext(), options
    )
    try:
        problem = writer.errorMessage() if writer.hasError() else ""
        for number, feature in () if problem else _numbered(features, origin.renumbered):
            if watcher.is_cancelled():
                raise Cancelled
            copy, values = QgsFeature(fields), feature.attributes()
            copy.setGeometry(feature.geometry())
            copy.setAttributes([number, *(values[index] for index in kept)])
            if not writer.addFeature(copy):
                problem = writer.errorMessage()
                break
        writer = None  # Closes the file.
        if problem:
            raise Failure(tr("The layer could not be copied to {file}: {reason}", file=file, reason=problem))
        draft.replace(file)
    finally:
        writer = None
        draft.unlink(missing_ok=True)
    return origin


def _not_boolean(own: Any) -> Any:
    """A recent QGIS takes a CSV column of only 1s, such as a road surface, for a Boolean."""
    if not own.typeName().lower().startswith("bool"):
        return own
    whole = memory_layer("None", [("name", "integer")]).fields().at(0)
    whole.setName(own.name())
    return whole


def _numbered(features: Iterable[Any], renumbered: dict[int, int]) -> Iterator[tuple[int, Any]]:
    unsaved, highest = [], 0
    for feature in features:
        if feature.id() < 0:
            unsaved.append(feature)
        else:
            highest = max(highest, feature.id())
            yield feature.id(), feature
    for number, feature in enumerate(sorted(unsaved, key=lambda feature: -feature.id()), highest + 1):
        renumbered[number] = feature.id()
        yield number, feature


def memory_layer(geometry: str, fields: Iterable[tuple[str, str]], crs: str = "", name: str = "") -> Any:
    """Fields are made from a URI, because their constructor differs between QGIS 3 and 4."""
    parts = [f"crs={crs}"] * bool(crs) + [f"field={column}:{kind}" for column, kind in fields]
    return QgsVectorLayer(f"{geometry}?{'&'.join(parts)}", name, "memory")
