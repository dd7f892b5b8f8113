"""The sound at each point, sorted by where its paths cross the line of a screen.

A path is screened by the piece that it crosses, whatever stands on the others. So one calculation for each height
of the whole line gives the level behind any screen along it: a sum over pieces.
"""

from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.engine.workers import Calculations
from noisemap.model.acoustics import PERIOD_HOURS, PERIOD_PENALTIES, Array, energy

# A screen counts only for paths that it flanks by 1° on either side (IVe 2.10). So where it starts or ends, a path
# is placed by the first or last of those directions, and where it only changes height by the path itself.
START, STEP, END = range(3)
HALF_SECTOR = np.radians(1.0)
LDEN_WEIGHTS = PERIOD_HOURS / 24 * energy(PERIOD_PENALTIES)
POINTS_PER_JOB = 32


class Layout(NamedTuple):
    """`zones` are nested stretches of the source; what lies beyond all is one more zone."""

    vertices: Array
    nodes: Array
    zones: Sequence[shapely.Geometry]


def sorted_energies(engine: Engine, layer: str, points: Array, layout: Layout) -> Array:
    """As [zone, role, node, point], the energy of the paths that cross before a node. After the nodes comes all."""
    firsts = range(0, len(points), POINTS_PER_JOB)
    work = partial(_sorted_energies, layer, layout)
    found = dict(engine.completed(work, deque(firsts), lambda first: points[first : first + POINTS_PER_JOB]))
    return np.concatenate([found[first] for first in firsts], axis=-1)


def _sorted_energies(layer: str, layout: Layout, calculations: Calculations, points: Array) -> Array:
    calculation: Any = calculations[layer]
    shape = (len(layout.zones) + 1, len(layout.nodes) + 1)
    found = np.zeros((shape[0], 3, shape[1], len(points)))
    # A prepared geometry may not be shared between threads.
    zones = shapely.from_wkb(shapely.to_wkb(np.array(layout.zones, dtype=object)))
    shapely.prepare(zones)
    for number, (point, paths) in enumerate(zip(points, calculation.traced(points), strict=True)):
        depth = paths["reflections"]
        x, y = (paths[name][:, : depth.max(initial=0) + 1] for name in ("x", "y"))
        source = np.arange(len(paths)), depth
        zone = np.full(len(paths), len(layout.zones))
        for index in reversed(range(len(layout.zones))):
            zone[shapely.contains_xy(zones[index], x[source], y[source])] = index
        corners = np.column_stack((np.full(len(paths), point["x"] + 1j * point["y"]), x + 1j * y))
        for role, along in enumerate(crossings(corners, depth, layout.vertices)):
            node = np.searchsorted(layout.nodes, along, side="right")
            summed = np.bincount(zone * shape[1] + node, paths["energy"] @ LDEN_WEIGHTS, shape[0] * shape[1])
            found[:, role, :, number] = summed.reshape(shape).cumsum(axis=1)
    return found


def crossings(corners: Array, depth: Array, vertices: Array) -> Array:
    """As [role, path], the metres along the line, or infinity for a path that misses it.

    Places are complex numbers. A path's `corners` run from the receiver over `depth` reflections to the source. Of
    several crossings the one nearest the source counts.
    """
    side = np.diff(vertices)
    before = np.cumsum(np.abs(side)) - np.abs(side)
    found, travelled = np.full((3, len(depth)), np.inf), np.zeros(len(depth))
    for leg in range(depth.max(initial=0) + 1):
        own = np.flatnonzero(depth >= leg)
        origin, way = corners[own, leg], corners[own, leg + 1] - corners[own, leg]
        with np.errstate(divide="ignore", invalid="ignore"):
            # Seen from a leg that runs from 0 to 1, a side crosses where its imaginary part changes sign.
            seen = (vertices - origin[:, None]) / way[:, None]
            path, which = np.nonzero((seen.imag[:, 1:] > 0) != (seen.imag[:, :-1] > 0))
        first, last = seen[path, which], seen[path, which + 1]
        share = first.imag / (first.imag - last.imag)
        reached = first.real + share * (last.real - first.real)
        hit = np.flatnonzero((reached > 1e-6) & (reached < 1 + 1e-6))
        hit = hit[np.argsort(reached[hit])]
        path, which, angle = path[hit], which[hit], np.abs(np.angle(last[hit] - first[hit]))
        along = before[which] + share[hit] * np.abs(side[which])
        arc = (travelled[own[path]] + reached[hit] * np.abs(way[path])) * np.sin(HALF_SECTOR)
        back, ahead = (arc / np.maximum(np.sin(angle + turn), 1e-6) for turn in (HALF_SECTOR, -HALF_SECTOR))
        found[:, own[path]] = along - back, along, along + ahead
        travelled[own] += np.abs(way)
    # A path that no screen on the line could flank is one that misses it.
    found[:, (found[START] < 0) | (found[END] >= np.abs(side).sum())] = np.inf
    return found
