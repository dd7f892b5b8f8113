"""Which features a junction acts on: its roads, however those are split."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.layers import FLOWS
from noisemap.model.model import numbers, texts
from noisemap.scene.shapes import polylines

# A junction without a road_id belongs to the roads this close to it.
JUNCTION_RADIUS = 20.0
# IVe 2.5 gives a surcharge within 150 m of a junction; what that adds to road parts beyond this is negligible.
SURCHARGE_RANGE = 1000.0
# Ends this close meet. They go straight on up to the first cosine, and double back from the second.
MEETING, STRAIGHT_ON, DOUBLING_BACK = 0.5, -0.85, 0.9
# The columns in which two pieces of one road agree.
_TRAITS = (*FLOWS, "speed", "surface", "name", "section")


def surcharged_roads(roads: gpd.GeoDataFrame, junctions: gpd.GeoDataFrame) -> pd.DataFrame:
    """The pairs of rows (`junction`, `road`) of IVe 2.5. The links that the register gives are complete as they are."""
    named = texts(junctions, "road_id")
    by_id = pd.DataFrame({"junction": np.arange(len(junctions)), "id": named}).merge(
        pd.DataFrame({"road": np.arange(len(roads)), "id": texts(roads, "id")})
    )
    near = roads_within(roads, junctions, JUNCTION_RADIUS)
    links = pd.concat((by_id[["junction", "road"]], near[named[near["junction"]] == ""]))
    complete = ((named != "") & ~np.isnan(numbers(junctions, "register_version")))[links["junction"]]
    return pd.concat((links[complete], followed(roads, junctions, links[~complete], SURCHARGE_RANGE)))


def roads_within(roads: gpd.GeoDataFrame, junctions: gpd.GeoDataFrame, distance: float) -> pd.DataFrame:
    pairs = roads.sindex.query(junctions.geometry.values, "dwithin", distance=distance)
    return pd.DataFrame(pairs.T, columns=["junction", "road"])


def followed(roads: gpd.GeoDataFrame, junctions: gpd.GeoDataFrame, links: pd.DataFrame, reach: float) -> pd.DataFrame:
    """The `links`, with the features into which their roads go on within `reach` of the junction."""
    onwards, lines, points = _continuations(roads), roads.geometry.to_numpy(), junctions.geometry.to_numpy()
    links = new = links.drop_duplicates()
    while len(new):
        reached = new.merge(onwards)[["junction", "next"]].rename(columns={"next": "road"})
        reached = reached[shapely.dwithin(points[reached["junction"]], lines[reached["road"]], reach)]
        more = pd.concat((links, reached)).drop_duplicates()
        links, new = more, more.iloc[len(links) :]
    return links


def _continuations(roads: gpd.GeoDataFrame) -> pd.DataFrame:
    """The pairs (`road`, `next`) that meet end to end.

    Two ends with the same traffic that are each other's straightest way on are one road, also round a corner.
    Any other end goes on in those that are nearly in line with it.
    """
    lines = polylines(roads.geometry.values)
    starts, part = lines.starts, lines.part[lines.starts]
    first, last = starts[np.diff(part, prepend=-1) != 0], starts[np.diff(part, append=-1) != 0]
    end, inner = np.concatenate((first, last + 1)), np.concatenate((first + 1, last))
    outwards, road = lines.xyz[end, :2] - lines.xyz[inner, :2], lines.row[end]
    outwards /= np.hypot(*outwards.T)[:, None]
    points = shapely.points(lines.xyz[end, :2])
    a, b = shapely.STRtree(points).query(points, "dwithin", MEETING)
    cosine = (outwards[a] * outwards[b]).sum(axis=1)

    traits = pd.util.hash_pandas_object(pd.DataFrame(roads).reindex(columns=_TRAITS), index=False).to_numpy()[road]
    alike = np.flatnonzero((traits[a] == traits[b]) & (cosine < DOUBLING_BACK))
    alike = alike[np.argsort(cosine[alike], kind="stable")]
    own, straightest = np.unique(a[alike], return_index=True)
    twin = np.full(len(end), -1)
    twin[own] = b[alike[straightest]]
    twin[twin[twin] != np.arange(len(end))] = -1
    goes_on = (twin[a] == b) | ((twin[a] < 0) & (twin[b] < 0) & (cosine < STRAIGHT_ON))
    return pd.DataFrame({"road": road[a[goes_on]], "next": road[b[goes_on]]})
