"""GML geometry as shapely geometry."""

import re

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr, tr_count
from noisemap.register.read.stream import Element, local_name

# RD New, and RD New with NAP.
DIMENSIONS = {"28992": 2, "7415": 3}
_MULTIPLE = {
    "MultiPoint": ("Point", shapely.multipoints),
    "MultiCurve": ("LineString", shapely.multilinestrings),
    "MultiSurface": ("Polygon", shapely.multipolygons),
}


class ShapeError(ValueError):
    """Says what is wrong with a geometry, as the rest of a sentence that starts with its name."""


def shape(holder: Element | None) -> shapely.Geometry | None:
    """The geometry in a property such as `geometrie`; None if there is none. Rings are closed, not repaired."""
    if holder is None or not len(holder):
        return None
    return _shape(holder[0], None)


def _shape(element: Element, dimension: int | None) -> shapely.Geometry:
    name, dimension = local_name(element.tag), _dimension(element, dimension)
    if name == "Point":
        points = _positions(element, dimension, 1)
        if len(points) > 1:
            raise ShapeError(tr("is a point with {size} coordinates", size=points.size))
        return shapely.points(points[0])
    if name in ("LineString", "Curve", "LinearRing", "Ring"):
        return shapely.linestrings(_positions(element, dimension, 2))
    if name in ("Polygon", "PolygonPatch"):
        rings = {side: element.findall(f"{{*}}{side}") for side in ("exterior", "interior")}
        if len(rings["exterior"]) != 1:
            raise ShapeError(tr("is a polygon without one outer ring"))
        shell, *holes = (_positions(ring, dimension, 3) for ring in (*rings["exterior"], *rings["interior"]))
        return shapely.Polygon(shell, holes)
    if name == "Surface" or name in _MULTIPLE:
        part_type, collect = _MULTIPLE.get(name, _MULTIPLE["MultiSurface"])
        parts = shapely.get_parts([_shape(part, dimension) for member in element for part in member])
        if not len(parts) or any(part.geom_type != part_type for part in parts):
            raise ShapeError(tr("is a gml:{name} that is empty or has parts of another type", name=name))
        return parts[0] if name == "Surface" and len(parts) == 1 else collect(parts)
    raise ShapeError(tr("is a gml:{name}, which IMGeluid does not allow", name=name[:40]))


def _dimension(element: Element, inherited: int | None) -> int | None:
    stated, system = element.get("srsDimension"), element.get("srsName")
    if system is not None:
        code = re.search(r"\d*\Z", system.strip()[-40:])
        if code is None or code[0] not in DIMENSIONS:
            raise ShapeError(
                tr("is in '{system}', not in RD New (EPSG:28992, or EPSG:7415 with heights)", system=system[:60])
            )
        inherited = DIMENSIONS[code[0]]
    if stated is None:
        return inherited
    if stated.strip() not in ("2", "3"):
        raise ShapeError(tr("has srsDimension '{stated}', not 2 or 3", stated=stated[:20]))
    return int(stated)


def _positions(element: Element, dimension: int | None, fewest: int) -> Array:
    runs: list[Array] = []
    for part in element.iter():
        name = local_name(part.tag)
        if name in ("pos", "posList"):
            run = _numbers(part.text or "", _dimension(part, dimension))
            # Each segment of a curve starts where the last one ended.
            repeats = name == "posList" and runs and np.array_equal(runs[-1][-1:], run[:1])
            runs.append(run[1:] if repeats else run)
        elif name.startswith(("Arc", "Circle", "Bezier", "BSpline", "CubicSpline", "Clothoid", "Geodesic")):
            raise ShapeError(tr("has a gml:{name}; IMGeluid allows straight segments only", name=name[:40]))
    if len({run.shape[1] for run in runs}) > 1:
        raise ShapeError(tr("mixes points with and without a height"))
    if sum(map(len, runs)) < fewest:
        raise ShapeError(
            tr_count(
                "has fewer than {count} point in gml:pos or gml:posList",
                "has fewer than {count} points in gml:pos or gml:posList",
                fewest,
            )
        )
    return runs[0] if len(runs) == 1 else np.concatenate(runs)


def _numbers(text: str, dimension: int | None) -> Array:
    if dimension is None:
        raise ShapeError(tr("has no srsName or srsDimension"))
    try:
        values = np.array(text.split(), dtype=float)
    except ValueError:
        raise ShapeError(tr("has a coordinate that is not a number")) from None
    if not np.isfinite(values).all():
        raise ShapeError(tr("has a coordinate that is not a number"))
    if len(values) % dimension:
        raise ShapeError(
            tr(
                "has {count} coordinates, which is no multiple of its {dimension} dimensions",
                count=len(values),
                dimension=dimension,
            )
        )
    return values.reshape(-1, dimension)
