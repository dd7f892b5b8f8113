"""The levels on buildings."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.settings import Settings
from noisemap.products.deductions import deduction_columns
from noisemap.products.facades import FACADE_OFFSET, FacadePlaces, bearings, facade_places
from noisemap.products.noise_map.indicators import Indicators
from noisemap.products.receivers import Roofs
from noisemap.products.rounding import whole_decibels
from noisemap.scene.arrays import ranges
from noisemap.scene.buildings import SLIT

# Or art. 3.2.
SHARE_OF_STOREY = 2 / 3
POINTS_PER_JOB, PROVEN_PER_JOB = 256, 16


def facade_levels(
    engine: Engine, roofs: Roofs, rows: Array, settings: Settings, indicators: Indicators, height: float | None
) -> gpd.GeoDataFrame:
    """Points at one `height` or else on each storey, for the buildings at `rows`. `row` is a point's building."""
    every = engine.model["buildings"]
    points, table = facade_points(engine, roofs, rows, settings, height)
    key = ("facades", settings.storey_height, height, rows.tolist())
    levels = pd.DataFrame(indicators.of(facade_energies(engine, points, key), points))
    if height is None:
        levels = levels.assign(**deduction_columns(engine, settings, points, levels["lden"].to_numpy()))
    levels["estimated"] = engine.estimates
    table.insert(0, "building_id", texts(every, "id")[table["row"]])
    places = shapely.points(points["x"], points["y"])
    return gpd.GeoDataFrame(pd.concat([table, levels], axis=1), geometry=places, crs=every.crs)


def building_levels(
    model: Model, rows: Array, points: gpd.GeoDataFrame, names: list[str]
) -> dict[str, gpd.GeoDataFrame]:
    """The layers `facade_points` and `buildings`, from the columns `names` of the `facade_levels` at `rows`."""
    highest = points.groupby("row")[names].max().reindex(rows).reset_index(drop=True)
    buildings = model["buildings"].iloc[rows].reset_index(drop=True)
    text = tr("Has no level: it has no free facade of over 2.5 m, or no sound reaches it.")
    model.notes.about(buildings, highest["lden"].isna(), "info", "no-facade", text)
    rounded = {f"{name}_rounded": whole_decibels(highest[name]) for name in names}
    return {"facade_points": points.drop(columns="row"), "buildings": buildings.assign(**highest, **rounded)}


def facade_points(
    engine: Engine, roofs: Roofs, rows: Array, settings: Settings, one_height: float | None
) -> tuple[Array, pd.DataFrame]:
    buildings = engine.model["buildings"]
    rows = rows[np.isfinite(roofs.level[rows])]
    # Neighbours come together, so that a job's points lie close to each other.
    rows = rows[np.argsort(buildings.geometry.iloc[rows].hilbert_distance().to_numpy())] if len(rows) else rows
    points, table = points_on_storeys(engine, roofs, rows, facade_places(roofs.footprints[rows]), settings, one_height)
    return points, table.drop(columns="place")


def points_on_storeys(
    engine: Engine, roofs: Roofs, rows: Array, places: FacadePlaces, settings: Settings, one_height: float | None = None
) -> tuple[Array, pd.DataFrame]:
    """The free points above `places`, whose `building` counts in `rows`. The table says which `place` each has."""
    buildings = engine.model["buildings"]
    row, ground = rows[places.building], engine.land.level(*places.xy.T)
    if one_height is not None:
        place, storey, z = np.arange(len(row)), np.zeros(len(row), dtype=int), ground + one_height
    else:
        floor = (np.bincount(places.building, ground) / np.maximum(np.bincount(places.building), 1))[places.building]
        height, given = np.maximum(roofs.level[row] - floor, 0), numbers(buildings, "storeys")[row]
        text = tr(
            "Has no number of storeys; they are taken to be {storey_height:g} m high.",
            storey_height=settings.storey_height,
        )
        guessed = np.isin(np.arange(len(buildings)), row[np.isnan(given)])
        engine.model.notes.about(buildings, guessed, "assumption", "storeys", text, "", "storeys")
        # On uneven ground the floor is not quite the level that the roof counts from, which must not cost a storey.
        stated = np.where(flags(buildings, "nap"), np.nan, numbers(buildings, "height"))[row]
        counted = np.where(np.abs(stated - height) < (1 - SHARE_OF_STOREY) * settings.storey_height, stated, height)
        storeys = np.where(np.isnan(given), np.maximum((counted + 0.01) // settings.storey_height, 1), given).astype(
            int
        )
        step = np.where(np.isnan(given), np.minimum(settings.storey_height, height), height / storeys)
        place, storey = np.repeat(np.arange(len(row)), storeys), ranges(np.zeros_like(storeys), storeys)
        z = floor[place] + (storey + SHARE_OF_STOREY) * step[place]
    xy = places.xy[place]
    points = points_at(xy[:, 0], xy[:, 1], z, on_facade=True, facing=bearings(places.outwards)[place])
    table = pd.DataFrame(
        {"row": row[place], "storey": storey, "height": z - ground[place], "length": places.length[place]}
    ).assign(facing=points["facing"], place=place)
    # A wall in a slit between two houses is no facade.
    xy = xy + (SLIT - FACADE_OFFSET) * places.outwards[place]
    ahead = points_at(xy[:, 0], xy[:, 1], z)
    free = ~roofs.within(points) & ~roofs.within(ahead) & (z > ground[place])
    return points[free], table[free].reset_index(drop=True)


def facade_energies(engine: Engine, points: Array, key: object, proven: bool = False) -> dict[str, Array]:
    """Like `Engine.energies` for points in spatial order, but an interrupted run resumes."""
    size, step = (PROVEN_PER_JOB, tr("Verifying facades")) if proven else (POINTS_PER_JOB, tr("Computing facades"))
    jobs = [(first, 0) for first in range(0, len(points), size)]
    store = engine.stored_energies(jobs, lambda job: points[job[0] : job[0] + size], key, step, proven)
    parts = [store.load(job) for job in jobs]
    none = np.zeros((0, len(PERIODS)))
    return {layer: np.concatenate([none, *(part[layer] for part in parts)]) for layer in engine.calculations}
