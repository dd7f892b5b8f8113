"""Screens that stand on each other or are drawn over each other, joined into the surfaces that they form."""

from typing import NamedTuple

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.edges import cut_edges, ends, level_at, middles, segments
from noisemap.scene.land import SURVEYS_DIFFER
from noisemap.scene.shapes import left_normals

# A screen rests on what is this close to it in plan.
SUPPORT_REACH = 1.0
# Parts this close in plan have one face.
SAME_LINE = 0.3
# The cosine of the largest angle between parts of one line.
PARALLEL = 0.95
# The row of a part that is the wall of a building.
WALL_PART = -1


class Pairs(NamedTuple):
    """Each edge `own` has the edge `other` alongside. `share` is the place on that abreast of its start and its end."""

    own: Array
    other: Array
    share: Array
    flipped: Array


class Blend(NamedTuple):
    """The parts of each surface: its edge has the share `weight` of its area from the feature `row`."""

    edge: Array
    row: Array
    weight: Array
    flipped: Array  # the feature runs the other way

    def sides(self, left: Array, right: Array, wall: float) -> tuple[Array, Array]:
        """For values as [feature, band] and that of a wall, the means by area on either side of each edge."""
        left, right = (np.vstack((values, np.full(values.shape[1], wall))) for values in (left, right))
        means = np.zeros((2, self.edge.max(initial=-1) + 1, left.shape[1]))
        for mean, own, opposite in ((means[0], left, right), (means[1], right, left)):
            values = np.where(self.flipped[:, None], opposite[self.row], own[self.row])
            np.add.at(mean, self.edge, values * self.weight[:, None])
        return means[0].round(9), means[1].round(9)


def _shares(edges: Array, xy: Array) -> Array:
    """The places abreast of points [edge, point, axis], as 0 at an edge's start and 1 at its end."""
    start, end = ends(edges)
    step = end - start
    return ((xy - start[:, None]) * step[:, None]).sum(axis=2) / (step**2).sum(axis=1)[:, None]


def _parallel(edges: Array, near: Array, reach: float) -> Pairs:
    """The pairs of different edges that overlap in length, of which `other` comes within reach of near[own]."""
    own, other = shapely.STRtree(segments(edges)).query(near, "dwithin", reach)
    normal = left_normals(*ends(edges))
    cosine, share = (normal[own] * normal[other]).sum(axis=1), _shares(edges[other], np.stack(ends(edges[own]), axis=1))
    size = np.hypot(*np.subtract(*ends(edges)).T)
    overlap = np.ptp(share.clip(0, 1), axis=1) * size[other]
    keep = (own != other) & (np.abs(cosine) >= PARALLEL) & (overlap > np.minimum(TOUCHING, size[own] / 2))
    return Pairs(own[keep], other[keep], share[keep], cosine[keep] < 0)


def cut_abreast(edges: Array) -> Array:
    """The edges, cut wherever one alongside begins or ends. A piece then has the same neighbours from end to end."""
    pairs = _parallel(edges, segments(edges), SUPPORT_REACH)
    return cut_edges(edges, np.repeat(pairs.other, 2), pairs.share.ravel())


def alongside(edges: Array, reach: float) -> Pairs:
    pairs = _parallel(edges, middles(edges), reach)
    abreast = np.abs(pairs.share.mean(axis=1) - 0.5) <= 0.5
    return Pairs(pairs.own[abreast], pairs.other[abreast], pairs.share[abreast].clip(0, 1), pairs.flipped[abreast])


def undersides(edges: Array, own: Array) -> Array:
    """As [edge, end], the level down to which each is closed by the screens under it; `own` is that without them."""
    upper, lower, share, _ = alongside(edges, SUPPORT_REACH)
    foot = level_at(edges[upper], "foot", 0.5)
    carries = level_at(edges[lower], "top", share.mean(axis=1)) >= foot - SURVEYS_DIFFER
    carries &= level_at(edges[lower], "foot", share.mean(axis=1)) < foot - TOUCHING
    upper, lower, share, lowest = upper[carries], lower[carries], share[carries], own.copy()
    # Each round goes one part further down.
    for _round in range(len(upper)):
        below = lowest[lower, :1] + share * (lowest[lower, 1:] - lowest[lower, :1])
        if (below >= lowest[upper] - 1e-6).all():
            break
        np.minimum.at(lowest, upper, below)
    return lowest


