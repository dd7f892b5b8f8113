"""A street with a few buildings, small enough to map in a moment."""

import geopandas as gpd
from shapely import Point, box

from helpers.command_line import X, Y, polygon, roads

# West, south, east, north, from the start of the road
FOOTPRINTS = {
    "house": (10, 8, 18, 16),
    "flats": (30, 10, 60, 22),
    "school": (75, 12, 95, 24),
    "shed": (10, 30, 16, 36),
    "far house": (40, 70, 48, 78),
}


def buildings(**columns):
    shapes = [box(X + west, Y + south, X + east, Y + north) for west, south, east, north in FOOTPRINTS.values()]
    usual = {
        "id": list(FOOTPRINTS),
        "height": [7, 15, 5, 3, 7],
        "inhabitants": [3, 150, 0, 0, 2],
        "dwellings": [1, 70, 0, 0, 1],
        "sensitive": [False, False, True, False, False],
    }
    columns = {name: values for name, values in (usual | columns).items() if values is not None}
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=28992)


def street(**changed):
    """The arguments of `noise_map`."""
    layers = {"roads": roads(), "buildings": buildings(), "boundary": polygon(-3, -22, 124, 95)}
    return layers | {"default_ground": 0, "max_distance": 500} | changed


def fan():
    """North of the flats."""
    power = {f"lw_{band}": 88.0 for band in (31, 63, 125, 250, 500, 1000, 2000, 4000, 8000)}
    running = {f"cb_{period}": 0.0 for period in ("day", "evening", "night")}
    return gpd.GeoDataFrame({"height": [3.0], **power, **running}, geometry=[Point(X + 45, Y + 45)], crs=28992)
