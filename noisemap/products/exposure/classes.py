"""The 5 dB classes of an EU noise map, and the rounding of what is reported (Or art. 12.72 to 12.83)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array

WIDTH = 5
EDGES = {"lden": (55, 60, 65, 70, 75), "lnight": (50, 55, 60, 65, 70)}
# Of the change between two maps. These are ours, not the law's.
DIFFERENCE_EDGES = (-10, -5, -3, -1, 1, 3, 5, 10)
ALL_SOURCES = "all"
# The class of the people in a building without a facade point.
UNASSIGNED = "no facade"  # not translated


def class_of(levels: Array, indicator: str) -> Array:
    """0 is below the reported classes, where silence (NaN) belongs too. Levels are not rounded first."""
    return np.searchsorted(EDGES[indicator], np.nan_to_num(levels, nan=-np.inf), side="right")


def per_class(levels: Array, amounts: Array, indicator: str) -> Array:
    return np.bincount(class_of(levels, indicator), amounts, len(EDGES[indicator]) + 1).astype(float)


def class_names(indicator: str) -> list[str]:
    edges = EDGES[indicator]
    return [f"< {edges[0]}", *(f"{low}-{high - 1}" for low, high in pairwise(edges)), f">= {edges[-1]}"]


def to_hundreds(counts: ArrayLike) -> Array:
    """50 to 149 is 100. The inner rounding keeps a sum of fractions that should be 50 from falling short."""
    return np.floor(np.round(np.asarray(counts, dtype=float), 6) / 100 + 0.5) * 100


def level_names(sources: Sequence[str]) -> dict[tuple[str, str], str]:
    """For each source and indicator the name of its level in a map. One source alone has no suffix."""
    suffixes = {source: f"_{source}" for source in sources} | {ALL_SOURCES: ""} if sources[1:] else {sources[0]: ""}
    return {(source, indicator): indicator + suffix for source, suffix in suffixes.items() for indicator in EDGES}
