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
from noisemap.model.model import flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.scene.shapes import Polylines, left_normals, polylines

QUARTER_SEGMENTS = 16
WIDEST_STRIP = 350.0
# Lanes are counted across a section this often, this far to either side, on lines within this cosine of its direction.
LANE_STEP, WIDEST_ROAD, PARALLEL = 10.0, 50.0, 0.9


def strip_distance(lanes: Array, speed: Array) -> Array:
    """The metres of IVc 1.4. An unknown speed is NaN."""
    return np.select([lanes >= 3, speed <= 30], [WIDEST_STRIP, 100.0], 200.0)


def strips(roads: gpd.GeoDataFrame, kind: Kind, notes: Notes) -> Array:
    """The polygons along the roads that get a strip."""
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
    chosen = np.flatnonzero(unknown & ~exempt)
    if not len(chosen):
        return np.empty(0, dtype=object)

    lines = polylines(roads.geometry.values, np.where(_road_names(roads) == "", np.inf, LANE_STEP))
    first = lines.starts[np.isin(lines.row[lines.starts], chosen)]
    row, speed = lines.row[first], np.nan_to_num(speeds(roads)).max(axis=(1, 2))
    distance = strip_distance(_lanes_abreast(roads, lines, first), np.where(speed > 0, speed, np.nan)[row])
    for metres in np.unique(distance):
        text = tr(
            "Has no traffic data, so the area includes a strip of {metres:g} m from the edge of the road (IVc 1.4).",
            metres=metres,
        )
        remedy = tr("Give its traffic, or set low_traffic if it carries at most 1,000 vehicles a day.")
        notes.about(roads, np.isin(np.arange(len(roads)), row[distance == metres]), "warning", "strip", text, remedy)
    text = tr("Has no traffic data and no number of lanes; it is taken to have one or two.")
    notes.about(
        roads.iloc[chosen], np.isnan(numbers(roads, "lanes"))[chosen], "assumption", "strip-lanes", text, "", "lanes"
    )
    text = tr("Is one-way and has no section or name, so the lanes of another carriageway are not added to its own.")
    alone = (
        flags(roads, "one_way")
        & (_road_names(roads) == "")
        & np.isin(np.arange(len(roads)), row[distance < WIDEST_STRIP])
    )
    notes.about(roads, alone, "assumption", "strip-section", text, tr("Give both carriageways one section."), "section")
    # The distances are minimums, and the chords of a round end or bend lie inside its circle.
    radius = (distance + widths(roads)[row] / 2) / math.cos(1.5 * math.pi / (4 * QUARTER_SEGMENTS))
    begins = (np.diff(lines.part[first], prepend=-1) != 0) | (np.diff(radius, prepend=0) != 0)
    ends = np.stack((lines.xyz[first, :2], lines.xyz[first + 1, :2]), axis=1).reshape(-1, 2)
    stretches = shapely.simplify(shapely.linestrings(ends, indices=np.repeat(np.cumsum(begins) - 1, 2)), 1e-6)
    return shapely.buffer(stretches, radius[begins], quad_segs=QUARTER_SEGMENTS)


def _road_names(roads: gpd.GeoDataFrame) -> Array:
    """What the lines of one road share: their section, or else the name of one-way carriageways."""
    section, name = texts(roads, "section"), texts(roads, "name")
    return np.where((section == "") & flags(roads, "one_way"), name, section)


def _lanes_abreast(roads: gpd.GeoDataFrame, lines: Polylines, first: Array) -> Array:
    """For the segments that start at `first`, the lanes of all lines of their section that lie side by side there."""
    lanes, section = numbers(roads, "lanes", default=1), _road_names(roads)
    every = lines.starts[(section != "")[lines.row[lines.starts]] & ~flags(roads, "tunnel")[lines.row[lines.starts]]]
    xy = lines.xyz[:, :2]
    across, normal = left_normals(xy[first], xy[first + 1]), left_normals(xy[every], xy[every + 1])
    # Off the middle, where the next segment of a line beside it might just begin.
    place = xy[first] + 0.4937 * (xy[first + 1] - xy[first])
    cuts = shapely.linestrings(np.stack((place - WIDEST_ROAD * across, place + WIDEST_ROAD * across), axis=1))
    tree = shapely.STRtree(shapely.linestrings(np.stack((xy[every], xy[every + 1]), axis=1)))
    own, other = tree.query(cuts, "intersects")
    beside = (section[lines.row[first[own]]] == section[lines.row[every[other]]]) & (
        lines.part[first[own]] != lines.part[every[other]]
    )
    beside &= np.abs((across[own] * normal[other]).sum(axis=1)) > PARALLEL
    return lanes[lines.row[first]] + np.bincount(own[beside], lanes[lines.row[every[other[beside]]]], len(first))
