"""The maps of an attention area, a noise map, the difference of two, sections, points and the paths to one."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from noisemap.model.acoustics import Array, Bounds, energy
from noisemap.model.kinds import Kind
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.result import Result
from noisemap.write.listings import shown
from noisemap.write.pictures.sheet import FRAME_PIXELS, Sheet, around
from noisemap.write.styles import LEVEL_EDGES, PATH_SYMBOLS, PLAIN, difference_ranges, level_ranges, style_for
from noisemap.write.words import Words

# The dB below the standard value down to which cells are drawn, so that the colour reaches the contour.
FRINGE = 3.0
_CONTEXT = ("declared_areas", "sites", "buildings", "screens", "diffractors", *SOURCE_LAYERS)


def area_sheet(model: Model, result: Result, kind: Kind, grid: Path | None, settings: Settings) -> Sheet:
    """`grid` is a GeoTIFF of the levels to show behind the area."""
    words, area = Words(), result.layers["attention_area"]
    # Sources and screens that took no part are not drawn; buildings help the reader find the way.
    drawn = {name: model[name] for name in ("buildings",) if name in model} | result.layers
    subtitle = words.sentence("area_subtitle", value=kind.standard_value, height=kind.grid.height)
    title = words.sentence("area_title", source=words[kind.name])
    bounds = around([area, *(drawn[name] for name in ("sites", *SOURCE_LAYERS) if name in drawn)], 0.06)
    sheet = Sheet(bounds, model.crs, title, subtitle, settings.background)
    symbol = PLAIN["attention_area"]
    if grid and len(area):
        # Strips and declared areas have no levels, and keep this colour.
        sheet.features(area.geometry, replace(symbol, outline=None, width=0))
        ranges = [step for step in level_ranges() if step.high > kind.standard_value]
        ranges[0] = replace(ranges[0], label=f"{kind.standard_value:g} – {ranges[0].high} dB")
        values, extent = _preview(grid)
        sheet.raster(np.where(values > kind.standard_value - FRINGE, values, np.nan), extent, ranges, area.geometry)
        sheet.legend_of("Lden", ranges)
        symbol = replace(symbol, opacity=0)
    sheet.features(area.geometry, symbol, words["attention_area"])
    if "boundary" in result.layers:
        sheet.features(result.layers["boundary"].geometry, PLAIN["boundary"], words["boundary"])
    _draw_context(sheet, drawn, model)
    if area.empty:
        sheet.remark = words["area_empty"]
    return sheet


def map_sheet(model: Model, result: Result, level: str, settings: Settings) -> Sheet:
    """`level` is lden or lnight."""
    words = Words()
    raster, bands = result.rasters[level], result.layers[f"{level}_bands"]
    right, bottom = raster.left + raster.columns * raster.spacing, raster.top - raster.rows * raster.spacing
    subtitle = words.sentence(
        "map_subtitle",
        sources=words.listed([words[name].lower() for name in SOURCE_LAYERS if name in model]).capitalize(),
        height=settings.height,
        spacing=raster.spacing,
        method=words[settings.method],
    )
    bounds = around([bands], 0) if len(bands) else (raster.left, bottom, right, raster.top)
    sheet = Sheet(
        bounds, model.crs, words.sentence("map_title", level=level.capitalize()), subtitle, settings.background
    )
    ranges = level_ranges()
    classes = np.searchsorted(LEVEL_EDGES, bands["low"].fillna(0), side="right")
    for number, step in enumerate(ranges):
        sheet.features(bands.geometry[classes == number], step.symbol)
    sheet.legend_of(level.capitalize(), ranges)
    _draw_context(sheet, model.layers, model)
    return sheet


def difference_sheet(model: Model, result: Result, level: str, grid: Path) -> Sheet:
    """`grid` is the GeoTIFF of the difference in `level`, which is lden or lnight."""
    words = Words()
    boundary, ranges = result.layers["boundary"], difference_ranges(words)
    title = words.sentence("difference_title", level=level.capitalize())
    names = {run: PurePath(result.settings[run]).name for run in ("before", "after")}
    sheet = Sheet(around([boundary], 0), model.crs, title, words.sentence("difference_subtitle", **names))
    values, extent = _preview(grid)
    sheet.raster(_widened(values), extent, ranges, boundary.geometry)
    sheet.legend_of(level.capitalize(), ranges)
    _draw_context(sheet, result.layers, model)
    return sheet


def result_sheet(
    model: Model, name: str, layers: Mapping[str, pd.DataFrame], title: str, subtitle: str, settings: Settings
) -> Sheet:
    """The layer `name` of `layers` in the style that it has in QGIS, over the others and the model's buildings."""
    words, rows = Words(), layers[name]
    style = style_for(name, rows.columns, words)
    sheet = Sheet(around([rows], 0.06), model.crs, title, subtitle, settings.background)
    _draw_context(sheet, {key: model[key] for key in ("buildings",) if key in model} | dict(layers), model)
    values = [shown(value, 1) + " dB" for value in rows[style.label or style.column].tolist()]
    hints = np.array(
        [": ".join(filter(None, row)) for row in zip(texts(rows, "name"), rows["id"], values, strict=True)]
    )
    classes = [
        (rows[style.column].between(step.low, step.high, "left"), step.symbol, step.label) for step in style.ranges
    ]
    # The first category matters most, and comes on top.
    classes += [
        (rows[style.column] == key, symbol, label) for key, (label, symbol) in [*style.categories.items()][::-1]
    ]
    rest = ~np.any([which for which, *_ in classes], axis=0)
    for which, symbol, label in [(rest, style.symbol, style.other or words["no_result"]), *classes]:
        sheet.features(rows.geometry[which], replace(symbol, width=1.5 * symbol.width), label, hints=hints[which])
    return sheet


