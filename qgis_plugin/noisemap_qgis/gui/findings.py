"""The panel with a run's answer and findings. Clicking a finding selects its features."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from .. import installation
from ..client.engine import Json, Outcome
from ..client.features import named_features
from ..client.language import number, tr
from ..export import Origin, memory_layer, origin_of
from ..runs import Call
from .work import plain_label

ICONS = {"error": "/mIconCritical.svg", "warning": "/mIconWarning.svg", "provisional": "/mIconWarning.svg"}
# A project of many jobs has more, which the log and the reports show.
LINES_OF_ANSWER = 12


def open_file(file: Path | str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(file)))


class FindingsPanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("noisemap: findings"), iface.mainWindow())
        self.setObjectName("noisemap_findings")
        self._iface, self._shapes_id = iface, ""
        self._notes: list[Json] = []
        self._origins: list[Origin] = []
        self.answer, self.links, self.list, self._status = plain_label(), QLabel(), QListWidget(), plain_label()
        self.links.setWordWrap(True)
        self.links.linkActivated.connect(lambda link: QDesktopServices.openUrl(QUrl(link)))
        self.list.setWordWrap(True)
        self.list.setAlternatingRowColors(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemClicked.connect(self.select)
        page = QWidget()
        layout = QVBoxLayout(page)
        for widget in (self.answer, self.links, self.list, self._status):
            layout.addWidget(widget)
        self.setWidget(page)

    def show_outcome(self, call: Call, outcome: Outcome) -> None:
        order = list(ICONS)
        # Each job of a project tells the same about the input.
        notes = {note["message"]: note for note in outcome.notes}.values()
        self._notes = sorted(notes, key=lambda note: [*order, note["severity"]].index(note["severity"]))
        self._origins = call.origins
        answer = outcome.answer[:LINES_OF_ANSWER] + ["…"] * (len(outcome.answer) > LINES_OF_ANSWER)
        self.answer.setText("\n".join(answer) or call.title)
        reports = [
            f'<a href="{escape(file.absolute().as_uri())}">{escape(tr("Report: {name}", name=file.parent.name))}</a>'
            for file in outcome.files(".html")
        ]
        self.links.setText("<br>".join(reports))
        self.links.setVisible(bool(reports))
        self._fill()

    @property
    def needs_attention(self) -> bool:
        return any(note["severity"] in ICONS for note in self._notes)

    def _fill(self) -> None:
        self.list.clear()
        for index, note in enumerate(self._notes):
            icon = QgsApplication.getThemeIcon(ICONS.get(note["severity"], "/mIconInfo.svg"))
            QListWidgetItem(icon, self._in_users_terms(note), self.list).setData(Qt.ItemDataRole.UserRole, index)
        self._status.setText(tr("Click a finding to select its features.") if self.list.count() else "")

    def _in_users_terms(self, note: Json) -> str:
        """The engine saw a copy; the user knows the layer."""
        for _, layer in self._layers(note):
            return str(note["message"].replace(note["origin"], layer.name(), 1))
        return str(note["message"])

    def _layers(self, note: Json) -> Iterator[tuple[Origin, Any]]:
        """The layers of the project that a note may be about: those given to the run, or else those of its file."""
        project = QgsProject.instance()
        vectors = [layer for layer in project.mapLayers().values() if isinstance(layer, QgsVectorLayer)]
        given = [origin for origin in self._origins if origin.is_named_by(note["origin"])]
        for origin in given or filter(None, map(origin_of, vectors)):
            layer = project.mapLayer(origin.layer_id)
            if layer is not None and origin.is_named_by(note["origin"]):
                yield origin, layer

    def select(self, item: Any) -> None:
        note = self._notes[item.data(Qt.ItemDataRole.UserRole)]
        for origin, layer in self._layers(note) if note["features"] else ():
            if numbers := _numbers_in(layer, origin, note["features"]):
                self._show(layer, numbers)
                return
        if note["shapes"]:
            layer = self._layer_of_shapes(note)
            self._show(layer, layer.allFeatureIds())
        else:
            self._status.setText(tr("This finding names no features on the map."))

    def _show(self, layer: Any, numbers: Sequence[int]) -> None:
        layer.selectByIds(list(numbers))
        self._iface.setActiveLayer(layer)
        if layer.isSpatial():
            self._iface.mapCanvas().zoomToSelected(layer)
        self._status.setText(tr("Selected in {layer}: {count}.", layer=layer.name(), count=number(len(numbers))))

    def _layer_of_shapes(self, note: Json) -> Any:
        """For features of a file that is not in the project."""
        shapes = [QgsGeometry.fromWkt(text) for text in note["shapes"]]
        kind = QgsWkbTypes.multiType(shapes[0].wkbType())
        layer = memory_layer(QgsWkbTypes.displayString(kind), [], name=note["origin"])
        layer.setCrs(QgsCoordinateReferenceSystem(note["crs"]))
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        for shape in shapes:
            feature = QgsFeature()
            shape.convertToMultiType()
            feature.setGeometry(shape)
            layer.dataProvider().addFeature(feature)
        project = QgsProject.instance()
        project.removeMapLayer(self._shapes_id)
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))
        self._shapes_id = layer.id()
        return layer


def _numbers_in(layer: Any, origin: Origin, names: Sequence[str]) -> list[int]:
    columns = [origin.id_column] if origin.id_column else layer.fields().names()
    spellings = installation.description()["id_spellings"]
    columns = [name for name in columns if name == origin.id_column or name.casefold() in spellings][:1]
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    features = layer.getFeatures(request.setSubsetOfAttributes(columns, layer.fields()))
    ids = {feature.id(): feature[columns[0]] if columns else None for feature in features}
    # The engine counts the rows of other files from 1, which need not be how QGIS numbers them.
    return named_features(names, ids, origin.renumbered if origin.file.suffix.lower() == ".gpkg" else None)
