"""One way to run a command for algorithms and dialogs alike, from any thread, with or without a window."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .client.engine import Engine, Outcome
from .client.language import tr
from .client.process import SECONDS_TO_NOTICE_CANCEL, Cancelled, Failure, Watcher
from .export import Origin

PROJECT_SUFFIXES = (".toml", ".toml.txt")
WITHOUT_CLUSTER = ("check", "explain")


@dataclass
class Call:
    """`options` holds the words that each option adds to the command. `outputs` are files or folders."""

    command: str
    title: str
    files: list[str] = field(default_factory=list)
    options: dict[str, list[str]] = field(default_factory=dict)
    outputs: list[Path] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    loads_results: bool = True
    may_use_scheduler: bool = False

    @property
    def arguments(self) -> list[str]:
        return [*(word for words in self.options.values() for word in words), "--", *self.files]


@dataclass
class Question:
    text: str
    agreed: bool = False
    answered: threading.Event = field(default_factory=threading.Event)


class Runs(QObject):
    """Its signals reach the window on the main thread. Under qgis_process nobody listens."""

    starting = pyqtSignal(object)  # the Call
    ended = pyqtSignal(object, object)  # the Call and its Outcome, whose status is None if it was cut short
    asking = pyqtSignal(object)  # a Question

    def run(self, engine: Engine, call: Call, watcher: Watcher) -> Outcome:
        self._look_into_projects(engine, call, watcher)
        outcome = Outcome()
        self.starting.emit(call)
        try:
            outcome = engine.run(call.command, call.arguments, watcher)
        finally:
            self.ended.emit(call, outcome)
        outcome.raise_errors()
        return outcome

    def _look_into_projects(self, engine: Engine, call: Call, watcher: Watcher) -> None:
        files = [file for file in call.files if file.lower().endswith(PROJECT_SUFFIXES)]
        projects = engine.describe(watcher, *files)["projects"] if files else []
        if call.command == "run":
            call.outputs += [Path(out) for project in projects for out in project["outputs"]]
        addresses = sorted({address for project in projects for address in project["schedulers"]})
        # A scheduler that the user names for this run replaces the project's.
        if not addresses or call.may_use_scheduler or "scheduler" in call.options or call.command in WITHOUT_CLUSTER:
            return
        text = tr(
            "The project computes on the cluster at {address}. Your data is sent there, and that cluster can run "
            "code on this computer.",
            address=", ".join(addresses),
        )
        if not self._agrees(f"{text} {tr('Do you trust it?')}", watcher):
            raise Failure(f"{text} {tr('Allow that, or remove the scheduler from the project.')}")

    def _agrees(self, text: str, watcher: Watcher) -> bool:
        if not self.receivers(self.asking):
            return False
        question = Question(text)
        self.asking.emit(question)
        while not question.answered.wait(SECONDS_TO_NOTICE_CANCEL):
            if watcher.is_cancelled():
                raise Cancelled
        return question.agreed
