"""Loose points sorted into compact tiles, so that a kernel looks up their surroundings once."""

import numpy as np

from noisemap.model.acoustics import Array

CELL_SIZE = 1.0
# A tile never straddles a square of 2^11 cells.
WIDEST_BITS = 11
# Enough points to drown the cost of a call, few enough to keep Ctrl-C quick among buildings.
FEWEST_POINTS, MOST_POINTS = 16, 512
TILES_PER_WORKER = 32


def compact_tiles(points: Array, workers: int) -> list[Array]:
    """The indexes of the points in each tile: the leaves of a binary tree along the Z-order curve."""
    if not len(points):
        return []
    most = min(max(len(points) // (workers * TILES_PER_WORKER), FEWEST_POINTS), MOST_POINTS)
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
    return tiles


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
