"""The input files of a run as `run.json` lists them, hashed when they are read and not when the run ends."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from noisemap.model.language import tr
from noisemap.model.notes import Notes
from noisemap.model.stamps import Stamp, stamp


class InputsRecord:
    def __init__(self) -> None:
        self.entries: dict[Path, dict[str, Any]] = {}
        self._stamps: dict[Path, Stamp] = {}

    def add(self, paths: Iterable[Path]) -> None:
        new = {path: stamp(path) for path in paths if path not in self.entries and path.exists()}
        self._stamps |= new
        self.entries |= {path: _described(path) for path in new}

    def note_changes(self, notes: Notes) -> None:
        text = tr("Has changed during the run. The results, and its hash in run.json, are of the file as it was read.")
        for path, earlier in self._stamps.items():
            if stamp(path) != earlier and not path.is_dir():
                notes.add("warning", "input-changed", text, tr("Run again to use the changes."), path.name)


def _described(path: Path) -> dict[str, Any]:
    """A folder, such as a file geodatabase, is hashed as its files in the order of their names."""
    files = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
    digest, size = hashlib.sha256(), 0
    for file in files:
        with file.open("rb") as stream:
            hashlib.file_digest(stream, lambda: digest)
            size += stream.tell()
    return {"file": path.absolute(), "bytes": size, "sha256": digest.hexdigest()}
