"""The existing buildings that a plan makes louder: by its reflections, or by demolishing what sheltered them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array, lden
from noisemap.model.language import tr
from noisemap.model.notes import Notes
from noisemap.model.settings import Settings
from noisemap.products.noise_map.buildings import facade_points
from noisemap.products.plan.site import Site
from noisemap.products.receivers import Roofs
from noisemap.products.side_runs import aside
from noisemap.products.uses import OTHER, uses

# The smallest rise in dB that is listed: twice what the default `max_error` may cost either level.
RISE = 0.2
COLUMNS = ["storey", "facing", "lden_before", "lden_after", "lden_difference"]


def louder_neighbours(engine: Engine, roofs: Roofs, site: Site, settings: Settings) -> gpd.GeoDataFrame:
    """Each with the facade point where Lden rises most, the largest rise first. `engine` has the plan built."""
    changed = np.concatenate((site.units.geometry.to_numpy()[site.is_built], site.demolished.geometry.to_numpy()))
    none = gpd.GeoDataFrame({"id": [], **dict.fromkeys(COLUMNS, np.zeros(0))}, geometry=[], crs=site.before.crs)
    if not (len(changed) and site.first_new and settings.neighbour_distance):
        return none
    existing = site.remaining["buildings"]
    rows = np.unique(existing.sindex.query(changed, "dwithin", distance=settings.neighbour_distance)[1])
    rows = rows[uses(existing.iloc[rows], Notes()) != OTHER]
    if not len(rows):
        return none
    points, table = facade_points(engine, roofs, rows, settings, None)
    if settings.facade_angle != 360:
        facing = _look_at(
            points, shapely.get_coordinates(shapely.multipolygons(shapely.get_parts(changed)).convex_hull)
        )
        points, table = points[facing], table[facing].reset_index(drop=True)
    # A wall that the demolition lays bare had no level before.
    was_free = ~Roofs(aside(site.before), engine.land.in_silence()).within(points)
    points, table = points[was_free], table[was_free].reset_index(drop=True)

    after = _lden(engine, points, tr("Computing the neighbours, with the plan"))
    with Engine(aside(site.before), engine.propagations, settings.threads, settings.scheduler) as earlier:
        before = _lden(earlier, points, tr("Computing the neighbours, without the plan"))
    with np.errstate(invalid="ignore"):
        table = table.assign(lden_before=before, lden_after=after, lden_difference=after - before)
    louder = table[table["lden_difference"] >= max(RISE, 2 * settings.max_error)]
    louder = louder.sort_values("lden_difference", ascending=False, kind="stable").drop_duplicates("row")
    found = existing.iloc[louder["row"]].filter(["id", "name", "geometry"]).reset_index(drop=True)
    return found.join(pd.DataFrame(louder[COLUMNS].replace([-np.inf, np.inf], np.nan).reset_index(drop=True)))


def _look_at(points: Array, corners: Array) -> Array:
    """Which facade points have any of the corners in front of them. What lies behind a facade adds nothing to it."""
    bearing = np.radians(points["facing"])[:, None]
    east, north = corners[:, 0] - points["x"][:, None], corners[:, 1] - points["y"][:, None]
    found: Array = (east * np.sin(bearing) + north * np.cos(bearing) > 0).any(axis=1)
    return found


def _lden(engine: Engine, points: Array, step: str) -> Array:
    return lden(np.sum(list(engine.energies(points, step).values()), axis=0))
