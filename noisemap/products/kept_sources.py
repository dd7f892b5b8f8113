"""The input that a result keeps, so that the result can be an input itself."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.industry_placing import WALL_SEARCH
from noisemap.model.layers import LAYERS
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.settings import SURFACES_TABLE
from noisemap.scene.land import Land

# The layers without which a layer's sources are refused, or emit something else.
NEEDS = {
    "roads": ("junctions",),
    "rails": ("trains", "roughness_spectra", "tunnels", "troughs", "canopies", "bridges", "bridge_surcharges"),
    "industry": ("sites",),
}
# The rows of a layer that name a row of another.
LINKS = {
    "trains": ("rail_id", "rails"),
    "junctions": ("road_id", "roads"),
    "bridge_surcharges": ("bridge_id", "bridges"),
}


def with_needs(layers: Mapping[str, pd.DataFrame], model: Model, land: Land | None = None) -> dict[str, pd.DataFrame]:
    """The layers of a result, with what the sources among them need of the model. `land` is that of the run."""
    kept = dict(layers)
    for name in (name for source, names in NEEDS.items() if source in layers for name in names if name in model):
        rows = kept.get(name, model[name])
        if name in LINKS:
            column, target = LINKS[name]
            rows = rows[np.isin(texts(rows, column), ["", *kept.get(target, {"id": ()})["id"]])]
        if len(rows):
            kept[name] = rows
    if "industry" in kept and "buildings" in model:
        kept |= _with_buildings_of_walls(kept, model["buildings"])
    if "roads" in kept and model.surfaces:
        definitions = [surface.model_dump_json() for surface in model.surfaces.values()]
        kept[SURFACES_TABLE] = pd.DataFrame({"name": list(model.surfaces), "definition": definitions})
    if land is not None and land.surface is not None:
        standing = (name for name in kept if name in LAYERS and name not in ("roads", "rails"))
        kept |= {name: _with_ground_level(kept[name], land) for name in standing if LAYERS[name].has_heights}
    return kept


def _with_buildings_of_walls(kept: Mapping[str, pd.DataFrame], buildings: gpd.GeoDataFrame) -> dict[str, pd.DataFrame]:
    """A radiating wall takes its direction from its building."""
    walls = kept["industry"][texts(kept["industry"], "type") == "wall"]
    own = buildings.iloc[np.unique(buildings.sindex.query(walls.geometry.values, "dwithin", distance=WALL_SEARCH)[1])]
    if "buildings" not in kept:
        return {"buildings": own} if len(own) else {}
    shown = kept["buildings"]
    missing = own[~own.geometry.to_wkb().isin(shown.geometry.to_wkb())]
    if missing.empty:
        return {}
    # Plain flags could not stay empty for the added rows.
    shown = shown.astype(dict.fromkeys(shown.select_dtypes(bool), "boolean"))
    return {"buildings": pd.concat([shown, missing], ignore_index=True)}


def _with_ground_level(rows: gpd.GeoDataFrame, land: Land) -> gpd.GeoDataFrame:
    """A result holds no terrain raster, so what is in NAP keeps the level of the ground under it."""
    assert land.surface is not None
    level = numbers(rows, "ground_level")
    lacks = flags(rows, "nap") & np.isnan(level)
    if not lacks.any():
        return rows
    xy = shapely.get_coordinates(shapely.point_on_surface(rows.geometry.to_numpy()[lacks]))
    level[lacks] = land.surface.level(*xy.T).round(2)
    return rows.assign(ground_level=level)
