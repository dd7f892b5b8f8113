"""Finished tiles on disk: memory stays small, and a run that was killed goes on where it was."""

import os
import shutil
import tempfile
import weakref
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from noisemap.compute.fingerprint import code_fingerprint, fingerprint
from noisemap.model.acoustics import Array

FORMAT_VERSION = 1

Tile: TypeAlias = tuple[int, int]


class TileStore:
    """Named arrays per tile. `key` is all that their values depend on, apart from the code.

    Without a `work` folder the tiles lie in a temporary folder for as long as the store is in use.
    """

    def __init__(self, work: Path | None, *key: object) -> None:
        if work is None:
            work = Path(tempfile.mkdtemp(prefix="noisemap-"))
            weakref.finalize(self, shutil.rmtree, work, ignore_errors=True)
        self.folder = work / f"tiles-v{FORMAT_VERSION}-{fingerprint(code_fingerprint(), *key)[:32]}"

    def save(self, tile: Tile, arrays: Mapping[str, Any]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        partial = self._path(tile).with_suffix(f".{os.getpid()}.part")
        with partial.open("wb") as stream:
            np.savez(stream, **arrays)
        partial.replace(self._path(tile))

    def load(self, tile: Tile, *names: str) -> dict[str, Array]:
        """These arrays of a stored tile, or all of them."""
        with self._path(tile).open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            return {name: arrays[name] for name in names or arrays.files}

    def find(self, tile: Tile) -> dict[str, Array] | None:
        """None for a tile that was never finished, or whose checksum fails, as after a power cut."""
        try:
            return self.load(tile)
        except (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile):
            return None

    def _path(self, tile: Tile) -> Path:
        return self.folder / f"{tile[0]}_{tile[1]}.npz"
