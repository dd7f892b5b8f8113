"""Buildings in a list, so that a reader can find them."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.model import texts

# Metres. A street that is farther away does not help to find a building.
_STREET_WITHIN = 150


def building_rows(
    buildings: gpd.GeoDataFrame, columns: Sequence[str], layers: Mapping[str, gpd.GeoDataFrame]
) -> pd.DataFrame:
    """The id, name and place of each, and those of `columns` that there are."""
    places = shapely.point_on_surface(buildings.geometry.to_numpy())
    street = np.full(len(buildings), None, dtype=object)
    if "roads" in layers:
        roads = layers["roads"][texts(layers["roads"], "name") != ""]
        found = shapely.STRtree(roads.geometry.to_numpy()).query_nearest(places, _STREET_WITHIN, all_matches=False)
        street[found[0]] = texts(roads, "name")[found[1]]
    rows = pd.DataFrame(buildings).filter(["id", "name"])
    rows = rows.assign(street=street, x=shapely.get_x(places).round(), y=shapely.get_y(places).round())
    return pd.concat([rows, pd.DataFrame(buildings).filter(columns)], axis=1)
