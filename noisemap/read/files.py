"""The tables in users' files, whatever their format."""

import re
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd
from pyogrio.util import vsi_path

from noisemap.model.archives import unpack
from noisemap.model.language import tr
from noisemap.model.matching import listed
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Notes
from noisemap.model.stamps import Stamp, pending_edits, stamp
from noisemap.model.table import with_distinct_names
from noisemap.read import gis, tables
from noisemap.read.formats import TABLE_SUFFIXES, check_format, shapefile_parts
from noisemap.read.text import is_plain_utf8, read_text


def name_of_copy(path: Path) -> str | None:
    """None if pyogrio can use the path. It reads one as a URL, in which ! and ; have a meaning, as in '!Projecten'."""
    return None if vsi_path(path) == str(path) else re.sub("[!;?]", "_", path.name)


@dataclass(frozen=True)
class Table:
    """A layer of a GIS file, a sheet or a CSV file. `origin` names it in messages."""

    path: Path
    name: str
    origin: str

    def read(self, notes: Notes) -> pd.DataFrame:
        if self.path.suffix.lower() in gis.SUFFIXES:
            return with_distinct_names(gis.read_gis(self.path, self.name, self.origin, notes))
        cells, remarks = self._cells
        notes.extend(list(remarks))
        return cells

    @cached_property
    def _cells(self) -> tuple[pd.DataFrame, Notes]:
        notes = Notes()
        if self.path.suffix.lower() in tables.TEXT_SUFFIXES:
            return with_distinct_names(tables.read_csv(self.path, self.origin, notes)), notes
        return with_distinct_names(tables.read_sheet(self.path, self.name, self.origin, notes)), notes

    @cached_property
    def columns(self) -> list[str]:
        """Empty if the table cannot be read: that matters only once it is used."""
        try:
            if self.path.suffix.lower() in gis.SUFFIXES:
                return gis.column_names(self.path, self.name, self.origin)
            return list(self._cells[0].columns)
        except InputError:
            return []


class Files(ExitStack):
    """Opens files and remembers which. Archives stay unpacked until the `with` block ends."""

    def __init__(self, notes: Notes) -> None:
        super().__init__()
        self.notes = notes
        self.used: dict[Path, Stamp] = {}
        self._tables: dict[Path, list[Table]] = {}

    def use(self, path: Path) -> Path:
        """The path, checked to exist, and recorded with the files that belong to it."""
        path = _existing(path.absolute())
        if path.is_dir():
            parts = sorted(part for part in path.iterdir() if _is_database_part(part))
        else:
            parts = [path, *shapefile_parts(path), *pending_edits(path)]
        self.used |= {part: stamp(part) for part in parts if part not in self.used}
        return path

    def refuse_changed(self) -> None:
        """What is read of a file while it is saved may be half old and half new."""
        # GDAL itself merges the pending edits of a GeoPackage that no program has open any more.
        merged = [
            str(path).removesuffix("-wal") for path in self.used if path.name.endswith("-wal") and not stamp(path)
        ]
        for path, earlier in self.used.items():
            changed = stamp(path) != earlier or not self.used.keys() >= set(pending_edits(path))
            if changed and str(path).removesuffix("-wal") not in merged:
                text = tr("Has changed while it was being read.")
                self.notes.add("error", "input-changed", text, tr("Run again when it has been saved."), path.name)

    def tables(self, path: Path) -> list[Table]:
        path = self.use(path)
        if path not in self._tables:
            is_archive = path.suffix.lower() == ".zip"
            self._tables[path] = self._archived_tables(path) if is_archive else self._own_tables(path, path.name)
        if not self._tables[path]:
            raise InputError(
                tr("{path}: holds no layers or tables. Check that this is the right file.", path=path.name)
            )
        return self._tables[path]

    def _scratch(self) -> Path:
        return Path(self.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))

    def for_pyogrio(self, path: Path) -> Path:
        """The path, or a copy where pyogrio would misread it."""
        if (name := name_of_copy(path)) is None:
            return path
        copy = self._scratch() / name
        for part in (path, *shapefile_parts(path), *pending_edits(path)):
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, copy.with_suffix(part.suffix))
        return copy

    def _archived_tables(self, archive: Path) -> list[Table]:
        unpack(archive, folder := self._scratch())
        paths = [path for path in sorted(folder.rglob("*")) if _is_archived_table(path)]
        if not paths and (inside := [path.name for path in sorted(folder.rglob("*")) if path.is_file()]):
            raise InputError(
                tr(
                    "{archive}: holds no layers or tables, only {inside}. Unpack it first.",
                    archive=archive.name,
                    inside=listed(inside, 5),
                )
            )
        return [table for path in paths for table in self._own_tables(path, f"{archive.name}/{path.name}")]

    def _own_tables(self, path: Path, origin: str) -> list[Table]:
        check_format(path, origin)
        suffix = path.suffix.lower()
        if suffix in tables.TEXT_SUFFIXES:
            return [Table(path, path.stem, origin)]
        if suffix in tables.EXCEL_SUFFIXES:
            names = tables.sheet_names(path, origin)
        else:
            path = self.for_pyogrio(path)
            if suffix in gis.GEOJSON and not is_plain_utf8(path):
                text, path = read_text(path, origin, self.notes), self._scratch() / path.name
                path.write_text(text, encoding="utf-8")
            names = gis.layer_names(path, origin, self.notes)
        return [
            Table(path, name, origin if name == path.stem else tr("{origin}, layer '{name}'", origin=origin, name=name))
            for name in names
        ]


