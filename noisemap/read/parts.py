"""One table on its way to becoming (part of) a layer."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from noisemap.model.columns import Layer
from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.matching import by_our_name, find_column, listed, match_columns, require_column
from noisemap.model.model import flags, numbers
from noisemap.model.names import plain
from noisemap.model.notes import Notes
from noisemap.model.table import attribute_names, checked_layer, given_cells, has_geometry, with_distinct_names
from noisemap.read import presets, traffic
from noisemap.read.coordinates import GEOMETRY_KEYS, with_geometry
from noisemap.read.crs import Location, locate, middle, parsed_crs, projected
from noisemap.read.datasets import bag, bgt
from noisemap.read.datasets.reading import Reading
from noisemap.read.files import Files, Table
from noisemap.read.inputs import Request
from noisemap.read.joins import joined, selected
from noisemap.read.sources import NO_PRESET

if TYPE_CHECKING:
    from noisemap.read.surface_model import Roofs

HEIGHT_RANGE = (-500, 9000)


@dataclass(frozen=True)
class Part:
    """The chosen rows of a table with their geometry, still in the user's CRS and column names.

    `in_file` also counts the rows whose geometry was refused. `notes` are about this part alone.
    """

    request: Request
    table: pd.DataFrame
    location: Location | None
    in_file: int
    notes: Notes


def input_layer(name: str) -> Layer:
    return traffic.ROADS if name == "roads" else LAYERS[name]


def opened_part(request: Request, notes: Notes) -> Part:
    origin, source = request.origin, request.source
    table = request.table.read(notes) if isinstance(request.table, Table) else with_distinct_names(request.table)
    if not (in_file := len(table)):
        notes.add("warning", "empty-layer", tr("Has no features."), tr("Check that this is the right layer."), origin)
    if not len(table) or not LAYERS[request.layer].geometry:
        return Part(request, table, None, in_file, notes)
    if not has_geometry(table):
        table = with_geometry(table, source.columns, source.decimal, origin, notes)
    label = parsed_crs(source.crs, origin) if source.crs else table.crs
    point = middle(table.geometry)
    return Part(request, table, locate(point, label, origin, notes) if point else None, in_file, notes)


def checked_part(part: Part, crs: CRS, files: Files, roofs: "Roofs | None" = None) -> gpd.GeoDataFrame:
    """`roofs` measures the buildings that have no height."""
    request, table, notes = part.request, part.table, part.notes
    layer, origin, source = input_layer(request.layer), request.origin, request.source
    if part.location:
        table = projected(table, part.location, crs, origin, notes)
    table = selected(table, source.where, origin, notes)
    for join in source.join:
        table = joined(table, join, origin, files)
    columns = by_our_name(
        {key: name for key, name in source.columns.items() if key not in GEOMETRY_KEYS}, layer, origin
    )
    if source.join:
        # A message about a joined column must name the file that has it, and the row by its key.
        origin += tr(" with ") + tr(" and ").join(join.file.name for join in source.join)
        theirs = attribute_names(table)
        key = require_column(theirs, source.join[0].key, origin)
        known = match_columns(theirs, layer, columns, origin, Notes())
        if "id" not in known and key not in known.values() and not request.preset and table[key].is_unique:
            columns["id"] = key
    values = by_our_name(traffic.stated_values(source.traffic) | source.values, layer, origin)
    override = by_our_name(source.override, layer, origin)
    roofs = roofs if layer.name == "buildings" and "height" not in override else None
    file_table = request.table if isinstance(request.table, Table) else None
    if request.preset and file_table:
        columns = {ours: require_column(attribute_names(table), name, origin) for ours, name in columns.items()}
    given = [*values, *override, *(["height"] if roofs else [])]
    reading = Reading(file_table, request.origin, request.siblings, columns, given, list(source.where), notes)
    if request.preset and file_table:
        table = presets.applied(request.preset, table, reading, source.heights is not None or "height" in override)
    if plain(source.preset or "") != NO_PRESET:
        if file_table and file_table.dataset == "bgt" and not request.preset:
            if local_id := find_column(attribute_names(table), *bgt.ID):
                columns.setdefault("id", local_id)
            table = bgt.current(table, reading)
        if layer.name == "buildings":
            table = bag.standing(table, reading)
    if not len(table):
        return table
    # A measured height goes before a given one.
    fallback = values.pop("height", None) if roofs else None

    rows = checked_layer(table, layer, origin, notes, columns, values, source.decimal, override, source.codes)
    if layer.name == "roads":
        rows = traffic.with_hourly_flows(rows, attribute_names(table), origin, notes)
        if "speed" in override:
            _note_own_speeds(rows, override, notes)
    if layer.has_heights:
        rows = _with_datum(rows, part, notes)
    if roofs and len(rows):
        column = next(column for column in layer.columns if column.name == "height")
        height = np.nan if fallback is None else given_cells(None, column, fallback, rows[:1], notes).iloc[0]
        rows = roofs.measured(rows, height, notes)
    if layer.has_heights or layer.name == "height_lines":
        _check_z(rows, flags(rows, "nap") | (layer.name == "height_lines"), notes)
    return rows


def _note_own_speeds(roads: gpd.GeoDataFrame, override: dict[str, object], notes: Notes) -> None:
    """A road from the register has all nine, so that overriding `speed` changes nothing."""
    own = [name for name in roads if name.startswith("speed_") and name not in override and roads[name].notna().any()]
    text = tr("Keeps its {own} in spite of the override of 'speed'.", own=listed(own, 9))
    notes.about(roads, roads[own].notna().any(axis=1), "warning", "own-speeds", text, tr("Override those too."))


def _with_datum(rows: gpd.GeoDataFrame, part: Part, notes: Notes) -> gpd.GeoDataFrame:
    """Sets `nap` where the project or the CRS says that heights are NAP."""
    if heights := part.request.source.heights:
        return rows.assign(nap=numbers(rows, "nap", default=heights == "nap"))
    shapes = np.asarray(rows.geometry.values)
    has_z = shapely.has_z(shapes) & ~flags(rows, "nap")
    # Many programs write z = 0 for a flat drawing.
    if not has_z.any() or not np.nan_to_num(shapely.get_coordinates(shapes[has_z], include_z=True)[:, 2]).any():
        return rows
    if part.location and part.location.z_is_nap:
        from_z = has_z & np.isnan(numbers(rows, "height", "nap"))
        notes.about(rows, from_z, "assumption", "z-is-nap", tr("Its z is taken as its height in NAP, as the CRS says."))
        rows, has_z = rows.assign(nap=numbers(rows, "nap", default=from_z)), has_z & ~from_z
    remedy = tr('If they are NAP, give --nap {layer}, or heights = "nap" in a project file.', layer=part.request.layer)
    notes.about(rows, has_z, "repair", "z-unused", tr("Its z values are not used."), remedy)
    return rows


def _check_z(rows: gpd.GeoDataFrame, in_nap: np.ndarray, notes: Notes) -> None:
    shapes = np.asarray(rows.geometry.values)
    used = np.flatnonzero(in_nap & np.isnan(numbers(rows, "height")) & shapely.has_z(shapes))
    xyz, owner = shapely.get_coordinates(shapes[used], include_z=True, return_index=True)
    if (odd := (xyz[:, 2] < HEIGHT_RANGE[0]) | (xyz[:, 2] > HEIGHT_RANGE[1])).any():
        which = np.isin(np.arange(len(rows)), used[owner[odd]])
        notes.about(
            rows,
            which,
            "error",
            "bad-z",
            tr("Has z = {xyz:g}, which is no height.", xyz=xyz[odd, 2][0]),
            tr("Correct it."),
        )
