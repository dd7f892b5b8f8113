"""`noisemap --json`: a run as lines of JSON on standard output, for other programs. See docs/reference/json.md."""

import json
import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from typing import Any, TextIO

import click

from noisemap.engine.progress import watched_by
from noisemap.jobs.failure import explained
from noisemap.model.notes import InputError, Note, for_programs, log
from noisemap.model.version import __version__

FORMAT = 1
SECONDS_BETWEEN_PROGRESS = 0.1
SHAPES_GIVEN = 1000
SHOWN_ON_THE_MAP = ("error", "warning", "provisional")

_current: ContextVar["Stream | None"] = ContextVar("stream", default=None)


class Stream(logging.Handler):
    """Listens beside the terminal, which goes on writing to standard error."""

    def __init__(self, out: TextIO) -> None:
        super().__init__()
        self._out, self._writing = out, threading.Lock()
        self._step, self._sent = "", 0.0

    def send(self, event: str, **content: Any) -> None:
        # ASCII reads the same in every code page.
        line = json.dumps({"event": event, **content}, ensure_ascii=True, allow_nan=False, default=str)
        with self._writing:
            self._out.write(line + "\n")
            self._out.flush()

    def emit(self, record: logging.LogRecord) -> None:
        if hasattr(record, "note"):
            self.send("note", **_note(record.note))
        elif hasattr(record, "written"):
            self.send("written", files=[str(file.absolute()) for file in record.written])
        elif hasattr(record, "answer"):
            self.send("answer", findings=list(record.answer.findings))
        else:
            self.send("message", text=record.getMessage())

    def watch(self, step: str, done: int, expected: int) -> None:
        now = time.monotonic()
        if step != self._step or done >= expected or now - self._sent >= SECONDS_BETWEEN_PROGRESS:
            self._step, self._sent = step, now
            self.send("progress", step=format(step), done=int(done), expected=int(expected))


def _note(note: Note) -> dict[str, Any]:
    parts = {name: getattr(note, name) for name in ("text", "remedy", "origin", "column")}
    shapes, crs = [], getattr(note.geometry, "crs", None)
    if crs is not None and note.severity in SHOWN_ON_THE_MAP:
        shapes = [shape.wkt for shape in list(note.geometry[:SHAPES_GIVEN]) if shape is not None and not shape.is_empty]
    return note.record() | parts | {"shapes": shapes, "crs": crs.to_string() if crs and shapes else None}


def _failures(error: BaseException | None) -> list[Note]:
    if isinstance(error, InputError):
        return error.notes
    if isinstance(error, Exception) and not isinstance(error, click.UsageError | click.exceptions.Exit | click.Abort):
        return [Note("error", "failure", explained(error))]
    return []


def current_stream() -> Stream | None:
    return _current.get()


@contextmanager
def streaming() -> Iterator[None]:
    """Around a whole command, which ends by exiting. All that it prints for people goes to standard error."""
    stream = Stream(sys.stdout)
    stream.send("start", format=FORMAT, version=__version__)
    token = _current.set(stream)
    for_programs.setLevel(logging.INFO)
    for logger in (log, for_programs):
        logger.addHandler(stream)
    try:
        with watched_by(stream.watch), redirect_stdout(sys.stderr):
            yield
    except SystemExit as stop:
        # A command that fails exits while it handles the error.
        for note in _failures(stop.__context__):
            stream.send("note", **_note(note))
        stream.send("end", status=stop.code or 0)
        raise
    finally:
        _current.reset(token)
        for_programs.setLevel(logging.NOTSET)
        for logger in (log, for_programs):
            logger.removeHandler(stream)
