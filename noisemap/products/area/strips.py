"""The fixed strips along local roads without traffic data (IVc 1.4)."""

import math

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.road_surfaces import widths
from noisemap.methods.sources.road_traffic import has_unknown_traffic, speeds
from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import flags, numbers
from noisemap.model.notes import Notes

QUARTER_SEGMENTS = 16


def strip_distance(lanes: Array, speed: Array) -> Array:
    """The metres of IVc 1.4. An unknown speed is NaN."""
    return np.select([lanes >= 3, speed <= 30], [350.0, 100.0], 200.0)


def strips(roads: gpd.GeoDataFrame, kind: Kind, notes: Notes) -> Array:
    """A polygon for each road that gets a strip."""
    unknown = has_unknown_traffic(roads) & ~flags(roads, "tunnel")
    if kind.has_ceilings:
        text = tr("Has no traffic data, and IVc 1.4 has no fixed distances for {kind}.", kind=kind.name)
        notes.about(roads, unknown, "error", "unknown-traffic", text, tr("Give its traffic, or 0 if it has none."))
        return np.empty(0, dtype=object)
    exempt = flags(roads, "low_traffic") | flags(roads, "unpaved") | flags(roads, "home_zone")
    text = tr(
        "Has no traffic data and gets no strip: it carries at most 1,000 vehicles a day, is unpaved or is an erf."
    )
    notes.about(roads, unknown & exempt, "info", "no-strip", text)
    roads = roads[unknown & ~exempt]
    if roads.empty:
        return np.empty(0, dtype=object)

    lanes, speed = numbers(roads, "lanes"), np.nan_to_num(speeds(roads)).max(axis=(1, 2))
    distance = strip_distance(lanes, np.where(speed > 0, speed, np.nan))
    for metres in np.unique(distance):
        text = tr(
            "Has no traffic data, so the area includes a strip of {metres:g} m from the edge of the road (IVc 1.4).",
            metres=metres,
        )
        remedy = tr("Give its traffic, or set low_traffic if it carries at most 1,000 vehicles a day.")
        notes.about(roads, distance == metres, "warning", "strip", text, remedy)
    text = tr("Has no traffic data and no number of lanes; it is taken to have one or two.")
    notes.about(roads, np.isnan(lanes), "assumption", "strip-lanes", text, "", "lanes")
    # The distances are minimums, and the chords of a round end or bend lie inside its circle.
    radius = (distance + widths(roads) / 2) / math.cos(1.5 * math.pi / (4 * QUARTER_SEGMENTS))
    return shapely.buffer(shapely.force_2d(np.asarray(roads.geometry)), radius, quad_segs=QUARTER_SEGMENTS)
