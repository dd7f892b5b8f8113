"""The GML documents in a .gml or .zip file."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from noisemap.model.archives import checked_members
from noisemap.model.language import tr
from noisemap.model.notes import InputError

CHUNK = 1 << 16
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


class NoArchiveError(InputError):
    """The file cannot be unpacked."""


class NoDocumentError(InputError):
    """An archive without GML, which may still be a zipped shapefile."""


def documents(path: Path) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Each document's name for messages, and its bytes in chunks. Nothing is unpacked to disk."""
    try:
        if path.suffix.lower() != ".zip":
            with path.open("rb") as file:
                yield path.name, _chunks(file, path)
            return
        with zipfile.ZipFile(path) as archive:
            for member in _gml_members(archive, path):
                with archive.open(member) as packed:
                    yield f"{path.name}/{member.filename}", _chunks(packed, path)
    except (OSError, *DAMAGE) as error:
        raise _unreadable(path, error) from None


def _chunks(file: IO[bytes], path: Path) -> Iterator[bytes]:
    try:
        while chunk := file.read(CHUNK):
            yield chunk
    except (OSError, *DAMAGE) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> InputError:
    if isinstance(error, OSError):
        return InputError(
            tr(
                "{path}: cannot be read ({strerror}). Check the name and your rights to it.",
                path=path,
                strerror=error.strerror or error,
            )
        )
    return NoArchiveError(
        tr("{path}: is no ZIP file, or is damaged ({error}). Download or pack it again.", path=path.name, error=error)
    )


def _gml_members(archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
    members = [member for member in checked_members(archive, path.name) if member.filename.lower().endswith(".gml")]
    if not members:
        raise NoDocumentError(
            tr("{path}: holds no .gml file. Give the ZIP of a delivery or a register download.", path=path.name)
        )
    # zipfile expands the other methods without a bound.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(
            tr("{path}: is not packed with plain Deflate. Unpack it and give the .gml file.", path=path.name)
        )
    return members
