"""What bijlage IVg keeps of a model, and the points at which it is computed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, flags, numbers, texts
from noisemap.model.notes import InputError
from noisemap.model.propagation import Propagation
from noisemap.products.kind_sources import SURROUNDINGS, with_pavement_only, with_sources_of, without_layers
from noisemap.products.reference_points import placing
from noisemap.products.sites import Site, site_models

HEIGHT = 4.0  # Bkl art. 3.32 and 3.33
REACH = 1000.0  # IVg 3.2
SOFT = 1.0  # IVg 3.5


@dataclass(frozen=True)
class Scene:
    """A road network, a railway network or one industrial site. Its points are the model's receivers."""

    model: Model
    propagations: dict[str, Propagation]


def scenes(model: Model, kind: Kind, max_error: float, is_2012: bool = False) -> Iterator[Scene]:
    model = with_sources_of(model, kind)
    is_industry = kind.layer == "industry"
    reach = math.inf if is_industry else REACH
    rules = Propagation(SOFT, reach, reflections=1, max_error=max_error, purpose="reference-points", kind=kind)
    if is_2012:
        rules = replace(rules, method="rmg2012")
        model = without_layers(model, ("junctions",), tr("bijlage V of the RMG2012 has no acceleration surcharge"))
    if "receivers" in model:
        model = model.with_layers(receivers=_given_points(model))
    for part in _site_models(model) if is_industry else [_network_model(model, kind)]:
        yield Scene(part, {layer: rules for layer in SOURCE_LAYERS if layer in part})


def _given_points(model: Model) -> gpd.GeoDataFrame:
    points = model["receivers"].drop(columns=["facade", "facing"], errors="ignore").reset_index(drop=True)
    height = numbers(points, "height")
    absent = np.isnan(height) & ~(flags(points, "nap") & points.has_z)
    model.notes.about(
        points, absent, "assumption", "reference-height", tr("Has no height, and is {height:g} m high.", height=HEIGHT)
    )
    return points.assign(height=np.where(absent, HEIGHT, height), nap=1.0 * (flags(points, "nap") & ~absent))


def _placed_points(xy: Array, model: Model) -> gpd.GeoDataFrame:
    """Named by their place, so that a point keeps its id as long as it stays there."""
    rows = pd.DataFrame({"id": [f"RP_{x:.0f}_{y:.0f}" for x, y in xy], "origin": tr("placed points"), "height": HEIGHT})
    return gpd.GeoDataFrame(rows, geometry=shapely.points(xy), crs=model.crs).drop_duplicates("id", ignore_index=True)


def _network_model(model: Model, kind: Kind) -> Model:
    model = without_layers(model.with_layers(sites=None), SURROUNDINGS, tr("bijlage IVg ignores the surroundings"))
    text = tr("Is left out: by IVg 3.5 all ground is soft, apart from a road's own pavement.")
    model = with_pavement_only(model, kind, text)
    if "screens" in model:
        screens = model["screens"]
        text = tr("Is taken to be part of the source data of the ceilings.")
        unregistered = texts(screens, "register_collection") == ""
        model.notes.about(screens, unregistered, "assumption", "own-screen", text, tr("Remove it if it is not."))
    if kind.layer == "roads":
        model = _without_road_surcharges(model, kind)
    return model if "receivers" in model else model.with_layers(receivers=_points_along(model, kind))


def _without_road_surcharges(model: Model, kind: Kind) -> Model:
    """IVg 2.3.1."""
    roads = model["roads"]
    text = tr("Reference points have no slope correction (IVg 2.3.1).")
    model.notes.about(roads, numbers(roads, "slope") > 3, "info", "reference-slope", text, "", "slope")
    model = model.with_layers(roads=roads.drop(columns="slope", errors="ignore"))
    if kind.name == "rijkswegen":
        return without_layers(model, ("junctions",), tr("national roads have no acceleration surcharge (IVg 2.3.1)"))
    return model


def _points_along(model: Model, kind: Kind) -> gpd.GeoDataFrame:
    sources = model[kind.layer]
    lines = np.asarray(sources.geometry.values)[~flags(sources, "tunnel")]
    if kind.layer == "rails" and "tunnels" in model:
        lines = shapely.difference(lines, model["tunnels"].union_all())
    lines = lines[~shapely.is_empty(lines)]
    if not len(lines):
        raise InputError(
            tr("All {layer} lie in tunnels, so no reference points can be placed. Give receivers.", layer=kind.layer)
        )
    screens = np.asarray(model["screens"].geometry.values) if "screens" in model else lines[:0]
    xy = placing.along_lines(lines, screens)
    text = tr(
        "There are no receivers, so points are placed {distance:g} m from the {layer} or behind their screens, at "
        "most {spacing:g} m apart and {height:g} m high (Bkl art. 3.32).",
        distance=placing.DISTANCE,
        layer=kind.layer,
        spacing=placing.SPACING,
        height=HEIGHT,
    )
    model.notes.add("assumption", "points-placed", text)
    return _placed_points(xy, model)


def _site_models(model: Model) -> Iterator[Model]:
    sites = site_models(model)
    owner = _site_of_points(model, sites) if "receivers" in model else None
    for name, site, outline in sites:
        points = _points_around(outline, model) if owner is None else model["receivers"][owner == name]
        if len(points):
            yield site.with_layers(receivers=points.assign(site=name))


def _points_around(outline: shapely.Geometry | None, model: Model) -> gpd.GeoDataFrame:
    if outline is None:
        raise InputError(
            tr("Reference points are placed from a site's boundary. Add a layer 'sites', or give receivers.")
        )
    text = tr(
        "There are no receivers, so points are placed around each site at half the root of its area (50 to 500 m), "
        "at most as far apart and {height:g} m high (Bkl art. 3.33).",
        height=HEIGHT,
    )
    model.notes.add("assumption", "points-placed", text)
    return _placed_points(placing.around_site(outline), model)


def _site_of_points(model: Model, sites: list[Site]) -> Array:
    points, names = model["receivers"], np.array([site.id for site in sites], dtype=object)
    if "sites" not in model:
        return np.repeat(names, len(points))
    given = texts(points, "site")
    remedy = tr("Use one of: {names}.", names=", ".join(names[:10]))
    unknown = (given != "") & ~np.isin(given, names)
    model.notes.about(points, unknown, "error", "unknown-site", tr("Names no site that has sources."), remedy, "site")
    model.notes.raise_errors()
    text, remedy = tr("Names no site, and belongs to the nearest."), tr("Fill in the column if that is wrong.")
    model.notes.about(points, (given == "") & (len(names) > 1), "assumption", "nearest-site", text, remedy, "site")
    nearest = shapely.STRtree([site.outline for site in sites]).nearest(points.geometry.values)
    return np.where(given == "", names[nearest], given)