def _preview(grid: Path) -> tuple[Array, Bounds]:
    # rasterio loads slowly, and only a grid needs it.
    from noisemap.write.geotiff import preview

    return preview(grid, FRAME_PIXELS)


def _widened(values: Array) -> Array:
    """An empty cell takes the mean of its neighbours, so that the colours reach the walls and the boundary."""
    windows = sliding_window_view(np.pad(values, 1, constant_values=np.nan), (3, 3))
    count = np.isfinite(windows).sum(axis=(2, 3))
    return np.where(np.isnan(values) & (count > 0), np.nansum(windows, axis=(2, 3)) / np.maximum(count, 1), values)


def paths_sheet(model: Model, result: Result) -> Sheet:
    """The stronger a path, the darker its line."""
    words = Words()
    paths, receiver = result.layers["paths"], result.layers["receiver"]
    energies = np.nan_to_num(energy(paths["lden"]))
    order = np.argsort(-energies)
    # The frame holds the paths that give most of the sound; the weak rest may come from kilometres away.
    strong = order[: np.searchsorted(np.cumsum(energies[order]), 0.8 * energies.sum()) + 1]
    point, level = receiver.geometry.iloc[0], f"Lden {words.number(receiver['lden'].iloc[0], 1)} dB"
    title = words.sentence("paths_title", x=f"{point.x:.0f}", y=f"{point.y:.0f}")
    subtitle = words.sentence("paths_subtitle", level=level, count=len(paths))
    sheet = Sheet(around([paths.iloc[strong], receiver], 0.05), model.crs, title, subtitle)
    _draw_context(sheet, model.layers, model)
    darkness = np.clip((energies / energies.max()) ** 0.6, 0.01, 1)
    for count, symbol in reversed(list(enumerate(PATH_SYMBOLS))):
        which = np.minimum(paths["reflections"].to_numpy(), len(PATH_SYMBOLS) - 1) == count
        sheet.features(paths.geometry[which], replace(symbol, width=0.3), words[f"reflected_{count}"], darkness[which])
    sheet.features(receiver.geometry, PLAIN["receiver"], words["receiver"])
    return sheet


def _draw_context(sheet: Sheet, layers: Mapping[str, pd.DataFrame], model: Model) -> None:
    for name in _CONTEXT:
        if name in layers:
            sheet.features(layers[name].geometry, PLAIN[name], Words()[name])
    if "roads" in layers:
        sheet.street_names(layers["roads"])
    # The rule for heart disease does not touch the levels.
    if any(note.severity == "provisional" and note.code != "heart-disease" for note in model.notes):
        sheet.footnote = Words()["provisional_remark"]
