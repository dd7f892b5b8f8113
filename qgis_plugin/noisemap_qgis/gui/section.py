"""Draws the cross-section of a path, from the rows that `explain` gives for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..client.engine import Json
from ..client.language import number, tr

# For each part, in the order of drawing: its colour, the width of its line, and whether that is dashed.
LOOKS = {
    "building": ("#b9bdc4", 1, False),
    "ground": ("#d9cfb4", 1, False),
    "screen": ("#1b7a43", 4, False),
    "reflection": ("#1f66c2", 2, True),
    "direct": ("#7b8088", 1, True),
    "ray": ("#d9431e", 2, False),
    "source": ("#d9431e", 1, False),
    "top": ("#1b7a43", 1, False),
    "receiver": ("#22262b", 1, False),
}
INK, GRID = "#5d636b", "#eceef0"
LEFT, RIGHT, ABOVE, BELOW = 38, 16, 12, 38
TICKS_WANTED = 6

Place = Callable[[float, float], Any]


class SectionView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(170)
        self.rows: Sequence[Json] = ()

    def show_rows(self, rows: Sequence[Json]) -> None:
        self.rows = rows
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("white"))
        if self.rows:
            self._draw(painter)
        painter.end()

    def _draw(self, painter: Any) -> None:
        heights = [row[end] for row in self.rows for end in ("z_start", "z_end")]
        length, room = max(1.0, *(row["end"] for row in self.rows)), 0.1 * (max(heights) - min(heights)) + 0.3
        low, high = min(heights) - room, max(heights) + room
        frame = QRectF(self.rect()).adjusted(LEFT, ABOVE, -RIGHT, -BELOW)

        def place(distance: float, z: float) -> Any:
            share = (z - low) / (high - low)
            return QPointF(frame.left() + frame.width() * distance / length, frame.bottom() - frame.height() * share)

        for z in _ticks(low, high):
            painter.setPen(QColor(GRID))
            painter.drawLine(place(0, z), place(length, z))
            _write(painter, place(0, z) - QPointF(LEFT / 2, 0), number(z))
        for distance in _ticks(0, length):
            _write(painter, place(distance, low) + QPointF(0, 10), number(distance))
        caption = tr("Distance from the source and height, in m")
        _write(painter, QPointF(frame.center().x(), frame.bottom() + 27), caption)
        for part in LOOKS:
            for row in (row for row in self.rows if row["part"] == part):
                _draw_row(painter, row, place, low)


def _draw_row(painter: Any, row: Json, place: Place, low: float) -> None:
    colour, width, is_dashed = LOOKS[row["part"]]
    start, end = place(row["start"], row["z_start"]), place(row["end"], row["z_end"])
    style = Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine
    painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
    painter.setBrush(QColor(colour))
    if row["part"] in ("building", "ground"):
        painter.drawPolygon(QPolygonF([start, end, place(row["end"], low), place(row["start"], low)]))
        return
    painter.drawLine(start, end)
    if row["part"] in ("source", "top", "receiver"):
        painter.drawEllipse(end, 3.5, 3.5)


def _write(painter: Any, centre: Any, text: str) -> None:
    painter.setPen(QColor(INK))
    painter.drawText(QRectF(centre.x() - 200, centre.y() - 10, 400, 20), Qt.AlignmentFlag.AlignCenter, text)


def _ticks(low: float, high: float) -> range:
    """Whole metres, in steps of 1, 2 or 5 times a power of ten."""
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if step * TICKS_WANTED >= high - low)
    return range(math.ceil(low / step) * step, math.floor(high) + 1, step)
