"""The pictures of an attention area, a noise map, the difference of two maps and the paths to a point."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from noisemap.model.acoustics import Array, Bounds, energy
from noisemap.model.kinds import Kind
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.settings import Settings
from noisemap.products.result import Result
from noisemap.write.geotiff import preview
from noisemap.write.sheet import FRAME_PIXELS, Sheet
from noisemap.write.styles import LEVEL_EDGES, PATH_SYMBOLS, PLAIN, difference_ranges, level_ranges
from noisemap.write.words import Words

# The dB below the standard value down to which cells are drawn, so that the colour reaches the contour.
FRINGE = 3.0
_CONTEXT = ("declared_areas", "sites", "buildings", "screens", "diffractors", *SOURCE_LAYERS)


def area_picture(path: Path, model: Model, result: Result, kind: Kind, grid: Path | None, words: Words) -> None:
    """`grid` is a GeoTIFF of the levels to show behind the area."""
    area = result.layers["attention_area"]
    # Sources and screens that took no part are not drawn; buildings help the reader find the way.
    drawn = {name: model[name] for name in ("buildings",) if name in model} | result.layers
    subtitle = words.sentence("area_subtitle", value=kind.standard_value, height=kind.grid.height)
    title = words.sentence("area_title", source=words[kind.name])
    bounds = _around([area, *(drawn[name] for name in ("sites", *SOURCE_LAYERS) if name in drawn)], 0.06)
    sheet = Sheet(bounds, model.crs, title, subtitle, words)
    symbol = PLAIN["attention_area"]
    if grid and len(area):
        # Strips and declared areas have no levels, and keep this colour.
        sheet.features(area.geometry, replace(symbol, outline=None, width=0))
        ranges = [step for step in level_ranges() if step.high > kind.standard_value]
        ranges[0] = replace(ranges[0], label=f"{kind.standard_value:g} – {ranges[0].high} dB")
        values, extent = preview(grid, FRAME_PIXELS)
        sheet.raster(np.where(values > kind.standard_value - FRINGE, values, np.nan), extent, ranges, area.geometry)
        sheet.legend_of("Lden", ranges)
        symbol = replace(symbol, opacity=0)
    sheet.features(area.geometry, symbol, words["attention_area"])
    if "boundary" in result.layers:
        sheet.features(result.layers["boundary"].geometry, PLAIN["boundary"], words["boundary"])
    _draw_context(sheet, drawn, model)
    if area.empty:
        sheet.remark(words["area_empty"])
    sheet.save(path)


def map_picture(path: Path, model: Model, result: Result, level: str, settings: Settings, words: Words) -> None:
    """`level` is lden or lnight."""
    raster, bands = result.rasters[level], result.layers[f"{level}_bands"]
    right, bottom = raster.left + raster.columns * raster.spacing, raster.top - raster.rows * raster.spacing
    subtitle = words.sentence(
        "map_subtitle",
        sources=words.listed([words[name].lower() for name in SOURCE_LAYERS if name in model]).capitalize(),
        height=settings.height,
        spacing=raster.spacing,
        method=words[settings.method],
    )
    bounds = _around([bands], 0) if len(bands) else (raster.left, bottom, right, raster.top)
    sheet = Sheet(bounds, model.crs, words.sentence("map_title", level=level.capitalize()), subtitle, words)
    ranges = level_ranges()
    classes = np.searchsorted(LEVEL_EDGES, bands["low"].fillna(0), side="right")
    for number, step in enumerate(ranges):
        sheet.features(bands.geometry[classes == number], step.symbol)
    sheet.legend_of(level.capitalize(), ranges)
    _draw_context(sheet, model.layers, model)
    sheet.save(path)


def difference_picture(path: Path, model: Model, result: Result, level: str, grid: Path, words: Words) -> None:
    """`grid` is the GeoTIFF of the difference in `level`, which is lden or lnight."""
    boundary, ranges = result.layers["boundary"], difference_ranges(words)
    title = words.sentence("difference_title", level=level.capitalize())
    names = {run: PurePath(result.settings[run]).name for run in ("before", "after")}
    sheet = Sheet(_around([boundary], 0), model.crs, title, words.sentence("difference_subtitle", **names), words)
    values, extent = preview(grid, FRAME_PIXELS)
    sheet.raster(_widened(values), extent, ranges, boundary.geometry)
    sheet.legend_of(level.capitalize(), ranges)
    _draw_context(sheet, result.layers, model)
    sheet.save(path)


def _widened(values: Array) -> Array:
    """An empty cell takes the mean of its neighbours, so that the colours reach the walls and the boundary."""
    windows = sliding_window_view(np.pad(values, 1, constant_values=np.nan), (3, 3))
    count = np.isfinite(windows).sum(axis=(2, 3))
    return np.where(np.isnan(values) & (count > 0), np.nansum(windows, axis=(2, 3)) / np.maximum(count, 1), values)


def paths_picture(path: Path, model: Model, result: Result, words: Words) -> None:
    """The stronger a path, the darker its line."""
    paths, receiver = result.layers["paths"], result.layers["receiver"]
    energies = np.nan_to_num(energy(paths["lden"]))
    order = np.argsort(-energies)
    # The frame holds the paths that give most of the sound; the weak rest may come from kilometres away.
    strong = order[: np.searchsorted(np.cumsum(energies[order]), 0.8 * energies.sum()) + 1]
    point, level = receiver.geometry.iloc[0], f"Lden {words.number(receiver['lden'].iloc[0], 1)} dB"
    title = words.sentence("paths_title", x=f"{point.x:.0f}", y=f"{point.y:.0f}")
    subtitle = words.sentence("paths_subtitle", level=level, count=len(paths))
    sheet = Sheet(_around([paths.iloc[strong], receiver], 0.05), model.crs, title, subtitle, words)
    _draw_context(sheet, model.layers, model)
    darkness = np.clip((energies / energies.max()) ** 0.6, 0.01, 1)
    for count, symbol in reversed(list(enumerate(PATH_SYMBOLS))):
        which = np.minimum(paths["reflections"].to_numpy(), len(PATH_SYMBOLS) - 1) == count
        sheet.features(paths.geometry[which], replace(symbol, width=0.3), words[f"reflected_{count}"], darkness[which])
    sheet.features(receiver.geometry, PLAIN["receiver"], words["receiver"])
    sheet.save(path)


def _draw_context(sheet: Sheet, layers: Mapping[str, pd.DataFrame], model: Model) -> None:
    for name in _CONTEXT:
        if name in layers:
            sheet.features(layers[name].geometry, PLAIN[name], sheet.words[name])
    # The rule for heart disease does not touch the levels.
    if any(note.severity == "provisional" and note.code != "heart-disease" for note in model.notes):
        sheet.footnote(sheet.words["provisional_remark"])


def _around(frames: list[pd.DataFrame], margin: float) -> Bounds:
    boxes = np.array([frame.total_bounds for frame in frames if len(frame)])
    low, high = np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)
    room = margin * (high - low).max()
    return (*(low - room), *(high + room))
