"""Whether a file is still the one that was read."""

from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

Stamp: TypeAlias = tuple[int, int] | None


def stamp(path: Path) -> Stamp:
    """None for a file that is not there."""
    with suppress(OSError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns
    return None


def pending_edits(path: Path) -> list[Path]:
    """While QGIS has a GeoPackage open, the saved edits lie in a log beside it, which every reader applies."""
    log = path.with_name(f"{path.name}-wal")
    size, _ = stamp(log) or (0, 0)
    return [log] if size else []
