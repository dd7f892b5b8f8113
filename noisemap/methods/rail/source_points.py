"""The chords of a track, repeated for each source on it."""

import numpy as np

from noisemap.methods.rail.sources import STRUCTURE, Tracks
from noisemap.methods.rail.terms import dipole
from noisemap.methods.sectors.source_points import SourcePoints
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, load, store
from noisemap.scene.arrays import Lines
from noisemap.tracer.chords import Chords, ends, room


@compiled
def repeat_for_sources(tracks: Tracks, sources: Lines, chords: Chords, first: int, count: int) -> int:
    """Replace each chord by one for each source of its track, side by side. Returns the new count."""
    if count > room(chords):
        return count
    total = first
    for position in range(first, count):
        total += tracks.first_source[chords.line[position] + 1] - tracks.first_source[chords.line[position]]
    if total > room(chords):
        return total
    # From the back, so that no chord is overwritten before it is read.
    target = total
    for position in range(count - 1, first - 1, -1):
        i = np.uint64(position)
        track, az, bz = chords.line[i], chords.az[i], chords.bz[i]
        for source in range(tracks.first_source[track + 1] - 1, tracks.first_source[track] - 1, -1):
            target -= 1
            k, height = np.uint64(target), sources.line[np.uint64(source)].height
            chords.ax[k], chords.ay[k], chords.az[k] = chords.ax[i], chords.ay[i], az + height
            chords.bx[k], chords.by[k], chords.bz[k] = chords.bx[i], chords.by[i], bz + height
            chords.plane_x[k], chords.plane_y[k] = chords.plane_x[i], chords.plane_y[i]
            chords.plane[k], chords.line[k], chords.beam[k] = chords.plane[i], source, chords.beam[i]
    return total


@inlined
def radiate(tracks: Tracks, chords: Chords, count: int, points: SourcePoints) -> None:
    """Turn the monopole's spreading into the dipole's, except for the structure of a bridge (IVf 3.4)."""
    for i in range(0, count, WIDE):
        a, b = ends(chords, i)
        store(points.sine, i, dipole(a, b, load(points.x, i), load(points.y, i), load(points.z, i)))
    for position in range(count):
        k = np.uint64(position)
        if tracks.slot[np.uint64(chords.line[k])] != STRUCTURE:
            points.spreading[k] *= points.sine[k]


@inlined
def route_stop(chords: Chords, points: SourcePoints, first: int, count: int) -> int:
    """The source points from `first` up to the one returned lie above each other, and share their route in plan."""
    i, stop = np.uint64(first), first + 1
    while stop < count:
        k = np.uint64(stop)
        if points.x[k] != points.x[i] or points.y[k] != points.y[i] or chords.beam[k] != chords.beam[i]:
            break
        stop += 1
    return stop
