"""Choosing rows, and adding the columns of another table by a key."""

from collections.abc import Mapping, Sequence

import pandas as pd

from noisemap.model.language import tr
from noisemap.model.matching import find_column, listed, require_column
from noisemap.model.names import plain
from noisemap.model.notes import InputError, Notes
from noisemap.model.table import attribute_names, features
from noisemap.model.values import as_text
from noisemap.read.files import Files, named_table
from noisemap.read.sources import Join, Value


def keys(cells: pd.Series) -> pd.Series:
    """Comparable text. Excel drops the leading zero of a BAG id, and a shapefile may store 12 as 12.0."""
    text = as_text(cells).str.lower().str.removeprefix("nl.imbag.pand.")
    return text.str.replace(r"^0*([0-9]+)(?:[.,]0)?$", r"\1", regex=True)


def selected(table: pd.DataFrame, where: Mapping[str, Sequence[Value]], origin: str, notes: Notes) -> pd.DataFrame:
    for name, wanted in where.items():
        cells = table[require_column(attribute_names(table), name, origin)]
        kept = keys(cells).isin(keys(pd.Series(wanted, dtype=object)).tolist()).to_numpy(dtype=bool)
        choice = tr(" or ").join(map(str, wanted))
        if not kept.any():
            present = listed(list(as_text(cells).dropna().unique()), 10)
            raise InputError(
                tr(
                    "{origin}: no feature has {name} = {choice}; there is: {present}. Correct 'where'.",
                    origin=origin,
                    name=name,
                    choice=choice,
                    present=present,
                )
            )
        notes.about(
            features(table, origin),
            ~kept,
            "info",
            "not-selected",
            tr("Is left out: {name} is not {choice}.", name=name, choice=choice),
        )
        table = table[kept]
    return table


def joined(table: pd.DataFrame, join: Join, origin: str, files: Files) -> pd.DataFrame:
    """Where both have a column of the same name, the joined table's counts."""
    notes, tables = files.notes, files.tables(join.file)
    with_key = [table for table in tables if find_column(table.columns, join.table_key or join.key)]
    if len(tables) > 1 and len(with_key) == 1 and not join.layer:
        tables = with_key
        notes.add(
            "assumption", "sheet", tr("Is joined, as the only table in its file with the key."), "", tables[0].origin
        )
    if len(tables) > 1 and not join.layer:
        names = ", ".join(found.name for found in tables)
        raise InputError(
            tr(
                '{file}: holds {names}. Choose the one to join with layer = "{tables}".',
                file=join.file.name,
                names=names,
                tables=tables[0].name,
            )
        )
    source = named_table(tables, join.layer, join.file) if join.layer else tables[0]
    other = source.read(notes)
    other = pd.DataFrame(other[attribute_names(other)])
    if not len(other):
        raise InputError(tr("{origin}: has no rows to join. Check that this is the right file.", origin=source.origin))
    own_key = require_column(attribute_names(table), join.key, origin)
    other_key = require_column(list(other.columns), join.table_key or join.key, source.origin)
    own_keys, other_keys = keys(table[own_key]), keys(other[other_key])
    other_rows = features(other, source.origin, other_key)

    first = other_keys.notna() & ~other_keys.duplicated()
    matched = other_keys.isin(own_keys.dropna().unique())
    if not matched.any():
        raise InputError(
            tr(
                "{origin}: no '{own_key}' ({own_keys}) matches a '{other_key}' of {origin2} ({other_keys}). "
                "Check the keys of the join.",
                origin=origin,
                own_key=own_key,
                own_keys=listed(list(own_keys.dropna()[:3])),
                other_key=other_key,
                origin2=source.origin,
                other_keys=listed(list(other_keys.dropna()[:3])),
            )
        )
    conflicting = matched & ~first & ~other.astype(str).assign(**{other_key: other_keys}).duplicated()
    remedy = tr("Keep one row for each key; add up the two directions of a road.")
    notes.about(other_rows, conflicting, "error", "join-twice", tr("Has rows that differ."), remedy, other_key)
    text = tr("Matches no feature of {origin} and is not used.", origin=origin)
    notes.about(other_rows, ~matched, "warning", "join-unused", text, tr("Check the key."), other_key)
    position = pd.Index(other_keys[first]).get_indexer(own_keys)
    text = tr("Has no row in {origin}; the joined columns are empty.", origin=source.origin)
    notes.about(
        features(table, origin, own_key), position < 0, "warning", "join-missing", text, tr("Add one."), own_key
    )

    added = other[first].drop(columns=other_key)
    added = added.drop(columns=[name for name in added if plain(name) in (plain(own_key), "id", "geometry")])
    if replaced := [name for name in attribute_names(table) if plain(name) in map(plain, added.columns)]:
        text = tr("{replaced}: the values of {origin} are used.", replaced=listed(replaced), origin=source.origin)
        notes.add("assumption", "join-replaces", text, origin=origin)
    added = added.reset_index(drop=True).reindex(position)
    return table.drop(columns=replaced).assign(**{name: added[name].array for name in added})
