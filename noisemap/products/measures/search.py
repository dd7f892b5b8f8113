"""Every screen along a line, with every choice of source measure, scored from the sorted paths."""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import numpy as np
import scipy.sparse

from noisemap.model.acoustics import Array
from noisemap.products.measures.law import Budget
from noisemap.products.measures.paths import END, START, STEP

# A screen runs from the node `start` to `stop` at the height `low`, and has the height `high` from `rise` to
# `fall`. Heights are indices, with 0 for no screen.
SHAPE = np.dtype([(name, "i2") for name in ("start", "rise", "fall", "stop", "low", "high")])
# A screen of two heights starts, steps and ends at no more nodes than this.
COARSE_NODES = 21
NUMBERS_AT_ONCE = 1 << 18


class Scores(NamedTuple):
    """As [source measure, shape]. `decrease` and `highest` are of unrounded levels, so that they show a margin."""

    points: Array
    reduction: Array
    decrease: Array
    highest: Array


def shapes(pieces: int, heights: int) -> Array:
    """No screen; each extent at one height; and on the coarse nodes each extent with a higher part."""
    start, stop = np.triu_indices(pieces + 1, 1)
    level = [(start, start, start, stop, height, height) for height in range(1, heights + 1)]
    coarse = np.unique(np.linspace(0, pieces, min(pieces + 1, COARSE_NODES)).round().astype(int))
    a, b, c, d = np.array(list(combinations_with_replacement(coarse, 4))).T
    steps = (b < c) & ((a < b) | (c < d))
    stepped = [(a[steps], b[steps], c[steps], d[steps], *pair) for pair in combinations(range(1, heights + 1), 2)]
    columns = np.hstack(
        [np.zeros((6, 1), dtype=int), *(np.stack(np.broadcast_arrays(*own)) for own in level + stepped)]
    )
    return np.rec.fromarrays(list(columns), dtype=SHAPE).view(np.ndarray)


def profile(shape: np.void, heights: Array, pieces: int) -> Array:
    """The height of each piece. `heights` begins with 0."""
    found = np.zeros(pieces)
    found[shape["start"] : shape["stop"]] = heights[shape["low"]]
    found[shape["rise"] : shape["fall"]] = heights[shape["high"]]
    return found


def summing(every: Array, heights: int, nodes: int) -> scipy.sparse.csr_array:
    """A row per shape that sums its sections, from running totals as [height, role, node]."""
    start, rise, fall, stop, low, high = (every[name].astype(np.int32) for name in SHAPE.names or ())
    at_rise, at_fall = np.where(rise == start, START, STEP), np.where(fall == stop, END, STEP)
    at_fall[rise == fall] = at_rise[rise == fall]
    terms = (
        (low, END, stop, 1),
        (low, START, start, -1),
        (high, at_fall, fall, 1),
        (low, at_fall, fall, -1),
        (high, at_rise, rise, -1),
        (low, at_rise, rise, 1),
    )
    index = np.column_stack([(height * 3 + role) * nodes + node for height, role, node, _ in terms])
    signs = np.tile(np.array([sign for *_, sign in terms], dtype=np.float32), len(every))
    first = np.arange(0, index.size + 1, len(terms))
    return scipy.sparse.csr_array((signs, index.ravel(), first), shape=(len(every), heights * 3 * nodes))


def screen_points(sums: scipy.sparse.csr_array, by_piece: Array) -> Array:
    """Of each shape, from the points as [height, piece]. Infinite if one of its pieces has no price."""

    def summed(values: Array) -> Array:
        running = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
        return sums @ np.repeat(running[:, None], 3, axis=1).ravel()

    return np.where(summed(np.isnan(by_piece).astype(float)) > 0.5, np.inf, summed(np.nan_to_num(by_piece)).round(6))


def scored(
    sums: scipy.sparse.csr_array, points: Array, energies: Sequence[Array], owner: Array, budget: Budget
) -> Scores:
    """`points` is [source measure, shape], and each source measure has `energies` as [height, role, node, point]."""
    # With the dwellings sorted by their number of points, all first points are one block of columns, and so on.
    order = np.argsort(-np.bincount(owner), kind="stable")
    rank = np.argsort(order)[owner]
    by_dwelling = np.argsort(rank, kind="stable")
    slot = np.empty(len(owner), dtype=int)
    slot[by_dwelling] = np.arange(len(owner)) - np.searchsorted(rank[by_dwelling], rank[by_dwelling])
    columns, sizes = np.lexsort((rank, slot)), np.bincount(slot)
    budget = Budget(budget.kind, budget.count[order], budget.without[order], budget.ceiling[order])
    count, without = budget.count.astype(np.float32), budget.without.astype(np.float32)

    reduction, decrease, highest = np.zeros((3, *points.shape), dtype=np.float32)
    changes = [(own - own[:1])[:, :, :-1, columns].reshape(-1, len(owner)).astype(np.float32) for own in energies]
    totals = [own[0, STEP, -1, columns].astype(np.float32) for own in energies]
    step = max(NUMBERS_AT_ONCE // len(owner), 1)
    for first in range(0, points.shape[1], step):
        block, part = slice(first, first + step), sums[first : first + step]
        for option, (change, total) in enumerate(zip(changes, totals, strict=True)):
            found = part @ change
            found += total
            loudest = np.maximum(found[:, : sizes[0]], 1)
            for begin, size in zip(np.cumsum(sizes), sizes[1:], strict=False):
                np.maximum(loudest[:, :size], found[:, begin : begin + size], out=loudest[:, :size])
            levels = 10 * np.log10(loudest)
            reduction[option, block] = budget.reductions(np.rint(levels)) @ count
            decrease[option, block], highest[option, block] = (without - levels).max(axis=1), levels.max(axis=1)
    return Scores(points, reduction.round(3), decrease, highest)


def front(points: Array, reduction: Array) -> Array:
    """By rising points, the indices of the variants that no cheaper one equals in reduction."""
    order = np.lexsort((-reduction, points))
    order = order[np.isfinite(points[order])]
    best = np.maximum.accumulate(reduction[order])
    return order[np.diff(best, prepend=-1) > 0]
