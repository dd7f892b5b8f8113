"""The guided dialog's table: for each thing that the engine needs, the user's column or a value."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QScrollArea, QWidget

from ..client.engine import Json
from ..client.language import number, tr
from ..client.mapping import Mapping
from .work import FAULT_COLOUR

LONGEST_LINE = 36


class ColumnTable(QScrollArea):
    changed = pyqtSignal()

    def __init__(self, described: Json) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setMinimumHeight(200)
        self._described = described
        self.column_boxes: dict[str, Any] = {}
        self.value_boxes: dict[str, Any] = {}
        self._remarks: dict[str, Any] = {}

    def show_mapping(self, mapping: Mapping | None, fields: Sequence[str] = ()) -> None:
        page = QWidget()
        grid = QGridLayout(page)
        grid.setVerticalSpacing(3)
        self.column_boxes, self.value_boxes, self._remarks = {}, {}, {}
        if mapping is not None:
            for place, heading in enumerate((tr("Your column"), tr("Or a value, also for empty cells")), 1):
                grid.addWidget(QLabel(f"<b>{heading}</b>"), 0, place)
            for row, name in enumerate(mapping.names, 1):
                for place, widget in enumerate(self._row(mapping, name, fields)):
                    grid.addWidget(widget, row, place)
            grid.setRowStretch(grid.rowCount(), 1)
            grid.setColumnStretch(3, 1)
            self._remark_on(mapping)
        self.setWidget(page)

    def _row(self, mapping: Mapping, name: str, fields: Sequence[str]) -> list[Any]:
        column = self._described[name]
        label = QLabel(column["title"])
        label.setToolTip(name)
        label.setWordWrap(len(column["title"]) > LONGEST_LINE)
        theirs = self.column_boxes[name] = _combo({"": "", **{field: field for field in fields}})
        theirs.setCurrentIndex(max(theirs.findData(mapping.columns.get(name, "")), 0))
        theirs.currentTextChanged.connect(partial(self._set, mapping, mapping.columns, name))
        self.value_boxes[name] = self._value_box(mapping, name, column["choices"])
        self.value_boxes[name].setEnabled(name != "id")
        self._remarks[name] = QLabel()
        return [label, theirs, self.value_boxes[name], self._remarks[name]]

    def _value_box(self, mapping: Mapping, name: str, choices: dict[str, str]) -> Any:
        value = mapping.values.get(name, "")
        if choices:
            box = _combo({"": "", **choices})
            box.setCurrentIndex(max(box.findData(value), 0))
            box.currentIndexChanged.connect(lambda: self._set(mapping, mapping.values, name, box.currentData()))
            return box
        box = QLineEdit(value)
        if name in mapping.survey["examples"]:
            box.setPlaceholderText(tr("such as {value}", value=example(mapping, name)))
        box.textChanged.connect(partial(self._set, mapping, mapping.values, name))
        return box

    def _set(self, mapping: Mapping, entries: dict[str, str], name: str, text: str) -> None:
        entries[name] = text
        self._remark_on(mapping)
        self.changed.emit()

    def _remark_on(self, mapping: Mapping) -> None:
        for name, label in self._remarks.items():
            column, is_missing = mapping.columns.get(name), mapping.is_missing(name)
            if is_missing:
                count = mapping.survey["empty"].get(name, 0)
                label.setText(tr("{count} empty", count=number(count)) if column else tr("missing"))
            else:
                label.setText(tr("guessed") if column and column == mapping.survey["guessed"].get(name) else "")
            label.setStyleSheet(f"color: {FAULT_COLOUR}" if is_missing else "")


def example(mapping: Mapping, name: str) -> str:
    value = mapping.survey["examples"][name]
    return number(value, 0 if value == int(value) else 1)


class _StillCombo(QComboBox):
    """Scrolling through the table must not change what lies under the mouse."""

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


def _combo(titles: dict[str, str]) -> Any:
    box = _StillCombo()
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(18)
    for value, title in titles.items():
        box.addItem(title, value)
    return box
