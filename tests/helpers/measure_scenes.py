"""A motorway or railway along the x axis with dwellings north of it, for `measures`."""

import pandas as pd
from shapely import LineString

import noisemap

from helpers.road_scenes import block, frames, point, road

SETTINGS = {"default_ground": 1, "max_distance": 1500, "max_error": 0, "threads": 1}
CLUSTER = block(-200, 20, 200, 200, id="north")


def motorway(half=400, **columns):
    return road((-half, 0), (half, 0), **{"id": "A1", "speed": 100, "surface": 2, "width": 10, **columns})


def railway(half=400, **columns):
    return {"geometry": LineString([(-half, 0), (half, 0)]), "id": "a", "track": 1, "joints": 1, **columns}


def trains(units=20):
    row = {"rail_id": "a", "category": 8, "units": units, "speed": 140}
    return pd.DataFrame([{**row, "period": period} for period in ("day", "evening", "night")])


def wall(left, right, height=None, y=8, **columns):
    return {"geometry": LineString([(left, y), (right, y)]), "height": height, **columns}


def home(x=0, y=40, height=2.0, dwellings=1, **columns):
    return point(x, y, height, dwellings=dwellings, **columns)


def arguments(**given):
    """Lists are layers; the other keywords stay as they are."""
    source = {"source": "hoofdspoorwegen", "trains": trains()} if "rails" in given else {"roads": [motorway()]}
    given = {"source": "rijkswegen", **source, **given}
    layers = {name: rows for name, rows in given.items() if isinstance(rows, list)}
    return SETTINGS | {name: value for name, value in given.items() if name not in layers} | frames(**layers)


def studied(**given):
    homes = {} if "buildings" in given else {"receivers": [home()]}
    return noisemap.measures(**arguments(**{"clusters": [CLUSTER], "search": False, **homes, **given}))


def lden(**given):
    return noisemap.levels(**arguments(**{"receivers": [home()], **given}))["lden"].to_numpy()
