"""The standard embankment (standaard talud) of IVf 3.3.4, where the terrain does not have it."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.track_bed import BALLASTED_TRACKS, BED_DEPTH, FORMATION_DEPTH, FORMATION_WIDTH
from noisemap.model.acoustics import Array
from noisemap.model.model import numbers, texts
from noisemap.scene.arrays import CREST, EDGE
from noisemap.scene.crests import EARTHWORK_LOSS, LEAST_STEP
from noisemap.scene.edges import ground_beside, new_edges
from noisemap.scene.land import Land
from noisemap.scene.shapes import Polylines, left_normals, nearest_z, polylines

RUN_PER_RISE = 1.5
STEP = 10.0


class Embankments(NamedTuple):
    fill: Land  # its level is the height of the embankments above the ground, and 0 beside them
    beds: Array  # the blunt screen under each track
    soft_top: shapely.Geometry


def build_embankments(pieces: gpd.GeoDataFrame, laid: Polylines, land: Land) -> Embankments:
    rise = laid.xyz[:, 2] - FORMATION_DEPTH - land.level(*laid.xyz[:, :2].T)
    first = laid.starts[texts(pieces, "structure")[laid.row[laid.starts]] == "embankment"]
    first = first[rise[first] + rise[first + 1] > 2 * LEAST_STEP]
    if not len(first):
        return Embankments(Land(), np.zeros(0, EDGE), shapely.Polygon())
    both, row = np.column_stack((first, first + 1)), laid.row[first]
    xy, rise = laid.xyz[both, :2], rise[both].clip(0)
    half = np.maximum(numbers(pieces, "width", default=FORMATION_WIDTH) / 2, LEAST_STEP)[laid.row[both]]
    top, base = _swept(xy, half), _swept(xy, half + RUN_PER_RISE * np.maximum(rise, LEAST_STEP))

    centre = polylines(shapely.linestrings(np.dstack((xy, rise))), STEP)
    rim, toe = (polylines(np.array([shape.boundary]), STEP) for shape in (top, base))
    rim.xyz[:, 2], toe.xyz[:, 2] = nearest_z(centre, rim.xyz[:, :2])[0], 0
    centre.xyz[:, 2] += FORMATION_DEPTH - BED_DEPTH

    beds = new_edges(CREST, xy[:, 0], xy[:, 1], pieces["rail"].to_numpy()[row])
    beds["profile_loss"] = EARTHWORK_LOSS
    for end in (0, 1):
        beds[f"top{end}"] = laid.xyz[first + end, 2] - BED_DEPTH
        beds[f"foot{end}"] = beds[f"ground{end}"] = land.level(*xy[:, end].T)
    soft = np.isin(numbers(pieces, "track"), BALLASTED_TRACKS)[row]
    return Embankments(_land_along(centre, rim, toe), beds, top if soft.all() else _swept(xy[soft], half[soft]))


def _swept(xy: Array, radius: Array) -> shapely.Geometry:
    """All within a distance of the segments [segment, end, axis]; the distance changes evenly from end to end."""
    left = left_normals(xy[:, 0], xy[:, 1])
    ahead = np.column_stack((left[:, 1], -left[:, 0]))
    angle = np.linspace(0, 2 * np.pi, 16, endpoint=False)[:, None]
    ring = np.cos(angle) * left[:, None] + np.sin(angle) * ahead[:, None]
    corners = (xy[:, :, None] + radius[:, :, None, None] * ring[:, None]).reshape(-1, 2 * len(angle), 2)
    return shapely.simplify(shapely.union_all(shapely.convex_hull(shapely.linestrings(corners))), 0.01)


def _land_along(*lines: Polylines) -> Land:
    # Slow to import, and most runs are flat.
    from noisemap.scene.triangles import surface_along

    start, end = (np.vstack([line.xyz[line.starts + k] for line in lines]) for k in (0, 1))
    surface = surface_along(start[:0], start, end)
    return Land(surface.terrain(0.0), surface)


def on_fill(edges: Array, fill: Land) -> Array:
    """The edges with the fill added to the lower ground beside them, from which h_T counts (3.3.3)."""
    for end, level in enumerate(ground_beside(fill, edges)):
        edges[f"ground{end}"] += level
    return edges
