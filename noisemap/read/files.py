"""The tables in users' files, whatever their format."""

import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Self

import pandas as pd
from pyogrio.util import vsi_path

from noisemap.model.language import tr
from noisemap.model.matching import listed
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Notes
from noisemap.model.offline import offline
from noisemap.model.stamps import Stamp, pending_edits, stamp
from noisemap.model.table import attribute_names, with_distinct_names
from noisemap.read import gis, tables
from noisemap.read.cityjson import read_cityjson
from noisemap.read.formats import (
    ARCHIVE_SUFFIXES,
    CITYJSON,
    RASTER_SUFFIXES,
    TABLE_SUFFIXES,
    check_format,
    is_named_heights,
    kind_of,
    shapefile_parts,
    start_of,
)
from noisemap.read.kadaster_gml import Document, dataset_of, objects_of
from noisemap.read.text import is_plain_utf8, read_text
from noisemap.read.unpacking import Unpacker

NO_OBJECTS = "-"


def name_of_copy(path: Path) -> str | None:
    """None if pyogrio can use the path. It reads one as a URL, in which ! and ; have a meaning, as in '!Projecten'."""
    return None if vsi_path(path) == str(path) else re.sub("[!;?]", "_", path.name)


@dataclass(frozen=True)
class Table:
    """A layer of a GIS file, a sheet or a CSV file. `origin` names it in messages.

    `dataset` is set where the file says which national data set it is, and `reader` where GDAL does not read it.
    """

    path: Path
    name: str
    origin: str
    dataset: str = ""
    reader: Callable[[], pd.DataFrame] | None = field(default=None, compare=False)

    def read(self, notes: Notes) -> pd.DataFrame:
        if self.reader:
            return self.reader()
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
            if self.reader:
                return attribute_names(self.reader())
            if self.path.suffix.lower() in gis.SUFFIXES:
                return gis.column_names(self.path, self.name, self.origin)
            return list(self._cells[0].columns)
        except InputError:
            return []


