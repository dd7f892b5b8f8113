"""The kernels' record of their paths as a table."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.cnossos.path_level import TERRAIN
from noisemap.model.acoustics import BANDS, PERIODS, Array, decibels
from noisemap.scene.edges import edge_name

WAYS = np.array(["top", "left", "right"])


def path_table(
    paths: Array, edges: Array, receiver: Any, layer: str, ids: dict[str, Array], is_sample: bool
) -> gpd.GeoDataFrame:
    """Per band, L_H = emission − divergence − air − boundary_h − reflection_h, and likewise L_F.

    A term is infinite under a condition in which the path does not exist.
    """
    paths = paths[paths["energy"].any(axis=1)]
    columns = {"source": ids[layer][paths["row"]], "reflections": paths["reflections"]}
    columns |= {f"l{period}": decibels(paths["energy"][:, index]) for index, period in enumerate(PERIODS)}
    if is_sample:
        columns["weight"] = paths["weight"]
    columns["way"] = WAYS[paths["way"]]
    columns["reflected_by"] = [
        ", ".join(edge_name(edges, face, ids) for face in path["face"][: path["reflections"]][::-1]) for path in paths
    ]
    columns["screened_by"] = [
        "terrain" if index == TERRAIN else edge_name(edges, index, ids) for index in paths["screen"]
    ]
    columns |= {"source_z": paths["z"], "distance": paths["distance"], "g_path": paths["g_path"]}
    columns["divergence"] = -decibels(paths["divergence"])
    columns |= {f"p_{period}": paths["favourable"][:, index] for index, period in enumerate(PERIODS)}

    emission = decibels(paths["power"].reshape(-1, len(PERIODS), len(BANDS)))
    by_band = {f"emission_{period}": emission[:, index] for index, period in enumerate(PERIODS)}
    by_band["air"] = 0.0 - decibels(paths["air"])
    for index, condition in enumerate("hf"):
        columns[f"edges_{condition}"] = paths["edges"][:, index]
        columns[f"delta_{condition}"] = paths["difference"][:, index]
        for name in ("boundary", "reflection"):
            by_band[f"{name}_{condition}"] = 0.0 - decibels(paths[name].reshape(-1, 2, len(BANDS))[:, index])
    columns |= {f"{name}_{band}": values[:, k] for name, values in by_band.items() for k, band in enumerate(BANDS)}
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries([_route(path, receiver) for path in paths]))


def _route(path: Any, receiver: Any) -> shapely.LineString:
    turns = np.column_stack((path["x"], path["y"]))[: path["points"]]
    return shapely.LineString([*turns[::-1], (receiver["x"], receiver["y"])])
