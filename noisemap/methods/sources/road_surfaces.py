"""The surfaces of IVe table 2.3, which CNOSSOS and IMGeluid name too, and the pavement that a road lays."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_traffic import is_emitting
from noisemap.methods.tables import BAND_COLUMNS, table
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.names import plain
from noisemap.model.notes import InputError, Notes
from noisemap.model.propagation import Propagation
from noisemap.model.settings import Surface
from noisemap.scene.shapes import strips

POROUS_SURFACES = (2, 3, 4, 5)
UNCONFIRMED_SURFACES = (16, 17)
POROUS_PAVEMENT = 0.5
# More than a delivery in centimetres can move a line or an outline.
ROUNDING = 0.05
LANE_WIDTH, TWO_LANES = 3.5, 7.0


@cache
def standard_surfaces() -> dict[int, tuple[str, Surface]]:
    """Tables 2.3a and 2.3b by number."""
    surfaces = {}
    for number, rows in table("sources/road_surface").groupby("number"):
        light, heavy = (rows[rows["vehicle_class"] == name].iloc[0] for name in ("light", "heavy"))
        surfaces[int(number)] = (
            light["name"],
            Surface(
                light=tuple(light[BAND_COLUMNS]),
                light_tau=light["tau"],
                heavy=tuple(heavy[BAND_COLUMNS]),
                heavy_tau=heavy["tau"],
                porous=number in POROUS_SURFACES,
            ),
        )
    return surfaces


def surface_number(name: str) -> int | None:
    """The number of a standard surface that is given by number or name."""
    for number, (official, _) in standard_surfaces().items():
        if name.replace(",", ".") in (str(number), f"{number}.0") or plain(name) == plain(official):
            return number
    return None


def road_surfaces(roads: gpd.GeoDataFrame, own: dict[str, Surface], notes: Notes) -> tuple[list[Surface], Array]:
    """The surfaces in use, and for each road its index among them."""
    for name in own:
        if surface_number(name):
            raise InputError(
                tr("The project's surface '{name}' has the name of a standard surface. Rename it.", name=name)
            )
    by_name = {plain(name): surface for name, surface in own.items()}
    index, names = pd.factorize(texts(roads, "surface"))
    surfaces = []
    for position, name in enumerate(names):
        number, users = surface_number(name), (index == position) & is_emitting(roads)
        if not name:
            remedy = tr("Give a number or name of IVe table 2.3, such as 1 for the referentiewegdek.")
            notes.about(roads, users, "error", "no-surface", tr("Has traffic but no surface."), remedy, "surface")
        elif number is None and plain(name) not in by_name:
            # No nearest name is offered: surfaces whose names differ by a letter differ by decibels.
            valid = [*(f"{n} {official}" for n, (official, _) in standard_surfaces().items()), *own]
            remedy = tr(
                "Use one of: {valid}. A project file can say what your names mean under [layers.roads.codes.surface], "
                "or define a surface under [surfaces].",
                valid="; ".join(valid),
            )
            notes.about(
                roads,
                users,
                "error",
                "unknown-surface",
                tr("'{name}' is no known surface.", name=name),
                remedy,
                "surface",
            )
        elif number in UNCONFIRMED_SURFACES:
            text = tr("The light-vehicle σ of dunne deklagen (IVe table 2.3a) is confirmed by one publication only.")
            notes.about(roads, users, "provisional", "thin-layers", text)
        surfaces.append(by_name.get(plain(name), standard_surfaces()[number or 1][1]))
    return surfaces, index


def is_porous(model: Model) -> Array:
    surfaces, index = road_surfaces(model["roads"], model.surfaces, model.notes)
    return np.array([surface.porous for surface in surfaces])[index]


def widths(roads: gpd.GeoDataFrame) -> Array:
    by_lanes = numbers(roads, "lanes", default=TWO_LANES / LANE_WIDTH) * LANE_WIDTH
    return np.where(np.isnan(numbers(roads, "width")), by_lanes, numbers(roads, "width"))


def is_pavement(ground: gpd.GeoDataFrame) -> Array:
    """The register holds a road's own pavement, and no other ground that is as hard."""
    return (texts(ground, "register_collection") != "") & (numbers(ground, "absorption") <= POROUS_PAVEMENT)


def off_delivered_pavement(roads: gpd.GeoDataFrame, ground: gpd.GeoDataFrame, unknown: Array) -> gpd.GeoDataFrame:
    """The roads without the stretches of `unknown` width that a delivery's own ground areas pave."""
    lines, areas = np.array(roads.geometry.to_numpy()), ground.geometry.to_numpy()
    line, area = shapely.STRtree(areas).query(lines, "intersects")
    for index in np.unique(line[unknown[line]]):
        paved = shapely.buffer(shapely.union_all(areas[area[line == index]]), ROUNDING)
        lines[index] = shapely.difference(lines[index], paved)
    return roads.set_geometry(list(lines), crs=roads.crs)


def pavement(model: Model, propagation: Propagation) -> list[tuple[Array, Array | float]]:
    """The polygons of the roads' surface and of sunken diffractors, with their absorption (IVe 2.8)."""
    roads, porous = model["roads"], is_porous(model)
    width, paved = widths(roads), ~flags(roads, "tunnel")
    unknown = np.isnan(numbers(roads, "width"))
    if propagation.purpose == "levels":
        paved &= ~unknown
        text = tr("Has no width, so no pavement is laid and the ground under it is that around it.")
        soft = propagation.ground > 0 or "ground" in model
        model.notes.about(roads, unknown & soft, "assumption", "no-pavement", text, "", "width")
    elif propagation.ground == 0:
        return []
    else:
        if "ground" in model:
            roads = off_delivered_pavement(roads, model["ground"], np.isnan(numbers(roads, "width", "lanes")))
            paved &= roads.length.to_numpy() > 0
        text = tr(
            "Has no width; its pavement is {lane_width} m per lane, or {two_lanes:g} m if the lanes are unknown.",
            lane_width=LANE_WIDTH,
            two_lanes=TWO_LANES,
        )
        model.notes.about(roads, unknown & paved, "assumption", "pavement-width", text, "", "width")
    sheets: list[tuple[Array, Array | float]] = [
        (strips(roads[paved & porous], width[paved & porous]), POROUS_PAVEMENT),
        (strips(roads[paved & ~porous], width[paved & ~porous]), 0.0),
    ]
    if "diffractors" in model:
        sheets.append((strips(model["diffractors"], numbers(model["diffractors"], "width")), 0.0))
    return sheets
