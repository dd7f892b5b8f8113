"""The kernel's record of its paths as a table."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sectors.terms import MAIN_CONSTANT
from noisemap.methods.sectors.work import World
from noisemap.model.acoustics import BANDS, PERIODS, Array, decibels
from noisemap.scene.arrays import Lines
from noisemap.scene.edges import edge_name


def path_geometry(paths: Array, receiver: Any) -> Array:
    """From the source point over the reflection points to the receiver."""
    routes = [
        [*zip(path["x"][path["reflections"] :: -1], path["y"][path["reflections"] :: -1], strict=True)]
        for path in paths
    ]
    return np.array([shapely.LineString([*route, (receiver["x"], receiver["y"])]) for route in routes], dtype=object)


def path_table(
    paths: Array, world: World, receiver: Any, ids: dict[str, Array], layer: str = "roads", weight: Array | None = None
) -> gpd.GeoDataFrame:
    """Per band and period the terms add up as in IVe formula 2.2. The paths of a sample each have a `weight`."""
    heard = paths["energy"].any(axis=1)
    paths = paths[heard]
    edges = world.obstacles.edge
    columns = {"source": ids[layer][world.lines.line["feature"][paths["line"]]], "reflections": paths["reflections"]}
    columns |= {f"l{period}": decibels(paths["energy"][:, index]) for index, period in enumerate(PERIODS)}
    if weight is not None:
        columns["weight"] = weight[heard]
    columns["reflected_by"] = [
        ", ".join(edge_name(edges, face, ids) for face in path["face"][path["reflections"] : 0 : -1]) for path in paths
    ]
    columns["screened_by"] = [edge_name(edges, index, ids) for index in paths["screen"]]
    columns["source_z"] = paths["z"]
    for name in (
        "distance",
        "direct_distance",
        "hb",
        "hw",
        "bb",
        "bm",
        "bw",
        "sb",
        "sw",
        "screen_distance",
        "screen_top",
    ):
        columns[name] = paths[name]
    columns |= {"surcharge": paths["surcharge"], "spreading": decibels(paths["spreading"])}
    columns["constant"] = np.full(len(paths), -decibels(MAIN_CONSTANT))
    columns["meteo_day"], columns["meteo_evening_night"] = 0.0 - decibels(paths["meteo_passed"]).T

    emission = decibels(world.lines.power.reshape(-1, len(PERIODS), len(BANDS))[paths["line"]])
    by_band = {f"emission_{period}": emission[:, index] for index, period in enumerate(PERIODS)}
    by_band |= {name: paths[name] for name in ("air", "ground", "screening")}
    by_band["reflection"] = 0.0 - decibels(paths["reflection_passed"])
    columns |= {
        f"{name}_{band}": values[:, index] for name, values in by_band.items() for index, band in enumerate(BANDS)
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(path_geometry(paths, receiver)))


def with_estimates(
    table: gpd.GeoDataFrame, lines: Lines, estimates: Array, receiver: Any, ids: Array
) -> gpd.GeoDataFrame:
    """Adds a row, without terms, for each distant line that was estimated as a whole."""
    index = np.flatnonzero(estimates.any(axis=1))
    if not len(index):
        return table
    line = lines.line[index]
    ends = np.full((len(line), 2, 2), (receiver["x"], receiver["y"]))
    ends[:, 0] = np.column_stack([(values[line["first"]] + values[line["last"]]) / 2 for values in (lines.x, lines.y)])
    levels = {f"l{period}": decibels(estimates[index, p]) for p, period in enumerate(PERIODS)}
    rows = gpd.GeoDataFrame(
        {"source": ids[line["feature"]], "reflections": 0, **levels}, geometry=shapely.linestrings(ends)
    )
    return pd.concat([table.assign(estimated=False), rows.assign(estimated=True)], ignore_index=True)
