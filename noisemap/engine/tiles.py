"""Loose points sorted into compact tiles, so that a kernel looks up their surroundings once."""

import numpy as np

from noisemap.model.acoustics import Array

CELL_SIZE = 1.0
# A tile never straddles a square of 2^11 cells.
WIDEST_BITS = 11
# Enough points to drown the cost of a call, few enough to keep Ctrl-C quick among buildings.
FEWEST_POINTS, MOST_POINTS = 16, 512
# In the open a point takes microseconds, and finding the surroundings of 512 would take a tenth of the time.
MOST_POINTS_IN_THE_OPEN = 4096
TILES_PER_WORKER = 32


def compact_tiles(points: Array, workers: int, in_the_open: bool = False) -> list[Array]:
    """The indexes of the points in each tile: the leaves of a binary tree along the Z-order curve.

    The largest come first, so that no worker is left with a long job when the others are done.
    """
    if not len(points):
        return []
    limit = MOST_POINTS_IN_THE_OPEN if in_the_open else MOST_POINTS
    most = min(max(len(points) // (workers * TILES_PER_WORKER), FEWEST_POINTS), limit)
    keys = _spread_bits(points["x"]) | _spread_bits(points["y"]) << 1
    order = np.argsort(keys)
    keys = keys[order]
    tiles, waiting = [], [(0, len(keys))]
    while waiting:
        start, stop = waiting.pop()
        first, last = int(keys[start]), int(keys[stop - 1])
        bits = (first ^ last).bit_length()
        if stop - start <= most and bits <= 2 * WIDEST_BITS:
            tiles.append(order[start:stop])
            continue
        middle = int(keys.searchsorted(last >> (bits - 1) << (bits - 1))) if bits else (start + stop) // 2
        waiting += [(middle, stop), (start, middle)]
    return sorted(tiles, key=len, reverse=True)


def _spread_bits(coordinates: Array) -> Array:
    """The number of each coordinate's cell, with a zero bit put after every bit."""
    cells = np.minimum((coordinates - coordinates.min()) / CELL_SIZE, 2**31 - 1).astype(np.int64)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        cells = (cells | cells << shift) & mask
    return cells
