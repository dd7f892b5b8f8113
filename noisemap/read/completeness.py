"""Files that are cut short or broken halfway, of which GDAL would read the first part without a word."""

import sqlite3
import struct
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path, PurePath
from urllib.parse import quote
from xml.parsers import expat

from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError

COPY_AGAIN = Phrase("Copy, download or export it again.")
SHP_HEADER, SHX_RECORD = 100, 8
# GDAL stops reading at this depth.
MAX_DEPTH = 100


def check_shapefile(parts: Mapping[str, Path], origin: str) -> None:
    """`parts` are its files by their ending, or only a .dbf."""
    for suffix in {".shp", ".shx"} & parts.keys():
        (words,) = _header(parts[suffix], ">24xI")
        if parts[suffix].stat().st_size < max(2 * words, SHP_HEADER):
            raise InputError(
                tr(
                    "{origin}: its {suffix} is incomplete. {copy_again}",
                    origin=origin,
                    suffix=suffix,
                    copy_again=COPY_AGAIN,
                )
            )
    rows, start, width = _header(parts[".dbf"], "<4xIHH")
    if parts[".dbf"].stat().st_size < start + rows * width:
        raise InputError(tr("{origin}: its .dbf is incomplete. {copy_again}", origin=origin, copy_again=COPY_AGAIN))
    if ".shx" in parts and (shapes := (2 * _header(parts[".shx"], ">24xI")[0] - SHP_HEADER) // SHX_RECORD) != rows:
        raise InputError(
            tr(
                "{origin}: has {shapes:,} shapes but {rows:,} rows in its .dbf, so they do not belong together. "
                "Go back to the original, and edit it in a GIS, not in a spreadsheet.",
                origin=origin,
                shapes=shapes,
                rows=rows,
            )
        )


def _header(path: Path, layout: str) -> tuple[int, ...]:
    size = struct.calcsize(layout)
    with path.open("rb") as stream:
        return struct.unpack(layout, stream.read(size).ljust(size, b"\xff"))


def check_count(path: Path, read: int, stated: int, origin: str) -> None:
    """A .dbf also counts its deleted rows, and a GeoPackage's count can be stale after another program's edits."""
    if read < stated and path.suffix.lower() not in (".shp", ".dbf") and not _is_sound_database(path):
        raise InputError(
            tr(
                "{origin}: is damaged: only {read:,} of its {stated:,} features can be read. {copy_again}",
                origin=origin,
                read=read,
                stated=stated,
                copy_again=COPY_AGAIN,
            )
        )


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses a URI that names a host, as `Path.as_uri` makes of a file on a Windows share."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(text, safe='/:', errors='surrogateescape')}?mode=ro"


def _is_sound_database(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(read_only_uri(path.absolute()), uri=True)) as database:
            return bool(database.execute("PRAGMA quick_check(1)").fetchone() == ("ok",))
    except sqlite3.Error:
        return False


def check_xml(path: Path, origin: str) -> None:
    parser, depth = expat.ParserCreate(), 0

    def enter(*_: object) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise InputError(
                tr(
                    "{origin}: has elements nested over {max_depth} deep, which is the limit. {copy_again}",
                    origin=origin,
                    max_depth=MAX_DEPTH,
                    copy_again=COPY_AGAIN,
                )
            )

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse_doctype(*_: object) -> None:
        raise InputError(tr("{origin}: has a DOCTYPE, which GML does not need. Remove it.", origin=origin))

    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = enter, leave, refuse_doctype
    try:
        with path.open("rb") as stream:
            parser.ParseFile(stream)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(
            tr(
                "{origin}: is incomplete or damaged XML ({error}). {copy_again}",
                origin=origin,
                error=error,
                copy_again=COPY_AGAIN,
            )
        ) from None
