"""The `compile` command: a tiny job of each kind, which leaves its kernels compiled on disk."""

import logging
from collections.abc import Callable
from contextvars import Context
from functools import partial
from typing import Any

import geopandas as gpd
import shapely

from noisemap.engine.progress import report
from noisemap.example_town.town import town_layers
from noisemap.jobs.attention_area import attention_area
from noisemap.jobs.levels import levels
from noisemap.jobs.noise_map import noise_map
from noisemap.model.language import tr
from noisemap.model.notes import log

# Of the square around the town's first receiver in which the buildings are kept, and that is mapped.
HALF_SIDE = 40.0


def warm_up() -> None:
    jobs, step = _jobs(), tr("Compiling the methods")
    logging.disable(logging.WARNING)
    try:
        for done, job in enumerate(jobs):
            report(step, done, len(jobs))
            # In a context of its own, where nobody watches its progress.
            Context().run(job)
    finally:
        logging.disable(logging.NOTSET)
    report(step, len(jobs), len(jobs))
    log.info(tr("All methods are compiled."))


def _jobs() -> list[Callable[[], object]]:
    town = town_layers()
    receivers = town["receivers"][:1]
    square = gpd.GeoDataFrame(geometry=receivers.buffer(HALF_SIDE, cap_style="square"))
    corners = gpd.GeoSeries(shapely.points(shapely.get_coordinates(square.geometry)[:4]), crs=square.crs)
    around: dict[str, Any] = {
        "buildings": town["buildings"][town["buildings"].intersects(square.geometry.iloc[0])],
        "height_lines": gpd.GeoDataFrame({"height": [0.0, 0.0, 0.5, 0.5]}, geometry=corners),
        "threads": 1,
    }
    roads: dict[str, Any] = {"roads": town["roads"][1:2]}
    rails: dict[str, Any] = {name: town[name] for name in ("rails", "trains")}
    industry: dict[str, Any] = {"industry": town["industry"][:1]}
    at_a_point = partial(levels, receivers=receivers, **around)
    return [
        partial(attention_area, **roads, source="gemeentewegen", contour_only=True, threads=1),
        *(partial(at_a_point, **sources) for sources in (roads, rails, industry)),
        *(partial(at_a_point, **sources, method="cnossos") for sources in (roads, industry)),
        *(partial(noise_map, **sources, **around, boundary=square) for sources in (roads, rails)),
    ]
