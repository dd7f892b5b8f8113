"""Small rail models, written as rows."""

import geopandas as gpd
import pandas as pd
import shapely

from noisemap.model.layers import LAYERS
from noisemap.model.model import RD_NEW, Model
from noisemap.model.notes import Notes
from noisemap.model.table import checked_layer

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
            shapes = gpd.GeoSeries(shapely.from_wkt(frame.pop("wkt")), crs=RD_NEW).translate(155_000, 463_000)
            frame = gpd.GeoDataFrame(frame, geometry=shapes)
        checked[name] = checked_layer(frame, LAYERS[name], name, notes)
    notes.raise_errors()
    return Model(checked, RD_NEW, notes)


def codes(model):
    return {note.code for note in model.notes}
