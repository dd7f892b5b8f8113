"""Random worlds with all kinds of source, and other ways to draw the same world. Layers are lists of rows."""

from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString, Point, affinity, box
from shapely.ops import substring

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import decibels
from noisemap.model.propagation import Propagation

from helpers.industry_scenes import scene, source
from helpers.road_scenes import road

METHODS = ("omgevingswet", "cnossos")
TRAINS = [{"rail_id": "a", "period": "day", "category": 2, "units": 90.0, "speed": 90.0}]


def track(*points, **columns):
    return {"geometry": LineString(points), "id": "a", "track": 1, "joints": 1, **columns}


def heard(world, methods=METHODS, reflections=1, ground=0.5, max_error=0.0):
    """Lday at the world's receivers, by (method, layer)."""
    levels, model = {}, scene(**world, **({"trains": TRAINS} if world.get("rails") else {}))
    for method in methods:
        rules = Propagation(ground, 600.0, reflections, max_error, method=method, temperature=10.0)
        with Engine(model, rules, threads=1) as engine:
            for layer, energy in engine.energies(engine.receivers(model["receivers"])).items():
                levels[method, layer] = decibels(energy[:, 0])
    return levels


def differences(one, other):
    """By (method, layer), the largest difference at a receiver."""
    return {key: round(float(np.abs(one[key] - other[key]).max()), 2) for key in one}


def receivers_clear_of(shapes, random, count, size, heights=(1.5, 4, 12)):
    taken, found = shapely.union_all(shapes), []
    while len(found) < count:
        if (place := Point(random.uniform(-size, size, 2))).distance(taken) > 2:
            found.append({"geometry": place, "height": float(random.choice(heights))})
    return found


def _turned(world, random):
    """No wall lies exactly on a sector plane."""
    angle = random.uniform(0, 360)
    return {
        name: [row | {"geometry": affinity.rotate(row["geometry"], angle, origin=(0, 0))} for row in rows]
        for name, rows in world.items()
    }


def street(seed):
    """A road, a track and a machine among terraces of uneven height, a hall with a tower, and screens."""
    random, buildings = np.random.default_rng(seed), []
    for south in (22, -42):
        walls = np.cumsum([-70, *random.uniform(6, 25, 8)])
        roofs = random.choice([6.0, 6.0, 9.0, 12.0], 8)
        buildings += [
            {"geometry": box(west, south, east, south + random.choice([10, 10, 14])), "height": roof}
            for (west, east), roof in zip(pairwise(walls), roofs, strict=True)
        ]
    buildings += [{"geometry": box(-40, 60, 30, 80), "height": 7.0}, {"geometry": box(-9, 60, 0, 70), "height": 18.0}]
    screens = [
        {"geometry": LineString([(-90, y), (0, y + random.uniform(-2, 2)), (80, y)]), "height": random.uniform(2, 6)}
        | {"absorption_left": left, "absorption_right": 0.2}
        for y, left in ((10, 0.2), (-16, 0.6))
    ]
    world = {
        "roads": [road((-100, 0), (100, 1))],
        "rails": [track((-100, -9), (100, -8))],
        "industry": [source(Point(random.uniform(-30, 30), 4))],
        "buildings": buildings,
        "screens": screens,
    }
    shapes = [row["geometry"] for rows in world.values() for row in rows]
    return _turned(world | {"receivers": receivers_clear_of(shapes, random, 6, 100)}, random)


def interchange(seed):
    """Two carriageways in a cutting or on an embankment, a curved viaduct with a screen over them, and a railway."""
    random = np.random.default_rng(seed)
    structure, level = [("cutting", -random.uniform(2, 6)), ("embankment", random.uniform(1.5, 3))][seed % 2]
    apart, deck, width = random.uniform(8, 24), random.uniform(8, 11), random.uniform(8, 16)
    roads = [road((-150, y), (150, y), structure=structure, height=level) for y in (0, apart)]
    angle = np.linspace(-0.7, 0.7, 9)
    arc = LineString(np.column_stack((200 * np.cos(angle) - 190, 200 * np.sin(angle))))
    roads.append(road(*arc.coords, structure="bridge", height=deck, width=width))
    parapet = {"geometry": arc.offset_curve(width / 2), "bottom": deck, "height": deck + random.uniform(1, 4)}
    structure, level = [("embankment", 3.0), ("bridge", 4.5), ("cutting", -3.0)][seed % 3]
    world = {
        "roads": roads,
        "rails": [track((-150, -50), (150, -70), structure=structure, height=level)],
        "industry": [source(Point(random.uniform(-60, -30), 60))],
        "screens": [parapet | {"absorption_left": 0.2, "absorption_right": 0.5}],
    }
    below = [row["geometry"].buffer(12) for row in (*roads[:2], *world["rails"])]
    receivers = receivers_clear_of(below, random, 5, 110, (1.5, 4, 18))
    receivers.append({"geometry": affinity.translate(arc.interpolate(0.85, normalized=True), 2, 0), "height": 1.5})
    return _turned(world | {"receivers": receivers}, random)


def _each(world, layer, redraw):
    return world | {layer: [new for row in world.get(layer, []) for new in redraw(row)]}


