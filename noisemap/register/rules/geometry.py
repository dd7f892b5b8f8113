"""The register's rules for one geometry."""

import re
from collections.abc import Callable
from typing import TypeAlias

import shapely

from noisemap.model.language import tr
from noisemap.register.read.shapes import ShapeError, shape
from noisemap.register.read.stream import GML, GML_ID, Element, local_name
from noisemap.register.rules.findings import STANDARD
from noisemap.register.rules.values import Shape

# Takes the rules, the text and the remedy.
Report: TypeAlias = Callable[[str, str, str], None]

_DIMENSIONS = {"urn:ogc:def:crs:EPSG::28992": "2", "urn:ogc:def:crs:EPSG::7415": "3"}
_SYSTEMS = [f'srsName="{name}" srsDimension="{count}"' for name, count in _DIMENSIONS.items()]
_FORMS = {"Curve": ("Curve", "LineString"), "Surface": ("Surface", "Polygon")}
# The simple features profile without its arcs and circles.
_SIMPLE = {
    *("Point", "pos", "posList", "LineString", "Curve", "segments", "LineStringSegment"),
    *("Polygon", "Surface", "patches", "PolygonPatch", "exterior", "interior", "LinearRing", "Ring"),
    *("MultiPoint", "MultiCurve", "MultiSurface", "pointMember", "curveMember", "surfaceMember"),
    *("pointMembers", "curveMembers", "surfaceMembers"),
}
_THIRD_DECIMAL = re.compile(r"\.[0-9]{2}0*[1-9]")
_CLOSED_RING = 4


def checked_shape(holder: Element, name: str, wanted: Shape, report: Report) -> shapely.Geometry | None:
    """The geometry in the property `name`, or None if it cannot be read."""
    top = holder[0]
    parts = list(top.iter())
    if any(part.get(GML_ID) is not None for part in parts):
        report("CVGG101", tr("'{name}' has a gml:id.", name=name), tr("Remove it: only objects have one."))
    if any(_has_third_decimal(part.text) for part in parts if part.text):
        report(
            "CVGG016",
            tr("'{name}' has coordinates with more than two decimals.", name=name),
            tr("Round them to centimetres."),
        )
    foreign = [local_name(part.tag) for part in parts if part.tag.removeprefix(GML) not in _SIMPLE]
    if foreign:
        report(
            "CVGG012",
            tr("'{name}' uses {foreign}.", name=name, foreign=foreign[0][:40]),
            tr("Use GML 3.2 simple features with straight segments."),
        )
    forms = _FORMS.get(wanted.form, (wanted.form,))
    has_form = len(holder) == 1 and local_name(top.tag) in forms
    if not has_form:
        report(
            "CVGG008",
            tr("'{name}' is of the wrong type.", name=name),
            tr("Give one gml:{forms}.", forms=(tr(" or ") + "gml:").join(forms)),
        )
    if not _has_system(parts, name, wanted, report) or foreign or not has_form:
        return None
    try:
        geometry = shape(holder)
    except ShapeError as error:
        report("CVGG012", f"'{name}' {error}.", tr("Redraw it."))
        return None
    _check_validity(geometry, top, name, report)
    return geometry


def _has_third_decimal(coordinates: str) -> bool:
    if "e" not in coordinates and "E" not in coordinates:
        return _THIRD_DECIMAL.search(coordinates) is not None
    try:
        return any(round(value, 2) != value for value in map(float, coordinates.split()))
    except ValueError:
        return False  # Reading the geometry reports it.


def _has_system(parts: list[Element], name: str, wanted: Shape, report: Report) -> bool:
    system, dimension = parts[0].get("srsName"), parts[0].get("srsDimension")
    if dimension is None or _DIMENSIONS.get(system) != dimension:
        report(
            "CVGG017b",
            tr("'{name}' lacks a valid srsName and srsDimension.", name=name),
            tr("Give its outer element {systems}.", systems=tr(" or ").join(_SYSTEMS)),
        )
        return False
    if any((p.get("srsName", system), p.get("srsDimension", dimension)) != (system, dimension) for p in parts[1:]):
        report(
            "CVGG017b", tr("A part of '{name}' has another srsName or srsDimension.", name=name), tr("State them once.")
        )
        return False
    if int(dimension) not in wanted.dimensions:
        remedy = tr("Give it heights in NAP (EPSG:7415).") if dimension == "2" else tr("Drop its heights (EPSG:28992).")
        report(
            "CVGG017a",
            tr(
                "'{name}' is {dimension}D, but must be {dimensions}D.",
                name=name,
                dimension=dimension,
                dimensions=wanted.dimensions[0],
            ),
            remedy,
        )
    return True


def _check_validity(geometry: shapely.Geometry, top: Element, name: str, report: Report) -> None:
    if not geometry.is_valid:
        report(
            "CVGG188",
            tr(
                "'{name}' is not valid: {is_valid_reason}.",
                name=name,
                is_valid_reason=shapely.is_valid_reason(geometry),
            ),
            tr("Repair it."),
        )
    elif shapely.get_dimensions(geometry) == 2:
        if not all(_is_closed(ring, 3 if geometry.has_z else 2) for ring in top.iter(f"{GML}LinearRing")):
            report(
                "CVGG188", tr("'{name}' has a ring that is not closed.", name=name), tr("End it with its first point.")
            )
        rings, polygon = shapely.get_rings(shapely.get_parts(geometry), return_index=True)
        is_outer = [True, *(polygon[1:] != polygon[:-1])]
        if (shapely.is_ccw(rings) != is_outer).any():
            remedy = tr("Outer rings run counter-clockwise, inner rings clockwise.")
            report(STANDARD, tr("'{name}' has a ring that runs the wrong way.", name=name), remedy)


def _is_closed(ring: Element, dimension: int) -> bool:
    words = " ".join(ring.itertext()).split()
    ends = words[:2], words[-dimension:][:2]
    return len(words) >= _CLOSED_RING * dimension and all(float(a) == float(b) for a, b in zip(*ends, strict=True))
