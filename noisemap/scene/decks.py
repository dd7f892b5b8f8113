"""Bridges and viaducts as slabs with a top and an underside. The ways on one, and its screens, are one deck."""

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.arrays import CREST, DECK, DECK_LINE, EDGE, SOFFIT, Decks
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.crests import EARTHWORK_LOSS
from noisemap.scene.earthworks import following
from noisemap.scene.edges import ends, new_edges, segments, stand_on
from noisemap.scene.land import SURVEYS_DIFFER, Land
from noisemap.scene.shapes import connected, left_normals, outlines, polylines
from noisemap.scene.stacks import SUPPORT_REACH
from noisemap.scene.ways import (
    WAY_STEP,
    Levels,
    are_abreast,
    axes,
    footprint,
    hulls,
    level_along,
    medians,
    side_by_side,
    surfaces,
)

# From the surface to the underside, where the input does not say.
THICKNESS = 1.0
# Ways that differ more than this in height are on two levels.
SAME_LEVEL = 2.0
# A screen at the level of a raised way stands on its structure up to this far beyond the edge: widths are guesses.
VERGE = 15.0
# It may stand on an upstand of this height.
UPSTAND = 1.0
NO_DECKS = Decks(np.zeros(0, DECK), np.zeros(0, DECK_LINE))


def build_decks(land: Land, screens: Array) -> tuple[Array, Decks]:
    """The rims and soffits of all decks. Floating screens learn which deck they are on, or stand on an embankment."""
    ways = land.ways[~land.ways["is_afloat"] | ~np.isnan(land.ways["thickness"])]
    screen, way = _carried(screens, ways)
    screens["floating"][screen[~ways["is_afloat"][way]]] = False
    on_deck = ways["is_afloat"][way] & screens["floating"][screen]
    screen, way, ways = screen[on_deck], (np.cumsum(ways["is_afloat"]) - 1)[way[on_deck]], ways[ways["is_afloat"]]
    if not len(ways):
        return np.zeros(0, EDGE), NO_DECKS

    a, b = side_by_side(ways)
    level = _rise(ways, a, b) <= SAME_LEVEL
    a, b = a[level], b[level]
    number = _deck_numbers(ways, a, b)
    screens["deck"][screen] = number[way]
    a, b = a[number[a] == number[b]], b[number[a] == number[b]]
    parts = np.concatenate((surfaces(ways), medians(ways, a, b), _verges(ways[way], screens[screen])))
    part_of = np.concatenate((number, number[a], number[way]))

    edges, lines, decks, used = [], [], np.zeros(number.max() + 1, DECK), 0
    for k, deck in enumerate(decks):
        own, riders = ways[number == k], screens[screens["deck"] == k]
        outline = footprint(parts[part_of == k])
        rims = _rims(outline, own, land)
        rims["deck"] = k
        edges += [rims, _soffit(rims, bare=not len(riders))]
        deck["first_axis"], deck["first_rim"], deck["stop"] = used, used + len(own), used + len(own) + len(rims)
        deck["xmin"], deck["ymin"], deck["xmax"], deck["ymax"] = outline.bounds
        deck["parapet"] = (riders["top0"] - riders["foot0"]).max(initial=0)
        lines += [_axis_lines(own, used), _lines(*ends(rims))]
        used += len(own) + len(rims)
    return np.concatenate(edges).astype(EDGE), Decks(decks, np.concatenate(lines).astype(DECK_LINE))


def indexed_decks(decks: Decks, edges: Array) -> Decks:
    """The decks, told where among these edges their soffits are."""
    deck, soffits = decks.deck.copy(), np.flatnonzero(edges["kind"] == SOFFIT)
    deck["soffit"][edges["deck"][soffits]] = soffits
    return decks._replace(deck=deck)


def _carried(screens: Array, ways: Array) -> tuple[Array, Array]:
    """Pairs of a floating screen and a way whose structure carries it."""
    afloat = np.flatnonzero(screens["floating"])
    way, screen = shapely.STRtree(segments(screens[afloat])).query(axes(ways), "dwithin", ways["half"] + VERGE)
    own, beside = screens[afloat[screen]], ways[way]
    xy = np.stack(ends(own), axis=1)
    level, distance = level_along(beside, xy.mean(axis=1)), shapely.distance(segments(own), axes(beside))
    underside, top = (own["foot0"] + own["foot1"]) / 2 - own["skirt"], (own["top0"] + own["top1"]) / 2
    touches = underside <= level + UPSTAND
    touches &= top >= level - np.where(beside["is_afloat"], beside["thickness"], 0)
    # The side of a viaduct that passes over or beside an embankment hangs from its own deck.
    touches &= underside >= level - np.where(beside["is_afloat"], np.inf, SAME_LEVEL)
    touches &= are_abreast(beside["xyz"], xy) | (distance <= beside["half"])
    screen, way, distance = afloat[screen[touches]], way[touches], (distance - beside["half"])[touches]
    nearest = np.full(len(screens), np.inf)
    np.minimum.at(nearest, screen, distance)
    order = np.argsort(-distance, kind="stable")
    order = order[(distance <= nearest[screen] + SUPPORT_REACH)[order]]
    return screen[order], way[order]


