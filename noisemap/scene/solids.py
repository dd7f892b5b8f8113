"""What stands on the land or floats above it, as every method sees it: walls, screens and decks."""

from typing import NamedTuple

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.model import Model
from noisemap.scene.arrays import EDGE, Decks
from noisemap.scene.buildings import Roofs, build_roofs, wall_edges
from noisemap.scene.decks import build_decks
from noisemap.scene.edges import middles
from noisemap.scene.land import Land
from noisemap.scene.openings import narrow_openings
from noisemap.scene.parapets import with_parapets
from noisemap.scene.screens import NO_BLEND, screen_surfaces
from noisemap.scene.stacks import Blend

# An edge lies no farther than this from the line that it was drawn as.
FARTHEST_TIP = 31.0


class Solids(NamedTuple):
    """The edges have their shape, but no materials or object numbers yet: those differ from method to method."""

    roofs: Roofs
    walls: Array
    is_faced: Array  # per wall: the face of a screen on it stands for its own
    screens: Array
    blend: Blend  # the features that each of the screens' edges consists of
    shows: Array  # [screen, side]: whether its left and its right are a face
    rims: Array  # with the soffits
    decks: Decks


def build_solids(model: Model, land: Land, on_ground: bool = False, silent: Array | bool = False) -> Solids:
    """With `on_ground` a screen keeps its construction height and stands at 0, as in IVc 2.4.1.

    `silent` marks the screens that the method does not let reflect.
    """
    roofs = build_roofs(model, land)
    walls, screens, blend = np.zeros(0, EDGE), np.zeros(0, EDGE), NO_BLEND
    if "buildings" in model:
        walls = wall_edges(model["buildings"].geometry.values, roofs.by_row, land)
    if "screens" in model:
        screens, blend = screen_surfaces(model["screens"], land, roofs, on_ground, silent)
    faces = with_parapets(model, walls, screens, blend, silent)
    rims, decks = build_decks(land, faces.screens)
    if "screens" in model:
        narrow_openings(faces.screens, model["screens"], land, roofs)
    return Solids(roofs, *faces, rims, decks)


def parts_of(shapes: Array, edges: Array) -> tuple[Array, Array, Array]:
    """The single polygons or lines of features, the feature of each, and the one that each edge lies on."""
    parts, owner = shapely.get_parts(shapely.force_2d(np.asarray(shapes)), return_index=True)
    part = np.searchsorted(owner, edges["feature"])
    spread = np.flatnonzero(np.bincount(owner, minlength=len(shapes))[edges["feature"]] > 1)
    if len(spread):
        places = middles(edges[spread])
        edge, found = shapely.STRtree(parts).query(places, "dwithin", FARTHEST_TIP)
        own = owner[found] == edges["feature"][spread[edge]]
        edge, found = edge[own], found[own]
        farthest_first = np.argsort(-shapely.distance(places[edge], parts[found]))
        part[spread[edge[farthest_first]]] = found[farthest_first]
    return parts, owner, part
