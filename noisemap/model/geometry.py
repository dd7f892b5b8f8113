"""Checks and repairs of a layer's geometry."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.columns import Layer
from noisemap.model.notes import Notes

DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
COLLECTION = shapely.GeometryType.GEOMETRYCOLLECTION


def checked_geometry(rows: gpd.GeoDataFrame, layer: Layer, notes: Notes) -> gpd.GeoDataFrame:
    """The rows that have a usable geometry, repaired where needed."""
    shapes = np.array(rows.geometry.values, dtype=object)
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    notes.about(rows, empty, "warning", "no-geometry", "Has no geometry and is left out.", "Draw it or remove it.")

    wanted = [DIMENSIONS[name] for name in layer.geometry]
    dimensions = shapely.get_dimensions(shapes)
    wrong = ~empty & ~np.isin(dimensions, wanted)
    if wrong.any():
        text = f"Is a {shapes[wrong][0].geom_type}, but {layer.name} are {' or '.join(layer.geometry)}s."
        notes.about(rows, wrong, "error", "geometry-type", text, "Check that this is the right layer.")
    coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
    broken = np.zeros(len(rows), dtype=bool)
    broken[owner[~np.isfinite(coordinates).all(axis=1)]] = True
    notes.about(rows, broken, "error", "bad-coordinate", "Has a coordinate that is not a number.", "Redraw it.")

    usable = ~(empty | wrong | broken)
    mixed = usable & (shapely.get_type_id(shapes) == COLLECTION)
    shapes[mixed] = [_main_parts(shape) for shape in shapes[mixed]]
    notes.about(
        rows, mixed, "repair", "collection", "Is a geometry collection; its parts of lower dimension are dropped."
    )
    for dimension, repair in ((1, _repair_lines), (2, _repair_polygons)):
        which = usable & (dimensions == dimension)
        if which.any():
            shapes[which] = repair(shapes[which], rows[which], notes)
            usable[which] = ~shapely.is_empty(shapes[which])
    if wanted != [0] or mixed.any():
        rows = rows.set_geometry(gpd.GeoSeries(shapes, index=rows.index, crs=rows.crs))
    rows = rows if usable.all() else rows[usable]
    if wanted == [0] and (shapely.get_type_id(rows.geometry.values) != 0).any():
        several = shapely.get_num_geometries(rows.geometry.values) > 1
        notes.about(rows, several, "repair", "multi-point", "Has several points; each becomes a row with the same id.")
        rows = rows.explode()
    return rows


def _main_parts(collection: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(collection))
    return shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(collection)])


def _repair_lines(lines: Array, rows: gpd.GeoDataFrame, notes: Notes) -> Array:
    collapsed = shapely.length(lines) == 0
    notes.about(rows, collapsed, "warning", "no-length", "Has no length and is left out.", "Redraw it or remove it.")
    lines = np.where(collapsed, shapely.LineString(), lines)
    cleaned = shapely.remove_repeated_points(lines)
    repeated = shapely.get_num_coordinates(cleaned) < shapely.get_num_coordinates(lines)
    notes.about(rows, repeated, "repair", "repeated-vertex", "Repeated vertices are removed.")
    return np.where(repeated, cleaned, lines)


def _repair_polygons(polygons: Array, rows: gpd.GeoDataFrame, notes: Notes) -> Array:
    invalid = ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    collapsed = shapely.is_empty(polygons)
    notes.about(rows, invalid & ~collapsed, "repair", "invalid-polygon", "Crossed itself and is made valid.")
    notes.about(rows, collapsed, "warning", "no-area", "Has no area and is left out.", "Redraw it or remove it.")
    return polygons
