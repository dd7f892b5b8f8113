"""`report.html`: a result as an annex to a decision, on one printable page that needs no other file."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

from noisemap.model.language import tr
from noisemap.model.notes import SEVERITIES
from noisemap.model.settings import REPORT_SETTINGS, Settings
from noisemap.write.legal_basis import law_versions
from noisemap.write.listings import Listing, Table, shown
from noisemap.write.pictures.sheet import Sheet
from noisemap.write.pictures.zoomable import on_screen
from noisemap.write.templates import rendered, resource
from noisemap.write.words import Words

# They do not change the result, or stand elsewhere on the page. All are in run.json.
_NOT_SHOWN = {"threads", "scheduler", "language", "tiles", "tiles_resumed", "before", "after", "delivery", "objects"}


@dataclass(frozen=True)
class Section:
    """A chapter after the results. `charts` are PNG files."""

    title: str
    lead: str = ""
    charts: Sequence[Path] = ()
    tables: Sequence[Table | Listing] = ()


@dataclass(frozen=True)
class Report:
    """What a command has to say. The figures, inputs, settings and notes come from the record of its run.

    `conclusion` is a few paragraphs, `basis` the (subject, fact) that it rests on, and `rules` the keys of
    `VOCABULARY` for the articles applied. `tables` follow the figures; the long ones are `appendices`.
    `workbook` has what goes into the workbook only, beside every `Listing` of the report.
    """

    title: str
    conclusion: Sequence[str]
    rules: Sequence[str]
    basis: Sequence[tuple[str, str]] = ()
    maps: Sequence[Sheet] = ()
    tables: Sequence[Table | Listing] = ()
    sections: Sequence[Section] = ()
    appendices: Sequence[Listing] = ()
    workbook: Sequence[Listing] = ()


def write_report(path: Path, report: Report, record: Mapping[str, Any]) -> None:
    words, script = Words(), resource("map.js")
    sections = [Section(words["results"], tables=report.tables), *report.sections]
    figures = {**record["figures"], "points": record["points"] or None, "no_result": record["no_result"]}
    page = rendered(
        "report.html",
        words=words,
        report=report,
        record=record,
        style=resource("report.css"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        particulars=particulars(report, record),
        maps=[on_screen(sheet) for sheet in report.maps],
        figures=list(_entries(figures, words)),
        sections=[replace(section, tables=list(map(_printed, section.tables))) for section in sections],
        appendices=list(map(_printed, report.appendices)),
        embedded=_embedded,
        files=[{**file, "name": _file_name(file["file"], record["command"])} for file in record["inputs"]],
        settings=list(_entries(_in_effect(record["settings"]), words)),
        rules=[words[key].split(": ", 1) for key in report.rules],
        notes={severity: items for severity in SEVERITIES if (items := _note_items(record, severity))},
    )
    path.write_text(page, encoding="utf-8")


def workbook_tables(report: Report, record: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Every listing of the report, and a last sheet that says what they are from."""
    tables = [*report.tables, *(table for section in report.sections for table in section.tables)]
    listings = [table for table in (*tables, *report.appendices, *report.workbook) if isinstance(table, Listing)]
    words = Words()
    about = [
        *particulars(report, record),
        *((tr("Conclusion"), paragraph) for paragraph in report.conclusion),
        *report.basis,
        *((words[note["severity"]], note["message"]) for note in record["notes"]),
    ]
    sheets = {listing.title: listing.titled() for listing in listings if len(listing.rows)}
    return sheets | {tr("About this calculation"): pd.DataFrame(about, columns=[tr("Subject"), report.title])}


def particulars(report: Report, record: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Who, when and by which law. The value is empty for what the reader will miss."""
    settings, words = record["settings"], Words()
    names = [name for name in ("authority", "author", "reference", "year") if name != "reference" or settings.get(name)]
    date = datetime.fromisoformat(record["started"]).strftime(words["date_format"])
    return [
        *((words[name], str(settings[name] or "")) for name in names if name in settings),
        (tr("Calculation"), words.sentence("computed_on", date=date, version=record["version"], crs=record["crs"])),
        *([(tr("Versions of the law"), versions)] if (versions := law_versions(report.rules)) else []),
    ]


def _printed(table: Table | Listing) -> Table:
    return table.printed() if isinstance(table, Listing) else table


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


def _in_effect(settings: Mapping[str, Any]) -> dict[str, Any]:
    """An option that nobody switched on only puzzles the reader."""
    is_off = {name for name, field in Settings.model_fields.items() if field.default is False}
    return {name: value for name, value in settings.items() if value or name not in is_off}


def _entries(values: Mapping[str, Any], words: Words, within: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if key in _NOT_SHOWN or key in REPORT_SETTINGS:
            continue
        name = f"{within}: {words.known(key)}" if within else words[key]
        if isinstance(value, Mapping):
            yield from _entries(value, words, name)
        elif value not in (None, []):
            yield name, shown(words.known(value) if key in ("source", "method") else value)
        elif within:
            yield name, words["unlimited"]


def _embedded(picture: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(picture.read_bytes()).decode("ascii")