def joined(edges: Array, alike: Array) -> tuple[Array, Blend, Array]:
    """One edge for each run of parts from foot to top, which is the uppermost; only features that are `alike` join.

    Also gives what each edge consists of, and the features that share a part of their face with another.
    """
    pairs = alongside(edges, SUPPORT_REACH)
    one, other, abreast = edges[pairs.own], edges[pairs.other], pairs.share.mean(axis=1)
    # A plinth may be wider than the panel on it.
    seams = [level_at(one, a, 0.5) - level_at(other, b, abreast) for a, b in (("foot", "top"), ("top", "foot"))]
    same = (np.abs(seams).min(axis=0) <= SURVEYS_DIFFER) | shapely.dwithin(middles(one), segments(other), SAME_LINE)
    same &= alike[one["feature"]] == alike[other["feature"]]
    index, share, flipped = _with_neighbours(len(edges), Pairs(*(values[same] for values in pairs)))
    foot, top = (level_at(edges[index][:, :, None], name, share) for name in ("foot", "top"))
    is_in = _in_own_run(foot.mean(axis=2), top.mean(axis=2), index >= 0)
    foot[~is_in], top[~is_in] = np.inf, -np.inf
    row = edges["feature"][index]
    uppermost, height = _added_heights(foot.mean(axis=2), top.mean(axis=2), row, index)
    doubled = np.where(is_in, (top - foot).mean(axis=2), 0).sum(axis=1) > height.sum(axis=1) + SURVEYS_DIFFER
    surfaces, carrier = edges.copy(), index[np.arange(len(edges)), uppermost]
    (surfaces["foot0"], surfaces["foot1"]), (surfaces["top0"], surfaces["top1"]) = foot.min(axis=1).T, top.max(axis=1).T
    surfaces["skirt"] = np.maximum(edges["skirt"] + level_at(surfaces, "foot", 0.5) - level_at(edges, "foot", 0.5), 0)

    kept = uppermost == 0
    part = np.nonzero(is_in & kept[:, None])
    weight = height / height.sum(axis=1, keepdims=True)
    links, linked = _links(surfaces, carrier)
    blend = Blend((np.cumsum(kept) - 1)[part[0]], row[part], weight[part], flipped[part])
    closing = np.sum(kept) + np.arange(len(links)), edges["feature"][linked], np.ones(len(links)), linked < 0
    blend = Blend(*(np.concatenate(both) for both in zip(blend, closing, strict=True)))
    return np.concatenate((surfaces[kept], links)).astype(edges.dtype), blend, edges["feature"][doubled]


def _with_neighbours(count: int, pairs: Pairs) -> tuple[Array, Array, Array]:
    """As [edge, part]: the edge itself, those alongside and then -1; with their `share` and `flipped`."""
    column = 1 + np.arange(len(pairs.own)) - np.searchsorted(pairs.own, pairs.own)
    index = np.full((count, column.max(initial=0) + 1), -1)
    share, flipped = np.zeros((*index.shape, 2)), np.zeros(index.shape, dtype=bool)
    index[:, 0], share[:, 0] = np.arange(count), (0, 1)
    for table, values in ((index, pairs.other), (share, pairs.share), (flipped, pairs.flipped)):
        table[pairs.own, column] = values
    return index, share, flipped


def _in_own_run(foot: Array, top: Array, exists: Array) -> Array:
    """Which parts form one surface with the first."""
    by_foot = np.argsort(np.where(exists, foot, np.inf), axis=1)
    foot, top = (np.take_along_axis(level, by_foot, axis=1) for level in (foot, top))
    gaps = foot[:, 1:] > np.maximum.accumulate(top, axis=1)[:, :-1] + SURVEYS_DIFFER
    number = np.zeros_like(by_foot)
    np.put_along_axis(number, by_foot[:, 1:], np.cumsum(gaps, axis=1), axis=1)
    return exists & (number == number[:, :1])


def _added_heights(foot: Array, top: Array, row: Array, index: Array) -> tuple[Array, Array]:
    """The uppermost part of each surface, and the height that each part adds to those under it."""
    # Of parts that are as high as each other, the last that was drawn counts as the uppermost.
    order = np.lexsort((index, row, np.where(top > top.max(axis=1, keepdims=True) - TOUCHING, np.inf, top)))
    whole = top.max(axis=1) - foot.min(axis=1)
    foot, top = (np.take_along_axis(level, order, axis=1) for level in (foot, top))
    foot[:, 1:] = np.maximum(foot[:, 1:], np.maximum.accumulate(top, axis=1)[:, :-1])
    added, height = np.maximum(top - foot, 0), np.zeros_like(top)
    added[:, -1] += np.maximum(whole - added.sum(axis=1), 1e-9)
    np.put_along_axis(height, order, added, axis=1)
    return order[:, -1], height


def _links(edges: Array, carrier: Array) -> tuple[Array, Array]:
    """Where a part goes on alone, a short edge from its end to the surface that took over, so that no slit opens."""
    kept, xy = carrier == np.arange(len(edges)), np.stack(ends(edges), axis=1)
    place = np.unique((xy.round(3) @ (1, 1j)).ravel(), return_inverse=True)[1].reshape(-1, 2)
    takes_over = np.full(place.max(initial=0) + 1, -1)
    takes_over[place[~kept]] = carrier[~kept, None]
    edge, end = np.nonzero(kept[:, None] & (takes_over[place] >= 0))
    other, start = takes_over[place[edge, end]], xy[edge, end]
    share = _shares(edges[other], start[:, None]).clip(0, 1)
    target = xy[other, 0] + share * (xy[other, 1] - xy[other, 0])
    links = edges[edge]
    for name in ("top", "foot", "ground"):
        links[f"{name}0"] = links[f"{name}1"] = level_at(edges[edge], name, end)
    (links["x0"], links["y0"]), (links["x1"], links["y1"]) = start.T, target.T
    apart = np.hypot(*(target - start).T) > 1e-3
    return links[apart], edge[apart]
