"""The map tool: click a point, and see its level, the sources' shares, the paths and a path's cross-section."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsDockWidget, QgsFileWidget, QgsMapToolEmitPoint, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QDoubleSpinBox,
    QFormLayout,
    QListWidget,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .. import installation
from ..algorithms.parameters import USUAL_HEIGHT
from ..client.engine import Json, Outcome
from ..client.language import number, tr
from ..client.process import Failure, Watcher
from ..runs import Call
from .section import SectionView
from .work import WorkBar, plain_label

COMMAND = "explain"
LEVELS = ("lden", "lday", "levening", "lnight")
HIGHLIGHT, CASING = "#ffe100", "#26292e"


@dataclass
class Explanation:
    """`paths` are those that have a cross-section."""

    file: Path
    receiver: Json
    shares: list[Json]
    paths: list[Json]
    sections: list[Json]
    warnings: list[str]

    @classmethod
    def read(cls, outcome: Outcome) -> Explanation:
        file = outcome.files(".gpkg")[0]
        warnings = [note["message"] for note in outcome.notes if note["severity"] in ("warning", "provisional")]
        sections = _rows(file, "cross_sections")
        numbers = ", ".join(map(str, {0, *(row["path"] for row in sections)}))
        paths = _rows(file, "paths", f'"path" IN ({numbers})')
        return cls(file, _rows(file, "receiver")[0], _rows(file, "shares"), paths, sections, warnings)


def _rows(file: Path, table: str, condition: str = "true") -> list[Json]:
    layer = QgsVectorLayer(f"{file}|layername={table}")
    features = layer.getFeatures(QgsFeatureRequest().setFilterExpression(condition))
    return [
        {name: value for name in layer.fields().names() if isinstance(value := feature[name], (int, float, str))}
        | {"geometry": feature.geometry()}
        for feature in features
    ]


class ExplainPanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("noisemap: level at a point"), iface.mainWindow())
        self.setObjectName("noisemap_explain")
        self._canvas = iface.mapCanvas()
        self._last_run: Call | None = None
        self.is_after_area = False
        self.explanation: Explanation | None = None
        self._layer_ids: list[str] = []
        self._band, self._crs = QgsRubberBand(self._canvas), QgsCoordinateReferenceSystem()
        self._band.setColor(QColor(HIGHLIGHT))
        self._band.setSecondaryStrokeColor(QColor(CASING))
        self._band.setWidth(3)
        self.tool = QgsMapToolEmitPoint(self._canvas)
        self.tool.canvasClicked.connect(self._clicked)
        self.closed.connect(self.clear)
        self.setWidget(self._page())

    def _page(self) -> Any:
        self.file_box, self.height_box, self.work = QgsFileWidget(), QDoubleSpinBox(), WorkBar()
        self.file_box.setFilter("noisemap (*.toml *.gpkg *.gml *.zip)")
        self.height_box.setRange(0.1, 500)
        self.height_box.setDecimals(1)
        self.height_box.setValue(USUAL_HEIGHT)
        self.level, self.section = plain_label(), SectionView()
        self.level.setStyleSheet("font-weight: bold")
        self.shares = _tree(tr("Source"), "%", "Lden")
        self.paths = _tree(tr("Source"), "%", "Lden", tr("Reflected by"), tr("Screened by"))
        self.shares.itemClicked.connect(self._choose_source)
        self.paths.currentItemChanged.connect(self._show_path)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.shares, tr("Sources"))
        self.tabs.addTab(self.paths, tr("Loudest paths"))
        self.warnings = QListWidget()
        self.warnings.setWordWrap(True)
        self.warnings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tabs.addTab(self.warnings, "")
        self._show_warnings([])
        page, form = QWidget(), QFormLayout()
        form.addRow(tr("Project or input"), self.file_box)
        form.addRow(tr("Height above the ground (m)"), self.height_box)
        layout = QVBoxLayout(page)
        layout.addLayout(form)
        for widget, stretch in ((self.work, 0), (self.level, 0), (self.tabs, 1), (self.section, 1)):
            layout.addWidget(widget, stretch)
        self.work.say(tr("Click a point on the map."))
        return page

    def follow(self, call: Call) -> None:
        """Explain the input of this run from now on, with those of its settings that `explain` takes."""
        taken = installation.parameters_of(COMMAND).keys()
        options = {name: words for name, words in call.options.items() if name in taken - {"out", "at"}}
        self._last_run = Call(COMMAND, self.windowTitle(), call.files, options)
        self.file_box.setFilePath("")
        shown = Path(call.files[0]).name if call.files else call.title
        self.file_box.lineEdit().setPlaceholderText(tr("As in the last run: {name}", name=shown))

    def _clicked(self, point: Any) -> None:
        try:
            call = self._call(point)
        except Failure as failure:
            self.work.say(str(failure), is_fault=True)
            return

        def work(watcher: Watcher) -> Explanation:
            outcome = installation.chosen_engine().run(COMMAND, call.arguments, watcher)
            outcome.raise_errors()
            return Explanation.read(outcome)

        self.clear()
        self.work.start(tr("Following the paths to this point"), work, self._show)

    def _call(self, point: Any) -> Call:
        file = self.file_box.filePath()
        call = Call(COMMAND, self.windowTitle(), [file]) if file else self._last_run
        if call is None:
            raise Failure(tr("Compute something first, or choose a project file above."))
        crs = QgsCoordinateReferenceSystem(installation.description()["crs"])
        try:
            transform = QgsCoordinateTransform(self._canvas.mapSettings().destinationCrs(), crs, QgsProject.instance())
            point = transform.transform(point)
        except QgsCsException:
            raise Failure(tr("This point lies far outside the Netherlands.")) from None
        own = {
            "at": [f"--at={point.x():.2f},{point.y():.2f},{self.height_box.value():.1f}"],
            "out": [f"--out={tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder())}"],
        }
        return replace(call, options={**call.options, **own})

    def _show(self, explanation: Explanation) -> None:
        self.explanation, receiver = explanation, explanation.receiver
        levels = [f"{name.capitalize()} {number(receiver[name], 1)}" for name in LEVELS if name in receiver]
        self.level.setText(f"{'   '.join(levels)} dB")
        project = QgsProject.instance()
        for name, title in (("paths", tr("Paths to the point")), ("receiver", tr("Point"))):
            layer = QgsVectorLayer(f"{explanation.file}|layername={name}", title)
            project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False)).setExpanded(False)
            self._layer_ids.append(layer.id())
            self._crs = layer.crs()
        _fill(self.shares, explanation.shares, ())
        _fill(self.paths, explanation.paths, ("reflected_by", "screened_by"))
        self.paths.setCurrentItem(self.paths.topLevelItem(0))
        self._show_warnings(explanation.warnings)
        if self.is_after_area and not self.file_box.filePath():
            self.work.say(tr("The attention area has other levels: the law sets its height and surroundings."))

    def _show_warnings(self, warnings: Sequence[str]) -> None:
        self.warnings.clear()
        self.warnings.addItems(warnings)
        place = self.tabs.indexOf(self.warnings)
        self.tabs.setTabText(place, tr("Warnings ({count})", count=len(warnings)))
        self.tabs.setTabEnabled(place, bool(warnings))

    def _choose_source(self, item: Any) -> None:
        """Show its loudest path."""
        assert self.explanation
        share = self.explanation.shares[self.shares.indexOfTopLevelItem(item)]
        for row, path in enumerate(self.explanation.paths):
            if (path["layer"], path["source"]) == (share["layer"], share["source"]):
                self.paths.setCurrentItem(self.paths.topLevelItem(row))
                return
        self.paths.setCurrentItem(None)

    def _show_path(self, item: Any) -> None:
        if item is None or self.explanation is None:
            self._band.reset()
            self.section.show_rows(())
            return
        path = self.explanation.paths[self.paths.indexOfTopLevelItem(item)]
        self._band.setToGeometry(path["geometry"], self._crs)
        self.section.show_rows([row for row in self.explanation.sections if row["path"] == path["path"]])

    def clear(self) -> None:
        self.work.abandon()
        self.explanation = None
        for widget in (self.shares, self.paths, self.level):
            widget.clear()
        self._show_path(None)
        self._show_warnings([])
        QgsProject.instance().removeMapLayers(self._layer_ids)
        self._layer_ids = []
        self._canvas.refresh()

    def unload(self) -> None:
        self.clear()
        self._canvas.unsetMapTool(self.tool)
        self._canvas.scene().removeItem(self._band)


def _tree(*headings: str) -> Any:
    tree = QTreeWidget()
    tree.setHeaderLabels(headings)
    tree.setRootIsDecorated(False)
    tree.header().setStretchLastSection(False)
    return tree


def _fill(tree: Any, rows: Sequence[Json], more: Sequence[str]) -> None:
    for row in rows:
        figures = [number(row[name], 1) if name in row else "" for name in ("share", "lden")]
        item = QTreeWidgetItem(tree, [str(row["source"]), *figures, *(row.get(name, "") for name in more)])
        for column in (1, 2):
            item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight)
    for column in range(tree.columnCount()):
        tree.resizeColumnToContents(column)
