"""One table on its way to becoming (part of) a layer."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from noisemap.model.columns import Layer
from noisemap.model.layers import LAYERS
from noisemap.model.model import flags, numbers
from noisemap.model.notes import Notes
from noisemap.model.table import checked_layer
from noisemap.read.crs import Location, locate, middle, parsed_crs, projected
from noisemap.read.files import Files, Table
from noisemap.read.inputs import Request
from noisemap.read.sources import Source


@dataclass(frozen=True)
class Part:
    """The user's table with its geometry, joins and preset applied, still in its own CRS and column names."""

    layer: Layer
    table: pd.DataFrame
    origin: str
    source: Source
    location: Location | None


def opened_part(request: Request, files: Files) -> Part:
    layer, origin, source, notes = LAYERS[request.layer], request.origin, request.source, files.notes
    table = request.table.read(notes) if isinstance(request.table, Table) else request.table
    if not len(table):
        notes.add("warning", "empty-layer", "Has no features.", "Check that this is the right layer.", origin)
    location = None
    if layer.geometry and getattr(table, "active_geometry_name", None) and (point := middle(table.geometry)):
        location = locate(point, parsed_crs(source.crs, origin) if source.crs else table.crs, origin, notes)
    return Part(layer, table, origin, source, location)


def checked_part(part: Part, crs: CRS, notes: Notes) -> gpd.GeoDataFrame:
    table, source = part.table, part.source
    if part.location:
        table = projected(table, part.location, crs, part.origin, notes)
    rows = checked_layer(table, part.layer, part.origin, notes, source.columns, source.values)
    return _with_datum(rows, part, notes) if part.layer.has_heights else rows


def _with_datum(rows: gpd.GeoDataFrame, part: Part, notes: Notes) -> gpd.GeoDataFrame:
    """Sets `nap` where the project or the CRS says that heights are NAP."""
    if part.source.heights:
        return rows.assign(nap=numbers(rows, "nap", default=part.source.heights == "nap"))
    shapes = np.asarray(rows.geometry.values)
    has_z = shapely.has_z(shapes) & ~flags(rows, "nap")
    # Many programs write z = 0 for a flat drawing.
    if not has_z.any() or not np.nan_to_num(shapely.get_coordinates(shapes[has_z], include_z=True)[:, 2]).any():
        return rows
    if part.location and part.location.z_is_nap:
        from_z = has_z & np.isnan(numbers(rows, "height")) & np.isnan(numbers(rows, "nap"))
        notes.about(rows, from_z, "assumption", "z-is-nap", "Its z is taken as its height in NAP, as the CRS says.")
        rows, has_z = rows.assign(nap=numbers(rows, "nap", default=from_z)), has_z & ~from_z
    remedy = f'If they are NAP, give --nap {part.layer.name}, or heights = "nap" in a project file.'
    notes.about(rows, has_z, "repair", "z-unused", "Its z values are not used.", remedy)
    return rows
