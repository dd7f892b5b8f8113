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
from noisemap.products.plan.points import facade_numbers
from noisemap.products.plan.site import Site
from noisemap.products.receivers import Roofs
from noisemap.products.side_runs import aside
from noisemap.products.uses import OTHER, uses

# The smallest rise in dB that is listed, with the default `max_error`, and the share of it that an estimate must reach.
RISE, WORTH_PROVING = 0.2, 0.75
# Metres. Farther away, a facade is examined only if it can see one of some marks on what changes.
CLOSE_BY, MARKS_APART, MOST_MARKS = 30.0, 10.0, 40
COLUMNS = ["storey", "facing", "lden_before", "lden_after", "lden_difference"]


def least_rise(settings: Settings) -> float:
    """Twice what skipping weak paths may cost either level, so that a listed rise is a real one."""
    return max(RISE, 2 * settings.max_error)


def louder_neighbours(engine: Engine, roofs: Roofs, site: Site, settings: Settings) -> gpd.GeoDataFrame:
    """Each with the facade point where Lden rises most, the largest rise first. `engine` has the plan built.

    Estimates find that point, and its levels are then proven.
    """
    points, table = _exposed_points(engine, roofs, site, settings)
    if not len(points):
        return gpd.GeoDataFrame({"id": [], **dict.fromkeys(COLUMNS, np.zeros(0))}, geometry=[], crs=site.before.crs)
    least = least_rise(settings)
    with engine.varied(aside(site.before)) as earlier:
        table = _with_rise(table, points, earlier, engine, rough=True)
        # A facade that heard nothing has no measurable rise; it stands for its building only if no other can.
        rank = table["lden_difference"].replace(np.inf, least * WORTH_PROVING)
        table = table.loc[rank[rank >= least * WORTH_PROVING].groupby(table["row"]).idxmax()]
        table = _with_rise(table, points[table.index], earlier, engine, rough=False)
    louder = table[table["lden_difference"] >= least].replace([-np.inf, np.inf], np.nan)
    louder = louder.sort_values("lden_difference", ascending=False, kind="stable").reset_index(drop=True)
    found = site.remaining["buildings"].iloc[louder["row"]].filter(["id", "name", "geometry"])
    return found.reset_index(drop=True).join(louder[COLUMNS])


def _exposed_points(engine: Engine, roofs: Roofs, site: Site, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """Every other point along the facades that face what is built or demolished, on every third storey and the top."""
    changed = np.concatenate((site.units.geometry.to_numpy()[site.is_built], site.demolished.geometry.to_numpy()))
    if not (len(changed) and site.first_new and settings.neighbour_distance):
        return np.zeros(0), pd.DataFrame()
    existing = site.remaining["buildings"]
    rows = np.unique(existing.sindex.query(changed, "dwithin", distance=settings.neighbour_distance)[1])
    use = uses(existing.iloc[rows], Notes())
    if "sites" in site.before:
        use[(use == "") & existing.iloc[rows].intersects(site.before["sites"].union_all())] = OTHER
    rows = rows[use != OTHER]
    points, table = facade_points(engine, roofs, rows, settings, None)
    if not len(points):
        return points, table
    facade = facade_numbers(points, table["row"].to_numpy())
    kept = table.groupby(["row", facade, "storey"]).cumcount().to_numpy() % 2 == 0
    top = table.groupby("row")["storey"].transform("max")
    kept &= ((table["storey"] % 3 == 0) | (table["storey"] == top)).to_numpy()
    # Industry and turbines are heard all round.
    if settings.facade_angle != 360 and engine.propagations.keys() <= {"roads", "rails"}:
        hull = shapely.convex_hull(shapely.geometrycollections(changed))
        kept &= _look_at(points, shapely.get_coordinates(hull))
    # A wall that the demolition lays bare had no level before.
    gone = Roofs(site.before.with_layers(buildings=site.demolished), engine.land.in_silence())
    kept &= ~gone.within(points)
    outline, top_level = shapely.union_all(changed), np.append(roofs.level[site.first_new :], gone.level).max()
    far = kept & ~shapely.dwithin(outline, shapely.points(points["x"], points["y"]), CLOSE_BY)
    kept[far] = sees(points[far], outline, top_level, roofs, site.first_new)
    return points[kept], table[kept].reset_index(drop=True)


def sees(points: Array, outline: shapely.Geometry, level: float, roofs: Roofs, existing: int) -> Array:
    """Which points see some of the outline at that level, past or over the first `existing` roofs."""
    marks = shapely.get_coordinates(shapely.segmentize(outline, MARKS_APART))
    marks = marks[:: -(-len(marks) // MOST_MARKS)]
    start = np.repeat(np.column_stack((points["x"], points["y"])), len(marks), axis=0)
    end, z = np.tile(marks, (len(points), 1)), np.repeat(points["z"], len(marks))
    sights = shapely.linestrings(np.stack((start, end), axis=1))
    sight, roof = shapely.STRtree(roofs.footprints[:existing]).query(sights, "intersects")
    along = shapely.line_locate_point(sights[sight], shapely.centroid(roofs.footprints[roof]), normalized=True)
    hidden = sight[z[sight] + along * (level - z[sight]) < roofs.level[roof]]
    return np.bincount(np.unique(hidden) // len(marks), minlength=len(points)) < len(marks)


def _look_at(points: Array, corners: Array) -> Array:
    """Which facade points have any of the corners in front of them. What lies behind a facade adds nothing to it."""
    bearing = np.radians(points["facing"])[:, None]
    east, north = corners[:, 0] - points["x"][:, None], corners[:, 1] - points["y"][:, None]
    found: Array = (east * np.sin(bearing) + north * np.cos(bearing) > 0).any(axis=1)
    return found


def _with_rise(table: pd.DataFrame, points: Array, earlier: Engine, later: Engine, rough: bool) -> pd.DataFrame:
    if rough:
        steps = tr("Searching the neighbours, without the plan"), tr("Searching the neighbours, with the plan")
    else:
        steps = tr("Computing the neighbours, without the plan"), tr("Computing the neighbours, with the plan")
    before, after = (
        lden(np.sum(list(engine.energies(points, step, rough).values()), axis=0))
        for engine, step in zip((earlier, later), steps, strict=True)
    )
    with np.errstate(invalid="ignore"):
        return table.assign(lden_before=before, lden_after=after, lden_difference=after - before)
