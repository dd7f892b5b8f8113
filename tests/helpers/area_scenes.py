"""Small models for the engine and attention areas, and a calculation whose levels have a closed form."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from noisemap.methods import choice
from noisemap.model.layers import FLOWS
from noisemap.model.settings import Settings
from noisemap.products.area import attention_area
from noisemap.read.load import load

X, Y = 155_000, 463_000
TRAFFIC = dict(zip(FLOWS, (800, 400, 100, 40, 12, 6, 20, 6, 5), strict=True)) | {"speed": 50, "surface": 1}
UNKNOWN = dict.fromkeys(FLOWS, np.nan)
POWER = {f"lw_{band}": 100 for band in (31, 63, 125, 250, 500, 1000, 2000, 4000, 8000)}
RUNNING = {"cb_day": 0, "cb_evening": 5, "cb_night": 10}


def at(shape):
    return translate(shape, X, Y)


def line(*points):
    return at(shapely.LineString(points))


def point(x, y):
    return at(shapely.Point(x, y))


def box(*bounds):
    return at(shapely.box(*bounds))


def road(*points, **columns):
    return {"geometry": line(*points)} | TRAFFIC | columns


def rail(name, *points, **columns):
    return {"geometry": line(*points), "id": name, "track": 1, "joints": 1} | columns


def trains(name, category, units=20, speed=60):
    row = {"rail_id": name, "category": category, "units": units, "speed": speed, "braking": 0}
    return [row | {"period": period} for period in ("day", "evening", "night")]


def plant(x, y, **columns):
    return {"geometry": point(x, y), "height": 5} | POWER | RUNNING | columns


def table(rows):
    return gpd.GeoDataFrame(rows, crs=28992) if "geometry" in rows[0] else pd.DataFrame(rows)


def model_of(**layers):
    return load(layers={name: table(rows) for name, rows in layers.items()})


def area_of(model, source="gemeentewegen", work=None, **settings):
    return attention_area(model, Settings(source=source, **settings), work)


def shape_of(result):
    return result.layers["attention_area"].union_all()


def points_of(result):
    parts = [part.attributes.assign(x=part.x - X, y=part.y - Y) for part in result.streams["grid_points"]()]
    return pd.concat(parts, ignore_index=True)


def codes(model):
    return {note.code for note in model.notes}


@dataclass(frozen=True)
class ClosedForm:
    """Lden is `level(x, y, z)`, with x and y counted from (X, Y)."""

    level: object

    def energies(self, points):
        energy = 10 ** (self.level(points["x"] - X, points["y"] - Y, points["z"]) / 10)
        return energy[:, None] / 10 ** (np.array([0, 5, 10]) / 10)


def use_levels(monkeypatch, **level_by_layer):
    monkeypatch.setattr(choice, "prepare", lambda layer, *_: ClosedForm(level_by_layer[layer]))


def point_sources(places, at_one_metre):
    """The level of sources on the ground that spread as 1/r²."""
    (east, north), power = np.transpose(places), 10 ** (np.asarray(at_one_metre) / 10)

    def level(x, y, z):
        squares = (x[:, None] - east) ** 2 + (y[:, None] - north) ** 2 + z[:, None] ** 2
        return 10 * np.log10((power / squares).sum(axis=1))

    return level
