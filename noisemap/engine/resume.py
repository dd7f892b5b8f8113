"""Finished tiles on disk: memory stays small, and a run that was killed goes on where it was."""

import json
import math
import os
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from noisemap.engine.fingerprint import code_fingerprint, fingerprint
from noisemap.model.acoustics import Array
from noisemap.model.blocked_files import patiently
from noisemap.model.language import tr

# A tile is the CRC-32 of the rest, a line of JSON with each array's name, type and shape, and the arrays' bytes.
# An .npz archive would take longer to write and read than many a tile takes to compute.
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
        # Short, as Windows allows 260 characters for a whole path.
        self.folder = work / f"v{FORMAT_VERSION}-{fingerprint(code_fingerprint(), *key)[:14]}"

    def save(self, tile: Tile, arrays: Mapping[str, Any]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        values = {name: np.asarray(array) for name, array in arrays.items()}
        header = [(name, dtype_to_descr(array.dtype), array.shape) for name, array in values.items()]
        content = b"".join([json.dumps(header).encode(), b"\n", *(array.tobytes() for array in values.values())])
        partial = self._path(tile).with_suffix(f".{os.getpid():x}")
        partial.write_bytes(_checksum(content) + content)
        patiently(Path.replace, partial, self._path(tile))

    def load(self, tile: Tile) -> dict[str, Array]:
        arrays = self.find(tile)
        if arrays is None:
            raise OSError(
                tr("{path} was removed or damaged during the run. Run the same command again.", path=self._path(tile))
            )
        return arrays

    def find(self, tile: Tile) -> dict[str, Array] | None:
        """None for a tile that was never finished, or that is damaged, as after a power cut."""
        try:
            stored = self._path(tile).read_bytes()
        except FileNotFoundError:
            return None
        checksum, content = stored[:CHECKSUM_BYTES], bytearray(stored[CHECKSUM_BYTES:])
        if not content or checksum != _checksum(content):
            return None
        arrays, offset = {}, content.index(b"\n") + 1
        for name, description, shape in json.loads(content[:offset]):
            arrays[name] = np.frombuffer(content, descr_to_dtype(description), math.prod(shape), offset).reshape(shape)
            offset += arrays[name].nbytes
        return arrays

    def _path(self, tile: Tile) -> Path:
        return self.folder / f"{tile[0]}_{tile[1]}.tile"


def _checksum(content: bytes | bytearray) -> bytes:
    return zlib.crc32(content).to_bytes(CHECKSUM_BYTES)
