"""Outputs appear whole or not at all: they are written in a hidden folder and then moved into place."""

import errno
import os
import shutil
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Self

from noisemap.model.blocked_files import patiently
from noisemap.model.language import tr
from noisemap.model.notes import InputError, for_programs
from noisemap.model.stamps import stamp

# What QGIS, GDAL and SQLite keep beside a file; left in place, it would be applied to the new one.
SIDECARS = (".aux.xml", ".ovr", "-wal", "-shm", "-journal")
# As long as the path of a tile within `work`.
LONGEST_TILE = "t" * 36


class Staging:
    """The files `names` on their way to `folder`. Entering checks that each of them can be replaced.

    `work` outlives a failed or killed run, so that the next one can go on from it.
    """

    def __init__(self, folder: Path, names: Sequence[str], hidden: str = ".noisemap") -> None:
        self.folder = folder
        self.targets = [folder / name for name in names]
        self._hidden = folder / hidden
        self.new, self.work, self._old = (self._hidden / name for name in ("new", "work", "old"))
        self._created: list[Path] = []
        self._inputs: list[Path] = []
        self._lock: sqlite3.Connection | None = None

    @classmethod
    def of_file(cls, path: Path, suffixes: Sequence[str], beside: Sequence[str] = ()) -> Self:
        if path.suffix.lower() not in suffixes:
            raise InputError(
                tr(
                    "{path}: the output must be a {suffixes} file. Change its ending.",
                    path=path,
                    suffixes=tr(" or ").join(suffixes),
                )
            )
        # Short, as Windows allows 260 characters for a whole path. The first release may have left the long form.
        short, long = f".nm{zlib.crc32(os.fsencode(path.name.casefold())):08x}", f".{path.name}.noisemap"
        return cls(path.parent, [path.name, *beside], long if stamp(path.parent / long) else short)

    def __enter__(self) -> Self:
        try:
            self._created = [folder for folder in (self.folder, *self.folder.parents) if not folder.exists()]
            self._hidden.mkdir(parents=True, exist_ok=True)
            self._take_lock()
            self._put_back()
            shutil.rmtree(self.new, ignore_errors=True)
            self.new.mkdir()
            self._try_longest_path()
            for target in self.targets:
                _refuse_locked(target)
        except BaseException as error:
            self.__exit__()
            if isinstance(error, OSError | sqlite3.Error):
                reason = getattr(error, "strerror", None) or error
                raise InputError(
                    tr(
                        "{folder}: cannot write here ({reason}). Choose another output.",
                        folder=self.folder,
                        reason=reason,
                    )
                ) from None
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if self._lock is not None:
            shutil.rmtree(self.new, ignore_errors=True)
            self._lock.close()
            self._lock = None
            with suppress(OSError):
                (self._hidden / "lock").unlink()
        for folder in (self.work, self._hidden, *self._created):
            with suppress(OSError):
                folder.rmdir()

    def refuse_inputs(self, inputs: Iterable[Path]) -> None:
        self._inputs += inputs
        present = [target for target in self.targets if target.exists()]
        for file in self._inputs:
            for target in present:
                if file.exists() and file.samefile(target):
                    raise InputError(
                        tr("{target}: is an input and would be overwritten. Choose another output.", target=target)
                    )

    def commit(self) -> None:
        """Replace all earlier results, or none."""
        written = sorted(self.new.iterdir())
        self.targets = [self.folder / file.name for file in written]
        self.refuse_inputs([])
        for file in written:
            patiently(_flush, file)
        for target in self.targets:
            _refuse_locked(target)
        earlier = [self.folder / f"{file.name}{suffix}" for file in written for suffix in ("", *SIDECARS)]
        self._old.mkdir()
        try:
            for file in filter(Path.exists, earlier):
                patiently(Path.replace, file, self._old / file.name)
            for file in written:
                patiently(Path.replace, file, self.folder / file.name)
        except BaseException:
            for file in written:
                if not file.exists():
                    patiently(Path.replace, self.folder / file.name, file)
            self._put_back()
            raise
        # Emptied `new` goes first: its absence marks `old` as no longer needed.
        patiently(Path.rmdir, self.new)
        shutil.rmtree(self._old, ignore_errors=True)
        shutil.rmtree(self.work, ignore_errors=True)
        for_programs.info("written", extra={"written": self.targets})

    def _try_longest_path(self) -> None:
        """A path that is too long would otherwise show only when all is computed."""
        names = [f"{target.name}{max(SIDECARS, key=len)}" for target in self.targets]
        longest = self.new / max([LONGEST_TILE, *names], key=len)
        try:
            longest.touch()
        except OSError as error:
            # Windows says that such a path does not exist.
            if error.errno not in (errno.ENAMETOOLONG, errno.ENOENT, errno.EINVAL):
                raise
            text = tr(
                "{target}: the path is too long, or the name has a forbidden character. Choose a shorter, plain one.",
                target=self.targets[0],
            )
            raise InputError(text) from None
        patiently(Path.unlink, longest)

    def _put_back(self) -> None:
        """Undo a commit that did not end."""
        if self._old.exists() and self.new.exists():
            for file in list(self._old.iterdir()):
                patiently(Path.replace, file, self.folder / file.name)
        shutil.rmtree(self._old, ignore_errors=True)

    def _take_lock(self) -> None:
        # SQLite's lock works on every system and ends with the process, however that ends.
        lock = sqlite3.connect(self._hidden / "lock", timeout=0, isolation_level=None)
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            lock.close()
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(
                tr(
                    "{targets}: another run is writing this. Wait for it, or choose another output.",
                    targets=self.targets[0],
                )
            ) from None
        self._lock = lock


@contextmanager
def staged_file(out: str | os.PathLike[str], suffixes: Sequence[str], inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """The path to write to; the file becomes `out` when the block ends without an error."""
    with Staging.of_file(Path(out), suffixes) as staging:
        staging.refuse_inputs(inputs)
        yield staging.new / Path(out).name
        staging.commit()


def _flush(file: Path) -> None:
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())


def _refuse_locked(target: Path) -> None:
    if not target.exists():
        return
    if target.is_dir():
        raise InputError(
            tr("{target}: is a folder, but a file of that name is to be written. Choose another output.", target=target)
        )
    if not os.access(target, os.W_OK):
        raise InputError(tr("{target}: is read-only. Allow writing to it, or choose another output.", target=target))
    if _is_in_use(target):
        raise InputError(
            tr(
                "{target}: is open in another program, such as QGIS or Excel. "
                "Close it there, or choose another output.",
                target=target,
            )
        )


def _is_in_use(file: Path) -> bool:
    try:
        patiently(Path.rename, file, file)  # Windows refuses this while any program has the file open.
    except PermissionError:
        return True
    if file.suffix.lower() != ".gpkg":
        return False
    try:
        with closing(sqlite3.connect(file, timeout=0, isolation_level=None)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