def _verges(ways: Array, screens: Array) -> Array:
    """The deck from the axis of each way to just beyond its screen."""
    xy = np.stack(ends(screens), axis=1)
    aside = TOUCHING * left_normals(xy[:, 0], xy[:, 1])[:, None]
    return hulls(ways["xyz"][:, :, :2], xy + aside, xy - aside)


def _rise(ways: Array, a: Array, b: Array) -> Array:
    """The difference in level between pairs of ways, where they are nearest."""
    lines = axes(ways)
    xy = shapely.get_coordinates(shapely.shortest_line(lines[a], lines[b]))
    return np.abs(level_along(ways[a], xy[::2]) - level_along(ways[b], xy[1::2]))


def _deck_numbers(ways: Array, beside: Array, other: Array) -> Array:
    """Ways that meet at one level are one deck, but no deck passes over itself: a loop has a seam."""
    tops = surfaces(ways)
    a, b = shapely.STRtree(tops).query(tops, "dwithin", TOUCHING)
    a, b = a[a < b], b[a < b]
    crosses = _rise(ways, a, b) > SAME_LEVEL
    links = np.concatenate((np.column_stack((a, b))[~crosses], np.column_stack((beside, other))))
    number = connected(len(ways), *links.T)
    looped = np.isin(number, number[a[crosses & (number[a] == number[b])]])
    if not looped.any():
        return number

    # From the lowest up, so that the seam does not depend on the order of drawing.
    links = links[looped[links[:, 0]]]
    middle = ways["xyz"].mean(axis=1)[links].sum(axis=1).round(2)
    members = {way: {way} for way in np.flatnonzero(looped).tolist()}
    crossed: dict[int, set[int]] = {way: set() for way in members}
    for upper, lower in np.column_stack((a, b))[crosses & looped[a] & looped[b]].tolist():
        crossed[upper].add(lower)
        crossed[lower].add(upper)
    group = np.arange(len(ways))
    for link in links[np.lexsort(middle.T)]:
        small, large = sorted(group[link].tolist(), key=lambda own: len(members[own]))
        if small != large and crossed[small].isdisjoint(members[large]):
            group[list(members[small])] = large
            members[large] |= members.pop(small)
            crossed[large] |= crossed.pop(small)
    return np.unique(np.where(looped, number.max() + 1 + group, number), return_inverse=True)[1]


def _rims(outline: shapely.Geometry, ways: Array, land: Land) -> Array:
    """With the deck on their left. Where the underside meets the ground, as at an abutment, a rim does not float."""
    ring, levels = outlines(shapely.get_parts(outline)), Levels(ways)
    ring = polylines(shapely.linestrings(ring.xyz[:, :2], indices=ring.part), WAY_STEP)
    xyz = following(ring.xyz[np.column_stack((ring.starts, ring.starts + 1))][:, None, :, :2], [levels])[:, 0]
    middle, outwards = xyz.mean(axis=1), -left_normals(xyz[:, 0], xyz[:, 1])
    way = levels.nearest(middle[:, :2])
    rims = new_edges(CREST, xyz[:, 0], xyz[:, 1], way["feature"])
    stand_on(land, rims)
    rims["layer"], rims["profile_loss"] = way["layer"], EARTHWORK_LOSS
    for end in (0, 1):
        rims[f"top{end}"], rims[f"foot{end}"] = xyz[:, end, 2], xyz[:, end, 2] - way["thickness"]
    ground = land.level(*(middle[:, :2] + SUPPORT_REACH * outwards).T)
    rims["floating"] = middle[:, 2] - way["thickness"] > ground + SURVEYS_DIFFER
    return rims


def _soffit(rims: Array, bare: bool) -> Array:
    """The edge, of no length, that stands for the way round a deck from its top to a point beneath it."""
    soffit = rims[[np.argmax(rims["top0"] - rims["ground0"])]]
    soffit["x1"], soffit["y1"], soffit["kind"], soffit["floating"] = soffit["x0"], soffit["y0"], SOFFIT, False
    soffit["profile_loss"] *= bare
    return soffit


def _lines(start: Array, end: Array) -> Array:
    lines = np.zeros(len(start), DECK_LINE)
    lines["x0"], lines["y0"], lines["x1"], lines["y1"] = start[:, 0], start[:, 1], end[:, 0], end[:, 1]
    return lines


def _axis_lines(ways: Array, first: int) -> Array:
    start, end = ways["xyz"][:, 0], ways["xyz"][:, 1]
    lines = _lines(start, end)
    lines["z0"], lines["z1"], lines["thickness"] = start[:, 2], end[:, 2], ways["thickness"]
    stops = np.flatnonzero(np.append((end[:-1] != start[1:]).any(axis=1), True)) + 1
    lines["chain_stop"] = first + np.repeat(stops, np.diff(stops, prepend=0))
    return lines
