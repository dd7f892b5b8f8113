"""Tables of measurements, and what microphones would hear by method II.8."""

import geopandas as gpd
import numpy as np
import pandas as pd

import noisemap
from noisemap.model.measured_tables import SURVEY
from noisemap.model.notes import Notes
from noisemap.model.settings import Settings
from noisemap.products.measured import Study, measurement_results
from noisemap.read.files import Files
from noisemap.read.measurements import read_measurements

BANDS = (31, 63, 125, 250, 500, 1000, 2000, 4000, 8000)
POWER = np.array([70.0, 80, 88, 93, 97, 100, 98, 93, 85])
X, Y = 155_000, 463_000


def bands(prefix, values, names=BANDS):
    values = [values] * len(names) if np.isscalar(values) else values
    return {f"{prefix}_{band}": value for band, value in zip(names, values, strict=True)}


def industry(places):
    x, y, height = np.transpose(places)
    columns = {"id": range(len(x)), "height": height, "cb_day": 0, "cb_evening": 0, "cb_night": 0, **bands("lw", POWER)}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(X + x, Y + y), crs=28992)


def heard(sources, microphones, ground):
    """Li as [microphone, band], from sources with POWER."""
    x, y, height = np.transpose(microphones)
    table = pd.DataFrame({"x": X + x, "y": Y + y, "microphone_height": height, **bands("lp", 50)})
    rows = noisemap.measured("comparison", table, industry=industry(sources), default_ground=ground)["comparison"]
    return rows["computed"].to_numpy().reshape(-1, 10)[:, :9]


def statuses(kind, table):
    if kind == "survey":
        rows = read_measurements(table, SURVEY, Files(Notes()), None)
        found = measurement_results(kind, Study(rows, Notes(), Settings())).tables
    else:
        found = noisemap.measured(kind, table)
    return dict(found["conditions"][["condition", "status"]].to_numpy())
