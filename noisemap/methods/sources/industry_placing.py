"""The pieces of industrial sources among obstacles: in front of their walls, and small near what may screen them."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import flags, texts
from noisemap.model.notes import Notes
from noisemap.scene.edges import ends, segments
from noisemap.scene.shapes import left_normals

# Pieces are not merged beyond this share of their distance to an obstacle, which may screen only some of them.
SIZE_PER_CLEARANCE = 0.25
# Nearer to an obstacle they are merged only up to this size, and from this many times the usual distance.
LARGEST_AMONG_OBSTACLES, FARTHER_AMONG_OBSTACLES = 15.0, 4.0
# A radiating wall belongs to a facade within WALL_SEARCH; if it is drawn on or behind it, it moves out to WALL_GAP.
WALL_SEARCH, WALL_GAP = 1.0, 0.1
# Any source this close to a facade is drawn on it.
ON_WALL = 0.01


def step_off_walls(leaves: Array, frame: gpd.GeoDataFrame, walls: Array, notes: Notes) -> None:
    """Move points and lines that were snapped to a facade in front of it, or it would not reflect them."""
    may_move = (texts(frame, "type", "normal") == "normal") & ~flags(frame, "ignore_building")
    chosen = np.flatnonzero((may_move & (shapely.get_dimensions(frame.geometry.values) < 2))[leaves["row"]])
    if not len(chosen) or not len(walls):
        return
    places = shapely.points(leaves["x"][chosen], leaves["y"][chosen])
    near, found = shapely.STRtree(segments(walls)).query(places, "dwithin", ON_WALL)
    leaf, wall = chosen[near], walls[found]
    height = leaves["z"][leaf]
    in_the_air = (np.minimum(wall["foot0"], wall["foot1"]) <= height) & (height < wall["top0"])
    leaf, outwards = leaf[in_the_air], -left_normals(*ends(wall[in_the_air]))
    # In a corner a source steps off both walls.
    steps = np.bincount(leaf, minlength=len(leaves))[leaf]
    np.add.at(leaves["x"], leaf, WALL_GAP * outwards[:, 0] / steps)
    np.add.at(leaves["y"], leaf, WALL_GAP * outwards[:, 1] / steps)
    moved = np.isin(np.arange(len(frame)), leaves["row"][leaf])
    text = tr("Lies on a facade, and is taken to stand {wall_gap} m in front of it.", wall_gap=WALL_GAP)
    notes.about(
        frame, moved, "assumption", "on-facade", text, tr("Set ignore_reflection if its power holds the reflection.")
    )


def face_own_walls(leaves: Array, frame: gpd.GeoDataFrame, walls: Array, notes: Notes) -> Array:
    """Give the pieces that are not reflected by their nearest wall its normal. Returns its item if they radiate it."""
    radiates = (texts(frame, "type") == "wall")[leaves["row"]]
    chosen = np.flatnonzero(radiates | flags(frame, "ignore_reflection")[leaves["row"]])
    own_building = np.zeros(len(leaves), dtype=np.int32)
    if not len(chosen) or not len(walls):
        return own_building
    xy = np.column_stack((leaves["x"], leaves["y"]))[chosen]
    (_, found), distance = shapely.STRtree(segments(walls)).query_nearest(
        shapely.points(xy), return_distance=True, all_matches=False
    )
    on_wall = radiates[chosen] & (distance <= WALL_SEARCH)
    keep = on_wall | flags(frame, "ignore_reflection")[leaves["row"][chosen]]
    chosen, xy, wall, on_wall = chosen[keep], xy[keep], walls[found[keep]], on_wall[keep]
    outwards = -left_normals(*ends(wall))
    gap = ((xy - ends(wall)[0]) * outwards).sum(axis=1)
    shift = np.where(on_wall & (gap < ON_WALL), WALL_GAP - gap, 0.0)
    moved = np.bincount(leaves["row"][chosen], shift, len(frame)) > 0
    notes.about(
        frame, moved, "info", "before-wall", tr("Radiates from {wall_gap} m in front of its facade.", wall_gap=WALL_GAP)
    )
    leaves["x"][chosen], leaves["y"][chosen] = (xy + outwards * shift[:, None]).T
    leaves["normal_x"][chosen], leaves["normal_y"][chosen], leaves["gap"][chosen] = *outwards.T, gap + shift
    # A stretch that was drawn askew would reach into the building, which screens it.
    askew = (leaves["long_x"][chosen] * outwards[:, 0] + leaves["long_y"][chosen] * outwards[:, 1]) * on_wall
    leaves["long_x"][chosen] -= askew * outwards[:, 0]
    leaves["long_y"][chosen] -= askew * outwards[:, 1]
    own_building[chosen[on_wall]] = wall["effect"][on_wall]
    return own_building


def keep_apart_near(obstacles: list[Array], tree: Array) -> None:
    joined = np.flatnonzero(tree["skip"] > np.arange(len(tree)) + 1)
    sides = np.concatenate([segments(edges) for edges in obstacles]) if len(joined) else ()
    if len(sides):
        places = shapely.points(tree["x"][joined], tree["y"][joined])
        clearance = shapely.STRtree(sides).query_nearest(places, return_distance=True, all_matches=False)[1]
        near = joined[tree["size"][joined] > SIZE_PER_CLEARANCE * clearance]
        tree["size"][near] *= np.where(tree["size"][near] <= LARGEST_AMONG_OBSTACLES, FARTHER_AMONG_OBSTACLES, np.inf)
