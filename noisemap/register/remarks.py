"""What IMGeluid has no place for, written so that our own delivery gives the same levels and area again.

A column goes at the end of its object's omschrijving, where the register keeps it and people can read it. A feature
that has no object at all is an XML comment with one line of JSON, which only the file itself keeps.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import shapely

from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.notes import InputError

# With the version of this format.
MARK = "noisemap 1"
_COLUMNS = re.compile(rf"\s*\[{MARK}: ([^\[\]]*)\]$")
_OPENING, _CLOSING = f"<!-- {MARK}: ".encode(), b"-->"
_LONGEST_COMMENT = 128 << 20


class Extra(NamedTuple):
    """A row of one of our layers. `key` and the links in the row are gml:ids; a part of a feature has that one's."""

    layer: str
    key: str
    local_id: str
    version: int
    collection: str
    row: dict[str, Any]


def with_columns(description: str, columns: Mapping[str, object]) -> str:
    pairs = "; ".join(
        f"{name}={value if isinstance(value, str) else format(value, 'g')}" for name, value in columns.items()
    )
    return f"{description} [{MARK}: {pairs}]".strip() if columns else description


def columns_in(description: str | None, layer: str) -> dict[str, object]:
    """The description without its remark, and the columns that this holds; nothing if it has no such remark."""
    found = _COLUMNS.search(description) if description and MARK in description else None
    if not found or layer not in LAYERS:
        return {}
    types = {column.name: column.type for column in LAYERS[layer].columns if column.type != "text"}
    columns: dict[str, object] = {"description": found.string[: found.start()] or None}
    for name, _, value in (pair.partition("=") for pair in found[1].split("; ")):
        if types.get(name) == "choice":
            columns[name] = value
        elif name in types and re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", value):
            columns[name] = float(value) != 0 if types[name] == "flag" else float(value)
        else:
            return {}
    return columns


def as_comment(extra: Extra) -> str:
    row = {name: shapely.to_wkt(value, 2) if name == "geometry" else value for name, value in extra.row.items()}
    # A comment cannot hold two hyphens in a row, and JSON has those only in strings.
    text = json.dumps(extra._replace(row=row)._asdict()).replace("--", "-\\u002d")
    return f"{_OPENING.decode()}{text} {_CLOSING.decode()}\n"


def extras_in(origin: str, chunks: Iterator[bytes]) -> Iterator[Extra]:
    pending = bytearray()
    while True:
        start = pending.find(_OPENING)
        del pending[: start if start >= 0 else -len(_OPENING)]
        if start >= 0 and (end := pending.find(_CLOSING)) >= 0:
            yield _parsed(origin, bytes(pending[len(_OPENING) : end]))
            del pending[:end]
        elif len(pending) < _LONGEST_COMMENT and (chunk := next(chunks, None)) is not None:
            pending += chunk
        else:
            return


def _parsed(origin: str, text: bytes) -> Extra:
    try:
        extra = Extra(**json.loads(text))
        layer, types = LAYERS[extra.layer], (str, str, str, int, str, dict)
        is_sound = all(map(isinstance, extra, types)) and ("geometry" in extra.row) == bool(layer.geometry)
        kinds = {column.name: str if column.type in ("text", "choice") else int | float for column in layer.columns}
        if is_sound and all(isinstance(value, kinds.get(name, str)) for name, value in extra.row.items()):
            shape = {"geometry": shapely.from_wkt(extra.row["geometry"])} if layer.geometry else {}
            return extra._replace(row=extra.row | shape)
    except (ValueError, TypeError, KeyError, RecursionError, shapely.errors.ShapelyError):
        pass
    raise InputError(
        tr(
            "{origin}: the comment '{start}...' that noisemap wrote in it is damaged. Remove it, or deliver again.",
            origin=origin,
            start=text[:60].decode(errors="replace"),
        )
    )
