"""Where lines run side by side."""

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.arrays import ranges

# Metres between the places at which a line looks across for a neighbour.
STEP = 4.0
# Two lines are parallel at a place if their directions differ by less than 30°.
_PARALLEL = np.cos(np.radians(30))
# Around a roundabout or an island twins part, to this many times their reach, for at most this share of their way.
_DETOUR, _DETOUR_SHARE = 1.6, 0.75


def near_pairs(lines: Array, reach: float) -> tuple[Array, Array]:
    """The pairs, in both orders, that come within `reach` and neither follow nor squarely cross each other."""
    own, other = shapely.STRtree(lines).query(lines, "dwithin", reach)
    own, other = own[own != other], other[own != other]
    marks = [shapely.line_interpolate_point(lines, share, normalized=True) for share in (0, 0.5, 1)]
    spread = np.ptp([shapely.line_locate_point(lines[own], mark[other]) for mark in marks], axis=0)
    return own[spread > 1], other[spread > 1]


def overlaps(lines: Array, own: Array, other: Array, reach: Array, step: float = STEP) -> pd.DataFrame:
    """A row for each pair in which `other` runs beside `own`, within the pair's `reach`.

    It does so from `start` to `end` along `own`, at the median distance `gap`. `splay` is the metres by which they
    part per metre, and `pair` the pair's place in the arguments.
    """
    length = shapely.length(lines)
    count = np.maximum(np.ceil(length[own] / step), 3).astype(int)
    pair = np.repeat(np.arange(len(own)), count)
    stride = length[own] / count
    at = (ranges(np.zeros_like(count), count) + 0.5) * stride[pair]
    places = shapely.line_interpolate_point(lines[own[pair]], at)
    foot = shapely.line_locate_point(lines[other[pair]], places)
    gap = shapely.distance(places, lines[other[pair]])
    across = (foot > 0) & (foot < length[other[pair]] - 1e-6) & (gap <= _DETOUR * reach[pair])
    pair, at, foot, gap = pair[across], at[across], foot[across], gap[across]
    agreement = (_directions(lines[own[pair]], at) * _directions(lines[other[pair]], foot)).sum(axis=1)
    looks = pd.DataFrame({"pair": pair, "at": at, "gap": gap})
    beside = looks[(np.abs(agreement) > _PARALLEL) & (gap <= reach[pair])].groupby("pair")
    found = beside["gap"].median().reset_index()
    pair = found["pair"].to_numpy()
    loosely = looks[looks["pair"].isin(pair)].groupby("pair")

    def outermost(loose: pd.DataFrame, strict: pd.DataFrame) -> Array:
        """Twins that part stay together if one of them ends before they lose sight of each other."""
        return np.where(loose["gap"] < _DETOUR * reach[pair] - stride[pair], loose["at"], strict["at"])

    first, last = beside.first(), beside.last()
    start = outermost(loosely.first(), first) - stride[pair] / 2
    end = outermost(loosely.last(), last) + stride[pair] / 2
    places_between = (end - start) / stride[pair]
    steady = (beside.size() >= (1 - _DETOUR_SHARE) * places_between) & (loosely.size() >= 0.8 * places_between)
    splay = (np.abs(first["gap"] - last["gap"]) / (last["at"] - first["at"] + stride[pair])).to_numpy()
    for share in (0, 1):
        tip = shapely.line_interpolate_point(lines[other[pair]], share, normalized=True)
        exact = shapely.line_locate_point(lines[own[pair]], tip)
        to_start, to_end = np.abs(exact - start), np.abs(exact - end)
        start = np.where((to_start < stride[pair]) & (to_start < to_end), exact, start)
        end = np.where((to_end < stride[pair]) & (to_end < to_start), exact, end)
    return found.assign(own=own[pair], other=other[pair], start=start, end=end, splay=splay)[steady.to_numpy()]


def are_abreast(first: shapely.LineString, second: shapely.LineString) -> bool:
    """Whether the middle of each lies between the ends of the other, however far apart they are."""
    return all(
        0 < line.project(other.interpolate(0.5, normalized=True), normalized=True) < 1
        for line, other in ((first, second), (second, first))
    )


def _directions(lines: Array, at: Array) -> Array:
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(at + shift, 0)))
        for shift in (-STEP / 2, STEP / 2)
    )
    return (ahead - behind) / np.maximum(np.hypot(*(ahead - behind).T), 1e-9)[:, None]
