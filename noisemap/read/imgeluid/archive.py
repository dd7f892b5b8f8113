"""The GML documents in a .gml or .zip file."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from noisemap.model.notes import InputError

CHUNK = 1 << 16
MAX_EXPANDED = 16 << 30
# GML packs 10 to 100 times; Deflate itself reaches 1,000. Small archives are harmless at any ratio.
MAX_EXPANSION = 300
ALWAYS_EXPANDED = 16 << 20
MAX_DOCUMENTS = 1000
ENCRYPTED = 0x1
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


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
        return InputError(f"{path}: cannot be read ({error.strerror or error}). Check the name and your rights to it.")
    return InputError(f"{path.name}: is no ZIP file, or is damaged ({error}). Download or pack it again.")


def _gml_members(archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
    members = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(".gml") and not member.filename.startswith("__MACOSX/")
    ]
    if not members:
        raise NoDocumentError(f"{path.name}: holds no .gml file. Give the ZIP of a delivery or a register download.")
    if len(members) > MAX_DOCUMENTS:
        raise InputError(f"{path.name}: holds {len(members):,} .gml files; the limit is {MAX_DOCUMENTS:,}. Split it.")
    for member in members:
        if member.flag_bits & ENCRYPTED:
            raise InputError(f"{path.name}: has a password. Unpack it and give the .gml file.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path.name}: is not packed with plain Deflate. Unpack it and give the .gml file.")
    # The sizes can be trusted: zipfile stops reading a member at its stated size.
    expanded = sum(member.file_size for member in members)
    if expanded > min(MAX_EXPANDED, max(ALWAYS_EXPANDED, MAX_EXPANSION * path.stat().st_size)):
        raise InputError(
            f"{path.name}: would expand to {expanded >> 20:,} MB; the limit is {MAX_EXPANSION} times its own size, "
            f"and {MAX_EXPANDED >> 30} GB. If you trust it, unpack it and give the .gml file."
        )
    return members
