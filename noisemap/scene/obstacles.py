"""All that a path can cross, in one grid."""

from collections.abc import Sequence

import numpy as np
import shapely

from noisemap.model.acoustics import Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, flags
from noisemap.scene.arrays import (
    DIFFRACTOR,
    FULLY_EFFECTIVE,
    GENTLE_CREST,
    NO_DECK,
    NO_MATERIAL,
    NO_OBJECT,
    OBJECT,
    OUTLINE_BLOCK,
    PLAIN,
    SCREEN,
    WALL,
    Decks,
    Obstacles,
    ranges,
)
from noisemap.scene.buildings import SLIT, TOUCHING
from noisemap.scene.crests import terrain_crests
from noisemap.scene.decks import indexed_decks
from noisemap.scene.edges import Spectra, edge_grid, ends, segments
from noisemap.scene.ground import Ground
from noisemap.scene.land import Land
from noisemap.scene.screens import Reflecting, diffractor_edges, set_materials
from noisemap.scene.shapes import clusters, in_range
from noisemap.scene.solids import Solids, parts_of

# IVe 2.11.
BUILDING_LOSS = 1.0
# A source line may cut a building's corner by this many metres without a warning.
GRAZING = 1.0


def build_obstacles(
    model: Model,
    land: Land,
    ground: Ground,
    solids: Solids,
    reflecting: Reflecting = "by-band",
    extra: Sequence[Array] = (),
    by_sectors: bool = True,
) -> Obstacles:
    """The solids, diffractors, the terrain's crests, the ground's steps and `extra` edges.

    `reflecting` is about the screens. `by_sectors` says that an object counts only where it fills a sector.
    """
    spectra, solid, facade = Spectra(), {}, np.full((1, 8), energy(-BUILDING_LOSS))
    if "buildings" in model:
        solid["buildings"] = solids.walls.copy()
        solid["buildings"]["right"] = np.where(solids.is_faced, NO_MATERIAL, spectra.add(facade)[0])
        _note_lines_through_buildings(model)
    if "screens" in model:
        solid["screens"] = solids.screens.copy()
        set_materials(solid["screens"], solids.blend, model["screens"], reflecting, spectra, model.notes)
        for side, shows in zip(("left", "right"), solids.shows.T, strict=True):
            solid["screens"][side][~shows] = NO_MATERIAL
    count = _number_objects(model, solid, 0, by_sectors)
    if "diffractors" in model:
        solid["diffractors"] = diffractor_edges(model["diffractors"], land, spectra)
        _number_objects(model, {"diffractors": solid["diffractors"]}, count, by_sectors)
    edges = np.concatenate([*solid.values(), solids.rims, terrain_crests(land), ground.edges, *extra])
    return as_obstacles(edges, spectra.flat(), solids.decks)


def _note_lines_through_buildings(model: Model) -> None:
    footprints = model["buildings"].geometry
    for lines in (model[layer] for layer in ("roads", "rails") if layer in model):
        shapes = np.asarray(lines.geometry.values)
        line, building = footprints.sindex.query(shapes, "intersects")
        inside = shapely.length(shapely.intersection(shapes[line], np.asarray(footprints.values)[building]))
        through = (np.bincount(line, inside, len(lines)) > GRAZING) & ~flags(lines, "tunnel")
        text = tr("Runs through a building, whose walls screen that part if it is below the roof.")
        remedy = tr("Check both; cut a canopy or a passage out of the footprint.")
        model.notes.about(lines, through, "warning", "through-building", text, remedy)


def _number_objects(model: Model, edges: dict[str, Array], first: int, by_sectors: bool) -> int:
    """Give features that touch one object number (IVe 8.2.3), from `first` on. Returns the next free one."""
    if not edges:
        return first
    # The surface of a screen may lie beside its line, where it is joined with another.
    parts = {
        name: parts_of(model[name].geometry.values, own)
        if name == "buildings"
        else (segments(own), own["feature"], np.arange(len(own)))
        for name, own in edges.items()
    }
    shapes = np.concatenate([own[0] for own in parts.values()])
    label = clusters(shapes, TOUCHING)
    at_slit = _at_slit(shapes, label) if by_sectors else np.zeros(len(shapes), dtype=bool)
    text = tr(
        "Stands {touching:g} to {slit:g} cm from its neighbour, so the two are separate objects. "
        "Each screens and reflects only where it fills a sector of 2° by itself.",
        touching=100 * TOUCHING,
        slit=100 * SLIT,
    )
    offset = 0
    for name, own in edges.items():
        _, owner, part = parts[name]
        own["object"] = first + label[offset + part]
        rows = np.isin(np.arange(len(model[name])), owner[at_slit[offset : offset + len(owner)]])
        model.notes.about(model[name], rows, "warning", "slit", text, tr("Close the gap if they touch in reality."))
        offset += len(owner)
    return first + len(label)


