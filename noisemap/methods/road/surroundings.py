"""What bijlage IVe adds to the surroundings of a road: the lanes beside a median screen."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.road.terms import MEDIAN_REACH
from noisemap.model.acoustics import Array
from noisemap.scene.arrays import MEDIAN
from noisemap.scene.edges import ends
from noisemap.scene.shapes import left_normals


def measure_lanes(edges: Array, roads: gpd.GeoDataFrame) -> None:
    """Give each median screen the distance to the nearest driving line on either side (IVe 6.1)."""
    median = np.flatnonzero(edges["extra"] == MEDIAN)
    start, end = ends(edges[median])
    middle = (start + end) / 2
    for side, sign in (("lane_left", 1), ("lane_right", -1)):
        across = shapely.linestrings(
            np.stack((middle, middle + sign * MEDIAN_REACH * left_normals(start, end)), axis=1)
        )
        edge, road = roads.sindex.query(across, "intersects")
        crossing = shapely.intersection(across[edge], np.asarray(roads.geometry.values)[road])
        distance = np.full(len(median), np.inf)
        np.minimum.at(distance, edge, shapely.distance(shapely.points(middle[edge]), crossing))
        edges[side][median] = distance
