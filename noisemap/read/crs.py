"""Which coordinate reference system (CRS) a layer is in, and which one the model is computed in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from noisemap.model.acoustics import Bounds
from noisemap.model.language import Phrase, tr
from noisemap.model.model import RD_NEW
from noisemap.model.names import plain
from noisemap.model.notes import InputError, Notes

WGS84 = CRS.from_epsg(4326)
NETHERLANDS_RD = (-7_000, 289_000, 300_000, 629_000)
NETHERLANDS_DEGREES = (3.0, 50.5, 7.5, 54.0)
NETHERLANDS_MERCATOR = (330_000, 6_530_000, 840_000, 7_180_000)
# A distance that is 0.5% off changes a level by at most 0.04 dB.
SCALE_TOLERANCE = 0.005
DEGREES_BEYOND_AREA = 8
# By EPSG's codes: the origin in radians, the scale, the false origin; then Bessel's ellipsoid. Each may be rounded.
RD_PARAMETERS = {
    "8801": (np.radians(52.1561606), 2e-6),
    "8802": (np.radians(5.3876389), 2e-6),
    "8805": (0.9999079, 1e-5),
    "8806": (155_000, 1),
    "8807": (463_000, 1),
    "axis": (6_377_397.155, 1),
    "unit": (1, 1e-9),
}
SAMPLE = 2_000
HOW_TO_LABEL = Phrase('Assign the right CRS in QGIS, or give the layer crs = "EPSG:..." in a project file.')
HOW_TO_SWAP = Phrase("Swap them back (QGIS: Swap X and Y coordinates).")

Point = tuple[float, float]


@dataclass(frozen=True)
class Location:
    """A layer's horizontal CRS, its middle in degrees, and whether the CRS says that z is NAP."""

    crs: CRS
    degrees: Point
    z_is_nap: bool = False


def parsed_crs(label: str | int | CRS, origin: str) -> CRS:
    if str(label).lower().replace(" ", "") in ("rd", "rdnew"):
        return RD_NEW
    try:
        return CRS.from_user_input(label)
    except ProjError:
        raise InputError(
            tr("{origin}: '{label}' is no known CRS. Give a code such as \"EPSG:28992\".", origin=origin, label=label)
        ) from None


