"""The traffic on each road, checked."""

import geopandas as gpd
import numpy as np

from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.layers import CATEGORIES, FLOWS
from noisemap.model.model import flags, numbers
from noisemap.model.notes import Notes


def has_unknown_traffic(roads: gpd.GeoDataFrame) -> Array:
    return np.all([np.isnan(numbers(roads, name)) for name in FLOWS], axis=0)


def is_emitting(roads: gpd.GeoDataFrame) -> Array:
    return (flows(roads) > 0).any(axis=(1, 2)) & ~flags(roads, "tunnel")


def flows(roads: gpd.GeoDataFrame) -> Array:
    """Vehicles per hour as [road, category, period]."""
    return _per_category_and_period([[numbers(roads, f"{c}_{p}", default=0) for p in PERIODS] for c in CATEGORIES])


def speeds(roads: gpd.GeoDataFrame) -> Array:
    """km/h as [road, category, period], each from the most specific column that is filled."""
    return _per_category_and_period(
        [[numbers(roads, f"speed_{c}_{p}", f"speed_{c}", "speed") for p in PERIODS] for c in CATEGORIES]
    )


def _per_category_and_period(columns: list[list[Array]]) -> Array:
    return np.array(columns).transpose(2, 0, 1)


def check_traffic(roads: gpd.GeoDataFrame, flow: Array, speed: Array, notes: Notes) -> None:
    in_the_open = ~flags(roads, "tunnel")
    notes.about(roads, ~in_the_open, "info", "tunnel", tr("Lies in a tunnel and is silent."))
    known = ~has_unknown_traffic(roads) & in_the_open
    for name in FLOWS:
        remedy = tr("Unknown is not zero: give 0, or empty all nine traffic columns if the traffic is unknown.")
        gap = known & np.isnan(numbers(roads, name))
        notes.about(roads, gap, "error", "partial-traffic", tr("Is empty beside other traffic."), remedy, name)
    driving = (flow > 0) & in_the_open[:, None, None]
    unknown_speed = (driving & ~(speed > 0)).any(axis=(1, 2))
    notes.about(
        roads, unknown_speed, "error", "no-speed", tr("Has traffic but no speed."), tr("Give it in km/h."), "speed"
    )
    moped = CATEGORIES.index("moped")
    borrowed = driving[:, moped].any(axis=1) & np.isnan(numbers(roads, "speed_moped", "speed_moped_day"))
    notes.about(
        roads, borrowed, "assumption", "moped-speed", tr("Mopeds ride at the road's speed."), tr("Give speed_moped.")
    )
