"""Writing an ordinary project file."""

from __future__ import annotations

import json
import re
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

FORMAT = 1


def project_text(content: Mapping[str, Any], comment: str) -> str:
    """`content` holds texts, numbers, tables and lists of tables. Empty tables are left out."""
    body = "\n".join([f"# {comment}", *_lines({"format": FORMAT, **content}, ())]) + "\n"
    return f"{_heading(body)}\n{body}"


def is_as_written(path: Path) -> bool:
    """Whether the plugin wrote this file and nobody has changed it since, so that replacing it loses no work."""
    heading, _, body = (path.read_text("utf-8", "replace") if path.is_file() else "").partition("\n")
    return heading == _heading(body)


def _heading(body: str) -> str:
    return f"# noisemap for QGIS, {zlib.crc32(body.encode()):08x}"


def _lines(table: Mapping[str, Any], keys: tuple[str, ...]) -> Iterator[str]:
    inner = {key: value for key, value in table.items() if isinstance(value, (Mapping, list))}
    yield from (f"{_key(key)} = {_value(value)}" for key, value in table.items() if key not in inner)
    for key, value in inner.items():
        path = (*keys, _key(key))
        if isinstance(value, list):
            for row in value:
                yield from ("", f"[[{'.'.join(path)}]]", *_lines(row, path))
        elif lines := list(_lines(value, path)):
            # A table that only holds tables needs no heading of its own.
            yield from ("", f"[{'.'.join(path)}]", *lines) if lines[0] else lines


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: object) -> str:
    # JSON's texts and numbers are TOML's too, but for this one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def typed(text: str) -> str | int | float:
    """A number where the text is plainly one. The engine judges the rest, such as 1.500, which may mean 1500."""
    text = text.strip()
    if re.fullmatch(r"-?[0-9]{1,15}", text):
        return int(text)
    return float(text.replace(",", ".")) if re.fullmatch(r"-?[0-9]{1,15}[.,][0-9]{1,2}", text) else text
