"""Buildings and screens as method II.8 sees them: edges that screen, bodies to go round, and faces that reflect."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from noisemap.methods.industry.arrays import BAND_COUNT, FACE
from noisemap.methods.sources.industry_power import per_band
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.scene.arrays import EDGE, PLAIN, WALL
from noisemap.scene.buildings import TOUCHING, roof_levels, visible_walls
from noisemap.scene.crests import EARTHWORK_LOSS
from noisemap.scene.edges import Spectra, ends, new_edges, stand_on
from noisemap.scene.land import Land
from noisemap.scene.screens import screen_edges, with_default_absorption

# Table 3.2: a wall with windows, and a hard cylinder.
BUILDING_REFLECTANCE, CYLINDER_REFLECTANCE = 0.8, 1.0
# Things that touch and whose tops differ by no more than this are one body: sound cannot pass between them.
SAME_HEIGHT = 1.5
STEEPEST_TILT = np.radians(20)


class Objects(NamedTuple):
    """`shape`, `top`, `name` and `is_building` are by item, and item 0 is nothing."""

    edge: Array
    corner: Array
    first_corner: Array
    face: Array
    reflectance: Array
    shape: Array
    top: Array
    name: Array
    is_building: Array


class _Layer(NamedTuple):
    edge: Array
    top: Array
    left: Array  # ρ as [row, band]
    right: Array


def build_objects(model: Model, land: Land, screens_reflect: bool) -> Objects:
    layers = {}
    if "buildings" in model:
        layers["buildings"] = _buildings(model["buildings"], land)
    if "screens" in model:
        layers["screens"] = _screens(model["screens"], land, screens_reflect)
    shape, top, name = np.array([None]), np.array([-np.inf]), np.array(["terrain"], dtype=object)
    for layer, own in layers.items():
        own.edge["effect"] = len(shape) + own.edge["feature"]
        shape = np.append(shape, shapely.force_2d(np.asarray(model[layer].geometry.values)))
        top, name = np.append(top, own.top), np.append(name, f"{layer} " + texts(model[layer], "id"))
    is_building = np.zeros(len(shape), dtype=bool)
    is_building[1 : 1 + len(model.layers.get("buildings", ()))] = True

    edge = np.concatenate([np.zeros(0, EDGE), *(own.edge for own in layers.values())])
    edge["object"], corner, first_corner = _bodies(edge, shape, top)
    silent = np.zeros((1, BAND_COUNT))
    right = np.vstack([silent, *(own.right for own in layers.values())])
    left = np.vstack([silent, *(own.left for own in layers.values())])
    reflectance, spectrum = np.unique(np.vstack((right, left)), axis=0, return_inverse=True)
    face = np.concatenate((_faces(edge, turned=False), _faces(edge, turned=True))).astype(FACE)
    face["spectrum"] = spectrum[face["item"] + np.repeat([0, len(shape)], len(edge))]
    face = face[reflectance[face["spectrum"]].any(axis=1)]
    if "buildings" in model:
        face = _with_cylinders(face, shape, 1 + np.flatnonzero(flags(model["buildings"], "cylinder")))
    return Objects(edge, corner, first_corner, face, reflectance, shape, top, name, is_building)


def _buildings(buildings: gpd.GeoDataFrame, land: Land) -> _Layer:
    roof = roof_levels(buildings, land)
    walls = visible_walls(buildings.geometry.values, roof)
    edges = new_edges(WALL, walls.start, walls.end, walls.building)
    stand_on(land, edges)
    edges["top0"] = edges["top1"] = roof[walls.building]
    for foot in ("foot0", "foot1"):
        edges[foot] = np.maximum(edges[foot], np.append(roof, -np.inf)[walls.neighbour])
    edges["profile_loss"] = numbers(buildings, "profile_correction", default=0.0)[walls.building]

    reflectance = _with_lowest_band(per_band(buildings, "reflection"), numbers(buildings, "reflection"))
    text = tr(
        "Reflects {building_reflectance} of the sound of industry and turbines, as a wall with windows does.",
        building_reflectance=BUILDING_REFLECTANCE,
    )
    is_cylinder = flags(buildings, "cylinder")
    unknown = np.isnan(reflectance).any(axis=1) & ~is_cylinder
    land.notes.about(buildings, unknown, "assumption", "building-reflection", text, "", "reflection")
    default = np.where(is_cylinder, CYLINDER_REFLECTANCE, BUILDING_REFLECTANCE)[:, None]
    return _Layer(edges, roof, np.zeros_like(reflectance), np.where(np.isnan(reflectance), default, reflectance))


def _with_lowest_band(by_band: Array, overall: Array) -> Array:
    """Gaps filled from the value for all bands; without that, 31.5 Hz follows 63 Hz."""
    values = np.where(np.isnan(by_band), overall[:, None], by_band)
    values[:, 0] = np.where(np.isnan(values[:, 0]), values[:, 1], values[:, 0])
    return values


def _screens(screens: gpd.GeoDataFrame, land: Land, reflect: bool) -> _Layer:
    edges = screen_edges(screens, land, "none", False, Spectra())
    edges["profile_loss"] = np.minimum(edges["profile_loss"], EARTHWORK_LOSS)
    row, notes = edges["feature"], land.notes
    special = np.bincount(row, (edges["extra"] != PLAIN) | (edges["tilt"] != 0), len(screens)) > 0
    text = tr("For industry and turbines it is a plain, upright screen: bijlage IVh has no rule for its top or tilt.")
    notes.about(screens, special, "assumption", "plain-screen", text)
    edges["profile_loss"][np.abs(edges["tilt"]) > STEEPEST_TILT] = EARTHWORK_LOSS

    weight = np.hypot(edges["x1"] - edges["x0"], edges["y1"] - edges["y0"])
    summed, length = (np.bincount(row, weight * part, len(screens)) for part in (edges["top0"] + edges["top1"], 2))
    top = np.divide(summed, length, out=np.full(len(screens), -np.inf), where=length > 0)
    has_face = (texts(screens, "type") != "bank") & reflect
    return _Layer(edges, top, *(_side_reflectance(screens, side, has_face, land) for side in ("left", "right")))


def _side_reflectance(screens: gpd.GeoDataFrame, side: str, has_face: Array, land: Land) -> Array:
    own = f"absorption_{side}"
    by_band = np.column_stack([numbers(screens, f"{own}_{band}", own, f"absorption_{band}") for band in INDUSTRY_BANDS])
    absorption = _with_lowest_band(by_band, numbers(screens, "absorption"))
    return (1 - with_default_absorption(screens, absorption, has_face, land.notes)) * has_face[:, None]


def _bodies(edge: Array, shape: Array, top: Array) -> tuple[Array, Array, Array]:
    """The body of each edge, and the corners of the bodies' convex hulls."""
    if not len(edge):
        return np.zeros(0, dtype=int), np.zeros((0, 2)), np.zeros(1, dtype=np.int64)
    standing = np.flatnonzero(np.isfinite(top))
    parts, owner = shapely.get_parts(shape[standing], return_index=True)
    item = standing[owner]
    tree = shapely.STRtree(parts)
    first, second = tree.query(parts, "dwithin", TOUCHING)
    joined = np.abs(top[item[first]] - top[item[second]]) <= SAME_HEIGHT
    links = coo_array((np.ones(joined.sum()), (first[joined], second[joined])), shape=(len(parts), len(parts)))
    body = connected_components(links, directed=False)[1]

    xy, part = shapely.get_coordinates(parts, return_index=True)
    order = np.argsort(body[part], kind="stable")
    hulls = shapely.convex_hull(shapely.linestrings(xy[order], indices=body[part][order]))
    corner, hull = shapely.get_coordinates(hulls, return_index=True)

    # The parts of one feature may lie far apart, so those edges look for their own.
    part_of_edge = np.searchsorted(item, edge["effect"])
    spread = np.flatnonzero(np.bincount(item, minlength=len(shape))[edge["effect"]] > 1)
    which, found = tree.query(shapely.points(np.add(*ends(edge[spread])) / 2), "dwithin", 1e-4)
    own = item[found] == edge["effect"][spread[which]]
    part_of_edge[spread[which[own]]] = found[own]
    return body[part_of_edge], corner, np.searchsorted(hull, np.arange(len(hulls) + 1))


