"""A sheet as a PNG: a frame with coordinates, a title, a legend, a scale bar and a north arrow."""

import textwrap
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from noisemap.model.acoustics import Array
from noisemap.model.version import __version__
from noisemap.write.pictures.sheet import Levels, Shapes, Sheet, scale_length
from noisemap.write.pictures.street_names import placed_names
from noisemap.write.styles import INK, WHITE
from noisemap.write.words import Words

# In inches. The sheet fits the width of an A4 page at about two thirds of its size.
FRAME_WIDTH, LEGEND_WIDTH, LEFT, BELOW, ABOVE = 7.6, 1.9, 0.4, 0.75, 0.8
LEGEND_LETTERS = 21
DOTS_PER_INCH = 170
LEGEND_LETTERS = 22
POINTS_PER_MM = 72 / 25.4
NAME_POINTS = 6.5
MUTED = "#5d636b"
_HALO = [withStroke(linewidth=2.5, foreground=WHITE)]


def save_picture(sheet: Sheet, path: Path) -> None:
    paper = _Paper(sheet)
    for item in sheet.items:
        if isinstance(item, Levels):
            paper.raster(item)
        else:
            paper.features(item)
    paper.save(path)


class _Paper:
    """Draws in the order of the calls. Text is never read as a formula."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._metres, self._view = sheet, sheet.metres, shapely.box(*sheet.view)
        shape = sheet.shape
        size = np.array([LEFT + FRAME_WIDTH + LEGEND_WIDTH, BELOW + FRAME_WIDTH * shape + ABOVE])

        self._figure = Figure(figsize=tuple(size), dpi=DOTS_PER_INCH)
        self._axes = self._figure.add_axes((*((LEFT, BELOW) / size), *((FRAME_WIDTH, FRAME_WIDTH * shape) / size)))
        self._axes.set(xlim=self._view.bounds[::2], ylim=self._view.bounds[1::2], autoscale_on=False)
        self._legend: list[tuple[Artist, str]] = []
        self._headings: list[int] = []
        self._order = 0
        self._coordinates()
        self._text(LEFT, size[1] - 0.36, sheet.title, size=14, weight="bold", color=INK)
        self._text(LEFT, size[1] - 0.62, sheet.subtitle, size=9.5, color=MUTED)
        self._text(LEFT, 0.12, f"noisemap {__version__}  ·  {sheet.crs.name}", size=7.5, color=MUTED)
        self._text(LEFT, 0.3, sheet.footnote, size=8.5, color=INK)
        if sheet.background is not None:
            left, bottom, right, top = sheet.view
            self._axes.imshow(sheet.background, extent=(left, right, bottom, top), aspect="auto", zorder=0)
        for heading, ranges in sheet.legends:
            blank = Patch(visible=False)
            keys = [(Patch(fc=step.symbol.colour, ec=MUTED, lw=0.4), step.label) for step in ranges]
            self._headings.append(len(self._legend))
            self._legend += [(blank, heading), *keys[::-1], (blank, "")]

    def raster(self, levels: Levels) -> None:
        values, bounds, ranges = levels.values, levels.bounds, levels.ranges
        colours = ListedColormap([step.symbol.colour for step in ranges])
        classes = BoundaryNorm([ranges[0].low, *(step.high for step in ranges)], len(ranges))
        extent = (bounds[0], bounds[2], bounds[1], bounds[3])
        options: Any = {"interpolation": "bilinear", "interpolation_stage": "data", "aspect": "auto"}
        image = self._axes.imshow(values, cmap=colours, norm=classes, extent=extent, zorder=self._next(), **options)
        image.set_clip_path(_outline(levels.within), self._axes.transData)
        image.set_alpha(self._sheet.fill_opacity)

    def features(self, drawn: Shapes) -> None:
        shapes, symbol, label, opacity = drawn.parts, drawn.symbol, drawn.label, drawn.opacity
        dimensions = shapely.get_dimensions(shapes)
        width = symbol.width * POINTS_PER_MM * self._sheet.line_scale
        dashes: Any = (0, (4, 2)) if symbol.dashed else "solid"
        fill, edge = to_rgba(symbol.colour, self._sheet.opacity_of(symbol)), symbol.outline or symbol.colour
        key: Artist | None = None
        if (polygons := shapes[dimensions == 2]).size:
            # An outline in its own colour closes the hairline between two touching polygons.
            looks: Any = {"facecolor": fill, "edgecolor": edge, "linewidth": width, "linestyle": dashes}
            looks["linewidth"] *= bool(symbol.outline) or fill[3] == 1
            self._axes.add_artist(PathPatch(_outline(polygons), zorder=self._next(), joinstyle="round", **looks))
            key = Patch(**looks)
        if (lines := shapes[dimensions == 1]).size:
            colours = [to_rgba(symbol.colour, alpha) for alpha in opacity[dimensions == 1]]
            looks = {"linewidth": width, "linestyle": dashes}
            self._axes.add_collection(LineCollection(_pieces(lines), colors=colours, zorder=self._next(), **looks))
            key = Line2D([], [], color=symbol.colour, linewidth=max(width, 1), linestyle=dashes)
        if (points := shapes[dimensions == 0]).size:
            looks = {"marker": "o", "ms": symbol.size * POINTS_PER_MM, "mfc": symbol.colour, "mec": edge, "ls": ""}
            key = self._axes.plot(*shapely.get_coordinates(points).T, mew=width, zorder=self._next(), **looks)[0]
        if label and key:
            self._legend.append((key, textwrap.fill(label, LEGEND_LETTERS, break_long_words=False)))

    def _street_names(self) -> None:
        letter = NAME_POINTS / 72 / FRAME_WIDTH * self._metres
        looks: Any = {"ha": "center", "va": "center", "rotation_mode": "anchor", "path_effects": _HALO, "zorder": 900}
        for name in placed_names(self._sheet.streets, self._sheet.view, letter):
            self._axes.text(*name[:3], rotation=name.angle, size=NAME_POINTS, color=INK, parse_math=False, **looks)

    def _remark(self, text: str) -> None:
        """A line inside the frame."""
        box = {"facecolor": WHITE, "edgecolor": MUTED, "linewidth": 0.5, "pad": 4}
        place: Any = {"transform": self._axes.transAxes, "va": "top", "zorder": 1000}
        self._axes.text(0.018, 0.975, text, size=8.5, color=INK, bbox=box, parse_math=False, **place)

    def save(self, path: Path) -> None:
        self._street_names()
        if self._sheet.remark:
            self._remark(self._sheet.remark)
        self._scale_bar()
        self._north_arrow()
        if self._legend:
            place: Any = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0, "borderpad": 0}
            keys, labels = [key for key, _ in self._legend], [fill(label, LEGEND_LETTERS) for _, label in self._legend]
            legend = self._axes.legend(keys, labels, frameon=False, fontsize=9, handleheight=1.1, **place)
            for number, text in enumerate(legend.get_texts()):
                text.set(parse_math=False, color=INK, weight="bold" if number in self._headings else "normal")
        self._figure.savefig(path, dpi=DOTS_PER_INCH, facecolor=WHITE, metadata={"Software": "noisemap"})

    def _next(self) -> float:
        """Below the frame and its ticks, which matplotlib puts at 2.5."""
        self._order += 1
        return self._order / 100

    def _text(self, x: float, y: float, text: str, **font: Any) -> None:
        self._figure.text(x, y, text, transform=self._figure.dpi_scale_trans, parse_math=False, **font)

    def _coordinates(self) -> None:
        for axis in (self._axes.xaxis, self._axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
            axis.set_major_formatter("{x:.0f}")
        self._axes.tick_params(labelsize=7, colors=MUTED, length=3, width=0.6)
        self._axes.tick_params("y", labelrotation=90)
        for label in self._axes.get_yticklabels():
            label.set_verticalalignment("center")
        self._axes.spines[:].set(color=MUTED, linewidth=0.6)

    def _scale_bar(self) -> None:
        """Below the frame, where it hides nothing."""
        length = scale_length(self._metres / 3.5)
        inches = FRAME_WIDTH * length / self._metres
        left = LEFT + FRAME_WIDTH - inches
        looks: Any = {"ec": INK, "lw": 0.6, "transform": self._figure.dpi_scale_trans}
        for part, colour in enumerate((INK, WHITE, INK, WHITE)):
            self._figure.add_artist(Rectangle((left + part * inches / 4, 0.3), inches / 4, 0.06, fc=colour, **looks))
        unit, divisor = ("km", 1000) if length >= 1000 else ("m", 1)
        for share, suffix in ((0, ""), (0.5, ""), (1, f" {unit}")):
            text = Words().number(share * length / divisor) + suffix
            self._text(left + share * inches, 0.12, text, ha="center", size=8, color=INK)

    def _north_arrow(self) -> None:
        tip = np.subtract(self._view.bounds[2:], self._metres * np.array([0.035, 0.045]))
        arrow = tip + self._metres * 0.01 * np.array([(0, 0), (1, -3.6), (0, -2.7), (-1, -3.6)])
        self._axes.fill(*arrow.T, fc=INK, ec=WHITE, lw=0.7, zorder=1000)
        looks: Any = {"ha": "center", "va": "bottom", "size": 9, "weight": "bold", "path_effects": _HALO}
        self._axes.text(tip[0], tip[1], "N", color=INK, zorder=1000, **looks)


def _pieces(lines: Array) -> list[Array]:
    return np.split(shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines))[:-1])


def _outline(polygons: Array) -> Outline:
    """matplotlib leaves a ring open as a hole if it turns the other way."""
    rings = shapely.get_rings(shapely.orient_polygons(polygons))
    counts = shapely.get_num_coordinates(rings)
    ends = np.cumsum(counts)
    codes = np.full(ends[-1], Outline.LINETO)
    codes[ends - counts], codes[ends - 1] = Outline.MOVETO, Outline.CLOSEPOLY
    return Outline(shapely.get_coordinates(rings), codes)
