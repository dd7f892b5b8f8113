"""What a site settles for its sources: the ground, the air and the ground level."""

import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.industry_power import per_band
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.names import suggestion
from noisemap.scene.ground import Ground, build_ground
from noisemap.scene.land import Land

# Table 3.1, in dB/km.
AIR_ABSORPTION = np.array([0.02, 0.07, 0.25, 0.76, 1.6, 2.9, 6.2, 19, 67])
OBJECT_LAYERS = ("buildings", "screens", "vegetation", "installations", "housing")


def site_of_sources(model: Model) -> Array:
    """For each row of `industry` its row in `sites`: the one that it names, or else the nearest."""
    sources, sites, notes = model["industry"], model["sites"], model.notes
    shapes, outlines = shapely.point_on_surface(sources.geometry.values), sites.geometry.values
    (which, nearest), distance = shapely.STRtree(outlines).query_nearest(shapes, return_distance=True)
    site, away = np.full(len(sources), len(sites)), np.zeros(len(sources))
    np.minimum.at(site, which, nearest)
    away[which] = distance

    ids, named = texts(sites, "id"), texts(sources, "site")
    for name in pd.unique(named[named != ""]):
        if name in ids:
            site[(named == name) & (ids[site] != name)] = np.argmax(ids == name)
        else:
            remedy = tr("{hint}Use an id of the layer sites.", hint=suggestion(name, ids))
            notes.about(
                sources, named == name, "error", "unknown-site", tr("'{name}' is no site.", name=name), remedy, "site"
            )
    notes.raise_errors()
    text = tr("Lies outside every site, and is counted with the nearest.")
    notes.about(sources, (away > 0) & (named == ""), "warning", "outside-site", text, tr("Name its site in 'site'."))
    return site


def air_absorption(model: Model, layer: str) -> Array:
    """dB/m as [row, band]: that of the source's site where it has its own."""
    air = np.full((len(model[layer]), len(AIR_ABSORPTION)), np.nan)
    if layer == "industry" and "sites" in model:
        own = per_band(model["sites"], "air")
        text, remedy = tr("Its air absorption is too small to be in dB/km."), tr("Multiply values in dB/m by 1000.")
        model.notes.about(model["sites"], own[:, -1] < 1, "warning", "air-unit", text, remedy, "air_8000")
        air = own[site_of_sources(model)]
    return np.where(np.isnan(air), AIR_ABSORPTION, air) / 1000


def site_ground(model: Model, default: float) -> Ground:
    """The layer `ground`, over the sites' own absorption, over the default."""
    if "sites" not in model:
        return build_ground(model, default)
    sites = model["sites"]
    absorption = numbers(sites, "absorption")
    model.notes.about(
        sites, np.isnan(absorption), "assumption", "hard-site", tr("Its ground is hard."), "", "absorption"
    )
    bare = shapely.force_2d(np.asarray(sites.geometry.values))
    if "ground" in model:
        polygons = shapely.force_2d(np.asarray(model["ground"].geometry.values))
        tree = shapely.STRtree(polygons)
        covers = [shapely.union_all(polygons[tree.query(outline, "intersects")]) for outline in bare]
        bare = shapely.difference(bare, covers)
    return build_ground(model, default, [(bare, np.nan_to_num(absorption))])


def with_ground_levels(model: Model, land: Land, layer: str) -> Model:
    """Without terrain, what is in NAP stands at the mean of the known ground levels, or else at 0 (IVc 2.4.2)."""
    if land.surveyed.surface is not None or land.source_lines is not None:
        return model
    frames = {name: model[name] for name in (layer, *OBJECT_LAYERS) if name in model}
    known = np.concatenate([numbers(frame, "ground_level") for frame in frames.values()])
    if np.isnan(known).all():
        # The lowest of the surfaces under the sources is the ground; the others may be roofs.
        surfaces = numbers(frames[layer], "surface_level")[flags(frames[layer], "nap")]
        level = 0.0 if np.isnan(surfaces).all() else float(np.nanmin(surfaces))
    else:
        level = float(np.nanmean(known))
    text = tr("Is in NAP where no terrain is known; the ground is taken to be at {level:.2f} m NAP.", level=level)
    for name, frame in frames.items():
        unknown = flags(frame, "nap") & np.isnan(numbers(frame, "ground_level"))
        model.notes.about(
            frame, unknown, "warning", "site-level", text, tr("Add height lines or a column ground_level.")
        )
        frames[name] = frame.assign(ground_level=numbers(frame, "ground_level", default=level))
    return model.with_layers(**frames)
