"""Footprints whose outlines either coincide exactly or lie well apart, so that every wall is there once."""

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.arrays import ranges

# A side that is bent towards one corner may come within reach of another.
MOST_BENDS = 3


def snapped(polygons: Array, reach: float) -> tuple[Array, Array, Array]:
    """Single polygons with their corners moved onto those of others, and their sides led through them, within reach.

    Also gives the starts and ends of all sides. A shared side comes once, and sides are cut where they cross.
    """
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    # Places are complex numbers. Sorted, they make the outcome independent of the order of drawing.
    places, corner = np.unique(xy @ (1, 1j), return_inverse=True)
    owner = _sole_owner(len(places), corner, ring)
    corner = _merged(places, owner, reach)[corner]
    owner, used = _sole_owner(len(places), corner, ring), np.unique(corner)
    tree, settled = shapely.STRtree(shapely.points(_xy(places[used]))), np.zeros(0, dtype=int)
    for _round in range(MOST_BENDS):
        first, side, sides = _sides(corner, ring, len(places))
        fresh = np.flatnonzero(~np.isin(sides, settled))
        a, b = np.divmod(sides[fresh], len(places))
        which, near = tree.query(_boxes(places[a], places[b], reach))
        a, b, which, near = a[which], b[which], fresh[which], used[near]
        relative = (places[near] - places[a]) / (places[b] - places[a])
        beside = (np.abs(relative.imag * (places[b] - places[a])) <= reach) & (np.abs(relative.real - 0.5) < 0.5)
        beside &= (near != a) & (near != b) & _differ(owner[near], _sole_owner(len(sides), side, ring[first])[which])
        if not beside.any():
            break
        corner, ring = _led_through(corner, ring, first, side, which[beside], near[beside], relative.real[beside])
        settled = np.delete(sides, which[beside])
    a, b = np.divmod(_sides(corner, ring, len(places))[2], len(places))
    rings = shapely.linearrings(_xy(places[corner]), indices=ring)
    return shapely.polygons(rings, indices=polygon), *_cut_at_crossings(places[a], places[b])


def _xy(places: Array) -> Array:
    return np.column_stack((places.real, places.imag))


def _boxes(start: Array, end: Array, margin: float) -> Array:
    return shapely.box(*np.minimum(_xy(start), _xy(end)).T - margin, *np.maximum(_xy(start), _xy(end)).T + margin)


def _sole_owner(count: int, thing: Array, ring: Array) -> Array:
    """The ring that each of `count` things belongs to, or -1 if there are several."""
    owner = np.full(count, -1)
    owner[thing] = ring
    owner[thing[owner[thing] != ring]] = -1
    return owner


def _differ(owner: Array, other: Array) -> Array:
    """A ring does not snap to itself, or a thin wall that is drawn as a building would vanish."""
    return (owner != other) | (owner < 0)


def _merged(places: Array, owner: Array, reach: float) -> Array:
    """The place to which each moves. One that takes in another stays, so that none moves farther than `reach`."""
    stays, moves = shapely.STRtree(shapely.points(_xy(places))).query(_boxes(places, places, reach))
    near = (stays < moves) & (np.abs(places[stays] - places[moves]) <= reach) & _differ(owner[stays], owner[moves])
    target = list(range(len(places)))
    for one, other in zip(stays[near].tolist(), moves[near].tolist(), strict=True):
        if target[one] == one and target[other] == other:
            target[other] = one
    return np.array(target)


def _sides(corner: Array, ring: Array, count: int) -> tuple[Array, Array, Array]:
    """The vertices at which a side starts, its index among the distinct sides, and those as low × count + high."""
    first = np.flatnonzero((np.diff(ring) == 0) & (np.diff(corner) != 0))
    a, b = corner[first], corner[first + 1]
    sides, side = np.unique(np.minimum(a, b) * count + np.maximum(a, b), return_inverse=True)
    return first, side, sides


def _led_through(
    corner: Array, ring: Array, first: Array, side: Array, which: Array, extra: Array, share: Array
) -> tuple[Array, Array]:
    """The rings with an `extra` corner in every copy of the sides `which`, which come in rising order."""
    begin, stop = (np.searchsorted(which, side, end) for end in ("left", "right"))
    after, new = np.repeat(first, stop - begin), ranges(begin, stop - begin)
    share = np.where(corner[after] < corner[after + 1], share[new], 1 - share[new])
    order = np.lexsort((share, after))
    after, new = after[order], new[order]
    return np.insert(corner, after + 1, extra[new]), np.insert(ring, after + 1, ring[after])


def _cut_at_crossings(start: Array, end: Array) -> tuple[Array, Array]:
    boxes = _boxes(start, end, 0.0)
    a, b = shapely.STRtree(boxes).query(boxes)
    apart = (a < b) & (start[a] != start[b]) & (start[a] != end[b]) & (end[a] != start[b]) & (end[a] != end[b])
    a, b = a[apart], b[apart]
    # The ends of b, with a from 0 to 1 along the real axis.
    p, q = ((tip[b] - start[a]) / (end - start)[a] for tip in (start, end))
    meets = p.imag * q.imag < 0
    a, b, p, q = a[meets], b[meets], p[meets], q[meets]
    on_b = p.imag / (p.imag - q.imag)
    on_a = (p + on_b * (q - p)).real
    meets = np.abs(on_a - 0.5) < 0.5
    crossing, whole = (start[a] + on_a * (end - start)[a])[meets], np.arange(len(start))
    side = np.concatenate((whole, a[meets], b[meets], whole))
    share = np.concatenate((np.zeros(len(whole)), on_a[meets], on_b[meets], np.ones(len(whole))))
    order = np.lexsort((share, side))
    places = np.concatenate((start, crossing, crossing, end))[order]
    first = np.flatnonzero((np.diff(side[order]) == 0) & (np.abs(np.diff(places)) > 1e-6))
    return _xy(places[first]), _xy(places[first + 1])
