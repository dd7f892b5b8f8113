"""What bijlage IVe adds to the scene for roads: pavement, junctions and the lanes beside a median screen."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.road.emission import road_power, road_surfaces, speeds
from noisemap.methods.sectors.screening import MEDIAN_REACH
from noisemap.model.acoustics import Array
from noisemap.model.layers import CATEGORIES
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import JUNCTION, LINE, MEDIAN
from noisemap.scene.edges import ends
from noisemap.scene.shapes import Polylines, left_normals, strips
from noisemap.scene.sources import SourceLines, source_lines

SOURCE_HEIGHT = 0.75
POROUS_PAVEMENT = 0.5
LANE_WIDTH, TWO_LANES = 3.5, 7.0
# A junction without a road_id belongs to the roads this close to it.
JUNCTION_RADIUS = 20.0
# IVe 2.5: no surcharge at this speed.
SLOW_ROAD = 30.0


def is_porous(model: Model) -> Array:
    surfaces, index = road_surfaces(model["roads"], model.surfaces, model.notes)
    return np.array([surface.porous for surface in surfaces])[index]


def widths(roads: gpd.GeoDataFrame) -> Array:
    by_lanes = numbers(roads, "lanes", default=TWO_LANES / LANE_WIDTH) * LANE_WIDTH
    return np.where(np.isnan(numbers(roads, "width")), by_lanes, numbers(roads, "width"))


def pavement(model: Model, propagation: Propagation) -> list[tuple[Array, Array | float]]:
    """The polygons of the roads' surface and of sunken diffractors, with their absorption (IVe 2.8)."""
    roads, porous = model["roads"], is_porous(model)
    width, paved = widths(roads), ~flags(roads, "tunnel")
    unknown = np.isnan(numbers(roads, "width"))
    if propagation.purpose == "levels":
        paved &= ~unknown
        text = "Has no width, so no pavement is laid and the ground under it is that around it."
        soft = propagation.ground > 0 or "ground" in model
        model.notes.about(roads, unknown & soft, "assumption", "no-pavement", text, "", "width")
    elif propagation.ground == 0:
        return []
    else:
        text = f"Has no width; its pavement is {LANE_WIDTH} m per lane, or {TWO_LANES:g} m if the lanes are unknown."
        model.notes.about(roads, unknown & paved, "assumption", "pavement-width", text, "", "width")
    sheets: list[tuple[Array, Array | float]] = [
        (strips(roads[paved & porous], width[paved & porous]), POROUS_PAVEMENT),
        (strips(roads[paved & ~porous], width[paved & ~porous]), 0.0),
    ]
    if "diffractors" in model:
        sheets.append((strips(model["diffractors"], numbers(model["diffractors"], "width")), 0.0))
    return sheets


def road_lines(model: Model, laid: Polylines, propagation: Propagation) -> SourceLines:
    """A line for each road. At a junction the traffic that gets the surcharge has a line of its own."""
    roads = model["roads"]
    power = road_power(roads, model.surfaces, model.notes)
    emitter = np.zeros(len(roads), LINE)
    emitter["feature"], emitter["height"], emitter["porous"] = np.arange(len(roads)), SOURCE_HEIGHT, is_porous(model)
    if "junctions" not in model:
        return source_lines(laid, emitter, power.sum(axis=1))

    road, junction = _junctions(model)
    linked, first, count = np.unique(road, return_index=True, return_counts=True)
    heavy = np.isin(CATEGORIES, ("mv", "zv"))[:, None]
    accelerating = power[linked] * (heavy & (speeds(roads)[linked] > SLOW_ROAD))[..., None]
    power[linked] -= accelerating
    extra = emitter[linked]
    extra["first_junction"], extra["junction_count"] = first, count
    return source_lines(
        laid, np.concatenate((emitter, extra)), np.concatenate((power, accelerating)).sum(axis=1), junction
    )


def _junctions(model: Model) -> tuple[Array, Array]:
    """A road and a JUNCTION for each link between the two, sorted by road."""
    roads, points, notes = model["roads"], model["junctions"], model.notes
    is_obstacle, named = texts(points, "type") == "obstacle", texts(points, "road_id")
    remedy = "Give 1, 0.667 or 0.5 by IVe table 2.5."
    notes.about(points, ~is_obstacle & np.isnan(numbers(points, "q")), "error", "no-q", "Is empty.", remedy, "q")

    by_id = pd.DataFrame({"point": np.arange(len(points)), "id": named}).merge(
        pd.DataFrame({"road": np.arange(len(roads)), "id": texts(roads, "id")})
    )
    free = np.flatnonzero(named == "")
    near, nearby_road = roads.sindex.query(points.geometry.values[free], "dwithin", distance=JUNCTION_RADIUS)
    point, road = np.concatenate((by_id["point"], free[near])), np.concatenate((by_id["road"], nearby_road))
    text = f"Has no road_id, so its surcharge applies to every road within {JUNCTION_RADIUS:g} m."
    notes.about(points, named == "", "assumption", "junction-roads", text)
    unused = ~np.isin(np.arange(len(points)), point)
    notes.about(points, unused, "warning", "junction-unused", "Belongs to no road and has no effect.", "", "road_id")
    speed = speeds(roads)[:, 1:3]
    other = np.isin(np.arange(len(roads)), road) & ((speed > SLOW_ROAD) & (speed != 50)).any(axis=(1, 2))
    text = "Gets the surcharge for 50 km/h; at another speed IVe 2.5 asks for further study."
    notes.about(roads, other, "assumption", "surcharge-speed", text)

    order = np.lexsort((point, road))
    point = point[order]
    junction = np.zeros(len(point), JUNCTION)
    junction["x"], junction["y"] = shapely.get_coordinates(points.geometry.values)[point].T
    junction["q"], junction["is_obstacle"] = numbers(points, "q")[point], is_obstacle[point]
    return road[order], junction


def measure_lanes(edges: Array, roads: gpd.GeoDataFrame) -> None:
    """Give each median screen the distance to the nearest driving line on either side (IVe 6.1)."""
    median = np.flatnonzero(edges["extra"] == MEDIAN)
    start, end = ends(edges[median])
    middle = (start + end) / 2
    for side, sign in (("lane_left", 1), ("lane_right", -1)):
        across = shapely.linestrings(
            np.stack((middle, middle + sign * MEDIAN_REACH * left_normals(start, end)), axis=1)
        )
        edge, road = roads.sindex.query(across, "intersects")
        crossing = shapely.intersection(across[edge], np.asarray(roads.geometry.values)[road])
        distance = np.full(len(median), np.inf)
        np.minimum.at(distance, edge, shapely.distance(shapely.points(middle[edge]), crossing))
        edges[side][median] = distance