def named_table(found: list[Table], name: str, file: Path) -> Table:
    for matches in ([t for t in found if t.name == name], [t for t in found if plain(t.name) == plain(name)]):
        if len(matches) > 1:
            raise InputError(
                tr(
                    "{file}: has {count} layers named '{name}'. Unpack it and choose one file.",
                    file=file.name,
                    count=len(matches),
                    name=name,
                )
            )
        if matches:
            return matches[0]
    names = [table.name for table in found]
    raise InputError(
        tr(
            "{file}: has no layer '{name}'. {hint}It has: {names}.",
            file=file.name,
            name=name,
            hint=suggestion(name, names),
            names=", ".join(names),
        )
    )


def _existing(path: Path) -> Path:
    try:
        if not path.exists():
            # A project from Windows may spell the name in another case.
            beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
            same = [name for name in beside if name.casefold() == path.name.casefold()]
            if len(same) != 1:
                raise InputError(_not_found(path, beside))
            path = path.with_name(same[0])
        if path.is_dir() and path.suffix.lower() != ".gdb":
            raise InputError(tr("{path}: is a folder. Give the files in it.", path=path))
        if not path.is_dir() and not (path.is_file() and path.stat().st_size):
            raise InputError(tr("{path}: is empty. Check that this is the right file.", path=path.name))
    except OSError as error:
        raise InputError(
            tr("{path}: cannot be read ({strerror}). Check the path.", path=path, strerror=error.strerror)
        ) from None
    return path


def _not_found(path: Path, beside: list[str]) -> str:
    if address := re.search(r"\bhttps?:/.*", path.as_posix()):
        return tr(
            "{address}: is a web address. Save the layer as a file, and give that.",
            address=address[0].replace(":/", "://", 1),
        )
    # Windows hides the endings of file names.
    whole = [path.name + end for end in (*TABLE_SUFFIXES, ".zip", ".toml") if path.name + end in beside]
    hint = tr("Did you mean '{whole}'? ", whole=whole[0]) if whole else suggestion(path.name, beside)
    return tr("{path}: does not exist. {hint}Check the path.", path=path, hint=hint)


def _is_database_part(path: Path) -> bool:
    return path.is_file() and path.suffix != ".lock"


def _is_archived_table(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".dbf":
        return not any(path.with_suffix(main).exists() for main in (".shp", ".SHP"))
    return suffix in TABLE_SUFFIXES and suffix != ".txt" and path.is_dir() == (suffix == ".gdb")
