"""From the names that a finding gives to features, to their numbers in QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence


def named_features(names: Sequence[str], ids: Mapping[int, object], renumbered: Mapping[int, int] | None) -> list[int]:
    """`ids` has the cell of each feature's id column. One without an id is named by its number in the engine's file.

    `renumbered` gives QGIS's number where that differs, and is None if the two are unrelated.
    """
    wanted, in_file = set(names), {ours: theirs for theirs, ours in (renumbered or {}).items()}
    found = []
    for number, cell in ids.items():
        fallback = "" if renumbered is None else str(in_file.get(number, number))
        if (_as_text(cell) or fallback) in wanted:
            found.append(number)
    return found


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip() if isinstance(cell, (str, int, float)) else ""
