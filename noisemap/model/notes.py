"""What a run has to tell its user: errors, warnings, repairs and assumptions."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from noisemap.model.language import tr, tr_count
from noisemap.model.terms import term

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger("noisemap")
# What `--json` passes on and no person needs to read: records with a `note`, or with the files that were `written`.
for_programs = logging.getLogger("noisemap.for_programs")
for_programs.propagate = False

Severity: TypeAlias = Literal["error", "warning", "provisional", "repair", "assumption", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "provisional", "repair", "assumption", "info")
FEATURES_NAMED = 5


@dataclass(frozen=True)
class Note:
    """One finding, about any number of features of one layer."""

    severity: Severity
    code: str
    text: str
    remedy: str = ""
    origin: str = ""
    column: str = ""
    features: tuple[str, ...] = ()
    geometry: Any = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("text", "remedy", "origin"):
            # Formatting translates a Phrase.
            object.__setattr__(self, name, format(getattr(self, name)))

    def __str__(self) -> str:
        place = [self.origin, self._feature_names(), tr("column '{name}'", name=self.column) if self.column else ""]
        where = ", ".join(part for part in place if part)
        return f"{where + ': ' if where else ''}{self.text} {self.remedy}".strip()

    def _feature_names(self) -> str:
        if not self.features:
            return ""
        distinct = list(dict.fromkeys(self.features))
        more = len(distinct) - FEATURES_NAMED
        names = ", ".join(distinct[:FEATURES_NAMED]) + (tr(" and {more:,} more", more=more) if more > 0 else "")
        return tr_count("feature {names}", "features {names}", len(distinct), names=names)

    def record(self) -> dict[str, Any]:
        return {"severity": self.severity, "code": self.code, "message": str(self), "features": list(self.features)}


class InputError(ValueError):
    """The input cannot be used. The message names the place and the remedy of every problem."""

    def __init__(self, problem: str | Sequence[Note]) -> None:
        self.notes = [Note("error", "input", problem)] if isinstance(problem, str) else list(problem)
        super().__init__("\n".join(map(str, self.notes)))

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.notes,)


class Notes:
    """The findings of one run, each kept once."""

    def __init__(self) -> None:
        self._notes: dict[Note, None] = {}
        self._told = 0

    def __iter__(self) -> Iterator[Note]:
        return iter(sorted(self._notes, key=lambda note: SEVERITIES.index(note.severity)))

    def extend(self, notes: Sequence[Note]) -> None:
        self._notes.update(dict.fromkeys(notes))

    def withdraw(self, code: str) -> None:
        """For what turns out not to matter, before anything is told."""
        self._notes = {note: None for note in self._notes if note.code != code}

    def add(
        self, severity: Severity, code: str, text: str, remedy: str = "", origin: str = "", column: str = ""
    ) -> None:
        self.extend([Note(severity, code, text, remedy, origin, column)])

    def about(
        self,
        frame: pd.DataFrame,
        which: Any,
        severity: Severity,
        code: str,
        text: str,
        remedy: str = "",
        column: str = "",
    ) -> None:
        """Note something about the rows of a layer where `which` is true, if there are any."""
        which = np.asarray(which, dtype=bool)
        if not which.any():
            return
        for origin, rows in frame[np.broadcast_to(which, len(frame))].groupby("origin", sort=False, observed=True):
            features = tuple(rows["id"].astype(str))
            self.extend([Note(severity, code, text, remedy, str(origin), column, features, rows.get("geometry"))])

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an InputError of the block as notes and go on, so that all problems are reported at once."""
        try:
            yield
        except InputError as error:
            self.extend(error.notes)

    @property
    def errors(self) -> list[Note]:
        return [note for note in self._notes if note.severity == "error"]

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)

    def tell(self) -> None:
        """Raise the errors, or log what has not been logged yet: before long work, and again after it."""
        self.raise_errors()
        for note in list(self._notes)[self._told :]:
            level = logging.INFO if note.severity in ("assumption", "info") else logging.WARNING
            log.log(level, "%s: %s", term(note.severity), note, extra={"note": note})
        self._told = len(self._notes)
