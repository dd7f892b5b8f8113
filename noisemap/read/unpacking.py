"""Archives within archives, unpacked within one set of limits."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from noisemap.model import archives
from noisemap.model.blocked_files import patiently
from noisemap.model.language import tr
from noisemap.model.notes import InputError
from noisemap.read.formats import ARCHIVE_SUFFIXES, kind_of

# A BAG extract is three deep.
DEEPEST = 5
CHUNK = 2**20


class Unpacker:
    """The limits of `model/archives.py` hold for all that comes out of the outermost archive together."""

    def __init__(self, outermost: Path, folder: Path) -> None:
        self._outermost, self._folder, self._unpacked = outermost, folder, 0
        by_ratio = max(archives.ALWAYS_ALLOWED, archives.MAX_RATIO * outermost.stat().st_size)
        self._bytes_left, self._files_left = min(archives.MAX_EXPANDED, by_ratio), archives.MAX_MEMBERS

    def contents(self) -> list[tuple[Path, str]]:
        """Each file or geodatabase, with its name for messages."""
        return list(self._contents(self._outermost, self._outermost.name, 1))

    def _contents(self, archive: Path, origin: str, depth: int) -> Iterator[tuple[Path, str]]:
        self._unpacked += 1
        (folder := self._folder / str(self._unpacked)).mkdir()
        is_zip = kind_of(archive) != ".gz"
        try:
            (self._unzip if is_zip else self._gunzip)(archive, origin, folder)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, UnicodeError) as error:
            raise InputError(
                tr("{path}: cannot be unpacked ({error}). Download or zip it again.", path=origin, error=error)
            ) from None
        for path in sorted(folder.rglob("*")):
            name = f"{origin}/{path.name}" if is_zip else origin
            if any(parent.suffix.lower() == ".gdb" for parent in path.relative_to(folder).parents):
                continue
            if path.is_file() and path.suffix.lower() in ARCHIVE_SUFFIXES and kind_of(path) in ARCHIVE_SUFFIXES:
                self._spend(0, 0, depth + 1)
                yield from self._contents(path, name, depth + 1)
                patiently(Path.unlink, path)
            elif path.is_file() or path.suffix.lower() == ".gdb":
                yield path, name

    def _unzip(self, path: Path, origin: str, folder: Path) -> None:
        with zipfile.ZipFile(path) as archive:
            members = archives.checked_members(archive, origin)
            self._spend(sum(member.file_size for member in members), len(members))
            archive.extractall(folder, members)

    def _gunzip(self, path: Path, origin: str, folder: Path) -> None:
        name = path.stem if path.suffix.lower() == ".gz" else path.name
        with gzip.open(path) as packed, (folder / name).open("wb") as target:
            while chunk := packed.read(CHUNK):
                self._spend(len(chunk), 0)
                target.write(chunk)
        # A second download is called tile.gpkg (1).gz.
        if (kind := kind_of(folder / name)) != Path(name).suffix.lower():
            patiently(Path.rename, folder / name, folder / (Path(name).stem + kind))

    def _spend(self, size: int, files: int, depth: int = 0) -> None:
        self._bytes_left -= size
        self._files_left -= files
        if self._bytes_left < 0 or self._files_left < 0 or depth > DEEPEST:
            raise InputError(
                tr(
                    "{name}: holds too much. The limits are {files:,} files, {size} GB, {ratio} times its own size "
                    "and archives {depth} deep. Unpack it yourself and give the files that you need.",
                    name=self._outermost.name,
                    files=archives.MAX_MEMBERS,
                    size=archives.MAX_EXPANDED // archives.GB,
                    ratio=archives.MAX_RATIO,
                    depth=DEEPEST,
                )
            )
