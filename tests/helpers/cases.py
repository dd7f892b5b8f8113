"""Scenes with expected levels, as the files `cases.json` hold them."""

import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import noisemap


def layers_of(case):
    tables = {name: pd.DataFrame(rows) for name, rows in case.get("layers", {}).items()}
    return {
        name: gpd.GeoDataFrame(table, geometry=shapely.from_wkt(table.pop("wkt")), crs=28992)
        if "wkt" in table
        else table
        for name, table in tables.items()
    }


def settings_of(case):
    names, values = case["command"][1::2], case["command"][2::2]
    return {
        name[2:].replace("-", "_"): value if name == "--source" else json.loads(value)
        for name, value in zip(names, values, strict=True)
    }


def assert_levels(case):
    computed = noisemap.levels(**layers_of(case), **settings_of(case)).set_index("id")
    for row in case["levels"]:
        expected = {name: row[name] for name in row.keys() - {"id", "tolerance"}}
        assert computed.loc[row["id"], list(expected)].to_dict() == pytest.approx(expected, abs=row["tolerance"])
