"""GML geometry as flat WKB, with its arcs straightened."""

import math
import struct
from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias

Element: TypeAlias = Any
Point: TypeAlias = tuple[float, float]

ARC_TOLERANCE = 0.01
# This keeps within the tolerance up to a radius of 2 km.
MOST_ARC_STEPS = 1000
DIMENSIONS = {
    **dict.fromkeys(("Point", "MultiPoint"), 0),
    **dict.fromkeys(("LineString", "Curve", "CompositeCurve", "MultiCurve", "MultiLineString"), 1),
    **dict.fromkeys(("Polygon", "Surface", "CompositeSurface", "MultiSurface", "MultiPolygon"), 2),
}
_PARTS = (("Point",), ("LineString", "Curve"), ("Polygon", "PolygonPatch"))
_RUNS = ("LinearRing", "LineString", "LineStringSegment", "Arc", "ArcString", "Circle", "Point")
_POSITIONS = ("posList", "pos", "coordinates")


@cache
def local_name(tag: object) -> str:
    """Empty for what is no element."""
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


def as_wkb(geometry: Element) -> bytes | None:
    """None if its coordinates cannot be read."""
    dimension = DIMENSIONS[local_name(geometry.tag)]
    axes = geometry.get("srsDimension") or ("3" if geometry.get("srsName", "").endswith("7415") else "2")
    try:
        parts = [_part(part, dimension, axes) for part in _within(geometry, _PARTS[dimension])]
    except (ValueError, ArithmeticError):
        return None
    if len(parts) < 2:
        return parts[0] if parts else None
    return struct.pack("<BII", 1, dimension + 4, len(parts)) + b"".join(parts)


def _within(element: Element, names: tuple[str, ...]) -> Iterator[Element]:
    if local_name(element.tag) in names:
        yield element
    else:
        for child in element:
            yield from _within(child, names)


def _part(part: Element, dimension: int, axes: str) -> bytes:
    axes = part.get("srsDimension") or axes
    start = struct.pack("<BI", 1, dimension + 1)
    if dimension == 0:
        return start + struct.pack("<2d", *_path(part, axes, 1)[:2])
    if dimension == 1:
        return start + _packed(_path(part, axes, 2))
    rings = [_path(side, axes, 3) for side in part if local_name(side.tag).startswith(("ext", "int", "outer", "inner"))]
    closed = [ring if ring[:2] == ring[-2:] else ring + ring[:2] for ring in rings]
    return start + struct.pack("<I", len(closed)) + b"".join(map(_packed, closed))


def _packed(xy: list[float]) -> bytes:
    return struct.pack(f"<I{len(xy)}d", len(xy) // 2, *xy)


def _path(element: Element, axes: str, fewest: int) -> list[float]:
    """x, y, x, y, ... of the segments in the element, one after the other."""
    path: list[float] = []
    for run in _within(element, _RUNS):
        xy, kind = _positions(run, axes), local_name(run.tag)
        if kind.startswith(("Arc", "Circle")):
            xy = _straightened(list(zip(xy[::2], xy[1::2], strict=True)), kind == "Circle")
        path += xy[2:] if path[-2:] == xy[:2] else xy
    if len(path) < 2 * fewest:
        raise ValueError
    return path


def _positions(run: Element, axes: str) -> list[float]:
    xy: list[float] = []
    for child in run:
        if (kind := local_name(child.tag)) not in _POSITIONS:
            continue
        text = child.text or ""
        values = list(map(float, (text.replace(",", " ") if kind == "coordinates" else text).split()))
        if kind == "posList":
            count = int(child.get("srsDimension") or run.get("srsDimension") or axes)
        else:
            count = len(values) if kind == "pos" else text.strip().partition(" ")[0].count(",") + 1
        if count not in (2, 3) or len(values) % count:
            raise ValueError
        if count == 3:
            del values[2::3]
        xy += values
    return xy


def _straightened(points: list[Point], is_circle: bool) -> list[float]:
    """Each three points lie on an arc, and a circle goes on from the third to the first."""
    if len(points) < 3 or len(points) % 2 == 0:
        raise ValueError
    path = points[:1]
    for first in range(0, len(points) - 2, 2):
        a, b, c = points[first : first + 3]
        # An arc that ends where it starts is a whole circle, with the point between on the far side.
        beside = [_quarter(a, b), _quarter(b, a)] if a == c else [c, a]
        path += [*_between(a, b, beside[0]), b, *_between(b, c, beside[1]), c]
    if is_circle:
        path += [*_between(points[2], points[0], points[1]), points[0]]
    return [value for point in path for value in point]


def _quarter(start: Point, end: Point) -> Point:
    """The point halfway between the ends of a diameter, on its left."""
    point = complex(*start) + (complex(*end) - complex(*start)) * (0.5 + 0.5j)
    return point.real, point.imag


def _between(start: Point, end: Point, other: Point) -> list[Point]:
    """Points on the circle through all three, between `start` and `end` on the side away from `other`."""
    if end < start:
        # Neighbours run along their common arc in opposite directions, and must get the very same points.
        return _between(end, start, other)[::-1]
    chord = complex(*end) - complex(*start)
    away = complex(*other) - complex(*start)
    if not chord or away in (0, chord):
        return []
    # An arc turns through twice the angle under which the rest of the circle sees it.
    seen = (away - chord) / away
    turn = 2 * math.atan2(seen.imag, seen.real)
    if abs(math.sin(turn / 2)) < 1e-9:
        return []
    radius = abs(chord / (2 * math.sin(turn / 2)))
    steps = min(math.ceil(abs(turn) * math.sqrt(radius / (8 * ARC_TOLERANCE))), MOST_ARC_STEPS)
    shares = ((1 - _turned(turn * step / steps)) / (1 - _turned(turn)) for step in range(1, steps))
    return [(start[0] + (chord * share).real, start[1] + (chord * share).imag) for share in shares]


def _turned(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))
