"""Which of the user's columns is which of ours."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from noisemap.model.columns import Layer
from noisemap.model.language import tr
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Notes

SHAPEFILE_NAME_LENGTH = 10
LAYER_KEYS = ("file", "layer", "preset", "crs", "heights", "decimal")
WITH_UNIT = re.compile(r"(.+?)\s*[(\[](.+)[)\]]\s*")


def by_our_name(entries: Mapping[str, Any] | None, layer: Layer, origin: str) -> dict[str, Any]:
    names = {spelling: column.name for column in layer.columns for spelling in column.spellings}
    for name, value in (entries or {}).items():
        if plain(name) not in names:
            hint = suggestion(name, names.values())
            if plain(value) in names:
                hint = tr('Our name comes first: {names} = "{name}". ', names=names[plain(value)], name=name)
            elif name in LAYER_KEYS:
                hint = tr("Move it right under [layers.{layer}]. ", layer=layer.name)
            raise InputError(
                tr(
                    "{origin}: {layer} have no column '{name}'. {hint}Correct the project file.",
                    origin=origin,
                    layer=layer.name,
                    name=name,
                    hint=hint,
                )
            )
    return {names[plain(name)]: value for name, value in (entries or {}).items()}


def find_column(theirs: Sequence[str], *names: str) -> str | None:
    """The first of `names` that the user has, in any spelling or as a shapefile cuts it."""
    for name in names:
        cut = name[:SHAPEFILE_NAME_LENGTH].casefold()
        spelt = [their for their in theirs if plain(their) == plain(name)]
        if matches := [name] * (name in theirs) or spelt or [their for their in theirs if their.casefold() == cut]:
            return matches[0]
    return None


def require_column(theirs: Sequence[str], name: str, origin: str) -> str:
    if (found := find_column(theirs, name)) is None:
        raise InputError(
            tr(
                "{origin}: has no column '{name}'. {hint}It has: {theirs}.",
                origin=origin,
                name=name,
                hint=suggestion(name, theirs),
                theirs=listed(theirs),
            )
        )
    return found


def match_columns(
    theirs: Sequence[str], layer: Layer, mapped: Mapping[str, str], origin: str, notes: Notes
) -> dict[str, str]:
    """Our name -> the user's, regardless of case, spaces, language and a shapefile's cut."""
    found = {}
    for ours, name in mapped.items():
        with notes.collecting():
            found[ours] = require_column(theirs, name, origin)
    free = [name for name in theirs if name not in found.values()]
    meanings = {name: _meanings(name, layer) for name in free}
    for column in layer.columns:
        candidates = [name for name in free if meanings[name] == [column.name] and column.name not in mapped]
        candidates.sort(key=lambda name: plain(name) != column.name)
        if len(candidates) > 1 and column.name not in ("id", "name"):
            text = tr(
                "The columns {candidates} both mean '{column}'.",
                candidates=tr(" and ").join(map(repr, candidates)),
                column=column.name,
            )
            notes.add(
                "error", "column-twice", text, tr("Remove one, or {how_to_map}", how_to_map=how_to_map(layer)), origin
            )
        if candidates:
            found[column.name] = candidates[0]
    for name in free:
        if len(open_meanings := [ours for ours in meanings[name] if ours not in found]) > 0 and len(meanings[name]) > 1:
            text = tr("Is cut short and may mean {open_meanings}.", open_meanings=listed(open_meanings, 4))
            notes.add(
                "error",
                "column-cut",
                text,
                tr("Rename it, or {how_to_map}", how_to_map=how_to_map(layer)),
                origin,
                name,
            )
    _note_use(theirs, found, layer, origin, notes)
    return found


def _meanings(name: str, layer: Layer) -> list[str]:
    spelling = plain(name)
    if "%" in name:
        # '% LV dag' is a share, although its letters are those of a count.
        spellings = {spelling, f"pct{spelling}", f"aandeel{spelling}"}
        return [c.name for c in layer.columns if spellings & c.spellings and not c.unit.startswith("vehicles")][:1]
    if exact := [column.name for column in layer.columns if spelling in column.spellings]:
        return exact[:1]
    if split := WITH_UNIT.fullmatch(name):
        return [c.name for c in layer.columns if plain(split[1]) in c.spellings and split[2].lower() in c.units][:1]
    if len(name) != SHAPEFILE_NAME_LENGTH:
        return []
    cut = name.casefold()
    return [c.name for c in layer.columns if any(full.casefold().startswith(cut) for full in (c.name, *c.aliases))]


def _note_use(theirs: Sequence[str], found: Mapping[str, str], layer: Layer, origin: str, notes: Notes) -> None:
    spoken = {column.name: column.spoken_name for column in layer.columns}
    if renamed := [
        tr("{name} as {ours}", name=name, ours=spoken[ours])
        for ours, name in found.items()
        if plain(name) not in (plain(ours), plain(spoken[ours]))
    ]:
        notes.add("info", "columns-read", tr("Read {renamed}.", renamed=", ".join(renamed)), origin=origin)
    if unused := [name for name in theirs if name not in found.values()]:
        notes.add("info", "columns-unused", tr("Columns not used: {unused}.", unused=listed(unused)), origin=origin)
    absent = [name for column in layer.columns if column.name not in found for name in (column.name, *column.aliases)]
    for name in unused[:200]:
        if "%" not in name and (hint := suggestion(name, absent, closeness=0.82)):
            notes.add("warning", "column-misspelt", tr("Is not used."), hint.strip(), origin, name)


def how_to_map(layer: Layer) -> str:
    return tr("name yours under [layers.{layer}.columns] in a project file.", layer=layer.name)


def listed(names: Sequence[str], most: int = 25) -> str:
    return ", ".join(name[:40] for name in names[:most]) + (", ..." if len(names) > most else "")
