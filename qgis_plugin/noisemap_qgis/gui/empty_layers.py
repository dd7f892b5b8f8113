"""Empty layers to draw in, with the engine's columns, ranges and value lists."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsEditorWidgetSetup, QgsFieldConstraints, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QVBoxLayout

from .. import installation
from ..client.engine import Json
from ..client.language import tr
from ..client.process import Failure
from ..export import memory_layer
from .folders import free_folder
from .work import FAULT_COLOUR, plain_label

GEOMETRY_TYPES = {"point": "Point", "line": "LineString", "polygon": "Polygon"}
FIELD_TYPES = {"number": "double", "whole": "integer", "flag": "integer"}
# How a value map writes an empty cell.
EMPTY = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
LARGEST = 1e9


class EmptyLayersDialog(QDialog):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("New layers to draw in"))
        self.resize(460, 520)
        self._described = installation.description()
        self.list, self.all_columns, self.file_box = QListWidget(), QCheckBox(tr("With all columns")), QgsFileWidget()
        for name, layer in sorted(self._described["layers"].items(), key=lambda entry: not entry[1]["usual"]):
            item = QListWidgetItem(layer["title"], self.list)
            item.setData(Qt.ItemDataRole.UserRole, name)
            item.setCheckState(Qt.CheckState.Checked if layer["usual"] else Qt.CheckState.Unchecked)
        self.file_box.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file_box.setFilter("GeoPackage (*.gpkg)")
        self.file_box.setFilePath(str(free_folder("noisemap") / "model.gpkg"))
        self.problem, buttons = plain_label(), QDialogButtonBox()
        self.problem.setStyleSheet(f"color: {FAULT_COLOUR}")
        self.make_button = buttons.addButton(tr("Make"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.make_button.clicked.connect(self._make)
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole).clicked.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.list, self.all_columns, self.file_box, self.problem, buttons):
            layout.addWidget(widget)

    def _make(self) -> None:
        items = [self.list.item(row) for row in range(self.list.count())]
        names = [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]
        chosen = {name: self._described["layers"][name] for name in names}
        try:
            file = _new_file(self.file_box.filePath())
            layers = empty_layers(file, chosen, self._described["crs"], self.all_columns.isChecked())
        except (Failure, OSError) as failure:
            self.problem.setText(str(failure))
            return
        if layers:
            project = QgsProject.instance()
            group = project.layerTreeRoot().insertGroup(0, file.stem)
            for layer in sorted(layers, key=lambda layer: int(layer.geometryType())):
                group.addLayer(project.addMapLayer(layer, False))
        self.accept()


def _new_file(path: str) -> Path:
    if not Path(path).is_absolute():
        raise Failure(tr("Give the whole path of a new file."))
    file = Path(path).with_suffix(".gpkg")
    if file.exists():
        raise Failure(tr("{file} exists already. Choose a new name.", file=file))
    file.parent.mkdir(parents=True, exist_ok=True)
    return file


def empty_layers(file: Path, described: Mapping[str, Json], crs: str, all_columns: bool) -> list[Any]:
    """Titles and value lists are stored in the file, so that they are there in any project."""
    columns = {
        name: {key: column for key, column in layer["columns"].items() if all_columns or column["usual"]}
        for name, layer in described.items()
    }
    for name, layer in described.items():
        geometry = GEOMETRY_TYPES[layer["geometry"][0]] if layer["geometry"] else "None"
        fields = [(key, FIELD_TYPES.get(column["type"], "string(0)")) for key, column in columns[name].items()]
        _add_table(file, name, memory_layer(geometry, fields, crs))
    layers = []
    for name in described:
        layers.append(QgsVectorLayer(f"{file}|layername={name}", described[name]["title"]))
        for key, column in columns[name].items():
            _dress(layers[-1], layers[-1].fields().indexOf(key), column)
        layers[-1].setEditorWidgetSetup(layers[-1].fields().indexOf("fid"), QgsEditorWidgetSetup("Hidden", {}))
        layers[-1].saveStyleToDatabase(name, "noisemap", True, "")
    return layers


def _add_table(file: Path, name: str, template: Any) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", name
    if file.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    context = QgsProject.instance().transformContext()
    error, reason, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(template, str(file), context, options)
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise Failure(f"{file}: {reason}")


def _dress(layer: Any, index: int, column: Json) -> None:
    layer.setFieldAlias(index, column["title"])
    choices = {"1": tr("yes"), "0": tr("no")} if column["type"] == "flag" else column["choices"]
    if choices:
        entries = [{"": EMPTY}, *({title: value} for value, title in choices.items())]
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": entries}))
    elif column["type"] in FIELD_TYPES:
        cast = int if column["type"] == "whole" else float
        limits = {"Min": cast(column.get("low", -LARGEST)), "Max": cast(column.get("high", LARGEST))}
        shown = {"AllowNull": True, "Style": "SpinBox", "Step": 1, "Precision": 2 * (cast is float)}
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", {**limits, **shown}))
    if column["required"]:
        soft = QgsFieldConstraints.ConstraintStrength.ConstraintStrengthSoft
        layer.setFieldConstraint(index, QgsFieldConstraints.Constraint.ConstraintNotNull, soft)
