"""Roads and railways as segments with their spectra."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.cnossos.emission.rail import BRIDGE, HIGH_TRACTION, PARTS, rail_power
from noisemap.methods.cnossos.emission.rail_track import describe_track
from noisemap.methods.cnossos.emission.road import CROSSING_RANGE, Stretches, road_power
from noisemap.methods.cnossos.radiation import ALL_AROUND, RAIL_HIGH, RAIL_LOW
from noisemap.methods.cnossos.wedges import SEGMENT
from noisemap.methods.sources.junctions import followed, roads_within
from noisemap.model.acoustics import Array
from noisemap.model.cnossos_layers import CROSSING_TYPES
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.scene.arrays import ranges
from noisemap.scene.shapes import Polylines

ROAD_HEIGHT, LOW_HEIGHT, HIGH_HEIGHT = 0.05, 0.5, 4.0
# Near a crossing the emission changes in steps of at most this many metres.
CROSSING_STEP = 5.0
# A crossing belongs to the roads this close to it, and to those that continue them within this cosine.
CROSSING_RADIUS = 20.0
# A slope from the heights that is less than this, in %, is noise in the survey.
LEAST_SLOPE = 0.5


class Segments(NamedTuple):
    segment: Array
    power: Array  # [spectrum, period, band]


def road_segments(model: Model, laid: Polylines, temperature: float | None) -> Segments:
    roads = _with_slopes(model, laid)
    crossings = _crossings(model)
    links = _linked_roads(roads, crossings, model)
    start, end, part = laid.xyz[laid.starts], laid.xyz[laid.starts + 1], laid.part[laid.starts]

    near = _distances(links, crossings, laid.feature[part], shapely.linestrings(np.stack((start, end), axis=1)))[0]
    count = np.ones(len(start), dtype=int)
    count[near] = np.ceil(np.hypot(*(end - start)[near, :2].T) / CROSSING_STEP)
    whole = np.repeat(np.arange(len(start)), count)
    step = ((end - start) / count[:, None])[whole]
    start = start[whole] + step * ranges(np.zeros_like(count), count)[:, None]
    end, part = start + step, part[whole]
    road = laid.feature[part]

    near, crossing, distance = _distances(links, crossings, road, shapely.points((start + end) / 2))
    kind = pd.Index(list(CROSSING_TYPES)).get_indexer(texts(crossings, "type"))[crossing]
    stretches = Stretches(
        road=np.concatenate((np.arange(len(roads)), road[near])),
        crossing=np.concatenate((np.zeros(len(roads), dtype=int), kind)),
        distance=np.concatenate((np.full(len(roads), np.inf), distance)),
    )
    power, spectrum = road_power(roads, stretches, temperature, model.notes), road.copy()
    spectrum[near] = len(roads) + np.arange(len(near))
    segment = _segments(start, end, part, ROAD_HEIGHT, ALL_AROUND)
    segment["row"], segment["power"] = road, spectrum
    return Segments(segment[power.sum(axis=(1, 2))[spectrum] > 0], power)


def rail_segments(model: Model, stretches: gpd.GeoDataFrame, laid: Polylines) -> Segments:
    """Sources A and B and the bridges, on stretches of open track, which have the columns `rail` and `bridge`."""
    track = describe_track(model, stretches["rail"].to_numpy(), stretches["bridge"].to_numpy())
    power = rail_power(model, track)
    start, end, part = laid.xyz[laid.starts], laid.xyz[laid.starts + 1], laid.part[laid.starts]
    stretch, sources = laid.feature[part], []
    for height, radiation, parts in (
        (LOW_HEIGHT, RAIL_LOW, slice(0, BRIDGE)),
        (LOW_HEIGHT, ALL_AROUND, slice(BRIDGE, HIGH_TRACTION)),
        (HIGH_HEIGHT, RAIL_HIGH, slice(HIGH_TRACTION, None)),
    ):
        segment = _segments(start, end, part, height, radiation)
        segment["row"], segment["ground"] = track.rail[stretch], track.ground[stretch]
        segment["power"] = stretch * len(PARTS) + parts.start
        # 2.3.3: what stands on the edge of a bridge does not screen the bridge's own noise.
        segment["is_bridge_noise"] = parts.start == BRIDGE
        sources.append(segment[power[:, parts].sum(axis=(1, 2, 3))[stretch] > 0])
    return Segments(np.concatenate(sources), power.reshape(-1, *power.shape[2:]))


def _segments(start: Array, end: Array, part: Array, height: float, radiation: int) -> Array:
    segment = np.zeros(len(start), SEGMENT)
    for suffix, xyz in (("0", start), ("1", end)):
        segment["x" + suffix], segment["y" + suffix], segment["z" + suffix] = (xyz + np.array((0, 0, height))).T
    segment["joined"][1:] = part[1:] == part[:-1]
    segment["height"], segment["radiation"] = height, radiation
    return segment


def in_tiling_order(segment: Array) -> Array:
    """Lines that lie together follow each other, so that a block of segments has a small circle around it."""
    first = np.flatnonzero(~segment["joined"] | (np.arange(len(segment)) == 0))
    if len(first) < 2:
        return segment
    place = gpd.GeoSeries(shapely.points(segment["x0"][first], segment["y0"][first])).hilbert_distance().to_numpy()
    return segment[np.argsort(np.repeat(place, np.diff(first, append=len(segment))), kind="stable")]


def _with_slopes(model: Model, laid: Polylines) -> gpd.GeoDataFrame:
    """A road without a `slope` has that from its first point to its last."""
    roads = model["roads"]
    step, row = laid.xyz[laid.starts + 1] - laid.xyz[laid.starts], laid.row[laid.starts]
    rise, run = np.bincount(row, step[:, 2], len(roads)), np.bincount(row, np.hypot(*step[:, :2].T), len(roads))
    slope = 100 * rise / np.maximum(run, 1.0)
    derived = np.isnan(numbers(roads, "slope")) & (np.abs(slope) >= LEAST_SLOPE)
    text = tr("Has no slope, and takes that between the heights of its ends.")
    model.notes.about(roads, derived, "assumption", "slope-from-heights", text, "", "slope")
    return roads.assign(slope=np.where(derived, slope, numbers(roads, "slope")))


def _crossings(model: Model) -> gpd.GeoDataFrame:
    """The layer `crossings`, or else the signal-controlled `junctions` of bijlage IVe."""
    if "crossings" in model:
        return model["crossings"].explode()
    if "junctions" not in model:
        return gpd.GeoDataFrame({"type": [], "id": [], "origin": []}, geometry=[])
    junctions = model["junctions"]
    has_lights, remedy = texts(junctions, "type") == "junction", tr("Add a layer 'crossings' to choose.")
    model.notes.about(junctions, has_lights, "assumption", "lights", tr("Counts as traffic lights in CNOSSOS."), remedy)
    text = tr("Is an obstacle, which has no effect in CNOSSOS unless it is a roundabout.")
    model.notes.about(junctions, ~has_lights, "warning", "obstacle-unused", text, remedy)
    return junctions[has_lights].assign(type="traffic_lights").explode()


def _linked_roads(roads: gpd.GeoDataFrame, crossings: gpd.GeoDataFrame, model: Model) -> pd.DataFrame:
    """The pairs (`crossing`, `road`) in which the road leads to the crossing."""
    if not len(crossings):
        return pd.DataFrame({"crossing": [], "road": []}, dtype=int)
    links = roads_within(roads, crossings, CROSSING_RADIUS)
    text = tr("Has no road within {crossing_radius:g} m and no effect.", crossing_radius=CROSSING_RADIUS)
    unused = ~np.isin(np.arange(len(crossings)), links["junction"])
    model.notes.about(crossings, unused, "warning", "junction-unused", text)
    return followed(roads, crossings, links, CROSSING_RANGE).rename(columns={"junction": "crossing"})


def _distances(
    links: pd.DataFrame, crossings: gpd.GeoDataFrame, road: Array, shapes: Array
) -> tuple[Array, Array, Array]:
    """The shapes that are in range of a crossing of their road, the nearest such crossing, and its distance."""
    pairs = pd.DataFrame({"shape": np.arange(len(road)), "road": road}).merge(links)
    places = np.asarray(crossings.geometry.values)[pairs["crossing"]]
    pairs["distance"] = shapely.distance(shapes[pairs["shape"]], places).astype(float)
    nearest = pairs[pairs["distance"] < CROSSING_RANGE].sort_values("distance", kind="stable").drop_duplicates("shape")
    return nearest["shape"].to_numpy(), nearest["crossing"].to_numpy(), nearest["distance"].to_numpy()
