"""The guided dialog: from a layer of roads to a project file and its attention area."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProcessingUtils, QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
)

from .. import installation
from ..client import project_file
from ..client.engine import Json
from ..client.language import language, number, tr
from ..client.mapping import Mapping
from ..client.process import Watcher
from ..export import Snapshot
from ..results import result_layers
from ..runs import Call, Runs
from .columns import ColumnTable, example
from .folders import free_folder
from .work import FAULT_COLOUR, WorkBar, plain_label

COMMAND, ROADS, PROJECT, INPUT = "attention-area", "roads", "project.toml", "input"
FILTERS = {"line": QgsMapLayerProxyModel.Filter.LineLayer, "polygon": QgsMapLayerProxyModel.Filter.PolygonLayer}


class Guide(QDialog):
    def __init__(self, runs: Runs, parent: Any) -> None:
        super().__init__(parent)
        self._runs, self._described = runs, installation.description()
        self._parameters = installation.parameters_of(COMMAND)
        self.mapping: Mapping | None = None
        self._looked_at: tuple[str, list[str]] | None = None
        self.setWindowTitle(tr("Attention area of roads"))
        self.resize(820, 760)
        self.work, buttons = WorkBar(), QDialogButtonBox()
        self.run_button = buttons.addButton(tr("Save and compute"), QDialogButtonBox.ButtonRole.ActionRole)
        self.run_button.setDefault(True)
        self.run_button.clicked.connect(self._run)
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole).clicked.connect(self.hide)
        self._steps = [self._layer_step(), self._column_step(), self._folder_step()]
        layout = QVBoxLayout(self)
        for widget in (*self._steps, self.work, buttons):
            layout.addWidget(widget, int(widget is self._steps[1]))
        self.work.busy_changed.connect(self._refresh)
        self.layer_box.layerChanged.connect(self._layer_changed)

    def open_with(self, active_layer: Any) -> None:
        """What was filled in for a layer is still there the next time."""
        if not self.isVisible() and not self.work.is_busy:
            self.layer_box.setExceptedLayerList(result_layers(QgsProject.instance()))
            offered = [self.layer_box.layer(row) for row in range(self.layer_box.count())]
            if active_layer in offered:
                self.layer_box.setLayer(active_layer)
            if self._layer_as_seen() != self._looked_at or self.mapping is None:
                self._look()
        self.show()
        self.raise_()

    def _layer_as_seen(self) -> tuple[str, list[str]] | None:
        layer = self.layer_box.currentLayer()
        return None if layer is None else (layer.id(), layer.fields().names())

    def _layer_changed(self) -> None:
        is_computing = self.work.is_busy and self.mapping is not None
        if self.isVisible() and not is_computing and self._layer_as_seen() != self._looked_at:
            self._look()

    def _layer_step(self) -> Any:
        self.layer_box, self.selected_only = _layer_box("line"), QCheckBox(tr("Selected features only"))
        self.selected_only.toggled.connect(self._look)
        self.kind_box, self.own_roads_only = QComboBox(), QCheckBox()
        for name, kind in self._described["kinds"].items():
            if kind["layer"] == ROADS:
                self.kind_box.addItem(kind["title"], name)
        self.kind_box.currentIndexChanged.connect(self._refresh)
        self.own_roads_only.setChecked(True)
        step = QGroupBox(tr("1. Choose the layer"))
        form = QFormLayout(step)
        form.addRow(self._described["layers"][ROADS]["title"], _side_by_side(self.layer_box, self.selected_only))
        form.addRow(self._parameters["source"]["title"], _side_by_side(self.kind_box, self.own_roads_only))
        form.addRow(self._more_layers())
        return step

    def _more_layers(self) -> Any:
        group, self.more_boxes = QgsCollapsibleGroupBoxBasic(tr("More layers, with the columns of noisemap")), {}
        form, sources = QFormLayout(group), {kind["layer"] for kind in self._described["kinds"].values()}
        for name, parameter in self._parameters.items():
            if parameter["usual"] and parameter.get("geometry") and name not in sources:
                box = self.more_boxes[name] = _layer_box(parameter["geometry"][0])
                box.setAllowEmptyLayer(True)
                box.setCurrentIndex(0)
                form.addRow(parameter["title"], box)
        group.setCollapsed(True)
        return group

    def _column_step(self) -> Any:
        self._found, self.form_box = plain_label(), QComboBox()
        self.form_box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.form_box.activated.connect(self._choose_form)
        self.examples_button = QPushButton(tr("Fill in the examples"))
        self.examples_button.setToolTip(tr("The examples are no norms. For a decision, use your own figures."))
        self.examples_button.setAutoDefault(False)
        self.examples_button.clicked.connect(self._fill_in_examples)
        self.table = ColumnTable(self._described["layers"][ROADS]["columns"])
        self.table.changed.connect(self._refresh)
        self.missing = plain_label()
        self.missing.setStyleSheet(f"color: {FAULT_COLOUR}")
        step = QGroupBox(tr("2. Confirm the columns, and fill in what is missing"))
        form = QFormLayout()
        form.addRow(self._found)
        form.addRow(tr("Traffic is given as"), _side_by_side(self.form_box, self.examples_button))
        layout = QVBoxLayout(step)
        layout.addLayout(form)
        layout.addWidget(self.table)
        layout.addWidget(self.missing)
        return step

    def _folder_step(self) -> Any:
        self.folder_box = QgsFileWidget()
        self.folder_box.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder_box.setFilePath(str(free_folder(tr("attention area"))))
        self.folder_box.fileChanged.connect(self._refresh)
        step = QGroupBox(tr("3. Choose a folder for the project file, a copy of the layer and the results"))
        QVBoxLayout(step).addWidget(self.folder_box)
        return step

    def _look(self) -> None:
        self.mapping, self._looked_at = None, self._layer_as_seen()
        self.work.abandon()
        self._show_mapping()
        layer = self.layer_box.currentLayer()
        if layer is None:
            self.work.say(tr("Add a layer of lines to the project first."))
            return
        snapshot = Snapshot(layer, self.selected_only.isChecked())

        def work(watcher: Watcher) -> Json:
            with tempfile.TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as folder:
                file = snapshot.write(Path(folder, f"{ROADS}.gpkg"), watcher).file
                watcher.progress(tr("Looking at the columns"), 0)
                return installation.chosen_engine().describe(watcher, file)[ROADS]

        self.work.start(tr("Looking at the columns"), work, self._take_survey)

    def _take_survey(self, survey: Json) -> None:
        self.mapping = Mapping(survey)
        if survey["kind"]:
            self.kind_box.setCurrentIndex(self.kind_box.findData(survey["kind"]))
        self._show_mapping()

    def _choose_form(self, form: int) -> None:
        if self.mapping:
            self.mapping.form = form
            self._show_mapping()

    def _fill_in_examples(self) -> None:
        if self.mapping:
            self.mapping.values.update({name: example(self.mapping, name) for name in self._with_examples()})
            self._show_mapping()
            self.work.say(self.examples_button.toolTip())

    def _with_examples(self) -> list[str]:
        return (
            [name for name in self.mapping.missing if name in self.mapping.survey["examples"]] if self.mapping else []
        )

    def _show_mapping(self) -> None:
        self.form_box.clear()
        self._found.clear()
        if self.mapping:
            survey = self.mapping.survey
            self.form_box.addItems([form["title"] for form in survey["forms"]])
            self.form_box.setCurrentIndex(self.mapping.form)
            known_as = tr(" Recognised as: {name}.", name=survey["preset"]) if survey["preset"] else ""
            self._found.setText(tr("Features: {count}.", count=number(survey["features"])) + known_as)
        self.table.show_mapping(self.mapping, self._looked_at[1] if self._looked_at else ())
        self._refresh()

    def _authority(self) -> dict[str, str]:
        """The column and its value for the chosen kind, in a layer with the roads of several authorities."""
        return self.mapping.survey["where"].get(self.kind_box.currentData(), {}) if self.mapping else {}

    def _refresh(self) -> None:
        for step in self._steps:
            step.setEnabled(not (self.work.is_busy and self.mapping))
        self.own_roads_only.setVisible(bool(self._authority()))
        for column, value in self._authority().items():
            self.own_roads_only.setText(tr("Only where {column} = {value}", column=column, value=value))
        self.examples_button.setEnabled(bool(self._with_examples()))
        # The table may be too long to show them.
        columns = self._described["layers"][ROADS]["columns"]
        titles = [columns[name]["title"] for name in self.mapping.missing] if self.mapping else []
        self.missing.setText(tr("Still missing: {titles}.", titles="; ".join(titles)))
        self.missing.setVisible(bool(titles))
        is_complete = self.mapping is not None and not titles
        self.run_button.setEnabled(is_complete and not self.work.is_busy and bool(self.folder_box.filePath()))

    def _run(self) -> None:
        assert self.mapping
        folder = Path(self.folder_box.filePath())
        if self._layer_as_seen() != self._looked_at:
            self._look()
            return
        if not self._may_write_in(folder):
            return
        layers = {name: box.currentLayer() for name, box in self.more_boxes.items() if box.currentLayer()}
        snapshots = {ROADS: Snapshot(self.layer_box.currentLayer(), self.selected_only.isChecked())}
        snapshots.update({name: Snapshot(layer) for name, layer in layers.items()})
        text, id_column = self._project_text(list(snapshots)), self.mapping.columns.get("id", "")
        call = Call("run", self.windowTitle(), [str(folder / PROJECT)])

        def work(watcher: Watcher) -> None:
            engine = installation.chosen_engine()
            call.origins = [each.write(folder / INPUT / f"{name}.gpkg", watcher) for name, each in snapshots.items()]
            call.origins[0].id_column = id_column
            (folder / PROJECT).write_text(text, encoding="utf-8")
            self._runs.run(engine, call, watcher)

        self.work.start(self.windowTitle(), work, lambda _: self.hide())

    def _may_write_in(self, folder: Path) -> bool:
        if not folder.is_absolute():
            self.work.say(tr("Give the whole path of the folder."), is_fault=True)
            return False
        if project_file.is_as_written(folder / PROJECT) or not any((folder / n).exists() for n in (PROJECT, INPUT)):
            return True
        text = tr("{folder} holds a project that was made or changed elsewhere. Replace it?", folder=folder)
        return bool(QMessageBox.question(self, self.windowTitle(), text) == QMessageBox.StandardButton.Yes)

    def _project_text(self, layers: list[str]) -> str:
        assert self.mapping
        tables: Json = {name: {"file": f"{INPUT}/{name}.gpkg"} for name in layers}
        tables[ROADS].update(
            self.mapping.layer_table(), where=self._authority() if self.own_roads_only.isChecked() else {}
        )
        kind = self.kind_box.currentData()
        job = {"command": COMMAND, "source": kind, "out": f"{tr('results')}/{kind}"}
        content = {"layers": tables, "settings": {"language": language()}, "jobs": [job]}
        return project_file.project_text(content, tr("To compute it again: noisemap run project.toml"))


def _layer_box(geometry: str) -> Any:
    box = QgsMapLayerComboBox()
    box.setFilters(FILTERS.get(geometry, QgsMapLayerProxyModel.Filter.PointLayer))
    return box


def _side_by_side(wide: Any, narrow: Any) -> Any:
    row = QHBoxLayout()
    row.addWidget(wide, 1)
    row.addWidget(narrow)
    return row
