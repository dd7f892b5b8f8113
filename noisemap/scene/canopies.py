"""A curved screen or a canopy (luifel) over a road, as the upright screen at its tip of IVc 2.5.1 and IVg 3.4.1."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.scene.shapes import Polylines, polylines, vertex_normals
from noisemap.scene.ways import are_abreast, hulls

STEP = 10.0
# A foot line this far from the top in plan is that of a canopy.
LEAST_OVERHANG = 0.5
# Driving lines whose widths leave no more than this between them are one carriageway, which is at most so wide.
LANE_GAP, WIDEST_CARRIAGEWAY = 1.0, 40.0
# Under a canopy that covers the whole road, the source lies this far beyond the tip.
BEYOND_TIP = 0.5


def at_tips(screens: gpd.GeoDataFrame, lines: Polylines) -> Array:
    """The vertices of the screens' lines in plan, moved to the right by their `overhang`."""
    overhang = numbers(screens, "overhang", default=0)[lines.row, None]
    return lines.xyz[:, :2] - overhang * vertex_normals(lines) if overhang.any() else lines.xyz[:, :2]


def _canopies(screens: gpd.GeoDataFrame) -> tuple[Array, Array, Array]:
    """The feet and the tips in stretches, as [stretch, end, axis], and the row of each.

    A screen is drawn at its foot and has an `overhang`, or at its tip with a foot line elsewhere.
    """
    lines = polylines(screens.geometry.values, STEP)
    tip, foot = at_tips(screens, lines), lines.xyz[:, :2].copy()
    feet = shapely.from_wkt(texts(screens, "foot_line"), on_invalid="ignore")[lines.row]
    own = (shapely.length(feet) > 0) & (tip == foot).all(axis=1)
    foot[own] = shapely.get_coordinates(shapely.shortest_line(feet[own], shapely.points(tip[own])))[::2]
    both = np.column_stack((lines.starts, lines.starts + 1))
    across = ((tip - foot) * vertex_normals(lines)).sum(axis=1)
    both = both[np.abs(across[both]).max(axis=1, initial=0) >= LEAST_OVERHANG]
    return foot[both], tip[both], lines.row[both[:, 0]]


def clear_of_canopies(model: Model, laid: Polylines, width: Array) -> Polylines:
    """The driving lines; under a canopy they lie halfway between its tip and the road's inner edge."""
    if "screens" not in model:
        return laid
    foot, tip, row = _canopies(model["screens"])
    if not len(row):
        return laid
    roads, covers = model["roads"], hulls(foot, tip)
    ends = laid.xyz[np.column_stack((laid.starts, laid.starts + 1))]
    feature, tree = laid.row[laid.starts], shapely.STRtree(shapely.linestrings(ends[:, :, :2]))
    cover, segment = tree.query(covers, "intersects")
    along = are_abreast(tip[cover], ends[segment]) & ~flags(roads, "tunnel")[feature[segment]]
    cover, segment = cover[along], segment[along]
    if not len(cover):
        return laid

    lines, moved = shapely.linestrings(laid.xyz, indices=laid.part), np.unique(laid.part[laid.starts[segment]])
    zone, stretches = shapely.union_all(covers[np.unique(cover)]), shapely.STRtree(covers)
    under, part = shapely.get_parts(shapely.intersection(lines[moved], zone), return_index=True)
    inside = polylines(under[shapely.length(under) > 0], STEP)
    part = moved[part[shapely.length(under) > 0]]
    xy = inside.xyz[:, :2]
    nearest = stretches.query_nearest(shapely.points(xy), all_matches=False)[1]
    outwards = (tip - foot)[nearest].sum(axis=1)
    outwards /= np.hypot(*outwards.T)[:, None]
    to_tip = np.hypot(*(_nearest_on(tip[nearest], xy) - xy).T)
    to_edge = _to_inner_edge(xy, outwards, tree, width[feature] / 2)
    xy += outwards * np.maximum((to_tip + to_edge) / 2, to_tip + BEYOND_TIP * (to_edge <= to_tip))[:, None]
    _note(model, laid.feature[part], row[nearest[to_edge <= to_tip]])

    lines[moved] = shapely.difference(lines[moved], zone)
    rest, whole = shapely.get_parts(lines, return_index=True)
    every = np.concatenate((rest, shapely.linestrings(inside.xyz, indices=inside.part)))
    owner = laid.feature[np.concatenate((whole, part))]
    order = np.argsort(owner, kind="stable")
    result = polylines(every[order])
    return result._replace(feature=owner[order][result.feature])


def _nearest_on(ends: Array, xy: Array) -> Array:
    return shapely.get_coordinates(shapely.shortest_line(shapely.linestrings(ends), shapely.points(xy)))[::2]


def _to_inner_edge(xy: Array, outwards: Array, lanes: shapely.STRtree, half: Array) -> Array:
    """From points on driving lines across their carriageway, to its far edge."""
    across = shapely.linestrings(np.stack((xy, xy + WIDEST_CARRIAGEWAY * outwards), axis=1))
    point, lane = lanes.query(across, "dwithin", 1e-3)
    distance, edge = shapely.distance(shapely.points(xy[point]), lanes.geometries[lane]), np.zeros(len(xy))
    while (wider := (distance - half[lane] <= edge[point] + LANE_GAP) & (distance + half[lane] > edge[point])).any():
        np.maximum.at(edge, point[wider], (distance + half[lane])[wider])
    return edge


def _note(model: Model, moved: Array, covering: Array) -> None:
    roads, screens = model["roads"], model["screens"]
    text = tr("Runs under a canopy, where it is moved to halfway between its tip and the inner edge (IVc 2.5.1).")
    model.notes.about(roads, np.isin(np.arange(len(roads)), moved), "assumption", "under-canopy", text)
    text = tr("Covers the whole road, for which the law has no rule; the sources are put just beyond its tip.")
    remedy = tr("Check its overhang and the road's width.")
    model.notes.about(screens, np.isin(np.arange(len(screens)), covering), "warning", "wide-canopy", text, remedy)
