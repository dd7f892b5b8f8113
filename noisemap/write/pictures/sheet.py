"""What a map shows. `paper` draws it as a picture, and `zoomable` as the report's map that can be zoomed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from noisemap.model.acoustics import Array, Bounds
from noisemap.model.model import texts
from noisemap.write.styles import Range, Symbol

FLATTEST, TALLEST = 0.62, 1.15
# Across the frame, for levels and for a background.
FRAME_PIXELS, BACKGROUND_PIXELS = 1292, 2400
_OVER_A_BACKGROUND = 0.6


@dataclass(frozen=True)
class Shapes:
    """Single geometries, each with an `opacity` and a `hint` that shows when the pointer rests on it."""

    parts: Array
    symbol: Symbol
    label: str
    opacity: Array
    hints: Array | None


@dataclass(frozen=True)
class Levels:
    """Shown only inside the polygons `within`."""

    values: Array
    bounds: Bounds
    ranges: Sequence[Range]
    within: Array


class Sheet:
    """Things are drawn in the order of the calls. `footnote` stands under the frame, and `remark` inside it."""

    def __init__(self, bounds: Bounds, crs: CRS, title: str, subtitle: str, background: Path | None = None) -> None:
        self.crs, self.title, self.subtitle = crs, title, subtitle
        centre = np.add(bounds[:2], bounds[2:]) / 2
        width, height = np.maximum(np.subtract(bounds[2:], bounds[:2]), 50)
        self.shape = float(np.clip(height / width, FLATTEST, TALLEST))
        self.metres = float(max(width, height / self.shape))
        half = np.array([1, self.shape]) * self.metres / 2
        self.view: Bounds = (*(centre - half), *(centre + half))
        self.items: list[Shapes | Levels] = []
        self.legends: list[tuple[str, Sequence[Range]]] = []
        self.streets: dict[str, Array] = {}
        self.footnote = self.remark = ""
        self.background: Array | None = None
        if background:
            from noisemap.read.background import background_pixels

            self.background = background_pixels(background, self.view, crs, BACKGROUND_PIXELS)

    @property
    def line_scale(self) -> float:
        """On a sheet of a whole city, lines at their usual width would hide the levels."""
        return float(np.clip(np.sqrt(1500 / self.metres), 0.2, 1))

    @property
    def fill_opacity(self) -> float:
        return 1.0 if self.background is None else _OVER_A_BACKGROUND

    def opacity_of(self, symbol: Symbol) -> float:
        return symbol.opacity if symbol.outline else min(symbol.opacity, self.fill_opacity)

    def raster(self, values: Array, bounds: Bounds, ranges: Sequence[Range], within: Any) -> None:
        self.items.append(Levels(values, bounds, ranges, shapely.get_parts(np.asarray(within))))

    def features(self, geometry: Any, symbol: Symbol, label: str = "", opacity: Any = 1.0, hints: Any = None) -> None:
        """`opacity` may differ per line. What lies outside the frame gets no place in the legend."""
        parts, owner = shapely.get_parts(np.asarray(geometry), return_index=True)
        seen = shapely.intersects(shapely.box(*self.view), parts)
        if seen.any():
            opacity = np.broadcast_to(opacity, len(geometry))[owner[seen]]
            hints = None if hints is None else np.asarray(hints, dtype=object)[owner[seen]]
            self.items.append(Shapes(parts[seen], symbol, label, opacity, hints))

    def legend_of(self, heading: str, ranges: Sequence[Range]) -> None:
        self.legends.append((heading, ranges))

    def street_names(self, roads: pd.DataFrame) -> None:
        names, lines = texts(roads, "name"), shapely.force_2d(roads.geometry.to_numpy())
        for name, rows in pd.Series(names).groupby(names).indices.items():
            if name:
                joined = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(lines[rows])))
                self.streets[str(name)] = shapely.get_parts(joined)

    def save(self, path: Path) -> None:
        # matplotlib loads slowly, and a report alone does not need it.
        from noisemap.write.pictures.paper import save_picture

        save_picture(self, path)


def around(frames: Sequence[pd.DataFrame], margin: float) -> Bounds:
    boxes = np.array([frame.total_bounds for frame in frames if len(frame)])
    low, high = np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)
    room = margin * (high - low).max()
    return (*(low - room), *(high + room))


def scale_length(most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is at most `most`."""
    power = 10.0 ** np.floor(np.log10(most))
    return float(max(step * power for step in (0.5, 1, 2, 5) if step * power <= most))