def _halves(shape, random, overlap):
    """Cut square to its longest side."""
    corners = shapely.get_coordinates(shape.minimum_rotated_rectangle)
    sides = np.diff(corners, axis=0)
    ahead = sides[np.argmax(np.hypot(*sides.T))]
    ahead, aside = ahead / np.hypot(*ahead), np.array([-ahead[1], ahead[0]]) / np.hypot(*ahead) * 500
    cut = shapely.get_coordinates(shape.centroid)[0] + ahead * random.uniform(-1, 1)
    for sign in (1, -1):
        near, far = cut - sign * overlap * ahead, cut + sign * 500 * ahead
        yield from shapely.get_parts(shape & shapely.Polygon([near - aside, near + aside, far + aside, far - aside]))


def buildings_split(world, random, overlap=0.0):
    return _each(
        world, "buildings", lambda row: [row | {"geometry": g} for g in _halves(row["geometry"], random, overlap)]
    )


def buildings_overlapping(world, random):
    return buildings_split(world, random, overlap=0.8)


def buildings_with_lower_copies(world, random):
    return _each(world, "buildings", lambda row: [row, row | {"height": row["height"] * random.uniform(0.3, 1)}])


def buildings_on_plinths(world, random):
    """The upper part is drawn a centimetre within the lower."""

    def redraw(row):
        upper = row["geometry"].buffer(-0.01, join_style="mitre")
        return [row | {"height": row["height"] * random.uniform(0.2, 0.8)}, row | {"geometry": upper}]

    return _each(world, "buildings", redraw)


def buildings_merged(world, random):
    """One feature for each height."""
    rows = world.get("buildings", [])
    merged = [
        {"geometry": shapely.union_all([row["geometry"] for row in rows if row["height"] == height]), "height": height}
        for height in {row["height"] for row in rows}
    ]
    return world | {"buildings": merged}


def roofs_a_centimetre_off(world, random):
    split = buildings_split(world, random)
    return _each(split, "buildings", lambda row: [row | {"height": row["height"] + random.uniform(-0.01, 0.01)}])


def _pieces(row, random, overlap=0.0):
    line = row["geometry"]
    cuts = [0, *np.sort(random.uniform(0.1, 0.9, 3)) * line.length, line.length]
    return [row | {"geometry": substring(line, max(start - overlap, 0), stop)} for start, stop in pairwise(cuts)]


def _reversed(row):
    swapped = {"absorption_left": "absorption_right", "absorption_right": "absorption_left"}
    return {swapped.get(name, name): value for name, value in row.items()} | {"geometry": row["geometry"].reverse()}


def screens_split(world, random, overlap=0.0):
    def redraw(row):
        return [_reversed(piece) if random.random() < 0.5 else piece for piece in _pieces(row, random, overlap)]

    return _each(world, "screens", redraw)


def screens_overlapping(world, random):
    return screens_split(world, random, overlap=7.0)


def screens_stacked(world, random):
    """In three tiers, each of which is cut at places of its own."""

    def redraw(row):
        foot = row.get("bottom", 0.0)
        levels = [foot, *(foot + (row["height"] - foot) * np.array([0.35, 0.7])), row["height"]]
        return [row | {"bottom": low, "height": high} for low, high in pairwise(levels)]

    return screens_split(_each(world, "screens", redraw), random)


def in_another_order(world, random):
    shuffled = {name: [rows[k] for k in random.permutation(len(rows))] for name, rows in world.items()}
    return _each(shuffled | {"receivers": world["receivers"]}, "roads", lambda row: [_reversed(row)])


def roads_split(world, random):
    return _each(world, "roads", lambda row: _pieces(row, random))


def _in_nap(world, ground, **columns):
    def lifted(row):
        heights = {"height": row.get("height", 0.0)} | ({"bottom": row["bottom"]} if "bottom" in row else {})
        return row | {name: value + ground for name, value in heights.items()} | {"nap": True, **columns}

    return {name: [lifted(row) for row in rows] for name, rows in world.items()}


def in_nap_with_ground_levels(world, random):
    ground = random.uniform(-6, 40)
    return _in_nap(world, ground, ground_level=ground)


def in_nap_with_terrain(world, random):
    ground = random.uniform(-6, 40)
    lines = [{"geometry": LineString([(-900, y, ground), (900, y, ground)])} for y in (-900, 900)]
    return _in_nap(world, ground) | {"height_lines": lines}


def screens_with_foot_lines(world, random):
    """As IMGeluid has them."""

    def redraw(row):
        foot = affinity.translate(shapely.force_3d(row["geometry"], row.get("bottom", 0.0)), 155_000, 463_000)
        kept = {name: value for name, value in row.items() if name not in ("height", "bottom")}
        own = {"foot_line": foot.wkt, "nap": True, "ground_level": 0.0, "floating": row.get("bottom", 0) > 0}
        return [kept | own | {"geometry": shapely.force_3d(row["geometry"], row["height"])}]

    return _each(screens_stacked(world, random), "screens", redraw)


def a_little_higher(world, random):
    """Every height by up to 2 cm; a screen stays on its deck."""

    def moved(row):
        return row | {name: row[name] + random.uniform(-0.02, 0.02) for name in ("height", "bottom") if name in row}

    return {name: [moved(row) for row in rows] for name, rows in world.items()}
