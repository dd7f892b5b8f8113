"""The maps of a building plan."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.contours import polygonal
from noisemap.products.plan.areas import window_around
from noisemap.products.plan.site import BUILDING, PLOT
from noisemap.products.result import Result
from noisemap.write.pictures.sheet import Sheet, around
from noisemap.write.styles import (
    AREA_SYMBOLS,
    LEVEL_EDGES,
    PLAIN,
    VERDICT_SYMBOLS,
    Range,
    Symbol,
    level_ranges,
)
from noisemap.write.words import Words

# A plot is drawn at no more heights than this, the lowest and the highest among them.
MOST_HEIGHTS = 4
# Metres around the plan on a map.
MARGIN = 30.0


def plan_sheets(model: Model, result: Result, settings: Settings) -> list[Sheet]:
    """The verdicts, and the levels over the plots at some heights."""
    buildings, points = result.layers["buildings"], result.layers["facade_points"]
    subtitle = tr("The verdict on each building, and the highest Lden of all sources at each point")
    sheets = [sheet := _sheet(model, result, buildings, subtitle, settings)]
    for name, symbol in VERDICT_SYMBOLS.items():
        own = buildings[buildings["verdict"] == name]
        sheet.features(own.geometry, symbol, Words()[name], hints=texts(own, "id"))
    highest = points.sort_values("lden", ascending=False).drop_duplicates("geometry")
    _add_levels(sheet, highest, level_ranges(outline="#444444", size=1.5))

    plots = buildings[buildings["role"] == PLOT]
    loose = points[points["facade"].isna() & points["building_id"].isin(plots["id"])]
    storeys = np.linspace(0, loose["storey"].max(), MOST_HEIGHTS).round() if len(loose) else ()
    for storey in dict.fromkeys(storeys):
        own = loose[loose["storey"] == storey]
        heights = Words().listed(
            [Words().number(height) for height in np.unique(own["height"].round(1))[:MOST_HEIGHTS]]
        )
        subtitle = tr("Lden of all sources over the empty plots, {heights} m above the ground", heights=heights)
        sheets.append(sheet := _sheet(model, result, plots, subtitle, settings))
        sheet.features(buildings.geometry[buildings["role"] == BUILDING], PLAIN["buildings"], Words()["plan"])
        _add_levels(sheet, _cells(own, plots), level_ranges())
    return sheets


def _sheet(model: Model, result: Result, subject: gpd.GeoDataFrame, subtitle: str, settings: Settings) -> Sheet:
    """With what lies around the `subject`."""
    words, layers = Words(), result.layers
    left, bottom, right, top = around([subject, result.layers["neighbours"]], 0.1)
    bounds = (left - MARGIN, bottom - MARGIN, right + MARGIN, top + MARGIN)
    sheet = Sheet(bounds, model.crs, tr("Building plan"), subtitle, settings.background)
    if "attention_areas" in layers:
        within = window_around(layers["buildings"].union_all()).buffer(-1)
        for name, shape in zip(layers["attention_areas"]["source"], layers["attention_areas"].geometry, strict=True):
            symbol = AREA_SYMBOLS[name]
            sheet.features([shape], symbol, tr("Attention area near the plan, {kind}", kind=words[name]))
            edges = shapely.get_parts(shapely.boundary(shapely.get_parts(polygonal(shape))))
            edges = shapely.get_parts(shapely.intersection(edges, within))
            sheet.features(edges[shapely.length(edges) > 0], Symbol(symbol.colour, width=0.45))
    for name in ("existing_buildings", "neighbours", "demolished", "screens", *SOURCE_LAYERS):
        if name in layers:
            sheet.features(layers[name].geometry, PLAIN[name], words[name])
    if "roads" in layers:
        sheet.street_names(layers["roads"])
    return sheet


def _add_levels(sheet: Sheet, rows: gpd.GeoDataFrame, ranges: Sequence[Range]) -> None:
    rows = rows.dropna(subset="lden")
    classes = np.searchsorted(LEVEL_EDGES, rows["lden_rounded"], "right")
    for number, step in enumerate(ranges):
        own = rows[classes == number]
        hints = [f"{level:.0f} dB" for level in own["lden_rounded"]]
        sheet.features(own.geometry, replace(step.symbol, width=0.12), hints=hints)
    sheet.legend_of("Lden", ranges)


def _cells(points: gpd.GeoDataFrame, plots: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each point with the part of the plots that lies nearest to it."""
    points, outline = points.drop_duplicates("geometry"), plots.union_all()
    cells = shapely.get_parts(shapely.voronoi_polygons(points.union_all(), extend_to=outline))
    point, cell = shapely.STRtree(cells).query(points.geometry.values, "within")
    shapes = [polygonal(shape) for shape in shapely.intersection(cells[cell], outline)]
    return points.iloc[point].set_geometry(shapes, crs=points.crs)
