"""The plan of the town, in metres from its central crossing."""

from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import shapely
from scipy.interpolate import CubicSpline
from shapely import LineString, Point, box
from shapely.ops import substring

Row: TypeAlias = dict[str, Any]

# Farmland in Flevoland, so that the town hides no real one on a background map.
CENTRE = (168_500, 497_500)
TURN_DEGREES = 9
EXTENT = box(-500, -350, 500, 350)


def curve(*points: tuple[float, float]) -> LineString:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    steps = np.union1d(along, np.arange(0, along[-1], 10))
    return LineString(CubicSpline(along, points, bc_type="natural")(steps)).simplify(0.4)


def in_rd(rows: list[Row], turned: bool = True) -> gpd.GeoDataFrame:
    frame = gpd.GeoDataFrame(rows, crs=28992)
    placed = frame.geometry.rotate(TURN_DEGREES * turned, origin=(0, 0)).translate(*CENTRE)
    return frame.set_geometry(shapely.set_precision(placed.to_numpy(), 0.01), crs=28992)


ROADS = {
    "Westdijk": curve((-620, 95), (-450, 55), (-290, 0), (-150, -8)),
    "Dorpsstraat": curve((-150, -8), (-70, -6), (0, 0)),
    "Kerkstraat": curve((0, 0), (110, 4), (230, -22)),
    "Polderweg": curve((230, -22), (400, -78), (620, -100)),
    "Zuidlaan": LineString([(0, -285), (0, 0)]),
    "Stationsweg": LineString([(0, 0), (0, 235)]),
    "Nijverheidsweg": curve((230, -22), (244, 60), (246, 200)),
}
# Too quiet to count as sources; they carry houses and hard ground.
STREETS = (
    curve((0, 85), (-150, 80), (-280, 92), (-400, 125)),
    curve((0, 165), (-150, 162), (-270, 172), (-375, 200)),
    LineString([(-150, -8), (-150, 162)]),
    curve((-290, 0), (-280, 92), (-270, 172)),
    curve((0, -95), (-140, -100), (-300, -88)),
    curve((0, -185), (-150, -188), (-310, -172)),
    curve((-290, 0), (-300, -88), (-310, -172)),
    curve((0, -95), (110, -92), (205, -115)),
    curve((0, -185), (100, -183), (185, -200)),
    curve((230, -22), (205, -115), (185, -200)),
    LineString([(0, 125), (135, 125)]),
)
PROVINCIAL_ROAD = curve((-750, -195), (-380, -245), (0, -285), (380, -300), (750, -270))
SCREEN = substring(PROVINCIAL_ROAD.offset_curve(9), 410, 735)
TRACKS = tuple(LineString([(-800, y), (800, y)]) for y in (270, 274.5))
TRAM = {"Zuidlaan": LineString([(6, -280), (6, 0)]), "Stationsweg": LineString([(6, 0), (6, 235)])}
CROSSING = Point(0, 0)

SITE = box(265, 40, 480, 235)
SQUARE = box(14, 10, 85, 75)
CANAL = curve((-650, -60), (-420, -70), (-365, -140), (-370, -215)).buffer(7, quad_segs=2)
WOOD = box(160, 50, 225, 240)
