"""The kernel's record of its paths as a table."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.industry.inputs import TERMS, Work
from noisemap.methods.industry.terms import spreading
from noisemap.model.acoustics import PERIODS, Array, decibels
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.native.lanes import WIDE


def path_table(work: Work, power: Array, ids: Array, item_names: Array, face_items: Array) -> gpd.GeoDataFrame:
    """Per band and period: emission + directivity, less spreading, meteo and every term per band."""
    count = work.tally["recorded"][0]
    heard = work.paths["energy"][:count].any(axis=1)
    paths, terms = work.paths[:count][heard], work.terms.reshape(-1, len(TERMS), WIDE)[:count][heard].astype(float)
    columns = {"source": ids[paths["row"]], "reflections": paths["reflections"]}
    columns |= {f"l{period}": decibels(paths["energy"][:, index]) for index, period in enumerate(PERIODS)}
    columns["reflected_by"] = [
        ", ".join(item_names[face_items[path["face"][1 : path["reflections"] + 1]]]) for path in paths
    ]
    columns["screened_by"] = np.where(terms[:, TERMS.index("screening")].any(axis=1), item_names[paths["screen"]], "")
    columns["power_share"] = paths["share"]
    columns |= {name: paths[name] for name in ("source_z", "distance", "hb", "bb", "bm", "bo", "directivity")}
    columns |= {"spreading": decibels(spreading(paths["distance"])), "meteo": paths["meteo"]}

    emission = decibels(power.reshape(-1, len(PERIODS), WIDE)[paths["row"]] * paths["share"][:, None, None])
    by_band = {f"emission_{period}": emission[:, index] for index, period in enumerate(PERIODS)}
    by_band |= {name: terms[:, index] for index, name in enumerate(TERMS)}
    by_band["reflection"] = 0.0 - decibels(by_band["reflection"])
    for name, values in by_band.items():
        columns |= {f"{name}_{band}": values[:, index] for index, band in enumerate(INDUSTRY_BANDS)}
    routes = [shapely.linestrings(*(path[axis][: path["reflections"] + 2] for axis in "xy")) for path in paths]
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(routes))
