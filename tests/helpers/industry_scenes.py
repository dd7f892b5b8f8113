"""Small industrial scenes. Geometry is shapely's, in metres from a point in the middle of the country."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from noisemap.methods.calculation import points_at
from noisemap.methods.choice import prepare
from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.acoustics import decibels
from noisemap.model.layers import LAYERS
from noisemap.model.model import RD_NEW, Model
from noisemap.model.notes import InputError, Notes
from noisemap.model.propagation import Propagation
from noisemap.model.table import checked_layer

ORIGIN = np.array([155_000.0, 463_000.0])
BANDS = (31, 63, 125, 250, 500, 1000, 2000, 4000, 8000)
PERIODS = ("day", "evening", "night")
SPECTRUM = (80, 85, 88, 91, 94, 95, 93, 89, 82)


def per_band(prefix, values):
    return {f"{prefix}_{band}": value for band, value in zip(BANDS, np.broadcast_to(values, 9), strict=True)}


def source(geometry=None, **columns):
    usual = {"height": 2.0, **per_band("lw", SPECTRUM), "cb_day": 0.0, "cb_evening": 3.0, "cb_night": 10.0}
    return {"geometry": geometry or shapely.Point(0, 0), **usual, **columns}


def box(left, bottom, right, top, **columns):
    return {"geometry": shapely.box(left, bottom, right, top), **columns}


def line(*points, **columns):
    return {"geometry": shapely.LineString(points), **columns}


def point(x, y, **columns):
    return {"geometry": shapely.Point(x, y), **columns}


HALL = box(-30, -20, 30, 0, height=10.0)


def scene(**layers):
    notes, checked = Notes(), {}
    for name, rows in layers.items():
        if not rows:
            continue
        table = pd.DataFrame(rows, index=range(1, len(rows) + 1))
        if "geometry" in table:
            table = gpd.GeoDataFrame(table, crs=RD_NEW)
            table["geometry"] = table.translate(*ORIGIN)
        checked[name] = checked_layer(table, LAYERS[name], name, notes)
    notes.raise_errors()
    return Model(checked, RD_NEW, notes)


def calculation(model, layer="industry", ground=0.0, reach=math.inf, max_error=0.0, **rules):
    propagation = Propagation(ground, reach, max_error=max_error, **rules)
    return prepare(layer, model, land_with_structures(model, propagation), propagation)


def places(*xyz, on_facade=False):
    x, y, z = np.array(xyz, dtype=float).T
    return points_at(x + ORIGIN[0], y + ORIGIN[1], z, on_facade)


def levels(model, *xyz, **rules):
    """[receiver, period]."""
    return decibels(calculation(model, **rules).energies(places(*xyz)))


def lday(model, x, y, z, **rules):
    return float(levels(model, (x, y, z), **rules)[0, 0])


def paths(model, x, y, z, on_facade=False, **rules):
    return calculation(model, **rules).paths(places((x, y, z), on_facade=on_facade))


def term(path, name):
    return np.array([path[f"{name}_{band}"] for band in BANDS], dtype=float)


def codes(model):
    return {note.code for note in model.notes}


def alone(**columns):
    return scene(industry=[source(**columns)])


def direct(model, *xyz, **rules):
    return paths(model, *xyz, **rules).query("reflections == 0").iloc[0]


def images(model, *xyz, **rules):
    return paths(model, *xyz, **rules).query("reflections > 0")


def refusal(model):
    with pytest.raises(InputError) as error:
        calculation(model)
    return str(error.value)
