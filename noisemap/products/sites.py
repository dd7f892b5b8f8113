"""Each industrial site by itself, as attention areas and reference points take it (bijlage IVc and IVg)."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.sites import OBJECT_LAYERS, site_of_sources
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.scene.buildings import TOUCHING

ONLY_SITE = "industry"


class Site(NamedTuple):
    id: str
    model: Model
    outline: shapely.Geometry | None


def site_models(model: Model) -> list[Site]:
    """A site keeps its own sources, objects and ground; what lies around it plays no part (IVc 1.2, 2.6.3).

    Rows of `sites` with one id are one site. Without that layer there is one site, which has no outline.
    """
    sources, notes = model["industry"], model.notes
    if "wind_turbines" in model:
        text = tr("Wind turbines are no part of a site's sound (Bkl art. 3.25) and are left out.")
        notes.about(model["wind_turbines"], True, "assumption", "turbines-left-out", text)
    model = model.with_layers(**{name: None for name in SOURCE_LAYERS if name != "industry"})

    if "sites" in model:
        sites = model["sites"]
        ids = texts(sites, "id")
        owners = ids[site_of_sources(model)]
        notes.about(sites, ~np.isin(ids, owners), "warning", "empty-site", tr("Has no sources and is left out."))
        found = []
        for name in dict.fromkeys(ids[np.isin(ids, owners)]):
            own = model.with_layers(industry=_rows(sources, owners == name), sites=_rows(sites, ids == name))
            outline = shapely.force_2d(own["sites"].union_all())
            found.append(Site(str(name), _within(own, outline), outline))
    else:
        text = tr("All of it is one site, which reaches as far as its sources do.")
        notes.add(
            "assumption", "one-site", text, tr("Add a layer 'sites' with its boundary."), str(sources["origin"].iloc[0])
        )
        hull = shapely.convex_hull(shapely.geometrycollections(np.asarray(sources.geometry.values)))
        found = [Site(ONLY_SITE, _within(model, shapely.force_2d(hull)), None)]
    _note_what_is_left_out(model, found)
    return found


def _rows(frame: gpd.GeoDataFrame, which: Array) -> gpd.GeoDataFrame:
    return frame[which].reset_index(drop=True)


def _within(model: Model, outline: shapely.Geometry) -> Model:
    layers = {}
    shapely.prepare(outline)
    for name in OBJECT_LAYERS:
        if name in model:
            touches = shapely.dwithin(outline, model[name].geometry.values, TOUCHING)
            layers[name] = _rows(model[name], touches | _is_registered(model, model[name]))
    if "ground" in model:
        ground = _rows(model["ground"], shapely.intersects(outline, model["ground"].geometry.values))
        parts, row = shapely.get_parts(shapely.intersection(ground.geometry.values, outline), return_index=True)
        has_area = shapely.area(parts) > 0
        layers["ground"] = (
            ground.iloc[row[has_area]].reset_index(drop=True).set_geometry(parts[has_area], crs=model.crs)
        )
    return model.with_layers(**layers)


def _is_registered(model: Model, frame: gpd.GeoDataFrame) -> Array:
    """What comes in one IMGeluid delivery with the site is source data of that site, wherever it lies."""
    deliveries = set(texts(model["sites"], "register_collection")) - {""} if "sites" in model else set()
    return np.isin(texts(frame, "register_collection"), list(deliveries))


def _note_what_is_left_out(model: Model, sites: list[Site]) -> None:
    remedy = tr("If it belongs to a site, draw the site's boundary round it.")
    for name in (*OBJECT_LAYERS, "ground"):
        if name in model:
            used = {feature for site in sites if name in site.model for feature in site.model[name]["id"]}
            text = tr("Lies outside the site and is left out, as the law prescribes.")
            model.notes.about(model[name], ~model[name]["id"].isin(used), "assumption", "outside-site", text, remedy)
