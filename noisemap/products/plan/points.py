"""The points of a plan (Or art. 3.2): on each facade and storey of its buildings, and over its open places."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers, texts
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.facades import FACADE_OFFSET, LONGEST_PIECE, FacadePlaces, facade_places
from noisemap.products.noise_map.buildings import SHARE_OF_STOREY, points_on_storeys
from noisemap.products.plan.site import BERTH, PLOT, TERMS, Site
from noisemap.products.receivers import Roofs

PLOT_STOREYS = 4
BERTH_HEIGHT = 1.0
MOST_PLOT_POINTS = 200_000
# The outline of a dwelling that is this close to the wall of its building is that wall.
ON_A_DWELLING = 0.6
# Metres between two walls that look the same way, and are not one facade.
SET_BACK = 0.5
COLUMNS = ["unit", "dwelling", "facade", "facing", "storey", "height", "length"]


def plan_points(engine: Engine, roofs: Roofs, site: Site, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """The table has each point's row in `unit` and in `dwelling` (or -1), its place on the building and its TERMS."""
    parts = [_on_buildings(engine, roofs, site, settings)] if site.is_built.any() else []
    parts += [_in_the_open(engine, roofs, site, unit, settings) for unit in site.units.index[~site.is_built]]
    points, table = np.concatenate([part[0] for part in parts]), pd.concat([part[1] for part in parts])
    table = table.reset_index(drop=True).reindex(columns=COLUMNS)
    for name in TERMS:
        of_dwelling = np.append(texts(site.dwellings, name), "")[table["dwelling"]]
        table[name] = np.where(of_dwelling == "", texts(site.units, name)[table["unit"]], of_dwelling)

    notes, dwellings = engine.model.notes, site.dwellings
    top = table.groupby("unit")["storey"].max().reindex(dwellings["unit"]).to_numpy()
    too_high = np.where(np.isinf(dwellings["highest"]), 0, dwellings["highest"]) > top
    text, remedy = tr("Lies above the top storey of its building."), tr("Count the ground floor as 0.")
    notes.about(dwellings, too_high, "error", "no-such-storey", text, remedy, "storey")
    notes.raise_errors()
    text = tr("Has no free facade of over 2.5 m, so it gets no level and no verdict.")
    remedy = tr("Check its outline and height, and what stands around it.")
    notes.about(site.units, ~site.units.index.isin(table["unit"]), "warning", "no-facade", text, remedy)
    notes.about(dwellings, ~dwellings.index.isin(table["dwelling"]), "warning", "no-facade", text, remedy)
    if not len(points):
        raise InputError([note for note in notes if note.code == "no-facade"])
    return points, table