def _at_slit(shapes: Array, label: Array) -> Array:
    """Which shapes nearly touch one with another label."""
    reach = shapely.bounds(shapes) + SLIT * np.array([-1, -1, 1, 1])
    pairs = shapely.STRtree(shapes).query(shapely.box(*reach.T))
    pairs = pairs[:, label[pairs[0]] < label[pairs[1]]]
    return np.isin(np.arange(len(shapes)), pairs[:, shapely.dwithin(*shapes[pairs], SLIT)])


def as_obstacles(edges: Array, spectra: Array, decks: Decks) -> Obstacles:
    """Edges, whose objects may have any numbers, sorted and indexed."""
    loose = edges["object"] == NO_OBJECT
    # The lowest edge of an object comes first: CNOSSOS tells by it whether the object has one height.
    by_top, is_higher = np.lexsort((edges["top0"], edges["object"])), np.ones(len(edges), dtype=bool)
    is_higher[by_top[np.unique(edges["object"][by_top], return_index=True)[1]]] = False
    edges = edges[np.lexsort((is_higher | loose, edges["object"], loose))]
    bound = edges[: np.count_nonzero(~loose)]
    _, first, bound["object"] = np.unique(bound["object"], return_index=True, return_inverse=True)
    objects = np.zeros(len(first), OBJECT)
    if len(first):
        objects["first"], objects["stop"] = first, np.append(first[1:], len(bound))
        start, end = ends(bound)
        centre = (
            np.minimum.reduceat(np.minimum(start, end), first) + np.maximum.reduceat(np.maximum(start, end), first)
        ) / 2
        objects["x"], objects["y"] = centre.T
        farthest = np.maximum(*(np.hypot(*(xy - centre[bound["object"]]).T) for xy in (start, end)))
        objects["radius"] = np.maximum.reduceat(farthest, first) * (1 + 1e-6)
        objects["two_sided"] = np.logical_or.reduceat(bound["kind"] != WALL, first)
    extras = (edges["kind"] == DIFFRACTOR) | (edges["extra"] != PLAIN) | (edges["tilt"] != 0)
    special = extras | edges["floating"] | (edges["deck"] != NO_DECK) | (edges["kind"] == GENTLE_CREST)
    gain = -spectra.reshape(-1, 8)[edges["effect"][edges["kind"] == DIFFRACTOR]].min(initial=0)
    repeated = indexed_decks(decks, edges), _outlines(edges, objects), edges["object"].copy(), _is_ideal(edges)
    exposed = np.maximum(edges["top0"] - edges["foot0"], edges["top1"] - edges["foot1"])
    return Obstacles(
        edges,
        objects,
        spectra,
        edge_grid(edges),
        *repeated,
        exposed,
        bool(special.any()),
        bool(extras.any()),
        float(gain),
    )


def _outlines(edges: Array, objects: Array) -> Array:
    """Also tells each object where its blocks begin. The last block is filled up with the last edge."""
    blocks = -((objects["first"] - objects["stop"]) // 8)
    objects["outline"] = (np.cumsum(blocks) - blocks) * OUTLINE_BLOCK
    owner = np.repeat(objects, 8 * blocks)
    index = np.minimum(ranges(objects["first"], 8 * blocks), owner["stop"] - 1)
    parts = [(edges[name][index] - owner[name[0]]).reshape(-1, 8) for name in ("x0", "y0", "x1", "y1")]
    return np.hstack(parts).astype(np.float32).ravel()


def _is_ideal(edges: Array) -> Array:
    height = np.minimum(edges["top0"] - edges["ground0"], edges["top1"] - edges["ground1"])
    is_plain = np.isin(edges["kind"], (WALL, SCREEN)) & (edges["profile_loss"] == 0) & ~edges["floating"]
    return is_plain & (height >= FULLY_EFFECTIVE)


class Reflectors:
    """Finds the objects with a reflecting face near a tile."""

    def __init__(self, obstacles: Obstacles) -> None:
        edges = obstacles.edge
        self._numbers = np.unique(edges["object"][(edges["left"] != NO_MATERIAL) | (edges["right"] != NO_MATERIAL)])
        x, y, radius = (obstacles.object[name][self._numbers] for name in ("x", "y", "radius"))
        self._tree = shapely.STRtree(shapely.box(x - radius, y - radius, x + radius, y + radius))

    def near(self, points: Array, reach: float) -> Array:
        return self._numbers[in_range(self._tree, points, reach)]
