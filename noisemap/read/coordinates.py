"""Geometry for a table that has it as WKT, or as x and y."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from noisemap.model.acoustics import Array
from noisemap.model.columns import Column
from noisemap.model.language import tr
from noisemap.model.matching import find_column, listed, require_column
from noisemap.model.notes import InputError, Notes
from noisemap.model.table import features
from noisemap.model.values import MISSING_WORDS, as_text, convert, decimal_mark
from noisemap.read.crs import WGS84, parsed_crs
from noisemap.read.gis import CURVES, straightened

GEOMETRY_KEYS = ("wkt", "x", "y", "z")
WKT_NAMES = ("wkt", "geometry", "geometrie", "geom", "wkt_geom", "the_geom")
AXIS_NAMES = (
    "{}",
    "rd_{}",
    "{}_rd",
    "{}_coord",
    "{}_coordinaat",
    "{}_coördinaat",
    "{}_coordinate",
    "point_{}",
    "{} (m)",
)
DEGREE_NAMES = (("lon", "long", "lng", "longitude", "lengtegraad"), ("lat", "latitude", "breedtegraad"))
WKT_START = r"(?:SRID=\d+;)?(?:MULTI|GEOMETRY|COMPOUND|CURVE|CIRCULAR|POINT|LINESTRING|POLYGON)[A-Z ]*\("
CURVE_WORDS = "CURVE|CIRCULAR|SURFACE|TIN|TRIANGLE"
MOST_NESTED = 50


def geometry_columns(table: pd.DataFrame, mapped: Mapping[str, str], origin: str) -> dict[str, str]:
    """The user's names for `wkt`, for `x`, `y` and `z`, or for `lon` and `lat`; nothing if there are none."""
    theirs = list(table.columns)
    stated = {key: require_column(theirs, name, origin) for key, name in mapped.items() if key in GEOMETRY_KEYS}
    if "wkt" in stated:
        return {"wkt": stated["wkt"]}
    with_wkt = [name for name in theirs if as_text(table[name].head(100)).str.upper().str.match(WKT_START).any()]
    if with_wkt and not stated:
        return {"wkt": find_column(with_wkt, *WKT_NAMES) or with_wkt[0]}
    axes = {axis: find_column(theirs, *(name.format(axis) for name in AXIS_NAMES)) for axis in "xyz"}
    found = {axis: name for axis, name in axes.items() if name} | stated
    if "x" in found and "y" in found:
        return found
    lon, lat = (find_column(theirs, *names) for names in DEGREE_NAMES)
    if lon and lat:
        return {"lon": lon, "lat": lat}
    named = find_column(theirs, *WKT_NAMES)
    return {"wkt": named} if named else {}


def with_geometry(
    table: pd.DataFrame, mapped: Mapping[str, str], decimal: str | None, origin: str, notes: Notes
) -> gpd.GeoDataFrame:
    found = geometry_columns(table, mapped, origin)
    if not found:
        raise InputError(
            tr(
                "{origin}: has no geometry; its columns are {table}. Add a column with WKT, or x and y; or give the "
                "layer a GIS file and join this table to it in a project file.",
                origin=origin,
                table=listed(list(table.columns)),
            )
        )
    rows, errors = features(table, origin), len(notes.errors)
    if "wkt" in found:
        shapes, crs = _from_wkt(as_text(table[found["wkt"]]), rows, notes)
    else:
        shapes, crs = _points(table, found, decimal, rows, notes), WGS84 if "lon" in found else None
    # A row that is refused here need not be reported again as having no geometry.
    kept = ~shapely.is_missing(shapes) if len(notes.errors) > errors else np.ones(len(table), dtype=bool)
    attributes = table.drop(columns=list(found.values())).rename(columns={"geometry": "geometry_"})
    return gpd.GeoDataFrame(attributes, geometry=gpd.array.GeometryArray(shapes, crs=crs))[kept]


def _from_wkt(cells: pd.Series, rows: pd.DataFrame, notes: Notes) -> tuple[Array, CRS | None]:
    cells = cells.mask(cells.str.lower().isin(MISSING_WORDS)).str.upper()
    codes = cells[cells.str.startswith("SRID=").fillna(False)].str.extract(r"^SRID=(\d+);")[0].dropna().unique()
    if len(codes) > 1:
        raise InputError(
            tr(
                "{origin}: mixes the CRSs {codes}. Save it in one CRS.",
                origin=rows["origin"].iloc[0],
                codes=", ".join(codes[:5]),
            )
        )
    text = cells.str.replace(r"^SRID=\d+;", "", regex=True)
    text = text.mask((text.str.count("COLLECTION") > MOST_NESTED).fillna(False))
    curved = text.str.contains(CURVE_WORDS).to_numpy(dtype=bool, na_value=False)
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(text.mask(curved).to_numpy(dtype=object, na_value=None), on_invalid="fix")
    if curved.any():
        shapes[curved] = straightened(list(text[curved]))
        notes.about(rows, curved & ~shapely.is_missing(shapes), "repair", "curves", CURVES)
    if (bad := shapely.is_missing(shapes) & cells.notna().to_numpy()).any():
        remedy = tr(
            "Write it as LINESTRING (155000 463000, 155100.5 463000). Excel cuts off cells at 32,767 characters."
        )
        notes.about(
            rows,
            bad,
            "error",
            "bad-wkt",
            tr("{cells!r} is not WKT.", cells=cells[bad].iloc[0][:60]),
            remedy,
            str(cells.name),
        )
    return shapes, parsed_crs(f"EPSG:{codes[0]}", rows["origin"].iloc[0]) if len(codes) else None


def _points(table: pd.DataFrame, found: dict[str, str], decimal: str | None, rows: pd.DataFrame, notes: Notes) -> Array:
    limits = {"lon": 180, "lat": 90, "x": 2e7, "y": 2e7, "z": 9000}
    axes = [(table[found[key]], Column(key, low=-limit, high=limit)) for key, limit in limits.items() if key in found]
    mark = decimal_mark(axes, decimal)
    xyz = np.column_stack([convert(cells, column, rows, notes, mark) for cells, column in axes])
    placed = ~np.isnan(xyz[:, :2]).any(axis=1)
    points = shapely.points(xyz[:, :2])
    points[~placed] = None
    if xyz.shape[1] == 3:
        has_z = placed & ~np.isnan(xyz[:, 2])
        points[has_z] = shapely.points(xyz[has_z])
    return points
