"""Source points grouped by ray: those on one sector plane in one beam cross the same edges, which are found once."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.source_points import SourcePoints
from noisemap.methods.sectors.terms import MAIN_CONSTANT
from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import maximum, where, widened
from noisemap.scene.arrays import PADDING
from noisemap.tracer.chords import Chords
from noisemap.tracer.sectors import NO_PLANE, SECTORS

SOURCE = np.dtype(
    [*((name, "f4") for name in ("z", "distance", "spreading", "sine", "bound")), ("line", "i4"), ("next", "i4")]
)
# Its source points are chained from `first` by their `next`. One off the planes has a ray to itself, towards (x, y).
RAY = np.dtype(
    [*((name, "f4") for name in ("x", "y", "distance")), *((name, "i4") for name in ("plane", "beam", "first"))]
)
END = -1
SOURCES, RAYS = range(2)


class Rays(NamedTuple):
    source: Array
    ray: Array
    bound: Array  # the most that the ray's paths bring together
    latest: Array  # for each plane, the ray that was last started on it
    used: Array


def new_rays(count: int) -> Rays:
    bound, latest = np.zeros(count + PADDING, np.float32), np.zeros(SECTORS + 1, np.int32)
    return Rays(np.zeros(count, SOURCE), np.zeros(count, RAY), bound, latest, np.zeros(2, np.int64))


@inlined
def forget_rays(rays: Rays) -> None:
    rays.used[SOURCES] = rays.used[RAYS] = 0


@inlined
def add_source(rays: Rays, chords: Chords, points: SourcePoints, i: Any, bound: float) -> None:
    """Source points must come beam by beam."""
    number, new, plane, beam = rays.used[SOURCES], rays.used[RAYS], chords.plane[i], chords.beam[i]
    # The next free ray is made ready in any case, which costs less than a wrongly guessed branch.
    ray = rays.ray[np.uint64(new)]
    ray.x, ray.y, ray.plane, ray.beam, ray.first = points.x[i], points.y[i], plane, beam, END
    rays.bound[np.uint64(new)] = 0.0
    latest = min(rays.latest[np.uint64(plane + 1)], new)
    ray = rays.ray[np.uint64(latest)]
    joins = int((plane != NO_PLANE) & (latest < new) & (ray.plane == plane) & (ray.beam == beam))
    chosen = np.uint64(new + joins * (latest - new))
    ray, source = rays.ray[chosen], rays.source[np.uint64(number)]
    source.z, source.distance, source.spreading = points.z[i], points.distance[i], points.spreading[i]
    source.sine, source.line, source.next = points.sine[i], chords.line[i], ray.first
    ray.first, source.bound = number, bound
    rays.latest[np.uint64(plane + 1)] = chosen
    rays.bound[chosen] += bound
    rays.used[SOURCES], rays.used[RAYS] = number + 1, new + 1 - joins


@inlined
def take_sources(rays: Rays, n: int, least: float) -> int:
    """Unchain the source points of ray n whose bound is at least `least`; returns the first of their own chain.

    The ray's `distance` becomes that of the farthest, and its bound that of the others.
    """
    ray = rays.ray[n]
    number, taken, kept, left, farthest = widened(ray.first), END, END, 0.0, 0.0
    while number != END:
        source = rays.source[np.uint64(number)]
        following, is_taken = widened(source.next), source.bound >= least
        source.next = taken if is_taken else kept
        taken, kept = (number, kept) if is_taken else (taken, number)
        left += where(is_taken, 0.0, source.bound)
        farthest, number = maximum(farthest, where(is_taken, source.distance, 0.0)), following
    ray.first, ray.distance, rays.bound[n] = kept, farthest, left
    return taken


@inlined
def per_unit(unit: float) -> float:
    return MAIN_CONSTANT / unit if unit > 0 else 0.0


@inlined
def in_units(energy: Array, unit: Array) -> float:
    """The least of the periods, but for those in which no line in range has traffic."""
    least = math.inf
    for period in range(3):
        if unit[period] > 0:
            least = min(least, energy[period] / unit[period])
    return least
