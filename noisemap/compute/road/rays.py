"""Source points grouped by ray: those on one sector plane in one beam cross the same edges, which are found once."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.compute.road.source_points import SourcePoints
from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.scene.arrays import PADDING
from noisemap.tracer.chords import Chords
from noisemap.tracer.sectors import NO_PLANE, SECTORS

SOURCE = np.dtype(
    [(name, "f4") for name in ("x", "y", "z", "distance", "direct_distance", "spreading", "sine")]
    + [(name, "i4") for name in ("plane", "line", "beam", "next")]
)
END = -1
SOURCES, RAYS = range(2)


class Rays(NamedTuple):
    """A ray's source points are chained, from its `first` by their `next`. One off the planes has a ray to itself."""

    source: Array
    first: Array
    bound: Array  # the most that the ray's paths bring together
    latest: Array  # for each plane, the ray that was last started on it
    count: Array


def new_rays(sources: int) -> Rays:
    first, bound = (np.zeros(sources + PADDING, dtype) for dtype in (np.int32, np.float32))
    return Rays(np.zeros(sources, SOURCE), first, bound, np.zeros(SECTORS + 1, np.int32), np.zeros(2, np.int64))


@inlined
def forget_rays(rays: Rays) -> None:
    rays.count[SOURCES] = rays.count[RAYS] = 0


@inlined
def add_source(rays: Rays, chords: Chords, points: SourcePoints, i: Any, bound: float) -> None:
    """Source points must come beam by beam."""
    number, new, plane, beam = rays.count[SOURCES], rays.count[RAYS], chords.plane[i], chords.beam[i]
    rays.first[np.uint64(new)], rays.bound[np.uint64(new)] = END, 0.0
    latest = min(rays.latest[np.uint64(plane + 1)], new)
    other = rays.source[np.uint64(max(rays.first[np.uint64(latest)], 0))]
    joins = int((plane != NO_PLANE) & (latest < new) & (other.plane == plane) & (other.beam == beam))
    ray, source = np.uint64(new + joins * (latest - new)), rays.source[np.uint64(number)]
    source.x, source.y, source.z, source.distance = points.x[i], points.y[i], points.z[i], points.distance[i]
    source.direct_distance, source.spreading = points.direct_distance[i], points.spreading[i]
    source.sine, source.plane, source.line, source.beam = points.sine[i], plane, chords.line[i], beam
    source.next, rays.first[ray], rays.latest[np.uint64(plane + 1)] = rays.first[ray], number, ray
    rays.bound[ray] += bound
    rays.count[SOURCES], rays.count[RAYS] = number + 1, new + 1 - joins


@inlined
def farthest_source(sources: Array, number: int) -> Any:
    """Of the chain that starts at `number`."""
    farthest = number
    while number != END:
        source = sources[np.uint64(number)]
        farthest = number if source.distance > sources[np.uint64(farthest)].distance else farthest
        number = source.next
    return sources[np.uint64(farthest)]
