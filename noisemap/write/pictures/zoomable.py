"""A sheet as what `map.html` needs to draw it in SVG, which stays sharp when it is zoomed or printed."""

import base64
import io
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import contourpy
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.write.pictures.sheet import Levels, Shapes, Sheet, scale_length
from noisemap.write.pictures.street_names import placed_names
from noisemap.write.styles import Symbol

# Coordinates are whole numbers, this many across the frame, which is about PIXELS wide.
UNITS, PIXELS = 40_000, 760
PIXELS_PER_MM, NAME_PIXELS = 3.8, 11
# From each of these zooms on, more street names have room.
ZOOMS = (1, 2, 4, 8, 16, 32)
# Per layer. They keep the page of a province to a few megabytes.
MOST_POINTS, MOST_HINTS = 150_000, 4000
_SHADES = 12


@dataclass(frozen=True)
class Drawn:
    """`paths` are (outline, opacity, hint), all with this symbol and dimension."""

    symbol: Symbol
    dimension: int
    paths: list[tuple[str, float, str]]
    label: str = ""
    clip: str = field(default="", kw_only=True)


def on_screen(sheet: Sheet) -> dict[str, Any]:
    per_metre = UNITS / sheet.metres
    drawn = [part for item in sheet.items for part in _drawn(item, sheet)]
    names = {}
    for zoom in ZOOMS:
        letter = NAME_PIXELS * sheet.metres / PIXELS / zoom
        if zoom == 1 or letter > 4:
            placed = placed_names(sheet.streets, sheet.view, letter)
            names[zoom] = [(*_units(np.array(name[:2]), sheet), round(-name.angle), name.text) for name in placed]
    bar = scale_length(sheet.metres / 5)
    return {
        "sheet": sheet,
        "size": (UNITS, round(UNITS * sheet.shape)),
        "pixel": UNITS / PIXELS,
        "millimetre": PIXELS_PER_MM,
        "letter": NAME_PIXELS,
        "drawn": drawn,
        "names": names,
        "bar": (bar, round(100 * bar * per_metre / UNITS, 2)),
        "background": "" if sheet.background is None else _as_jpeg(sheet.background),
    }


def _drawn(item: Shapes | Levels, sheet: Sheet) -> Iterator[Drawn]:
    if isinstance(item, Levels):
        clip = "".join(_outlines(item.within, sheet))
        for symbol, bands in _bands(item):
            symbol = replace(symbol, opacity=sheet.fill_opacity, outline=None)
            yield Drawn(symbol, 2, [("".join(_outlines(bands, sheet)), 1, "")], clip=clip)
        return
    symbol, dimensions = replace(item.symbol, opacity=sheet.opacity_of(item.symbol)), shapely.get_dimensions(item.parts)
    for number, dimension in enumerate(np.unique(dimensions)[::-1]):
        own = dimensions == dimension
        outlines, shades = _outlines(item.parts[own], sheet), np.ceil(item.opacity[own] * _SHADES) / _SHADES
        if item.hints is not None and own.sum() <= MOST_HINTS:
            paths = list(zip(outlines, shades, item.hints[own], strict=True))
        else:
            paths = [("".join(outlines[shades == shade]), shade, "") for shade in np.unique(shades)]
        yield Drawn(symbol, int(dimension), paths, item.label if number == 0 else "")


def _bands(levels: Levels) -> Iterator[tuple[Symbol, Array]]:
    left, bottom, right, top = levels.bounds
    rows, columns = levels.values.shape
    if min(rows, columns) < 2:
        return
    x = left + (np.arange(columns) + 0.5) * (right - left) / columns
    y = top - (np.arange(rows) + 0.5) * (top - bottom) / rows
    contours = contourpy.contour_generator(x, y, np.ma.masked_invalid(levels.values), fill_type="OuterOffset")
    for step in levels.ranges:
        filled: Any = contours.filled(step.low, step.high)
        rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*filled, strict=True)]
        if rings:
            yield step.symbol, np.array([shapely.Polygon(outer, holes) for outer, *holes in rings])


def _outlines(parts: Array, sheet: Sheet) -> Array:
    """The `d` of an SVG path for each of these geometries of one dimension; empty for one too small to see."""
    if not len(parts):
        return np.empty(0, dtype=object)
    dimension, tolerance = shapely.get_dimensions(parts[0]), 2 * sheet.metres / UNITS
    lines, owner = shapely.get_rings(parts, return_index=True) if dimension == 2 else (parts, np.arange(len(parts)))
    while dimension:
        lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        seen = shapely.length(lines) > tolerance
        lines, owner = lines[seen], owner[seen]
        # A line has two points however much it is simplified.
        if shapely.get_num_coordinates(lines).sum() <= MOST_POINTS + 2 * len(lines) * (dimension == 1):
            break
        tolerance *= 2
    xy, line = shapely.get_coordinates(lines, return_index=True)
    units, is_first = _units(xy, sheet), np.diff(line, prepend=-1) > 0
    steps = np.where(is_first[:, None], units, np.diff(units, axis=0, prepend=0))
    start = "M{} {}l" if dimension else "M{} {}h0"
    pieces: list[list[str]] = [[] for _ in parts]
    for part, first, (dx, dy) in zip(owner[line].tolist(), is_first.tolist(), steps.tolist(), strict=True):
        pieces[part].append(start.format(dx, dy) if first else f"{dx} {dy} ")
    return np.array(["".join(own) for own in pieces], dtype=object)


def _units(xy: Array, sheet: Sheet) -> Array:
    return np.rint((xy - (sheet.view[0], sheet.view[3])) * (1, -1) * UNITS / sheet.metres).astype(int)


def _as_jpeg(pixels: Array) -> str:
    from PIL import Image

    content = io.BytesIO()
    Image.fromarray(pixels).save(content, "JPEG", quality=80)
    return "data:image/jpeg;base64," + base64.b64encode(content.getvalue()).decode("ascii")
