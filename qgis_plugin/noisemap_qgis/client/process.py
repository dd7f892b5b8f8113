"""Running a program outside QGIS's environment, line by line, until it ends or is cancelled."""

from __future__ import annotations

import os
import subprocess
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Callable, Protocol

from .language import tr

# QGIS sets these for its own Python, GDAL and PROJ, which are other versions than the engine's.
QGIS_VARIABLES = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "QT_", "VIRTUAL_ENV", "__PYVENV_LAUNCHER__")
SECONDS_TO_NOTICE_CANCEL = 0.1


class Failure(Exception):
    """Its text is for the user, and names the remedy."""


class Cancelled(Exception):
    pass


class Watcher(Protocol):
    """Whoever waits for the work. It is called on the thread that does the work."""

    def is_cancelled(self) -> bool: ...

    def progress(self, step: str, fraction: float) -> None: ...

    def message(self, text: str, severity: str = "") -> None: ...


def own_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    kept = {name: value for name, value in inherited.items() if not name.upper().startswith(QGIS_VARIABLES)}
    # A folder named noisemap where QGIS happens to have started must not pass for the engine.
    return {**kept, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "PYTHONSAFEPATH": "1"}


def run(
    command: Sequence[str],
    on_line: Callable[[str], None],
    is_cancelled: Callable[[], bool],
    variables: Mapping[str, str] | None = None,
) -> tuple[int, str]:
    """Give each line of standard output to `on_line`. Returns the exit status and the text of standard error."""
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**own_environment(os.environ), **(variables or {})},
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Failure(tr("{program} cannot be started: {reason}.", program=command[0], reason=error.strerror)) from None
    lines: SimpleQueue[str | None] = SimpleQueue()
    complaints: list[str | None] = []
    readers = [
        threading.Thread(target=_read, args=arguments, daemon=True)
        for arguments in ((process.stdout, lines.put), (process.stderr, complaints.append))
    ]
    for reader in readers:
        reader.start()
    try:
        _follow(lines, on_line, is_cancelled)
    except BaseException:
        # The engine is made to be killed: earlier results stay whole, and finished tiles are kept for the next run.
        process.kill()
        raise
    finally:
        process.wait()
    readers[1].join()
    return process.returncode, "\n".join(filter(None, complaints))


def _follow(lines: SimpleQueue[str | None], on_line: Callable[[str], None], is_cancelled: Callable[[], bool]) -> None:
    while not is_cancelled():
        with suppress(Empty):
            line = lines.get(timeout=SECONDS_TO_NOTICE_CANCEL)
            if line is None:
                return
            on_line(line)
    raise Cancelled


def _read(stream: IO[str], put: Callable[[str | None], None]) -> None:
    with stream:
        for line in stream:
            put(line.rstrip("\n"))
    put(None)


def last_lines(text: str, count: int = 4) -> str:
    return "\n".join(text.strip().splitlines()[-count:])
