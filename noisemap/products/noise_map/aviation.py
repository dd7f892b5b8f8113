"""The exposure to aircraft noise, whose levels the user brings as rasters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.exposure.assignment import WHOLE_FLOOR
from noisemap.products.exposure.classes import EDGES, per_class
from noisemap.products.exposure.counts import Facades, exposure
from noisemap.products.exposure.effects import AVIATION, EFFECTS
from noisemap.products.result import Result

MOST_SAMPLES = 1e6


def aviation_areas(model: Model, settings: Settings, boundary: shapely.Geometry) -> dict[str, Array]:
    """The km² per class, for each raster that is given. It comes before the map, so that a bad file stops it early."""
    rasters = {name: path for name in EDGES if (path := getattr(settings, f"aviation_{name}"))}
    if not rasters:
        return {}
    from noisemap.read.level_rasters import raster_levels

    west, south, east, north = boundary.bounds
    step = max(min(settings.spacing, boundary.area**0.5 / 200), ((east - west) * (north - south) / MOST_SAMPLES) ** 0.5)
    x, y = np.mgrid[west + step / 2 : east : step, south + step / 2 : north : step].reshape(2, -1)
    x, y = np.array([x, y])[:, shapely.contains_xy(boundary, x, y)]
    areas = {}
    for name, path in rasters.items():
        levels = raster_levels(path, model.crs, x, y, model.notes)
        if np.isnan(levels).all():
            raise InputError(
                tr("{file}: has no levels within the boundary. Check the file and its CRS.", file=path.name)
            )
        if share := 100 * np.isnan(levels).mean():
            text = tr("Has no level for {share:.1f}% of the area, which counts as below the lowest class.", share=share)
            model.notes.add("assumption", "aviation-gaps", text, origin=path.name)
        areas[name] = per_class(levels, np.full(len(x), boundary.area / len(x) / 1e6), name)
    return areas


def with_aviation(result: Result, model: Model, settings: Settings, areas: dict[str, Array]) -> Result:
    """Adds the source `aviation` to a map's exposure. All who live in a building get the level at its middle."""
    if not areas:
        return result
    from noisemap.read.level_rasters import raster_levels

    facades, layers = None, dict(result.layers)
    if "exposure_buildings" in layers:
        buildings = layers["exposure_buildings"]
        points = buildings[["geometry"]].assign(geometry=buildings.representative_point(), length=1.0)
        points = points.assign(row=buildings.index, building_id=buildings["id"], **dict.fromkeys(EDGES, np.nan))
        x, y = shapely.get_coordinates(points.geometry).T
        for name in areas:
            path = getattr(settings, f"aviation_{name}")
            points[name] = raster_levels(path, model.crs, x, y, model.notes)
        people = buildings.drop(columns=list(EDGES)).assign(origin="", dwelling_layout=WHOLE_FLOOR)
        facades = Facades(people, points, list(EDGES))
    own = exposure([AVIATION], dict.fromkeys(EDGES, np.zeros(6)) | areas, facades, None, model.notes)
    if facades:
        found = own.layers["exposure_buildings"].filter([name for given in areas for name in (given, EFFECTS[given])])
        layers["exposure_buildings"] = buildings.join(found.add_suffix(f"_{AVIATION}"))
    classes, totals = own.tables["exposure"], own.tables["exposure_totals"]
    for absent in EDGES.keys() - areas.keys():
        classes = classes[classes["indicator"] != absent]
        totals = totals.drop(columns=[name for name in totals if absent in name or name == EFFECTS[absent]])
    added = {"exposure": classes, "exposure_totals": totals}
    tables = {name: pd.concat([result.tables[name], rows], ignore_index=True) for name, rows in added.items()}
    return replace(result, layers=layers, tables=result.tables | tables)
