"""Buildings and screens as method II.8 sees them: edges that screen, bodies to go round, and faces that reflect."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.industry.arrays import BAND_COUNT, FACE
from noisemap.methods.industry.bodies import build_bodies
from noisemap.methods.sources.industry_power import per_band
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.scene.arrays import EDGE, PLAIN, Decks
from noisemap.scene.crests import EARTHWORK_LOSS
from noisemap.scene.decks import indexed_decks
from noisemap.scene.edges import ends
from noisemap.scene.land import Land
from noisemap.scene.screens import with_default_absorption
from noisemap.scene.solids import Solids, build_solids

# Table 3.2: a wall with windows, and a hard cylinder.
BUILDING_REFLECTANCE, CYLINDER_REFLECTANCE = 0.8, 1.0
STEEPEST_TILT = np.radians(20)


class Objects(NamedTuple):
    """`shape`, `top`, `name` and `is_building` are by item, and item 0 is the terrain."""

    edge: Array
    corner: Array
    body: Array
    decks: Decks
    face: Array
    reflectance: Array
    shape: Array
    top: Array
    name: Array
    is_building: Array


class _Layer(NamedTuple):
    edge: Array
    top: Array
    left: Array  # ρ as [edge, band]
    right: Array


def build_objects(model: Model, land: Land, screens_reflect: bool) -> Objects:
    solids, layers = build_solids(model, land, silent=not screens_reflect), {}
    if "buildings" in model:
        layers["buildings"] = _buildings(model["buildings"], solids, land)
    if "screens" in model:
        layers["screens"] = _screens(model["screens"], solids, land, screens_reflect)
    shape, top, name = np.array([None]), np.array([-np.inf]), np.array(["terrain"], dtype=object)
    for layer, own in layers.items():
        own.edge["effect"] = len(shape) + own.edge["feature"]
        shape = np.append(shape, shapely.force_2d(np.asarray(model[layer].geometry.values)))
        top, name = np.append(top, own.top), np.append(name, f"{layer} " + texts(model[layer], "id"))
    is_building = np.zeros(len(shape), dtype=bool)
    is_building[1 : 1 + len(model.layers.get("buildings", ()))] = True

    edge = np.concatenate([np.zeros(0, EDGE), *(own.edge for own in layers.values())])
    bodies = build_bodies(solids, shape[is_building])
    edge["object"] = bodies.of_edge
    sides = [np.zeros((1, BAND_COUNT)), *(own.right for own in layers.values()), *(own.left for own in layers.values())]
    reflectance, spectrum = np.unique(np.vstack(sides), axis=0, return_inverse=True)
    face = np.concatenate((_faces(edge, turned=False), _faces(edge, turned=True))).astype(FACE)
    face["spectrum"] = spectrum.ravel()[1:]
    face["is_wall"] = np.tile(np.append(np.ones(len(solids.walls), dtype=bool), ~solids.shows.all(axis=1)), 2)
    face = face[reflectance[face["spectrum"]].any(axis=1)]
    if "buildings" in model:
        face = _with_cylinders(face, shape, 1 + np.flatnonzero(flags(model["buildings"], "cylinder")))
    if len(solids.rims):
        solids.rims["effect"], edge = len(shape), np.concatenate((edge, solids.rims))
        shape, top, name = np.append(shape, [None]), np.append(top, -np.inf), np.append(name, "bridge")
    decks, is_building = indexed_decks(solids.decks, edge), np.append(is_building, [False] * bool(len(solids.rims)))
    return Objects(edge, bodies.corner, bodies.body, decks, face, reflectance, shape, top, name, is_building > 0)


def _buildings(buildings: gpd.GeoDataFrame, solids: Solids, land: Land) -> _Layer:
    edges = solids.walls.copy()
    edges["profile_loss"] = numbers(buildings, "profile_correction", default=0.0)[edges["feature"]]

    reflectance = _with_lowest_band(per_band(buildings, "reflection"), numbers(buildings, "reflection"))
    text = tr(
        "Reflects {building_reflectance} of the sound of industry and turbines, as a wall with windows does.",
        building_reflectance=BUILDING_REFLECTANCE,
    )
    is_cylinder = flags(buildings, "cylinder")
    unknown = np.isnan(reflectance).any(axis=1) & ~is_cylinder
    land.notes.about(buildings, unknown, "assumption", "building-reflection", text, "", "reflection")
    default = np.where(is_cylinder, CYLINDER_REFLECTANCE, BUILDING_REFLECTANCE)[:, None]
    right = np.where(np.isnan(reflectance), default, reflectance)[edges["feature"]] * ~solids.is_faced[:, None]
    return _Layer(edges, solids.roofs.by_row, np.zeros_like(right), right)


def _with_lowest_band(by_band: Array, overall: Array) -> Array:
    """Gaps filled from the value for all bands; without that, 31.5 Hz follows 63 Hz."""
    values = np.where(np.isnan(by_band), overall[:, None], by_band)
    values[:, 0] = np.where(np.isnan(values[:, 0]), values[:, 1], values[:, 0])
    return values


def _screens(screens: gpd.GeoDataFrame, solids: Solids, land: Land, reflect: bool) -> _Layer:
    edges = solids.screens.copy()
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
    left, right = (_side_reflectance(screens, side, has_face, land) for side in ("left", "right"))
    left, right = solids.blend.sides(left, right, BUILDING_REFLECTANCE)
    return _Layer(edges, top, left * solids.shows[:, :1], right * solids.shows[:, 1:])


def _side_reflectance(screens: gpd.GeoDataFrame, side: str, has_face: Array, land: Land) -> Array:
    own = f"absorption_{side}"
    by_band = np.column_stack([numbers(screens, f"{own}_{band}", own, f"absorption_{band}") for band in INDUSTRY_BANDS])
    absorption = _with_lowest_band(by_band, numbers(screens, "absorption"))
    return (1 - with_default_absorption(screens, absorption, has_face, land.notes)) * has_face[:, None]


def _faces(edge: Array, turned: bool) -> Array:
    """The right sides of the edges, or their left sides."""
    face = np.zeros(len(edge), FACE)
    start, end = ends(edge)[:: -1 if turned else 1]
    face["x"], face["y"] = start.T
    face["length"] = np.hypot(*(end - start).T)
    face["dx"], face["dy"] = (end - start).T / face["length"]
    for name in ("top", "foot"):
        face[f"{name}0"], face[f"{name}1"] = edge[f"{name}{int(turned)}"], edge[f"{name}{int(not turned)}"]
    face["body"], face["item"] = edge["object"], edge["effect"]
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
