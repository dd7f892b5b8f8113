"""Choosing rows, and adding the columns of another table by a key."""

from collections.abc import Mapping, Sequence

import pandas as pd

from noisemap.model.matching import find_column, listed, require_column
from noisemap.model.names import plain
from noisemap.model.notes import InputError, Notes
from noisemap.model.table import attribute_names, features
from noisemap.model.values import as_text
from noisemap.read.files import Files, named_table
from noisemap.read.sources import Join, Value


def keys(cells: pd.Series) -> pd.Series:
    """Comparable text. Excel drops the leading zero of a BAG id, and a shapefile may store 12 as 12.0."""
    return as_text(cells).str.lower().str.replace(r"^0*([0-9]+)(?:[.,]0)?$", r"\1", regex=True)


def selected(table: pd.DataFrame, where: Mapping[str, Sequence[Value]], origin: str, notes: Notes) -> pd.DataFrame:
    for name, wanted in where.items():
        cells = table[require_column(attribute_names(table), name, origin)]
        kept = keys(cells).isin(keys(pd.Series(wanted, dtype=object)).tolist()).to_numpy(dtype=bool)
        choice = " or ".join(map(str, wanted))
        if not kept.any():
            present = listed(list(as_text(cells).dropna().unique()), 10)
            raise InputError(f"{origin}: no feature has {name} = {choice}; there is: {present}. Correct 'where'.")
        notes.about(features(table, origin), ~kept, "info", "not-selected", f"Is left out: {name} is not {choice}.")
        table = table[kept]
    return table


def joined(table: pd.DataFrame, join: Join, origin: str, files: Files) -> pd.DataFrame:
    """Where both have a column of the same name, the joined table's counts."""
    notes, tables = files.notes, files.tables(join.file)
    with_key = [table for table in tables if find_column(table.columns, join.table_key or join.key)]
    if len(tables) > 1 and len(with_key) == 1 and not join.layer:
        tables = with_key
        notes.add("assumption", "sheet", "Is joined, as the only table in its file with the key.", "", tables[0].origin)
    if len(tables) > 1 and not join.layer:
        names = ", ".join(found.name for found in tables)
        raise InputError(f'{join.file.name}: holds {names}. Choose the one to join with layer = "{tables[0].name}".')
    source = named_table(tables, join.layer, join.file) if join.layer else tables[0]
    other = source.read(notes)
    other = pd.DataFrame(other[attribute_names(other)])
    if not len(other):
        raise InputError(f"{source.origin}: has no rows to join. Check that this is the right file.")
    own_key = require_column(attribute_names(table), join.key, origin)
    other_key = require_column(list(other.columns), join.table_key or join.key, source.origin)
    own_keys, other_keys = keys(table[own_key]), keys(other[other_key])
    other_rows = features(other, source.origin, other_key)

    first = other_keys.notna() & ~other_keys.duplicated()
    matched = other_keys.isin(own_keys.dropna().unique())
    if not matched.any():
        raise InputError(
            f"{origin}: no '{own_key}' ({listed(list(own_keys.dropna()[:3]))}) matches a '{other_key}' of "
            f"{source.origin} ({listed(list(other_keys.dropna()[:3]))}). Check the keys of the join."
        )
    conflicting = matched & ~first & ~other.astype(str).assign(**{other_key: other_keys}).duplicated()
    remedy = "Keep one row for each key; add up the two directions of a road."
    notes.about(other_rows, conflicting, "error", "join-twice", "Has rows that differ.", remedy, other_key)
    text = f"Matches no feature of {origin} and is not used."
    notes.about(other_rows, ~matched, "warning", "join-unused", text, "Check the key.", other_key)
    position = pd.Index(other_keys[first]).get_indexer(own_keys)
    text = f"Has no row in {source.origin}; the joined columns are empty."
    notes.about(features(table, origin, own_key), position < 0, "warning", "join-missing", text, "Add one.", own_key)

    added = other[first].drop(columns=other_key)
    added = added.drop(columns=[name for name in added if plain(name) in (plain(own_key), "id", "geometry")])
    if replaced := [name for name in attribute_names(table) if plain(name) in map(plain, added.columns)]:
        text = f"{listed(replaced)}: the values of {source.origin} are used."
        notes.add("assumption", "join-replaces", text, origin=origin)
    added = added.reset_index(drop=True).reindex(position)
    return table.drop(columns=replaced).assign(**{name: added[name].array for name in added})