def middle(shapes: gpd.GeoSeries) -> Point | None:
    """A vertex amid the others, which a stray one does not move."""
    sample = np.asarray(shapes.values)[:: max(1, len(shapes) // SAMPLE)]
    for some in (sample, np.asarray(shapes.values)):
        xy = shapely.get_coordinates(some)
        if len(xy := xy[np.isfinite(xy).all(axis=1)]):
            x, y = np.quantile(xy, 0.5, axis=0, method="higher")
            return float(x), float(y)
    return None


def locate(point: Point, label: CRS | None, origin: str, notes: Notes) -> Location:
    """Checks the label against the coordinates of the layer's middle."""
    if label is None:
        label = _guessed(point, origin, notes)
    z_is_nap = label.is_compound and "NAP" in label.sub_crs_list[-1].name
    crs = _horizontal(label)
    where = tr(
        "{origin}: is labelled {crs}, but its coordinates, such as ({point:.7g}, {point2:.7g}),",
        origin=origin,
        crs=crs.name,
        point=point[0],
        point2=point[1],
    )
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(
            tr("{where} cannot be placed on a map with it. {how_to_label}", where=where, how_to_label=HOW_TO_LABEL)
        )
    degrees = _to_degrees(crs, point)
    if not _within(degrees, NETHERLANDS_DEGREES):
        if _within(_to_degrees(crs, point[::-1]), NETHERLANDS_DEGREES):
            raise InputError(tr("{where} have x and y swapped. {how_to_swap}", where=where, how_to_swap=HOW_TO_SWAP))
        in_degrees = _within(point, NETHERLANDS_DEGREES) and crs.is_projected
        # RD coordinates under a UTM or Mercator label end up near the equator.
        in_rd = _within(point, NETHERLANDS_RD) and abs(degrees[1]) < 10
        if in_degrees or in_rd or not _is_in_use(crs, degrees, DEGREES_BEYOND_AREA):
            raise InputError(
                tr(
                    "{where} do not fit it. {resemblance}{how_to_label}",
                    where=where,
                    resemblance=_resemblance(point),
                    how_to_label=HOW_TO_LABEL,
                )
            )
        if crs == RD_NEW:
            text = tr("Lies outside the Netherlands, at ({point:.7g}, {point2:.7g}).", point=point[0], point2=point[1])
            notes.add("warning", "abroad", text, tr("Check its CRS, and that its coordinates are metres."), origin)
    if crs != RD_NEW and _within(point, NETHERLANDS_RD) and not _is_in_use(crs, degrees, 0.5):
        raise InputError(
            tr(
                "{where} do not fit it. {resemblance}{how_to_label}",
                where=where,
                resemblance=_resemblance(point),
                how_to_label=HOW_TO_LABEL,
            )
        )
    return Location(crs, degrees, z_is_nap)


def _guessed(point: Point, origin: str, notes: Notes) -> CRS:
    if _within(point, NETHERLANDS_RD):
        text = tr("Has no CRS. Its coordinates fit RD New (EPSG:28992), so that is taken.")
        notes.add("warning", "no-crs", text, tr('If it is right, state crs = "EPSG:28992" in a project file.'), origin)
        return RD_NEW
    remedy = HOW_TO_SWAP if _within(point[::-1], NETHERLANDS_RD) else HOW_TO_LABEL
    raise InputError(
        tr(
            "{origin}: has no CRS, and its coordinates, such as ({point:.7g}, {point2:.7g}), do not fit RD New. "
            "{resemblance}{remedy}",
            origin=origin,
            point=point[0],
            point2=point[1],
            resemblance=_resemblance(point),
            remedy=remedy,
        )
    )


def _resemblance(point: Point) -> str:
    for box, name in (
        (NETHERLANDS_RD, tr("RD New (EPSG:28992)")),
        (NETHERLANDS_DEGREES, tr("degrees (EPSG:4326)")),
        (NETHERLANDS_MERCATOR, tr("Web Mercator (EPSG:3857)")),
    ):
        if _within(point, box):
            return tr("They look like {name}. ", name=name)
        if _within(point[::-1], box):
            return tr("They look like {name} with x and y swapped. ", name=name)
    return ""


@cache
def _horizontal(crs: CRS) -> CRS:
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    crs = (crs.source_crs if crs.is_bound and crs.source_crs else crs).to_2d()
    return RD_NEW if crs == RD_NEW or _has_rd_parameters(crs) else crs


def _has_rd_parameters(crs: CRS) -> bool:
    """Programs describe RD New in their own words, often without its datum, and some GeoTIFFs only by its name."""
    if crs.is_engineering:
        return "rdnew" in plain(crs.name)
    projection, ellipsoid = crs.coordinate_operation, crs.ellipsoid
    if not (crs.is_projected and projection and ellipsoid) or "stereographic" not in projection.method_name.lower():
        return False
    stated = {item.code: float(item.value) * item.unit_conversion_factor for item in projection.params}
    stated |= {"axis": ellipsoid.semi_major_metre, "unit": crs.axis_info[0].unit_conversion_factor}
    return all(abs(stated.get(code, np.inf) - value) <= margin for code, (value, margin) in RD_PARAMETERS.items())


@cache
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def _to_degrees(crs: CRS, point: Point) -> Point:
    try:
        return _transformer(crs, WGS84).transform(*point)
    except ProjError:
        return np.inf, np.inf


def _within(point: Point, box: Bounds, margin: float = 0) -> bool:
    return box[0] - margin <= point[0] <= box[2] + margin and box[1] - margin <= point[1] <= box[3] + margin


def _is_in_use(crs: CRS, degrees: Point, margin: float) -> bool:
    area = crs.area_of_use
    in_area = area is None or area.west > area.east or _within(degrees, area.bounds, margin)
    return in_area and _within(degrees, (-180, -90, 180, 90))


def is_true_to_scale(crs: CRS, degrees: Point) -> bool:
    """Whether 100 m to the north and to the east of this place measure 100 units."""
    if not crs.is_projected:
        return False
    lon, lat, _ = Geod(ellps="WGS84").fwd([degrees[0]] * 3, [degrees[1]] * 3, [0, 0, 90], [0, 100, 100])
    x, y = np.array(_transformer(WGS84, crs).transform(lon, lat))
    with np.errstate(invalid="ignore"):
        return bool((np.abs(np.hypot(x[1:] - x[0], y[1:] - y[0]) / 100 - 1) <= SCALE_TOLERANCE).all())


def model_crs(locations: Sequence[Location]) -> CRS:
    """RD New if a layer is in it, else the first CRS whose metres are true, else RD New."""
    if any(location.crs == RD_NEW for location in locations):
        return RD_NEW
    return next((place.crs for place in locations if is_true_to_scale(place.crs, place.degrees)), RD_NEW)


def _have_one_ellipsoid(one: CRS, other: CRS) -> bool:
    axes = [crs.ellipsoid.semi_major_metre if crs.ellipsoid else np.nan for crs in (one, other)]
    return abs(axes[0] - axes[1]) < 1


def projected(frame: gpd.GeoDataFrame, location: Location, target: CRS, origin: str, notes: Notes) -> gpd.GeoDataFrame:
    """The frame in `target`. Heights stay as they are."""
    if location.crs == target:
        return frame.set_crs(target, allow_override=True)
    if not is_true_to_scale(target, location.degrees):
        lon, lat = location.degrees
        raise InputError(
            tr(
                "{origin}: lies at longitude {lon:.2f}, latitude {lat:.2f}, too far away for {target}. "
                "Check its CRS, or save all layers in a projected CRS of that region.",
                origin=origin,
                lon=lon,
                lat=lat,
                target=target.name,
            )
        )
    transformer = _transformer(location.crs, target)
    transform = transformer.transform
    if "ballpark" in transformer.description.lower() and not _have_one_ellipsoid(location.crs, target):
        text = tr(
            "The shift between the datums of {one} and {other} is unknown: it may lie 100 m off.",
            one=location.crs.name,
            other=target.name,
        )
        notes.add("warning", "no-datum", text, HOW_TO_LABEL, origin)
    shapes = shapely.transform(
        np.asarray(frame.geometry.values), lambda x, y, *z: (*transform(x, y), *z), include_z=None, interleaved=False
    )
    notes.add(
        "info",
        "reprojected",
        tr("Is projected from {crs} to {target}.", crs=location.crs.name, target=target.name),
        origin=origin,
    )
    return frame.set_geometry(gpd.array.GeometryArray(shapes, crs=target), crs=target)
