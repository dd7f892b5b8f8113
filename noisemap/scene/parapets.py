"""A screen on the edge of a roof, which is one surface with the wall under it."""

from typing import NamedTuple

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.layers import SIDES
from noisemap.model.model import Model, texts
from noisemap.scene.arrays import WALL, ranges
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.edges import ends, level_at, segments
from noisemap.scene.land import SURVEYS_DIFFER
from noisemap.scene.screens import DEFAULT_ABSORPTION, absorptions
from noisemap.scene.shapes import left_normals
from noisemap.scene.stacks import SAME_LINE, WALL_PART, Blend, alongside, cut_abreast

# A screen that absorbs more than this at 1000 Hz would take the reflection of the wall away.
MOST_ABSORPTION = 0.4


class Faces(NamedTuple):
    walls: Array
    is_faced: Array  # per wall: a screen's face stands for its own
    screens: Array
    blend: Blend
    shows: Array  # [screen, side]: whether the left and the right are a face


def with_parapets(model: Model, walls: Array, screens: Array, blend: Blend, silent: Array | bool) -> Faces:
    """Such a screen becomes two edges: the side over the roof, and the outer one from the wall's foot up.

    Only those join that reflect much as a plain facade does, and so none of the features that are `silent`.
    """
    unchanged = Faces(walls, np.zeros(len(walls), dtype=bool), screens, blend, np.ones((len(screens), 2), dtype=bool))
    if not (len(walls) and len(screens)):
        return unchanged
    screen, wall = shapely.STRtree(segments(walls)).query(segments(screens), "dwithin", SAME_LINE)
    if not len(wall):
        return unchanged
    near = cut_abreast(np.concatenate((walls[np.unique(wall)], screens[np.unique(screen)])))
    is_wall = near["kind"] == WALL
    upper, lower, _, flipped = alongside(near, SAME_LINE)
    foot, top = (level_at(near, name, 0.5) for name in ("foot", "top"))
    stands = ~is_wall[upper] & is_wall[lower] & (np.abs(foot[upper] - top[lower]) <= SURVEYS_DIFFER)
    if not stands.any():
        return unchanged
    upper, lower, flipped = upper[stands], lower[stands], flipped[stands]
    joins = _reflect_alike(model, near[upper], near[lower], flipped, blend, silent)
    apart = near[upper[~joins]], near[lower[~joins]]
    # Of screens that are drawn side by side on one wall, one takes its face.
    first = np.flatnonzero(joins)[np.unique(lower[joins], return_index=True)[1]]
    first = first[np.unique(upper[first], return_index=True)[1]]
    upper, lower, flipped = upper[first], lower[first], flipped[first]

    outer = near[upper]
    outer["foot0"] = outer["foot1"] = foot[lower]
    rest = np.delete(screens, screen)
    edges = np.concatenate((rest, near[~is_wall], outer))
    _set_back(edges, *apart)
    # A wall has its building on the left.
    shows, inner = np.ones((len(edges), 2), dtype=bool), len(rest) + (np.cumsum(~is_wall) - 1)[upper]
    added = np.arange(len(edges) - len(outer), len(edges))
    shows[inner], shows[added] = np.column_stack((~flipped, flipped)), np.column_stack((flipped, ~flipped))
    own_share = np.ones(len(edges))
    own_share[added] = (top - foot)[upper] / (top[upper] - foot[lower])
    blend = _reblended(blend, edges["surface"], own_share)
    edges["surface"] = np.arange(len(edges))
    other_walls = np.delete(walls, wall)
    is_faced = np.append(np.zeros(len(other_walls), dtype=bool), np.isin(np.flatnonzero(is_wall), lower))
    return Faces(np.concatenate((other_walls, near[is_wall])), is_faced, edges, blend, shows)


def _set_back(edges: Array, screens: Array, walls: Array) -> None:
    """Move the screens that do not join to behind their walls, or they would screen what those reflect."""
    inwards, own = left_normals(*ends(walls))[:, None], np.stack(ends(screens), axis=1)
    outside = ((ends(walls)[0][:, None] - own) * inwards).sum(axis=2, keepdims=True)
    shift = (inwards * np.maximum(outside + TOUCHING, 0)).reshape(-1, 2)
    # What goes on from there moves along, so that no slit opens.
    xy = np.stack(ends(edges), axis=1).reshape(-1, 2)
    point, moved = shapely.STRtree(shapely.points(own.reshape(-1, 2))).query(shapely.points(xy), "dwithin", 1e-3)
    np.add.at(xy, point, shift[moved] / np.bincount(point)[point, None])
    edges["x0"], edges["y0"], edges["x1"], edges["y1"] = xy.reshape(-1, 4).T


def _reflect_alike(
    model: Model, screens: Array, walls: Array, flipped: Array, blend: Blend, silent: Array | bool
) -> Array:
    frame, buildings = model["screens"], model["buildings"]
    left, right = (np.nan_to_num(absorptions(frame, side, [1000]), nan=DEFAULT_ABSORPTION) for side in SIDES)
    left, right = (side[screens["surface"], 0] for side in blend.sides(left, right, DEFAULT_ABSORPTION))
    has_face = (texts(frame, "type") != "bank") & np.logical_not(silent)
    is_plain = buildings.filter(regex="^(absorption|reflection)").isna().all(axis=1).to_numpy()
    is_hard = (np.where(flipped, left, right) <= MOST_ABSORPTION) & (screens["tilt"] == 0)
    return is_hard & has_face[screens["feature"]] & is_plain[walls["feature"]]


def _reblended(blend: Blend, surface: Array, own_share: Array) -> Blend:
    """For edges that are pieces of these surfaces, and of a wall for the rest."""
    order = np.argsort(blend.edge, kind="stable")
    first, stop = (np.searchsorted(blend.edge[order], surface, side) for side in ("left", "right"))
    edge, part = np.repeat(np.arange(len(surface)), stop - first), order[ranges(first, stop - first)]
    walled = np.flatnonzero(own_share < 1)
    return Blend(
        np.concatenate((edge, walled)),
        np.concatenate((blend.row[part], np.full(len(walled), WALL_PART))),
        np.concatenate((blend.weight[part] * own_share[edge], 1 - own_share[walled])),
        np.concatenate((blend.flipped[part], np.zeros(len(walled), dtype=bool))),
    )
