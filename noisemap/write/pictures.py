"""The pictures of an attention area, a noise map and the paths to a point."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Bounds, energy
from noisemap.model.kinds import Kind
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.settings import Settings
from noisemap.products.result import Result
from noisemap.write.geotiff import preview
from noisemap.write.sheet import FRAME_PIXELS, Sheet
from noisemap.write.styles import LEVEL_EDGES, PATH_SYMBOLS, PLAIN, level_ranges
from noisemap.write.words import Words

GRID_OPACITY = 0.75
_CONTEXT = ("sites", "buildings", "screens", "diffractors", *SOURCE_LAYERS)


def area_picture(path: Path, model: Model, result: Result, kind: Kind, grid: Path | None, words: Words) -> None:
    """`grid` is a GeoTIFF of the levels to show behind the area."""
    area = result.layers["attention_area"]
    sources = [result.layers[name] for name in SOURCE_LAYERS if name in result.layers] or [model[kind.layer]]
    subtitle = words.sentence("area_subtitle", value=kind.standard_value, height=kind.grid.height)
    title = words.sentence("area_title", source=words[kind.name])
    sheet = Sheet(_around([area, *sources], 0.08), model.crs, title, subtitle, words)
    if grid and len(area):
        # The grid ends soon after the contour, so lower classes would only show its ragged edge.
        values, bounds = preview(grid, FRAME_PIXELS)
        ranges = [step for step in level_ranges() if step.high > kind.standard_value]
        ranges[0] = replace(ranges[0], label=f"{kind.standard_value:g} – {ranges[0].high} dB")
        sheet.raster(values, bounds, ranges, GRID_OPACITY, within=area.geometry)
        sheet.legend_of("Lden", ranges, GRID_OPACITY)
    symbol = PLAIN["attention_area"]
    sheet.features(area.geometry, replace(symbol, opacity=0.06) if grid else symbol, words["attention_area"])
    _draw_context(sheet, model, ("declared_areas", *_CONTEXT))
    _remark(sheet, model, *([] if len(area) else [words["area_empty"]]))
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
    _draw_context(sheet, model, _CONTEXT)
    _remark(sheet, model)
    sheet.save(path)


def paths_picture(path: Path, model: Model, result: Result, words: Words) -> None:
    """The stronger a path, the darker its line."""
    paths, receiver = result.layers["paths"], result.layers["receiver"]
    energies = np.nan_to_num(energy(paths["lden"]))
    order = np.argsort(-energies)
    # The frame holds the paths that give nine tenths of the sound; the weak rest may come from kilometres away.
    strong = order[: np.searchsorted(np.cumsum(energies[order]), 0.9 * energies.sum()) + 1]
    point, total = receiver.geometry.iloc[0], receiver["lden"].iloc[0]
    level = f"Lden {words.number(total, 1)} dB" if np.isfinite(total) else words["no_result"]
    title = words.sentence("paths_title", x=f"{point.x:.0f}", y=f"{point.y:.0f}")
    subtitle = words.sentence("paths_subtitle", level=level, count=len(paths))
    sheet = Sheet(_around([paths.iloc[strong], receiver], 0.1), model.crs, title, subtitle, words)
    _draw_context(sheet, model, _CONTEXT)
    darkness = np.clip(np.sqrt(energies / (energies.max(initial=0) or 1)), 0.08, 1)
    for count, symbol in reversed(list(enumerate(PATH_SYMBOLS))):
        which = np.minimum(paths["reflections"].to_numpy(), len(PATH_SYMBOLS) - 1) == count
        sheet.features(paths.geometry[which], replace(symbol, width=0.3), words[f"reflected_{count}"], darkness[which])
    sheet.features(receiver.geometry, PLAIN["receiver"], words["receiver"])
    _remark(sheet, model)
    sheet.save(path)


def _draw_context(sheet: Sheet, model: Model, names: tuple[str, ...]) -> None:
    for name in names:
        if name in model:
            sheet.features(model[name].geometry, PLAIN[name], sheet.words[name])


def _remark(sheet: Sheet, model: Model, *lines: str) -> None:
    if any(note.severity == "provisional" for note in model.notes):
        lines += (sheet.words["provisional_remark"],)
    if lines:
        sheet.remark("\n".join(lines))


def _around(frames: list[pd.DataFrame], margin: float) -> Bounds:
    boxes = np.array([frame.total_bounds for frame in frames if len(frame)])
    low, high = np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)
    room = margin * (high - low).max()
    return (*(low - room), *(high + room))
