"""`report.html`: the record of a run as one printable page that needs no other file."""

import base64
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.resources import files
from pathlib import Path, PurePath
from typing import Any

import jinja2
import pandas as pd

from noisemap.model.kinds import KINDS
from noisemap.model.model import SOURCE_LAYERS
from noisemap.model.notes import SEVERITIES
from noisemap.write.legal_basis import applied_rules
from noisemap.write.words import Words

ROWS_SHOWN = 400
# They do not change the result, and stay in run.json.
_NOT_SHOWN = ("threads", "scheduler", "language", "tiles", "tiles_resumed", "before", "after")


@dataclass(frozen=True)
class Table:
    """Text, ready to print. Without `numeric`, every column but the first holds numbers."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    numeric: Sequence[bool] = ()
    remark: str = ""


@dataclass(frozen=True)
class Section:
    """A chapter after the results. `charts` are PNG files."""

    title: str
    lead: str
    charts: Sequence[Path]
    tables: Sequence[Table]


def write_report(
    path: Path,
    record: Mapping[str, Any],
    maps: Sequence[Path],
    tables: Sequence[Table],
    words: Words,
    *sections: Section,
) -> None:
    """`maps` are PNG files. The names of figures and settings are keys of `VOCABULARY`."""
    settings = record["settings"]
    sources = [layer for layer in SOURCE_LAYERS if layer in (settings.get("max_distance") or record["layers"])]
    figures = {**record["figures"], "points": record["points"] or None, "no_result": record["no_result"]}
    has_facades = bool(settings.get("facades")) and "buildings" in record["layers"]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(files("noisemap.write").joinpath("report.html").read_text(encoding="utf-8"))
    page = template.render(
        say=words.__getitem__,
        words=words,
        record=record,
        **_opening(record, sources, words),
        date=datetime.fromisoformat(record["started"]).strftime(words["date_format"]),
        embedded=_embedded,
        maps=maps,
        sections=sections,
        figures=list(_entries(figures, words)),
        tables=tables,
        files=[{**file, "name": _file_name(file["file"], record["command"])} for file in record["inputs"]],
        settings=list(_entries(settings, words)),
        rules=[words[key].split(": ", 1) for key in applied_rules(record, sources, has_facades)],
        notes={severity: items for severity in SEVERITIES if (items := _note_items(record, severity))},
    )
    path.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")


def _opening(record: Mapping[str, Any], sources: list[str], words: Words) -> dict[str, str]:
    settings = record["settings"]
    if record["command"] == "attention-area":
        kind = KINDS[settings["source"]]
        area = record["figures"]["area_km2"]
        values = {"source": words[kind.name], "value": kind.standard_value, "area": words.number(area, 3)}
        lead = words.sentence("area_lead" if area else "area_lead_empty", **values)
        return {"title": words.sentence("area_title", source=words[kind.name]), "lead": lead}
    if record["command"] == "compare":
        names = {run: PurePath(settings[run]).name for run in ("before", "after")}
        return {"title": words["comparison_title"], "lead": words.sentence("comparison_lead", **names)}
    named = words.listed([words[layer].lower() for layer in sources])
    lead = words.sentence("map_lead", sources=named, height=settings["height"], method=words[settings["method"]])
    return {"title": words["map_report_title"], "lead": lead}


def _note_items(record: Mapping[str, Any], severity: str) -> list[str]:
    # A remedy is advice to whoever ran the calculation; only with a warning does it concern the reader too.
    return [
        note["message"] if severity == "warning" else note["message"].removesuffix(note["remedy"])
        for note in record["notes"]
        if note["severity"] == severity
    ]


def _file_name(path: str, command: str) -> str:
    """The files of two maps differ only in their folder."""
    return "/".join(PurePath(path).parts[-2 if command == "compare" else -1 :])


def _entries(values: Mapping[str, Any], words: Words, within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if key in _NOT_SHOWN:
            continue
        name = f"{within}: {words.known(key)}" if within else words[key]
        if isinstance(value, Mapping):
            yield from _entries(value, words, name)
        elif value not in (None, []):
            yield name, _shown(words.known(value) if key in ("source", "method") else value, words)
        elif within:
            yield name, words["unlimited"]


def _shown(value: Any, words: Words, decimals: int | None = None) -> str:
    if isinstance(value, list):
        return "; ".join(_shown(item, words) for item in value)
    if isinstance(value, bool):
        return words["yes" if value else "no"]
    if isinstance(value, int | float):
        return words.number(value, decimals) if math.isfinite(value) else "–"
    return "–" if pd.isna(value) else str(value)


def plain_table(name: str, table: pd.DataFrame, words: Words) -> Table:
    """Any table as it is. `name` and its columns are keys of `VOCABULARY`."""
    shown = table.drop(columns="geometry", errors="ignore").head(ROWS_SHOWN)
    columns = []
    for _, cells in shown.items():
        whole = not pd.api.types.is_float_dtype(cells) or (cells.dropna() % 1 == 0).all()
        decimals = 0 if whole else 1 if cells.abs().max() >= 30 else 3
        columns.append([_shown(cell, words, decimals) for cell in cells.tolist()])
    left_out = len(table) - len(shown)
    return Table(
        words[name],
        [words[str(column)] for column in shown],
        [list(row) for row in zip(*columns, strict=True)],
        [pd.api.types.is_numeric_dtype(cells) for _, cells in shown.items()],
        words.sentence("rows_left_out", count=left_out) if left_out else "",
    )


def _embedded(picture: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(picture.read_bytes()).decode("ascii")
