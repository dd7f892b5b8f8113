"""Checks and repairs of a layer's geometry."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.columns import Layer
from noisemap.model.gaps import GAP, joined_lines, joined_polygons
from noisemap.model.language import Phrase, tr
from noisemap.model.notes import Notes

DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
COLLECTION = shapely.GeometryType.GEOMETRYCOLLECTION
LARGEST_COORDINATE = 1e8
SLIVER_WIDTH = 0.02
CLOSE_GAPS = {"roads": joined_lines, "rails": joined_lines, "screens": joined_lines, "buildings": joined_polygons}
REDRAW = Phrase("Redraw it or remove it.")


def checked_geometry(rows: gpd.GeoDataFrame, layer: Layer, notes: Notes) -> gpd.GeoDataFrame:
    """The rows that have a usable geometry, repaired where needed."""
    if "point" in layer.geometry and _are_sound_points(np.asarray(rows.geometry.values)):
        return rows
    rows = _usable(rows, layer, notes)
    shapes = np.array(rows.geometry.values, dtype=object)
    if (measured := shapely.has_m(shapes)).any():
        shapes[measured] = without_m(shapes[measured])
        notes.about(rows, measured, "repair", "m-values", tr("Its m values are dropped."))
    # GDAL has no type for a ring on its own, and crashes on writing one.
    rings = shapely.get_type_id(shapes) == shapely.GeometryType.LINEARRING
    shapes[rings] = [shapely.LineString(ring) for ring in shapes[rings]]
    mixed = shapely.get_type_id(shapes) == COLLECTION
    shapes[mixed] = [_main_parts(shape) for shape in shapes[mixed]]
    notes.about(rows, mixed, "repair", "collection", tr("Is a collection; its parts of lower dimension are dropped."))

    dimensions = shapely.get_dimensions(shapes)
    for dimension, repair in ((1, _repair_lines), (2, _repair_polygons)):
        if (which := dimensions == dimension).any():
            shapes[which] = repair(shapes[which], rows[which], notes)
    kept = ~shapely.is_empty(shapes)
    rows, shapes = rows[kept], shapes[kept]
    if layer.name in CLOSE_GAPS and len(shapes):
        shapes, moved = CLOSE_GAPS[layer.name](shapes)
        notes.about(
            rows, moved, "repair", "gap", tr("A gap of up to {gap:g} cm to its neighbour is closed.", gap=100 * GAP)
        )
    rows = rows.set_geometry(gpd.array.GeometryArray(shapes, crs=rows.crs))

    if layer.geometry == ("point",) and (shapely.get_type_id(shapes) != 0).any():
        several = shapely.get_num_geometries(shapes) > 1
        notes.about(
            rows, several, "repair", "multi-point", tr("Has several points; each becomes a row with the same id.")
        )
        rows = rows.explode()
    return rows


def _are_sound_points(shapes: Array) -> bool:
    """A large layer of receivers need not go through every check."""
    if not len(shapes) or shapely.get_type_id(shapes).any() or shapely.has_m(shapes).any():
        return False
    return bool(np.abs(shapely.bounds(shapes)).max() < LARGEST_COORDINATE)


def _usable(rows: gpd.GeoDataFrame, layer: Layer, notes: Notes) -> gpd.GeoDataFrame:
    shapes = np.asarray(rows.geometry.values)
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    notes.about(
        rows, empty, "warning", "no-geometry", tr("Has no geometry and is left out."), tr("Draw it or remove it.")
    )
    wrong = ~empty & ~np.isin(shapely.get_dimensions(shapes), [DIMENSIONS[name] for name in layer.geometry])
    if wrong.any():
        text = tr(
            "Is a {geom_type}, but {layer} are {geometry}s.",
            geom_type=shapes[wrong][0].geom_type,
            layer=layer.name,
            geometry=tr(" or ").join(layer.geometry),
        )
        notes.about(rows, wrong, "error", "geometry-type", text, tr("Check that this is the right layer."))
    coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
    broken = np.zeros(len(rows), dtype=bool)
    broken[owner[~(np.abs(coordinates) < LARGEST_COORDINATE).all(axis=1)]] = True
    notes.about(rows, broken, "error", "bad-coordinate", tr("Has a coordinate that is not on the map."), REDRAW)
    return rows[~(empty | wrong | broken)]


def without_m(shapes: Array) -> Array:
    plain = shapely.force_2d(shapes)
    has_z = shapely.has_z(shapes)
    xyz = shapely.get_coordinates(shapes[has_z], include_z=True)
    plain[has_z] = shapely.set_coordinates(shapely.force_3d(plain[has_z]), xyz)
    return plain


def _main_parts(collection: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    dimension = shapely.get_dimensions(collection)
    main = parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]
    return (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimension](list(main))


def _repair_lines(lines: Array, rows: gpd.GeoDataFrame, notes: Notes) -> Array:
    collapsed = shapely.length(lines) == 0
    notes.about(rows, collapsed, "warning", "no-length", tr("Has no length and is left out."), REDRAW)
    lines = np.where(collapsed, shapely.LineString(), lines)
    parts, owner = shapely.get_parts(lines, return_index=True)
    with_dots = np.isin(np.arange(len(lines)), owner[shapely.length(parts) == 0]) & ~collapsed
    lines[with_dots] = [shapely.MultiLineString([p for p in line.geoms if p.length]) for line in lines[with_dots]]
    notes.about(rows, with_dots, "repair", "empty-part", tr("Its parts without length are dropped."))
    return _without_repeats(lines, rows, notes)


def _without_repeats(shapes: Array, rows: gpd.GeoDataFrame, notes: Notes) -> Array:
    """A vertex straight above the one before is a step in the top of a screen or roof, and stays."""
    xyz, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    same_place = (xyz[1:, :2] == xyz[:-1, :2]).all(axis=1) & (owner[1:] == owner[:-1])
    step = same_place & (np.abs(np.diff(xyz[:, 2])) > 0)
    suspects = np.setdiff1d(owner[1:][same_place], owner[1:][step])
    cleaned = shapes.copy()
    cleaned[suspects] = shapely.remove_repeated_points(shapes[suspects])
    repeated = shapely.get_num_coordinates(cleaned) < shapely.get_num_coordinates(shapes)
    notes.about(rows, repeated, "repair", "repeated-vertex", tr("Repeated vertices are removed."))
    return cleaned


def _repair_polygons(polygons: Array, rows: gpd.GeoDataFrame, notes: Notes) -> Array:
    invalid = ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    collapsed = shapely.is_empty(polygons)
    notes.about(rows, invalid & ~collapsed, "repair", "invalid-polygon", tr("Crossed itself and is made valid."))
    notes.about(rows, collapsed, "warning", "no-area", tr("Has no area and is left out."), REDRAW)

    thin = _is_sliver(polygons)
    notes.about(
        rows,
        thin,
        "warning",
        "sliver",
        tr("Is under {sliver_width:g} cm wide; it is kept.", sliver_width=100 * SLIVER_WIDTH),
        tr("Check it."),
    )
    several = np.flatnonzero(
        (shapely.get_num_geometries(polygons) > 1) | (shapely.get_num_interior_rings(polygons) != 0)
    )
    parts, owner = shapely.get_parts(polygons[several], return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    with_slivers = np.isin(np.arange(len(polygons)), several[owner[part[_is_sliver(shapely.polygons(rings))]]]) & ~thin
    polygons[with_slivers] = [_without_slivers(polygon) for polygon in polygons[with_slivers]]
    notes.about(rows, with_slivers, "repair", "sliver-part", tr("Slivers among its parts and holes are removed."))
    return _without_repeats(polygons, rows, notes)


def _is_sliver(polygons: Array) -> Array:
    """A thin strip's width is twice its area over its perimeter."""
    return 2 * shapely.area(polygons) < SLIVER_WIDTH * shapely.length(polygons)


def _without_slivers(polygon: shapely.Geometry) -> shapely.Geometry:
    parts = [
        shapely.Polygon(part.exterior, [hole for hole in part.interiors if not _is_sliver(shapely.Polygon(hole))])
        for part in shapely.get_parts(polygon)
        if not _is_sliver(shapely.Polygon(part.exterior))
    ]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