class Files(ExitStack):
    """Opens files and remembers which. Archives stay unpacked until the `with` block ends.

    What is unpacked or read stays with `shelf` instead, if there is one, for the next reader of the same files.
    """

    def __init__(self, notes: Notes, shelf: "Files | None" = None) -> None:
        super().__init__()
        self.notes = notes
        self.used: dict[Path, Stamp] = {}
        self._keeper: ExitStack = shelf or self
        self._tables: dict[Path, list[Table]] = shelf._tables if shelf else {}
        self._unpacked: dict[Path, list[tuple[Path, str]]] = shelf._unpacked if shelf else {}

    def __enter__(self) -> Self:
        self.enter_context(offline())
        return self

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
            is_archive = kind_of(path) in ARCHIVE_SUFFIXES
            self._tables[path] = self._archived_tables(path) if is_archive else self._tables_of([(path, path.name)])
        if not self._tables[path]:
            raise InputError(
                tr("{path}: holds no layers or tables. Check that this is the right file.", path=path.name)
            )
        return self._tables[path]

    def rasters(self, path: Path) -> list[tuple[Path, str]]:
        """The file or the GeoTIFFs in it, each with its name for messages."""
        if kind_of(path := self.use(path)) not in ARCHIVE_SUFFIXES:
            return [(path, path.name)]
        if found := self.contents(path)[1]:
            return found
        inside = listed([file.name for file, _ in self._unpack(path)], 5)
        raise InputError(tr("{archive}: holds no GeoTIFF, only {inside}.", archive=path.name, inside=inside))

    def contents(self, path: Path) -> tuple[list[tuple[Path, str]], list[tuple[Path, str]]]:
        """The files of tables and the rasters that a file is or holds. A raster among tables may be a photograph."""
        kind = kind_of(path := self.use(path))
        if kind not in ARCHIVE_SUFFIXES:
            return ([], [(path, path.name)]) if kind in RASTER_SUFFIXES else ([(path, path.name)], [])
        inside = self._unpack(path)
        with_tables = [(file, name) for file, name in inside if _is_archived_table(file)]
        rasters = [(file, name) for file, name in inside if file.suffix.lower() in RASTER_SUFFIXES]
        return with_tables, [pair for pair in rasters if not with_tables or is_named_heights(pair[0].name)]

    def _unpack(self, archive: Path) -> list[tuple[Path, str]]:
        if archive not in self._unpacked:
            self._unpacked[archive] = Unpacker(archive, self._scratch()).contents()
        return self._unpacked[archive]

    def _scratch(self) -> Path:
        return Path(self._keeper.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))

    def for_pyogrio(self, path: Path) -> Path:
        """The path, or a copy where pyogrio would misread it."""
        if (name := name_of_copy(path)) is None:
            return path
        copy = self._scratch() / name
        for part in (path, *shapefile_parts(path), *pending_edits(path)):
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, copy.with_suffix(part.suffix))
        return copy

    def _archived_tables(self, archive: Path) -> list[Table]:
        with_tables, inside = self.contents(archive)[0], [file.name for file, _ in self._unpack(archive)]
        if inside and not with_tables:
            raise InputError(
                tr(
                    "{archive}: holds no layers or tables, only {inside}. Unpack it first.",
                    archive=archive.name,
                    inside=listed(inside, 5),
                )
            )
        return self._tables_of(with_tables)

    def _tables_of(self, files: list[tuple[Path, str]]) -> list[Table]:
        found: list[Table] = []
        classes: dict[tuple[str, str], list[Document]] = defaultdict(list)
        for path, origin in files:
            check_format(path, origin)
            if kind_of(path) == ".gml" and (dataset := dataset_of(start_of(path))):
                document = Document(path, origin, dataset)
                # A class without objects is still a file of the download.
                for name in document.classes or [""]:
                    classes[dataset, name].append(document)
            else:
                found += self._own_tables(path, origin)
        return found + [_class_table(name, documents) for (_, name), documents in classes.items()]

    def _own_tables(self, path: Path, origin: str) -> list[Table]:
        suffix = kind_of(path)
        if suffix == CITYJSON:
            buildings = read_cityjson(path, origin, self.notes)
            return [Table(path, path.stem, origin, reader=buildings.copy)]
        if suffix != path.suffix.lower():
            # GDAL and the checks of completeness go by the ending.
            path = Path(shutil.copyfile(path, self._scratch() / (path.stem + suffix)))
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


def _class_table(name: str, documents: list[Document]) -> Table:
    first, origin = documents[0], documents[0].origin
    if len(documents) > 1:
        origin = tr("{origin} and {count} more", origin=origin, count=len(documents) - 1)
    if len(first.classes) > 1:
        origin = tr("{origin}, layer '{name}'", origin=origin, name=name)
    reader = partial(objects_of, documents, name) if name else pd.DataFrame
    return Table(first.path, name or NO_OBJECTS, origin, first.dataset, reader)


def named_table(found: list[Table], name: str, file: Path) -> Table:
    by_file = [t for t in found if t.dataset and plain(t.path.stem).removeprefix(t.dataset) == plain(name)]
    for matches in ([t for t in found if t.name == name], [t for t in found if plain(t.name) == plain(name)], by_file):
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
    names = [table.name for table in found if table.name != NO_OBJECTS]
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
    if suffix in (".xml", ".json"):
        # Downloads bring their metadata along.
        kind = kind_of(path)
        return kind in (".gml", CITYJSON) or (kind == ".json" and b'"geometry"' in start_of(path).replace(b"\0", b""))
    if not suffix:
        return kind_of(path) in TABLE_SUFFIXES
    if suffix == ".txt" or suffix not in TABLE_SUFFIXES:
        return kind_of(path) in (".gml", CITYJSON)
    return path.is_dir() == (suffix == ".gdb")
