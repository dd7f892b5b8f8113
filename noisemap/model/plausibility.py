"""Input that is valid but hard to believe."""

from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.layers import FLOWS, LAYERS, MAIN_CATEGORIES
from noisemap.model.model import Model, flags, numbers
from noisemap.model.notes import Notes

KM = 1000
STRAY_GAP = 50 * KM
STRAY_REACH = 1000 * KM
LONGEST_SEGMENT = 150 * KM
SUSPECT_SEGMENT = 10 * KM
SAME_PLACE = 0.1
SPEED_RANGE = (10, 130)
# Vehicles per hour. A lane carries little over 2,000.
LANE_FLOW, STREET_FLOW, MOTORWAY_FLOW = 2_500, 6_000, 20_000
TALLEST = {"buildings": 250, "screens": 30, "receivers": 250}


def flag_implausible(model: Model) -> None:
    notes = model.notes
    placed = {name: rows for name, rows in model.layers.items() if LAYERS[name].geometry}
    extents = {name: rows.total_bounds for name, rows in placed.items()}
    for name, rows in placed.items():
        if max(extents[name][2:] - extents[name][:2]) >= SUSPECT_SEGMENT:
            _flag_strays(rows, name, notes)
        if name in ("roads", "rails"):
            _flag_double_lines(rows, notes)
        if name == "buildings":
            _flag_double_buildings(rows, notes)
        if name in TALLEST:
            _flag_heights(rows, name, notes)
    _refuse_far_apart(placed, extents, notes)
    if "roads" in model:
        _flag_traffic(model["roads"], notes)
    if "receivers" in model and not _count_upwards(model["receivers"]["id"]):
        repeated = model["receivers"]["id"].duplicated()
        notes.about(model["receivers"], repeated, "warning", "same-id", tr("Shares its id with another receiver."))


def _count_upwards(ids: pd.Series) -> bool:
    """Most ids are ascending numbers, which is far quicker to see than that texts are distinct."""
    try:
        return bool((np.diff(pa.array(ids).cast(pa.int64())) > 0).all())
    except pa.ArrowInvalid:
        return False


