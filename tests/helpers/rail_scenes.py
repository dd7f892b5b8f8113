"""Small rail models, written as rows."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.calculation import points_at
from noisemap.methods.choice import prepare
from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.acoustics import decibels
from noisemap.model.layers import LAYERS
from noisemap.model.model import RD_NEW, Model
from noisemap.model.notes import Notes
from noisemap.model.propagation import Propagation
from noisemap.model.table import checked_layer

EAST, NORTH = 155_000, 463_000
PERIODS = ("day", "evening", "night")


def rail(wkt="LINESTRING (-900 0, 900 0)", **columns):
    return {"wkt": wkt, "id": "a", "track": 1, "joints": 1, **columns}


def train(**columns):
    return {"rail_id": "a", "period": "day", "category": 8, "units": 1, "speed": 100, "braking": 0, **columns}


def all_day(**columns):
    return [train(period=period, **columns) for period in PERIODS]


def per_band(prefix, values):
    values = values if isinstance(values, list | tuple) else [values] * 8
    return {
        f"{prefix}_{band}": value
        for band, value in zip((63, 125, 250, 500, 1000, 2000, 4000, 8000), values, strict=True)
    }


def rail_model(**layers):
    """Geometry is given as `wkt`, in metres from a point in the middle of the country."""
    notes, checked = Notes(), {}
    for name, rows in {"rails": [rail()], "trains": [train()], **layers}.items():
        if not rows:
            continue
        frame = pd.DataFrame(rows)
        if "wkt" in frame:
            shapes = gpd.GeoSeries(shapely.from_wkt(frame.pop("wkt")), crs=RD_NEW).translate(EAST, NORTH)
            frame = gpd.GeoDataFrame(frame, geometry=shapes)
        checked[name] = checked_layer(frame, LAYERS[name], name, notes)
    notes.raise_errors()
    return Model(checked, RD_NEW, notes)


def codes(model):
    return {note.code for note in model.notes}


def calculation_of(model, **rules):
    propagation = Propagation(**{"ground": 1.0, "reach": 1500.0, **rules})
    land = land_with_structures(model, propagation)
    calculation = prepare("rails", model, land, propagation)
    model.notes.raise_errors()
    return calculation


def places(*xyz):
    x, y, z = np.array(xyz, dtype=float).T
    return points_at(x + EAST, y + NORTH, z)


def day_level(model, at=(3, 50, 4), **rules):
    return decibels(calculation_of(model, **rules).energies(places(at)))[0, 0]


def paths_to(model, at=(3, 50, 4), **rules):
    return calculation_of(model, **rules).paths(places(at))
