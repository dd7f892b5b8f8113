"""A user's table as a checked layer: our column names, our types and usable geometry."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.columns import Column, Layer
from noisemap.model.geometry import checked_geometry
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Note, Notes
from noisemap.model.values import as_text, convert

SHAPEFILE_NAME_LENGTH = 10


def checked_layer(
    table: pd.DataFrame,
    layer: Layer,
    origin: str,
    notes: Notes,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Any] | None = None,
) -> gpd.GeoDataFrame:
    """`columns` maps our names onto the user's; `values` fills absent columns and empty cells.

    The table's index numbers the features that have no id.
    """
    if layer.geometry and getattr(table, "active_geometry_name", None) is None:
        raise InputError(f"{origin}: has no geometry, but {layer.name} need it. Check that this is the right layer.")
    theirs = [name for name in table.columns if name != getattr(table, "active_geometry_name", None)]
    found = _match_columns(theirs, layer, _by_our_name(columns, layer, origin), origin, notes)
    given = _by_our_name(values, layer, origin)

    ids = as_text(table.index.to_series()).reset_index(drop=True)
    table = table.reset_index(drop=True)
    rows = pd.DataFrame({"id": as_text(table[found["id"]]).fillna(ids) if "id" in found else ids})
    rows["origin"] = pd.Categorical.from_codes(np.zeros(len(rows), dtype=np.int8), [origin])
    if layer.geometry:
        rows = gpd.GeoDataFrame(rows, geometry=table.geometry.values)

    converted = {}
    for column in layer.columns[1:]:
        errors = len(notes.errors)
        cells = _cells(table, column, found.get(column.name), given.get(column.name), rows, notes)
        if cells is None:
            continue
        converted[column.name] = cells
        if column.required and not column.may_be_empty and len(notes.errors) == errors:
            name = found.get(column.name, column.name)
            notes.about(rows, cells.isna(), "error", "empty-value", "Is empty.", "Fill it in.", name)
    _refuse_absent([c for c in layer.columns if c.required and c.name not in converted], layer, theirs, origin, notes)

    rows = pd.concat([rows, pd.DataFrame(converted, index=rows.index)], axis=1)
    return (checked_geometry(rows, layer, notes) if layer.geometry else rows).reset_index(drop=True)


def _cells(
    table: pd.DataFrame, column: Column, their_name: str | None, given: Any, rows: pd.DataFrame, notes: Notes
) -> pd.Series | None:
    cells = None if their_name is None else pd.Series(convert(table[their_name], column, rows, notes))
    if given is None:
        return cells
    filler = pd.Series(convert(pd.Series(given, index=rows.index, name=column.name), column, rows, notes))
    empty = np.ones(len(rows), dtype=bool) if cells is None else cells.isna()
    notes.about(rows, empty, "assumption", "given-value", f"Takes the given value {given}.", "", column.name)
    return filler if cells is None else cells.fillna(filler)


def _by_our_name(entries: Mapping[str, Any] | None, layer: Layer, origin: str) -> dict[str, Any]:
    names = {spelling: column.name for column in layer.columns for spelling in column.spellings}
    for name in entries or {}:
        if plain(name) not in names:
            hint = suggestion(name, names.values())
            raise InputError(f"{origin}: {layer.name} have no column '{name}'. {hint}Correct the project file.")
    return {names[plain(name)]: value for name, value in (entries or {}).items()}


def _match_columns(
    theirs: list[str], layer: Layer, mapped: dict[str, str], origin: str, notes: Notes
) -> dict[str, str]:
    """Our name -> the user's, regardless of case, spaces, language and a shapefile's cut."""
    by_spelling: dict[str, list[str]] = {}
    for name in theirs:
        by_spelling.setdefault(plain(name), []).append(name)
    found = {}
    for column in layer.columns:
        names = (mapped[column.name],) if column.name in mapped else (column.name, *column.aliases)
        candidates = [name for spelling in dict.fromkeys(map(plain, names)) for name in by_spelling.get(spelling, ())]
        if column.name in mapped and mapped[column.name] in candidates:
            candidates = [name for name in candidates if name == mapped[column.name]]
        candidates = candidates or [name for name in theirs if _is_cut_from(name, names, layer, column.name in mapped)]
        if len(candidates) > 1 and column.name not in ("id", "name"):
            raise InputError(
                f"{origin}: the columns {' and '.join(map(repr, candidates))} both mean '{column.name}'. "
                f"Remove one, or choose under [layers.{layer.name}.columns] in a project file."
            )
        if candidates:
            found[column.name] = candidates[0]
        elif column.name in mapped:
            hint = suggestion(mapped[column.name], map(str, theirs))
            raise InputError(f"{origin}: has no column '{mapped[column.name]}'. {hint}It has: {_listed(theirs)}.")

    renamed = [f"{name} as {ours}" for ours, name in found.items() if plain(name) != plain(ours)]
    if renamed:
        notes.add("info", "columns-read", f"Read {', '.join(renamed)}.", origin=origin)
    unused = [name for name in theirs if name not in found.values()]
    if unused:
        notes.add("info", "columns-unused", f"Columns not used: {_listed(unused)}.", origin=origin)
    for name in unused:
        if hint := suggestion(name, [column.name for column in layer.columns if column.name not in found]):
            notes.add("warning", "column-misspelt", "Is not used.", hint.strip(), origin, str(name))
    return found


def _is_cut_from(name: str, names: tuple[str, ...], layer: Layer, chosen: bool) -> bool:
    """Whether a shapefile would have cut one of `names`, and no other column's name, to `name`."""

    def fits(candidates: tuple[str, ...]) -> bool:
        return any(full[:SHAPEFILE_NAME_LENGTH].casefold() == str(name).casefold() for full in candidates)

    if len(str(name)) != SHAPEFILE_NAME_LENGTH or not fits(names):
        return False
    owners = [column for column in layer.columns if fits((column.name, *column.aliases))]
    return chosen or len(owners) == 1


def _refuse_absent(absent: list[Column], layer: Layer, theirs: list[str], origin: str, notes: Notes) -> None:
    if absent:
        text = f"Lacks {', '.join(repr(column.name) for column in absent)}; it has: {_listed(theirs) or 'no columns'}."
        remedy = f"Add or rename columns, or name yours under [layers.{layer.name}.columns] in a project file."
        notes.extend([Note("error", "missing-column", text, remedy, origin)])


def _listed(names: list[str], most: int = 25) -> str:
    return ", ".join(str(name)[:40] for name in names[:most]) + (", ..." if len(names) > most else "")
