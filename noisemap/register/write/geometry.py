"""Geometry in whole centimetres, and as GML."""

import numpy as np
import shapely

from noisemap.model.acoustics import Array

DIGITS = 2
_SYSTEMS = {
    2: 'srsName="urn:ogc:def:crs:EPSG::28992" srsDimension="2"',
    3: 'srsName="urn:ogc:def:crs:EPSG::7415" srsDimension="3"',
}


def in_centimetres(shapes: Array) -> Array:
    """Valid after rounding, outer rings counter-clockwise. What collapses is empty, and a polygon may fall apart."""
    shapes = np.asarray(shapes, dtype=object)
    rounded = _rounded(shapes)
    dimension = shapely.get_dimensions(shapes)
    lines = dimension == 1
    rounded[lines & (shapely.length(rounded) == 0)] = shapely.LineString()
    rounded[lines] = shapely.remove_repeated_points(rounded[lines])
    # Rounding each vertex by itself can push it across an edge; snapping cannot.
    crossed = (dimension == 2) & ~shapely.is_valid(rounded)
    whole = shapely.make_valid(shapes[crossed], method="structure", keep_collapsed=False)
    rounded[crossed] = _rounded(shapely.set_precision(whole, 10.0**-DIGITS))
    return shapely.orient_polygons(rounded)


def _rounded(shapes: Array) -> Array:
    return shapely.transform(shapes, lambda coordinates: np.round(coordinates, DIGITS) + 0.0, include_z=None)


def with_heights(shapes: Array, z: Array) -> Array:
    """`z` has a value for each vertex, in the order of `shapely.get_coordinates`. A shape with a NaN becomes None."""
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    lifted = shapely.set_coordinates(shapely.force_3d(np.asarray(shapes)), np.column_stack((xy, np.nan_to_num(z))))
    lifted[row[np.isnan(z)]] = None
    return lifted


def gml(shape: shapely.Geometry, multiple: bool = False) -> str:
    """With `multiple`, points are a gml:MultiPoint and polygons a gml:MultiSurface, however few."""
    system = f" {_SYSTEMS[3 if shape.has_z else 2]}"
    if not multiple:
        return _single(shape, system)
    name, member = ("MultiPoint", "pointMember") if "Point" in shape.geom_type else ("MultiSurface", "surfaceMember")
    members = "".join(f"<gml:{member}>{_single(part, '')}</gml:{member}>" for part in shapely.get_parts(shape))
    return f"<gml:{name}{system}>{members}</gml:{name}>"


def _single(shape: shapely.Geometry, system: str) -> str:
    if isinstance(shape, shapely.Point):
        return f"<gml:Point{system}><gml:pos>{_positions(shape)}</gml:pos></gml:Point>"
    if isinstance(shape, shapely.LineString):
        return f"<gml:LineString{system}><gml:posList>{_positions(shape)}</gml:posList></gml:LineString>"
    rings = _ring("exterior", shape.exterior) + "".join(_ring("interior", ring) for ring in shape.interiors)
    return f"<gml:Polygon{system}>{rings}</gml:Polygon>"


def _ring(side: str, ring: shapely.LinearRing) -> str:
    return f"<gml:{side}><gml:LinearRing><gml:posList>{_positions(ring)}</gml:posList></gml:LinearRing></gml:{side}>"


def _positions(shape: shapely.Geometry) -> str:
    values = shapely.get_coordinates(shape, include_z=shape.has_z).ravel().tolist()
    return " ".join([f"{value:z.{DIGITS}f}" for value in values])
