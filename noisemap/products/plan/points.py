"""The points of a plan: on each facade and storey of its buildings, and at each height over its plots."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.noise_map.buildings import SHARE_OF_STOREY, facade_points
from noisemap.products.plan.site import Site
from noisemap.products.receivers import Roofs

PLOT_STOREYS = 4
MOST_PLOT_POINTS = 200_000
# A point this close to the outline of a dwelling is on its facade.
ON_A_DWELLING = 0.6
# Metres between two walls that look the same way, and are not one facade.
SET_BACK = 0.5


def plan_points(engine: Engine, roofs: Roofs, site: Site, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """The table has each point's row in `unit` and in `dwelling` (or -1), and its `facade`, `storey` and `height`."""
    parts = [_on_plot(engine, roofs, site, unit, settings) for unit in site.units.index[~site.is_built]]
    if site.is_built.any():
        rows = site.first_new + np.flatnonzero(site.is_built)
        points, table = facade_points(engine, roofs, rows, settings, None)
        table = table.assign(unit=table["row"] - site.first_new).drop(columns="row")
        parts.insert(0, (points, table.assign(facade=_facade_numbers(points, table["unit"].to_numpy()))))
    points, table = np.concatenate([part[0] for part in parts]), pd.concat([part[1] for part in parts])
    table = table.reset_index(drop=True).reindex(columns=["unit", "facade", "facing", "storey", "height", "length"])
    table["dwelling"] = _dwellings_of(points, table, site.dwellings)

    notes, text = engine.model.notes, tr("Has no free facade of over 2.5 m, so it gets no level and no verdict.")
    remedy = tr("Check its outline and height, and what stands around it.")
    notes.about(site.units, ~site.units.index.isin(table["unit"]), "warning", "no-facade", text, remedy)
    notes.about(site.dwellings, ~site.dwellings.index.isin(table["dwelling"]), "warning", "no-facade", text, remedy)
    if not len(points):
        raise InputError([note for note in notes if note.code == "no-facade"])
    return points, table


def _on_plot(engine: Engine, roofs: Roofs, site: Site, unit: int, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """Where a facade may be built (Or art. 3.2): along its edge and all over it. Such a point hears all round."""
    plot, step = site.units.iloc[[unit]], settings.storey_height
    shape = plot.geometry.iloc[0]
    corner = shapely.get_coordinates(shape)[:1]
    top = engine.land.place(plot, np.zeros(1, dtype=int), np.column_stack((corner, [np.nan])))
    storeys = numbers(plot, "storeys", default=np.maximum((top - engine.land.level(*corner.T) + 0.01) // step, 1))[0]
    if np.isnan(storeys):
        storeys = PLOT_STOREYS
        text = tr("Gets levels for {count} storeys of {height:g} m.", count=storeys, height=step)
        engine.model.notes.about(plot, True, "assumption", "plot-storeys", text, "", "storeys")
    if shape.envelope.area / settings.spacing**2 * storeys > MOST_PLOT_POINTS:
        text = tr("Is a plot with over {count:,} points.", count=MOST_PLOT_POINTS)
        engine.model.notes.about(plot, True, "error", "large-plot", text, tr("Choose a larger --spacing."))
        engine.model.notes.raise_errors()

    left, bottom, right, upper = shape.bounds
    axes = (
        np.arange(low + settings.spacing / 2, high, settings.spacing) for low, high in ((left, right), (bottom, upper))
    )
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    edge = shapely.get_coordinates(shapely.segmentize(shape.simplify(0.25).boundary, settings.spacing))
    xy = np.unique(np.vstack((edge, grid[shapely.contains_xy(shape, *grid.T)])), axis=0)
    x, y = np.repeat(xy, int(storeys), axis=0).T
    storey = np.tile(np.arange(int(storeys)), len(xy))
    height = (storey + SHARE_OF_STOREY) * step
    points = points_at(x, y, engine.land.level(x, y) + height)
    free = ~roofs.within(points, SET_BACK)
    return points[free], pd.DataFrame({"unit": unit, "storey": storey, "height": height})[free]


def _facade_numbers(points: Array, unit: Array) -> Array:
    """From 1 for each building, clockwise from north. A facade is what lies in one plane."""
    facing = points["facing"].round() % 360
    x, y = points["x"] - pd.Series(points["x"]).groupby(unit).transform("mean").to_numpy(), points["y"]
    y = y - pd.Series(y).groupby(unit).transform("mean").to_numpy()
    depth = x * np.sin(np.radians(points["facing"])) + y * np.cos(np.radians(points["facing"]))
    order = np.lexsort((depth, facing, unit))
    starts = np.ones(len(order), dtype=bool)
    starts[1:] = (np.diff(unit[order]) != 0) | (np.diff(facing[order]) != 0) | (np.diff(depth[order]) > SET_BACK)
    return pd.Series(starts, index=order).groupby(unit[order]).cumsum().sort_index().to_numpy()


def _dwellings_of(points: Array, table: pd.DataFrame, dwellings: gpd.GeoDataFrame) -> Array:
    """Of two dwellings that a point touches, the nearer."""
    places, shapes = shapely.points(points["x"], points["y"]), dwellings.geometry.to_numpy()
    point, dwelling = shapely.STRtree(shapes).query(places, "dwithin", ON_A_DWELLING)
    storey, own = table["storey"].to_numpy()[point], dwellings.iloc[dwelling]
    fits = (own["unit"] == table["unit"].to_numpy()[point]) & (own["lowest"] <= storey) & (storey <= own["highest"])
    point, dwelling = point[fits.to_numpy()], dwelling[fits.to_numpy()]
    farthest_first = np.argsort(-shapely.distance(places[point], shapes[dwelling]), kind="stable")
    found = np.full(len(points), -1)
    found[point[farthest_first]] = dwelling[farthest_first]
    return found
