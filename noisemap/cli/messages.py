"""Notes, progress and failures on the terminal."""

import logging
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from noisemap.engine.progress import watched_by
from noisemap.jobs.failure import explained
from noisemap.model.language import tr, tr_count
from noisemap.model.notes import InputError, log
from noisemap.model.terms import term

COLOURS = {"error": "red", "warning": "yellow", "provisional": "magenta", "repair": "cyan", "assumption": "blue"}
ROUTINE = ("assumption", "info")
SECONDS_BEFORE_BAR = 0.5
SECONDS_BETWEEN_LINES = 30.0


class Terminal(logging.Handler):
    """The answer goes to standard output, all else to standard error.

    Progress is a bar on a terminal, and a line now and then in a log file.
    """

    def __init__(self, quiet: bool, verbose: bool = False) -> None:
        super().__init__()
        self._quiet, self._verbose = quiet and not verbose, verbose
        self._counts: Counter[str] = Counter()
        self._bar: Any = None
        self._step, self._first = "", 0
        self._began = self._shown = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        note, answer = getattr(record, "note", None), getattr(record, "answer", None)
        if note:
            self._counts[note.severity] += 1
        is_hidden = not self._verbose if note else self._quiet and not answer
        if is_hidden and record.levelno < logging.WARNING:
            return
        self.end_bar()
        if note:
            click.echo(labelled(note.severity, str(note)), err=True)
        elif answer:
            self._conclude(answer.findings, answer.outputs)
        elif hasattr(record, "heading"):
            self._counts.clear()
            click.secho(f"\n{printable(record.getMessage())}", bold=True, err=True)
        else:
            click.echo(printable(record.getMessage()), err=True)

    def _conclude(self, findings: Sequence[str], outputs: Sequence[str]) -> None:
        if findings and any(self._verbose or severity not in ROUTINE for severity in self._counts):
            click.echo(err=True)
        for place, line in enumerate(findings):
            click.secho(printable(line), bold=place == 0)
        self.count_notes()
        for line in () if self._quiet else outputs:
            click.echo(printable(line), err=True)

    def count_notes(self) -> None:
        """One line for what needs attention, and one for what was not shown."""
        counts, self._counts = self._counts, Counter()
        if self._quiet:
            return
        if serious := counted({severity: counts[severity] for severity in ("warning", "provisional")}):
            click.secho(tr("Needs your attention: {notes}, shown above.", notes=serious), fg="yellow", err=True)
        if not self._verbose and (routine := counted({severity: counts[severity] for severity in ROUTINE})):
            click.echo(tr("Not shown: {notes}. Add --verbose to read them.", notes=routine), err=True)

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
        return tr("{time} left", time=f"{minutes // 60}:{minutes % 60:02}:{seconds:02}")


def counted(counts: Mapping[str, int]) -> str:
    """Such as '2 warnings and 1 provisional rule'."""
    texts = {
        "warning": tr_count("{count:,} warning", "{count:,} warnings", counts.get("warning", 0)),
        "provisional": tr_count(
            "{count:,} provisional rule", "{count:,} provisional rules", counts.get("provisional", 0)
        ),
        "assumption": tr_count("{count:,} assumption", "{count:,} assumptions", counts.get("assumption", 0)),
        "info": tr_count("{count:,} remark", "{count:,} remarks", counts.get("info", 0)),
    }
    return tr(" and ").join(texts[severity] for severity, count in counts.items() if count)


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def labelled(severity: str, text: str) -> str:
    return f"{click.style(term(severity) + ':', fg=COLOURS.get(severity), dim=severity == 'info')} {printable(text)}"


@contextmanager
def reporting(quiet: bool, verbose: bool = False) -> Iterator[None]:
    """Show what a command tells, and turn its failure into a message and an exit status."""
    terminal, level = Terminal(quiet, verbose), log.level
    log.addHandler(terminal)
    log.setLevel(logging.INFO)
    try:
        try:
            with watched_by(terminal.watch):
                yield
            terminal.count_notes()
        finally:
            terminal.end_bar()
            log.removeHandler(terminal)
            log.setLevel(level)
    except InputError as error:
        for note in error.notes:
            click.echo(labelled("error", str(note)), err=True)
        sys.exit(2)
    except KeyboardInterrupt:
        click.echo(tr("Stopped. Earlier results are unchanged."), err=True)
        sys.exit(1)
    except Exception as error:
        if os.environ.get("NOISEMAP_DEBUG") or isinstance(error, BrokenPipeError):
            raise
        click.echo(labelled("error", explained(error)), err=True)
        sys.exit(1)
