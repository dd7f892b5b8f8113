"""The driving lines of bijlage IVe with their power, and the junctions that add to it."""

import numpy as np
import shapely

from noisemap.methods.road.emission import road_power
from noisemap.methods.sources.junctions import JUNCTION_RADIUS, surcharged_roads
from noisemap.methods.sources.road_surfaces import (
    is_porous,
)
from noisemap.methods.sources.road_traffic import speeds
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.layers import CATEGORIES
from noisemap.model.model import Model, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import JUNCTION, LINE
from noisemap.scene.shapes import Polylines
from noisemap.scene.sources import SourceLines, source_lines

SOURCE_HEIGHT = 0.75
# IVe 2.5: no surcharge at this speed.
SLOW_ROAD = 30.0


def road_lines(model: Model, laid: Polylines, propagation: Propagation) -> SourceLines:
    """A line for each road. At a junction the traffic that gets the surcharge has a line of its own."""
    roads = model["roads"]
    power = road_power(roads, model.surfaces, model.notes, propagation.method == "rmg2012")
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
    remedy = tr("Give 1, 0.667 or 0.5 by IVe table 2.5.")
    notes.about(points, ~is_obstacle & np.isnan(numbers(points, "q")), "error", "no-q", tr("Is empty."), remedy, "q")

    point, road = surcharged_roads(roads, points)[["junction", "road"]].to_numpy(dtype=int).T
    text = tr(
        "Has no road_id, so its surcharge applies to every road within {junction_radius:g} m.",
        junction_radius=JUNCTION_RADIUS,
    )
    notes.about(points, named == "", "assumption", "junction-roads", text)
    unused = ~np.isin(np.arange(len(points)), point)
    notes.about(
        points, unused, "warning", "junction-unused", tr("Belongs to no road and has no effect."), "", "road_id"
    )
    speed = speeds(roads)[:, 1:3]
    other = np.isin(np.arange(len(roads)), road) & ((speed > SLOW_ROAD) & (speed != 50)).any(axis=(1, 2))
    text = tr("Gets the surcharge for 50 km/h; at another speed IVe 2.5 asks for further study.")
    notes.about(roads, other, "assumption", "surcharge-speed", text)

    order = np.lexsort((point, road))
    point = point[order]
    junction = np.zeros(len(point), JUNCTION)
    junction["x"], junction["y"] = shapely.get_coordinates(points.geometry.values)[point].T
    junction["q"], junction["is_obstacle"] = numbers(points, "q")[point], is_obstacle[point]
    return road[order], junction
