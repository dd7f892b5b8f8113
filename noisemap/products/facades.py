"""Where the points on a building's facades lie."""

from typing import NamedTuple

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.arrays import ranges
from noisemap.scene.shapes import left_normals, outlines

FACADE_OFFSET = 0.1
LONGEST_PIECE, SHORT_SIDE = 5.0, 2.5
# A vertex this close to a straight wall is no corner.
STRAIGHT = 0.01
# Keeps a side of exactly 5 m one piece at any coordinates.
ROUNDING = 1e-6


class FacadePlaces(NamedTuple):
    xy: Array
    outwards: Array  # a unit vector
    building: Array
    length: Array  # of the facade that the point stands for


def bearings(directions: Array) -> Array:
    """In degrees clockwise from north."""
    return np.degrees(np.arctan2(directions[:, 0], directions[:, 1])).round(6) % 360


def facade_places(footprints: Array) -> FacadePlaces:
    """Points 0.1 m outside the walls, by the first procedure of bijlage XXXIII 2.6.

    A side over 2.5 m is divided into the fewest equal pieces of at most 5 m, with a point in the middle of each.
    So is a run of shorter sides that is over 5 m together.
    """
    rings = outlines(shapely.simplify(np.asarray(footprints), STRAIGHT))
    first = rings.starts
    if not len(first):
        return FacadePlaces(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0, dtype=int), np.zeros(0))
    size = np.hypot(*(rings.xyz[first + 1, :2] - rings.xyz[first, :2]).T)
    order = _from_a_long_side(rings.part[first], size > SHORT_SIDE + ROUNDING)
    first, size = first[order], size[order]

    is_long = size > SHORT_SIDE + ROUNDING
    run = np.flatnonzero(is_long | np.roll(is_long, 1) | (np.diff(rings.part[first], prepend=-1) != 0))
    total = np.add.reduceat(size, run)
    pieces = np.where(is_long[run] | (total > LONGEST_PIECE + ROUNDING), np.ceil((total - ROUNDING) / LONGEST_PIECE), 0)
    which = np.repeat(np.arange(len(run)), pieces.astype(int))
    length, before = total[which] / pieces[which], np.cumsum(size) - size
    along = before[run][which] + (ranges(np.zeros(len(run), dtype=int), pieces.astype(int)) + 0.5) * length
    side = np.searchsorted(before, along + ROUNDING, side="right") - 1
    start, end = rings.xyz[first[side], :2], rings.xyz[first[side] + 1, :2]
    on_wall, outwards = (
        start + (end - start) * ((along - before[side]) / size[side])[:, None],
        -left_normals(start, end),
    )
    return FacadePlaces(on_wall + FACADE_OFFSET * outwards, outwards, rings.row[first[side]], length)


def _from_a_long_side(ring: Array, is_long: Array) -> Array:
    """An order of the sides in which no run of short ones is cut where its ring happens to start."""
    _, first, index = np.unique(ring, return_index=True, return_inverse=True)
    position = np.arange(len(ring))
    first_long = np.minimum.reduceat(np.where(is_long, position, len(ring)), first)
    return np.lexsort((position < first_long[index], ring))
