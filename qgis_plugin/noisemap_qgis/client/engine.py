"""An installation of noisemap, and what its stream of JSON lines tells about a run."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import process
from .language import language, tr
from .process import Failure, Watcher

# Of the stream and of the description; see docs/reference/json.md.
FORMAT = 1
Json = dict[str, Any]


@dataclass
class Outcome:
    """`written` has the files of each job. `answer` has the main figures in sentences."""

    status: int | None = None
    notes: list[Json] = field(default_factory=list)
    written: list[list[Path]] = field(default_factory=list)
    answer: list[str] = field(default_factory=list)
    description: Json = field(default_factory=dict)

    def files(self, suffix: str) -> list[Path]:
        return [file for files in self.written for file in files if file.suffix.lower() == suffix]

    def raise_errors(self) -> None:
        if self.status:
            errors = [note["message"] for note in self.notes if note["severity"] == "error"]
            raise Failure("\n".join(errors))


@dataclass(frozen=True)
class Engine:
    python: Path

    def run(self, command: str, arguments: Sequence[str], watcher: Watcher) -> Outcome:
        """Bad input is an outcome. An engine that does not start, or that dies, raises a Failure."""
        outcome = Outcome()
        status, complaints = process.run(
            [str(self.python), "-m", "noisemap", "--json", *command.split(), *arguments],
            lambda line: _take(line, outcome, watcher),
            watcher.is_cancelled,
            # Not --language, so that a project which names its language keeps it.
            {"NOISEMAP_LANGUAGE": language()},
        )
        if outcome.status is None:
            text = tr("noisemap in {python} stopped with status {status}:", python=self.python, status=status)
            raise Failure(f"{text}\n{process.last_lines(complaints)}")
        return outcome

    def describe(self, watcher: Watcher, *files: Path | str) -> Json:
        """The commands and layers, or else what `files` hold."""
        outcome = self.run("describe", ["--", *map(str, files)], watcher)
        outcome.raise_errors()
        return outcome.description


def _take(line: str, outcome: Outcome, watcher: Watcher) -> None:
    try:
        event = json.loads(line)
        kind = event["event"]
    except (ValueError, TypeError, KeyError):
        watcher.message(line)
        return
    if kind == "start" and event["format"] != FORMAT:
        raise Failure(tr("This plugin cannot work with noisemap {version}. Update it.", version=event["version"]))
    if kind == "progress":
        watcher.progress(event["step"], event["done"] / max(event["expected"], 1))
    elif kind == "note":
        outcome.notes.append(event)
        watcher.message(event["message"], event["severity"])
    elif kind == "message":
        watcher.message(event["text"])
    elif kind == "answer":
        outcome.answer += event["findings"]
        watcher.message("\n".join(event["findings"]))
    elif kind == "written":
        outcome.written.append([Path(file) for file in event["files"]])
    elif kind == "description":
        outcome.description = event
    elif kind == "end":
        outcome.status = event["status"]


def python_in(place: Path) -> Path:
    """The Python of an environment, given by its folder or by any program in it."""
    name = "python.exe" if sys.platform == "win32" else "python"
    if place.is_file() and place.name.lower().startswith("python"):
        return place
    folders = [place.parent, place.parent.parent] if place.is_file() else [place / "Scripts", place / "bin", place]
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    raise Failure(tr("There is no Python in {place}. Choose the folder of an environment with noisemap.", place=place))