def _on_buildings(engine: Engine, roofs: Roofs, site: Site, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """A dwelling has points of its own, so that none lacks a facade. They replace those of its building."""
    rows, dwellings = site.first_new + np.flatnonzero(site.is_built), site.dwellings
    whole = facade_places(roofs.footprints[rows])
    own, owner = _places_of_dwellings(dwellings, roofs.footprints[rows])
    places = FacadePlaces(*map(np.concatenate, zip(whole, own, strict=True)))
    points, table = points_on_storeys(engine, roofs, rows, places, settings)
    table["unit"] = table["row"] - site.first_new
    table["dwelling"] = np.append(np.full(len(whole.xy), -1), owner)[table["place"]]

    spots, shapes = shapely.points(points["x"], points["y"]), dwellings.geometry.to_numpy()
    point, dwelling = shapely.STRtree(shapes).query(spots, "dwithin", ON_A_DWELLING + FACADE_OFFSET)
    storey = numbers(table, "storey")[point]
    lowest, highest = (numbers(dwellings, name)[dwelling] for name in ("lowest", "highest"))
    fits = (
        (lowest <= storey)
        & (storey <= highest)
        & (numbers(dwellings, "unit")[dwelling] == numbers(table, "unit")[point])
    )
    kept = (table["dwelling"] < 0).to_numpy() & ~np.isin(np.arange(len(table)), point[fits])
    kept[point[fits & (numbers(table, "dwelling")[point] == dwelling)]] = True

    table = table[kept].assign(facade=facade_numbers(points[kept], table["unit"].to_numpy()[kept]))
    order = np.lexsort((table["storey"], table["place"], table["facade"], table["unit"]))
    return points[kept][order], table.iloc[order]


def _places_of_dwellings(dwellings: gpd.GeoDataFrame, footprints: Array) -> tuple[FacadePlaces, Array]:
    """On the walls of their buildings, with the dwelling of each."""
    places = facade_places(dwellings.geometry.to_numpy())
    unit = dwellings["unit"].to_numpy()[places.building]
    lines = shapely.shortest_line(shapely.points(places.xy), shapely.boundary(footprints[unit]))
    on_wall = shapely.get_coordinates(lines)[1::2] + FACADE_OFFSET * places.outwards
    looks_out = ~shapely.contains_xy(footprints[unit], *(places.xy + ON_A_DWELLING * places.outwards).T)
    kept = looks_out & (shapely.length(lines) <= ON_A_DWELLING + FACADE_OFFSET)
    return FacadePlaces(on_wall[kept], places.outwards[kept], unit[kept], places.length[kept]), places.building[kept]


def facade_numbers(points: Array, building: Array) -> Array:
    """From 1 for each building, clockwise from north. A facade is what lies in one plane."""
    facing = points["facing"].round() % 360
    x, y = (points[axis] - pd.Series(points[axis]).groupby(building).transform("mean").to_numpy() for axis in "xy")
    depth = x * np.sin(np.radians(points["facing"])) + y * np.cos(np.radians(points["facing"]))
    order = np.lexsort((depth, facing, building))
    starts = np.ones(len(order), dtype=bool)
    starts[1:] = (np.diff(building[order]) != 0) | (np.diff(facing[order]) != 0) | (np.diff(depth[order]) > SET_BACK)
    return pd.Series(starts, index=order).groupby(building[order]).cumsum().sort_index().to_numpy()


def _in_the_open(engine: Engine, roofs: Roofs, site: Site, unit: int, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """All over a plot, where a facade may be built, or on the boundary of a pitch or berth. These hear all round."""
    place = site.units.iloc[[unit]]
    shape, role = place.geometry.iloc[0], place["role"].iloc[0]
    heights = _heights(engine, place, settings.storey_height)
    if role == PLOT and shape.envelope.area / settings.spacing**2 * len(heights) > MOST_PLOT_POINTS:
        text = tr("Is a plot with over {count:,} points.", count=MOST_PLOT_POINTS)
        engine.model.notes.about(place, True, "error", "large-plot", text, tr("Choose a larger --spacing."))
        engine.model.notes.raise_errors()
    spacing = settings.spacing if role == PLOT else LONGEST_PIECE
    xy = np.unique(shapely.get_coordinates(shapely.segmentize(shape.simplify(0.25).boundary, spacing)), axis=0)
    if role == PLOT:
        xy = np.vstack((xy, _grid_within(shape, spacing)))
    x, y = np.repeat(xy, len(heights), axis=0).T
    storey = np.tile(np.arange(len(heights)), len(xy))
    points = points_at(x, y, engine.land.level(x, y) + heights[storey])
    free = ~roofs.within(points, SET_BACK)
    return points[free], pd.DataFrame({"unit": unit, "dwelling": -1, "storey": storey, "height": heights[storey]})[free]


def _heights(engine: Engine, place: gpd.GeoDataFrame, storey_height: float) -> Array:
    """Of the points over an open place: two thirds up each storey that may be built."""
    role, storeys = place["role"].iloc[0], numbers(place, "storeys")[0]
    if role == BERTH:
        return np.array([BERTH_HEIGHT])
    corner = shapely.get_coordinates(place.geometry.iloc[0])[:1]
    roof = engine.land.place(place, np.zeros(1, dtype=int), np.column_stack((corner, [np.nan])))
    height = (roof - engine.land.surveyed.level(*corner.T))[0]
    if height <= 0:
        text, remedy = tr("Its height is at or below the ground."), tr("Check its height and whether that is in NAP.")
        engine.model.notes.about(place, True, "error", "below-ground", text, remedy, "height")
        engine.model.notes.raise_errors()
    if np.isnan(height):
        storeys = PLOT_STOREYS if role == PLOT else 1
        text = tr("Gets levels up to {height:g} m above the ground.", height=storeys * storey_height)
        engine.model.notes.about(place, True, "assumption", "plot-storeys", text, "", "storeys")
    elif np.isnan(storeys):
        storeys, storey_height = max((height + 0.01) // storey_height, 1), min(storey_height, height)
    else:
        storey_height = height / storeys
    return (np.arange(int(storeys)) + SHARE_OF_STOREY) * storey_height


def _grid_within(shape: shapely.Geometry, spacing: float) -> Array:
    """Along the plot's own axes, and clear of the points on its edge."""
    corner, along, _, across = shapely.get_coordinates(shapely.oriented_envelope(shape))[:4]
    u, v = (np.linspace(0, 1, int(np.ceil(np.hypot(*(end - corner)) / spacing - 1e-3)) + 1) for end in (along, across))
    grid = (corner + u[:, None, None] * (along - corner) + v[:, None] * (across - corner)).reshape(-1, 2)
    return grid[shapely.contains_xy(shape.buffer(-spacing / 4), *grid.T)]
