"""Finished tiles on disk: memory stays small, and a run that was killed goes on where it was."""

import io
import os
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from noisemap.compute.fingerprint import code_fingerprint, fingerprint
from noisemap.model.acoustics import Array

# A tile is an .npz archive after its CRC-32.
FORMAT_VERSION = 1
CHECKSUM_BYTES = 4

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
        archive = io.BytesIO()
        np.savez(archive, **arrays)
        partial = self._path(tile).with_suffix(f".{os.getpid()}.part")
        partial.write_bytes(_checksum(archive.getvalue()) + archive.getvalue())
        partial.replace(self._path(tile))

    def load(self, tile: Tile, *names: str) -> dict[str, Array]:
        """These arrays of a stored tile, or all of them."""
        arrays = self.find(tile, *names)
        if arrays is None:
            raise OSError(f"{self._path(tile)} was removed or damaged during the run. Run the same command again.")
        return arrays

    def find(self, tile: Tile, *names: str) -> dict[str, Array] | None:
        """None for a tile that was never finished, or that is damaged, as after a power cut."""
        try:
            content = self._path(tile).read_bytes()
        except FileNotFoundError:
            return None
        checksum, archive = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
        if not archive or checksum != _checksum(archive):
            return None
        with np.load(io.BytesIO(archive), allow_pickle=False) as arrays:
            return {name: arrays[name] for name in names or arrays.files}

    def _path(self, tile: Tile) -> Path:
        return self.folder / f"{tile[0]}_{tile[1]}.tile"


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(CHECKSUM_BYTES)
