"""Which buildings form a cluster (Bkl art. 3.48): the user's polygons or names, or else a proposal."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, texts
from noisemap.model.notes import InputError

# Metres from the source within which buildings are tried for a proposal.
PROPOSED_WITHIN = 500.0
# m²: a smaller overlap is a slip of the drawing.
SLIVER = 1.0
# The outline of a cluster bridges gaps of twice the first, and lies the second outside its buildings.
BRIDGED, MARGIN = 30.0, 2.0


def named_by_user(model: Model, homes: gpd.GeoDataFrame) -> gpd.GeoDataFrame | None:
    """Those of `homes` that are in a cluster, with its name. None if the input has no clusters."""
    named = texts(homes, "cluster").copy()
    if "clusters" in model:
        clusters, notes = model["clusters"], model.notes
        shapes, names = clusters.geometry.to_numpy(), cluster_names(clusters)
        tree = shapely.STRtree(shapes)
        one, other = tree.query(shapes, "intersects")
        overlap = (names[one] != names[other]) & (
            shapely.area(shapely.intersection(shapes[one], shapes[other])) > SLIVER
        )
        text = tr("Overlaps another cluster, so a dwelling could be counted twice.")
        remedy = tr("Redraw them, or give the parts of one cluster the same id.")
        notes.about(clusters, np.isin(np.arange(len(names)), one[overlap]), "error", "clusters-overlap", text, remedy)
        notes.raise_errors()

        home, polygon = tree.query(shapely.point_on_surface(homes.geometry.to_numpy()), "intersects")
        differs = (named[home] != "") & (named[home] != names[polygon])
        text = tr("Lies in the polygon of one cluster and names another, so it would be counted twice.")
        remedy = tr("Give the polygon that id, or empty the column.")
        notes.about(homes, homes.index.isin(home[differs]), "error", "counted-twice", text, remedy, "cluster")
        named[home] = names[polygon]
        touched = homes.index.isin(tree.query(homes.geometry.to_numpy(), "overlaps")[0]) & (named == "")
        text = tr("Lies partly in a cluster, but its middle does not; it is not counted.")
        notes.about(homes, touched, "warning", "partly-in-cluster", text, tr("Draw the cluster around it or past it."))
        notes.raise_errors()
    elif not (named != "").any():
        return None
    return homes.assign(cluster=named)[named != ""].reset_index(drop=True)


def cluster_names(clusters: gpd.GeoDataFrame) -> Array:
    return np.where(texts(clusters, "cluster") == "", texts(clusters, "id"), texts(clusters, "cluster"))


def refuse_empty(model: Model, homes: gpd.GeoDataFrame) -> None:
    remedy = tr("Check its place, and the columns 'dwellings' and 'use' of the buildings.")
    if "clusters" in model:
        empty = ~np.isin(cluster_names(model["clusters"]), texts(homes, "cluster"))
        text = tr("Holds no noise-sensitive building.")
        model.notes.about(
            model["clusters"], empty, "error" if empty.all() else "warning", "empty-cluster", text, remedy
        )
        model.notes.raise_errors()
    if not len(homes):
        raise InputError(tr("There is no noise-sensitive building to protect. Check 'dwellings' and 'use'."))


def near_the_source(model: Model, homes: gpd.GeoDataFrame, sources: shapely.STRtree) -> gpd.GeoDataFrame:
    shapes = homes.geometry.to_numpy()
    near = homes.index.isin(sources.query(shapes, "dwithin", PROPOSED_WITHIN)[0])
    if "boundary" in model:
        near &= shapely.intersects(model["boundary"].union_all(), shapes)
    if not near.any():
        text = tr(
            "No noise-sensitive building lies within {distance:g} m of the source and inside the boundary, so no "
            "cluster is proposed. Check their places, or draw one and give it with --clusters.",
            distance=PROPOSED_WITHIN,
        )
        raise InputError(text)
    return homes[near].reset_index(drop=True)


def feet(places: Array, sources: shapely.STRtree) -> Array:
    """For each shape the nearest place on a source line."""
    nearest = sources.geometries[sources.nearest(places)]
    return shapely.get_coordinates(shapely.shortest_line(nearest, places))[::2]


def proposed(shapes: Array, sources: shapely.STRtree) -> Array:
    """A number from 1 for each building.

    Each claims as much of the source to either side as it lies away from it. Those on one side whose claims meet
    would share a screen, and so form a cluster.
    """
    places = shapely.point_on_surface(shapes)
    foot = feet(places, sources)
    away = shapely.get_coordinates(places) - foot
    distance = np.hypot(*away.T)
    label = np.arange(len(shapes))
    for one in range(len(shapes)):
        linked = (np.hypot(*(foot - foot[one]).T) <= distance + distance[one]) & (away @ away[one] > 0)
        label[np.isin(label, label[linked])] = label[one]
    return pd.factorize(label)[0] + 1


def outline(shapes: Array) -> shapely.Geometry:
    grown = shapely.union_all(shapely.buffer(shapes, BRIDGED, join_style="mitre"))
    closed = grown.buffer(MARGIN - BRIDGED, join_style="mitre")
    return shapely.union_all([closed, *shapely.buffer(shapes, MARGIN, quad_segs=1)]).simplify(0.3)