def _faces(edge: Array, turned: bool) -> Array:
    """The right sides of the edges, or their left sides."""
    face = np.zeros(len(edge), FACE)
    start, end = ends(edge)[:: -1 if turned else 1]
    face["x"], face["y"] = start.T
    face["length"] = np.hypot(*(end - start).T)
    face["dx"], face["dy"] = (end - start).T / face["length"]
    for name in ("top", "foot"):
        face[f"{name}0"], face[f"{name}1"] = edge[f"{name}{int(turned)}"], edge[f"{name}{int(not turned)}"]
    face["body"], face["item"], face["is_wall"] = edge["object"], edge["effect"], edge["kind"] == WALL
    return face


def _with_cylinders(face: Array, shape: Array, items: Array) -> Array:
    """The flat faces of each cylinder replaced by one round face, just outside its footprint."""
    is_round = np.isin(face["item"], items)
    round_faces = face[is_round][np.unique(face["item"][is_round], return_index=True)[1]]
    footprints = shape[round_faces["item"]]
    circles = shapely.minimum_bounding_circle(footprints)
    round_faces["x"], round_faces["y"] = shapely.get_coordinates(shapely.centroid(circles)).T
    round_faces["radius"] = shapely.minimum_bounding_radius(footprints)
    round_faces["diameter"], round_faces["length"] = 2 * np.sqrt(shapely.area(footprints) / np.pi), 0.0
    return np.concatenate((face[~is_round], round_faces)).astype(FACE)
