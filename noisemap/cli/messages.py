"""Notes, progress and failures on the terminal."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from noisemap.engine.progress import watched_by
from noisemap.jobs.failure import explained
from noisemap.model.notes import InputError, log

COLOURS = {"error": "red", "warning": "yellow", "provisional": "magenta", "repair": "cyan", "assumption": "blue"}
SECONDS_BEFORE_BAR = 0.5
SECONDS_BETWEEN_LINES = 30.0


class Terminal(logging.Handler):
    """Shows a progress bar on a terminal, and a line now and then in a log file."""

    def __init__(self, quiet: bool) -> None:
        super().__init__(logging.WARNING if quiet else logging.INFO)
        self._quiet = quiet
        self._bar: Any = None
        self._step, self._first = "", 0
        self._began = self._shown = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        self.end_bar()
        note = getattr(record, "note", None)
        if hasattr(record, "heading"):
            click.secho(f"\n{printable(record.getMessage())}", bold=True, err=True)
        else:
            click.echo(labelled(note.severity, str(note)) if note else printable(record.getMessage()), err=True)

    def watch(self, step: str, done: int, expected: int) -> None:
        now = time.monotonic()
        if step != self._step or not done:
            self.end_bar()
            self._step, self._first, self._shown = step, 0, now
        if done and not self._first:
            # The pace is taken from here, as the first tile may have waited for the compiler.
            self._first, self._began = done, now
        if done >= expected:
            self.end_bar()
        elif self._quiet or done <= self._first or now - self._began < SECONDS_BEFORE_BAR:
            return
        elif sys.stderr.isatty():
            self._draw(done, expected, self._remaining(now, done, expected))
        elif now - self._shown >= SECONDS_BETWEEN_LINES:
            self._shown = now
            click.echo(f"{step}: {done / expected:.0%}, {self._remaining(now, done, expected)}", err=True)

    def end_bar(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def _draw(self, done: int, expected: int, remaining: str) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

            name, left = TextColumn("{task.description}", markup=False), TextColumn("{task.fields[remaining]}")
            self._bar = Progress(
                name, BarColumn(), TaskProgressColumn(), left, console=Console(stderr=True), transient=True
            )
            self._bar.add_task(printable(self._step), remaining=remaining)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=expected, remaining=remaining)

    def _remaining(self, now: float, done: int, expected: int) -> str:
        minutes, seconds = divmod(round((now - self._began) * (expected - done) / (done - self._first)), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def labelled(severity: str, text: str) -> str:
    return f"{click.style(severity + ':', fg=COLOURS.get(severity), dim=severity == 'info')} {printable(text)}"


@contextmanager
def reporting(quiet: bool) -> Iterator[None]:
    """Show what a command tells, and turn its failure into a message and an exit status."""
    terminal, level = Terminal(quiet), log.level
    log.addHandler(terminal)
    log.setLevel(logging.INFO)
    try:
        try:
            with watched_by(terminal.watch):
                yield
        finally:
            terminal.end_bar()
            log.removeHandler(terminal)
            log.setLevel(level)
    except InputError as error:
        for note in error.notes:
            click.echo(labelled("error", str(note)), err=True)
        sys.exit(2)
    except KeyboardInterrupt:
        click.echo("Stopped. Earlier results are unchanged.", err=True)
        sys.exit(1)
    except Exception as error:
        if os.environ.get("NOISEMAP_DEBUG") or isinstance(error, BrokenPipeError):
            raise
        click.echo(labelled("error", explained(error)), err=True)
        sys.exit(1)
