"""Which facade points get a building's dwellings and inhabitants: bijlage XXXIII 2.6."""

import numpy as np

from noisemap.model.acoustics import Array

WHOLE_FLOOR, ONE_FACADE, SEVERAL_FACADES = "whole_floor", "one_facade", "several_facades"


def shares(building: Array, levels: Array, lengths: Array, layouts: Array) -> Array:
    """For each point its share of its building; those of one building add up to 1.

    `building` is each point's position in `layouts`, and `lengths` the facade that it stands for. NaN is silence.
    """
    points = np.bincount(building, minlength=len(layouts))
    order = np.lexsort((-np.nan_to_num(levels, nan=-np.inf), building))
    louder = np.empty(len(building), dtype=int)
    louder[order] = np.arange(len(building)) - (np.cumsum(points) - points)[building[order]]
    # Leaving out the quietest of an odd number rounds the half down. A lone point takes all.
    upper_half = louder < np.maximum(points // 2, 1)[building]
    rules = [(layouts == WHOLE_FLOOR)[building], (layouts == ONE_FACADE)[building]]
    weights = np.select(rules, [louder == 0, lengths], upper_half).astype(float)
    return weights / np.bincount(building, weights, len(layouts))[building]
