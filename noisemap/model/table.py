"""A user's table as a checked layer: our column names, our types and usable geometry."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.columns import ID, Column, Layer
from noisemap.model.geometry import checked_geometry
from noisemap.model.language import number, tr
from noisemap.model.matching import by_our_name, find_column, how_to_map, listed, match_columns
from noisemap.model.names import plain
from noisemap.model.notes import InputError, Notes
from noisemap.model.values import as_text, convert, decimal_mark


def checked_layer(
    table: pd.DataFrame,
    layer: Layer,
    origin: str,
    notes: Notes,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    override: Mapping[str, Any] | None = None,
    codes: Mapping[str, Mapping[str, Any]] | None = None,
) -> gpd.GeoDataFrame:
    """`columns` maps our names onto the user's; `values` fills absent columns and empty cells, `override` all.

    `codes` says what the user's values in a column stand for. The table's index numbers the features that have no id.
    """
    if layer.geometry and not has_geometry(table):
        raise InputError(
            tr(
                "{origin}: has no geometry, but {layer} need it. Check that this is the right layer.",
                origin=origin,
                layer=layer.name,
            )
        )
    table = with_distinct_names(table)
    theirs = attribute_names(table)
    mapped, given = by_our_name(columns, layer, origin), by_our_name(values, layer, origin)
    found = match_columns(theirs, layer, mapped, origin, notes)
    given |= override or {}
    replaced = [found.pop(name) for name in override or {} if name in found]
    if "id" in given:
        raise InputError(
            tr("{origin}: all features would get the same id. Name its column under 'columns' instead.", origin=origin)
        )
    rows = features(table if layer.geometry else table[theirs], origin, found.get("id"))
    table = table.reset_index(drop=True)
    for name, meanings in (codes or {}).items():
        column_name = _coded_column(name, found, layer, origin)
        table = table.assign(**{column_name: _decoded(table[column_name], meanings)})
    mark = decimal_mark([(table[found[c.name]], c) for c in layer.columns if c.name in found], decimal)

    converted, idle = {}, []
    for column in layer.columns[1:]:
        errors = len(notes.errors)
        cells = (
            pd.Series(convert(table[found[column.name]], column, rows, notes, mark)) if column.name in found else None
        )
        if column.name in given:
            idle += [f"{column.name} = {given[column.name]}"] * (cells is not None and bool(cells.notna().all()))
            cells = given_cells(cells, column, given[column.name], rows, notes)
        if cells is None:
            continue
        converted[column.name] = cells
        if column.required and not column.may_be_empty and len(notes.errors) == errors:
            name = found.get(column.name, column.name)
            notes.about(rows, cells.isna(), "error", "empty-value", tr("Is empty."), tr("Fill it in."), name)
    if for_all := [_stated(layer, name, value) for name, value in given.items() if name not in found]:
        instead = tr(", in place of their own {replaced}", replaced=listed(replaced)) if replaced else ""
        notes.add(
            "assumption",
            "given-value",
            tr("All features take {for_all}{instead}.", for_all="; ".join(for_all), instead=instead),
            origin=origin,
        )
    if idle:
        text = tr("The given {idle} is not used, as every feature has its own.", idle=", ".join(idle))
        notes.add("warning", "given-unused", text, tr("To replace those, give it under 'override'."), origin)
    if absent := [c.name for c in layer.columns if c.required and c.name not in converted and c.name not in mapped]:
        text = tr(
            "Lacks {absent}; it has: {theirs}.",
            absent=", ".join(map(repr, absent)),
            theirs=listed(theirs) or tr("no columns"),
        )
        notes.add(
            "error",
            "missing-column",
            text,
            tr("Add or rename columns, or {how_to_map}", how_to_map=how_to_map(layer)),
            origin,
        )

    rows = pd.concat([rows, pd.DataFrame(converted, index=rows.index)], axis=1)
    return (checked_geometry(rows, layer, notes) if layer.geometry else rows).reset_index(drop=True)


def _coded_column(name: str, found: Mapping[str, str], layer: Layer, origin: str) -> str:
    """The user's column, whether it is called by their name or by ours."""
    ours = next((column.name for column in layer.columns if plain(name) in column.spellings), "")
    if theirs := found.get(ours) or find_column(list(found.values()), name):
        return theirs
    raise InputError(
        tr(
            "{origin}: has codes for '{name}', but no column is read as that. "
            "Name yours under [layers.{layer}.columns].",
            origin=origin,
            name=name,
            layer=layer.name,
        )
    )


def _decoded(cells: pd.Series, meanings: Mapping[str, Any]) -> pd.Series:
    """A cell that is none of the codes stays as it is."""
    by_code = {code.strip().lower(): meaning for code, meaning in meanings.items() if meaning != ""}
    text = as_text(cells).str.lower()
    codes = text.where(text.isin(list(by_code)), text.str.replace(r"[.,]0$", "", regex=True)).to_numpy(
        dtype=object, na_value=""
    )
    return pd.Series([by_code.get(*pair) for pair in zip(codes, cells, strict=True)], dtype=object, name=cells.name)


def has_geometry(table: pd.DataFrame) -> bool:
    return isinstance(table, gpd.GeoDataFrame) and table.active_geometry_name in table.columns


def attribute_names(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if not (has_geometry(table) and name == table.active_geometry_name)]


def with_distinct_names(table: pd.DataFrame) -> pd.DataFrame:
    """A repeated name gets a space behind it, and so keeps its meaning."""
    names: dict[str, None] = {}
    for name in map(str, table.columns):
        while name in names:
            name += " "
        names[name] = None
    return table if list(names) == list(table.columns) else table.set_axis(list(names), axis=1)


def features(table: pd.DataFrame, origin: str, id_column: str | None = None) -> pd.DataFrame:
    """What a note needs to point at rows of a user's table: their id, origin and geometry."""
    id_column = id_column or find_column(attribute_names(table), ID.name, *ID.aliases)
    ids = as_text(pd.Series(table.index.to_flat_index()))
    if id_column:
        ids = as_text(table[id_column].reset_index(drop=True)).fillna(ids)
    rows = pd.DataFrame({"id": ids, "origin": pd.Categorical.from_codes(np.zeros(len(ids), dtype=np.int8), [origin])})
    return gpd.GeoDataFrame(rows, geometry=table.geometry.values) if has_geometry(table) else rows


def _stated(layer: Layer, name: str, value: Any) -> str:
    """Such an assumption decides the result, so a report's reader gets it in their own language."""
    spoken = next(column.spoken_name for column in layer.columns if column.name == name)
    return f"{spoken} = {number(value, '') if isinstance(value, float) else value}"


def given_cells(cells: pd.Series | None, column: Column, given: Any, rows: pd.DataFrame, notes: Notes) -> pd.Series:
    stated = pd.Series(given, index=rows.index, name=column.name, dtype=object if isinstance(given, int) else None)
    remarks = Notes()
    filler = pd.Series(convert(stated, column, rows, remarks))
    # The fault is in the project file, not in any feature.
    place = tr("The given value of '{column}'", column=column.name)
    notes.extend(
        [replace(note, text=f"{place}: {note.text}", column="", features=(), geometry=None) for note in remarks]
    )
    if cells is None:
        return filler
    notes.about(
        rows,
        cells.isna(),
        "assumption",
        "given-value",
        tr("Takes the given value {given}.", given=given),
        "",
        column.name,
    )
    return cells.fillna(filler)