def _flag_strays(rows: gpd.GeoDataFrame, name: str, notes: Notes) -> None:
    """One mistyped coordinate would ask for a grid over all the land in between."""
    shapes = np.asarray(rows.geometry.values)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    distance = np.hypot(*(xy - np.quantile(xy, 0.5, axis=0, method="higher")).T)
    stray = distance > min(_edge_of_the_rest(distance), STRAY_REACH)
    if LAYERS[name].geometry == ("line",):
        longest = _longest_segments(shapes)
        stray |= (longest > LONGEST_SEGMENT)[owner] & (distance > STRAY_GAP)
        suspect = (longest > SUSPECT_SEGMENT) & ~np.isin(np.arange(len(rows)), owner[stray])
        text = tr("Runs straight for over {suspect_segment} km.", suspect_segment=SUSPECT_SEGMENT // KM)
        notes.about(rows, suspect, "warning", "long-segment", text, tr("Check it for a mistyped coordinate."))
    if stray.any():
        (x, y), far = xy[stray][0], distance[stray][0] / KM
        text = tr(
            "Has a stray coordinate: ({x:.0f}, {y:.0f}) lies {far:,.0f} km from the rest of the layer.",
            x=x,
            y=y,
            far=far,
        )
        which = np.isin(np.arange(len(rows)), owner[stray])
        notes.about(rows, which, "warning" if name == "receivers" else "error", "stray", text, tr("Move or remove it."))


def _edge_of_the_rest(distance: Array) -> float:
    """The distance beyond which only a few vertices lie, across a wide gap. A second town is more than a few."""
    few = min(max(5, len(distance) // 1000), max((len(distance) - 1) // 4, len(distance) > 2))
    outer = np.sort(distance)[-few - 1 :]
    gaps = np.flatnonzero(np.diff(outer) > STRAY_GAP)
    return float(outer[gaps[0]]) if len(gaps) else np.inf


def _longest_segments(lines: Array) -> Array:
    parts, owner = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    longest = np.zeros(len(lines))
    np.maximum.at(longest, owner[part[1:]], np.hypot(*np.diff(xy, axis=0).T) * (part[1:] == part[:-1]))
    return longest


def _refuse_far_apart(layers: dict[str, gpd.GeoDataFrame], extents: dict[str, Array], notes: Notes) -> None:
    boxes = {name: shapely.box(*extent) for name, extent in extents.items()}
    near = dict.fromkeys(boxes, False)
    for one, other in combinations(boxes, 2):
        if boxes[one].distance(boxes[other]) <= STRAY_GAP:
            near[other] = True
    first = next(iter(boxes), "")
    for name in list(boxes)[1:]:
        if not near[name]:
            text = tr(
                "The {name} lie {distance:,.0f} km from the {first}.",
                name=name,
                distance=boxes[name].distance(boxes[first]) / KM,
                first=first,
            )
            remedy = tr("Check the CRS of both, and that they are of the same place.")
            notes.add("error", "far-apart", text, remedy, str(layers[name]["origin"].iloc[0]))


def _flag_double_lines(rows: gpd.GeoDataFrame, notes: Notes) -> None:
    """Lines that run along another for their whole length, however the two are drawn or cut up."""
    shapes = np.asarray(rows.geometry.values)
    # A very short line is close all along to the one that it joins.
    long = np.flatnonzero(shapely.length(shapes) > 20 * SAME_PLACE)
    middles = shapely.line_interpolate_point(shapes[long], 0.5, normalized=True)
    found, other = shapely.STRtree(shapes).query(middles, "dwithin", distance=SAME_PLACE)
    one, other = long[found][long[found] != other], other[long[found] != other]
    for fraction in (0, 0.25, 0.75, 1):
        points = shapely.line_interpolate_point(shapes[one], fraction, normalized=True)
        close = shapely.distance(points, shapes[other]) <= SAME_PLACE
        one, other = one[close], other[close]
    twice = np.isin(np.arange(len(rows)), [*one, *other])
    remedy = tr("Remove one, unless each holds the traffic of one direction.")
    notes.about(rows, twice, "warning", "duplicate", tr("Lies on top of another; the traffic of both counts."), remedy)


def _flag_double_buildings(rows: gpd.GeoDataFrame, notes: Notes) -> None:
    """As when two map sheets both hold the buildings on their border."""
    shapes = np.asarray(rows.geometry.values)
    marks = np.column_stack([shapely.bounds(shapes), shapely.area(shapes)])
    suspects = np.flatnonzero(pd.DataFrame(marks.round(2)).duplicated(keep=False))
    twice = np.zeros(len(rows), dtype=bool)
    twice[suspects] = pd.Series(shapely.to_wkb(shapely.normalize(shapes[suspects]))).duplicated(keep=False)
    text = tr("Has the same outline as another building; the inhabitants of both count.")
    notes.about(rows, twice, "warning", "duplicate", text, tr("Remove one."))


def _flag_heights(rows: gpd.GeoDataFrame, name: str, notes: Notes) -> None:
    above_ground = numbers(rows, "height") - np.where(flags(rows, "nap"), numbers(rows, "ground_level"), 0)
    if name != "receivers":
        text = (
            tr("Its roof is at or below the ground.")
            if name == "buildings"
            else tr("Its top is at or below the ground.")
        )
        remedy = tr('Check it; if the heights are NAP, give the layer heights = "nap".')
        notes.about(rows, above_ground <= 0, "warning", "below-ground", text, remedy, "height")
    text = tr("Is over {tallest} m high.", tallest=TALLEST[name])
    notes.about(
        rows, above_ground > TALLEST[name], "warning", "very-high", text, tr("Check that it is in metres."), "height"
    )


def _flag_traffic(roads: gpd.GeoDataFrame, notes: Notes) -> None:
    def flag(which: Array, code: str, text: str, remedy: str, column: str = "") -> None:
        notes.about(roads, which, "warning", code, text, remedy, column)

    flow = np.array([[numbers(roads, f"{c}_{p}", default=0) for p in PERIODS] for c in MAIN_CATEGORIES])
    per_period, per_category = flow.sum(axis=0), flow.sum(axis=1)
    if not flow.any() and not np.isnan(numbers(roads, *FLOWS)).all() and not notes.errors:
        text, remedy = (
            tr("No road has any traffic: it is 0, or empty, everywhere."),
            tr("Check the columns and any join."),
        )
        notes.add("warning", "no-traffic", text, remedy, str(roads["origin"].iloc[0]))
    speeds = {name: numbers(roads, name) for name in roads if name.startswith("speed")}
    for name, speed in speeds.items():
        odd = ((speed > 0) & (speed < SPEED_RANGE[0])) | (speed > SPEED_RANGE[1])
        text = tr(
            "The speed is not between {speed_range} and {speed_range2} km/h.",
            speed_range=SPEED_RANGE[0],
            speed_range2=SPEED_RANGE[1],
        )
        flag(odd & per_period.any(axis=0), "odd-speed", text, tr("Check it."), name)
    by_speed = np.where(numbers(roads, "speed_lv_day", "speed_lv", "speed") <= 60, STREET_FLOW, MOTORWAY_FLOW)
    # `lanes` may count one direction only.
    capacity = np.fmin(by_speed, 2 * LANE_FLOW * numbers(roads, "lanes"))
    text = tr("Has more traffic than such a road can carry.")
    flag(per_period.max(axis=0) > capacity, "odd-flow", text, tr("Give vehicles per hour, not per day or period."))
    day, _, night = per_period
    flag(night > 2 * day + 50, "odd-night", tr("Is far busier at night than by day."), tr("Check the columns' order."))
    light, _, heavy = per_category
    flag(
        heavy > 2 * light + 300,
        "odd-heavy",
        tr("Has far more heavy than light traffic."),
        tr("Check the columns' order."),
    )
