"""One way to run a command for algorithms and dialogs alike, from any thread, with or without a window."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import installation
from .client.engine import Engine, Outcome
from .client.language import tr
from .client.process import SECONDS_TO_NOTICE_CANCEL, Cancelled, Failure, Watcher
from .export import Origin

PROJECT_SUFFIXES = (".toml", ".toml.txt")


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
class Request:
    """What a run waits for the window to do: ask the user `text`, or close the earlier results of `call`."""

    call: Call
    text: str = ""
    agreed: bool = False
    answered: threading.Event = field(default_factory=threading.Event)


class Runs(QObject):
    """Its signals reach the window on the main thread. Under qgis_process nobody listens."""

    starting = pyqtSignal(object)  # a Request
    ended = pyqtSignal(object, object)  # the Call and its Outcome, whose status is None if it was cut short
    asking = pyqtSignal(object)  # a Request

    def run(self, engine: Engine, call: Call, watcher: Watcher) -> Outcome:
        self._look_into_projects(engine, call, watcher)
        outcome = Outcome()
        try:
            self._request(self.starting, Request(call), watcher)
            watcher.progress(tr("Reading the input"), 0)
            outcome = engine.run(call.command, call.arguments, watcher)
        finally:
            self.ended.emit(call, outcome)
        outcome.raise_errors()
        return outcome

    def _look_into_projects(self, engine: Engine, call: Call, watcher: Watcher) -> None:
        files = [file for file in call.files if file.lower().endswith(PROJECT_SUFFIXES)]
        if not files or "scheduler" not in installation.parameters_of(call.command):
            return
        projects = engine.describe(watcher, *files)["projects"]
        if call.command == "run":
            call.outputs += [Path(out) for project in projects for out in project["outputs"]]
        addresses = sorted({address for project in projects for address in project["schedulers"]})
        # A scheduler that the user names for this run replaces the project's.
        if not addresses or call.may_use_scheduler or "scheduler" in call.options:
            return
        text = tr(
            "The project computes on the cluster at {address}. Your data is sent there, and that cluster can run "
            "code on this computer.",
            address=", ".join(addresses),
        )
        if not self._request(self.asking, Request(call, f"{text} {tr('Do you trust it?')}"), watcher):
            raise Failure(f"{text} {tr('Allow that, or remove the scheduler from the project.')}")

    def _request(self, signal: Any, request: Request, watcher: Watcher) -> bool:
        if not self.receivers(signal):
            return False
        signal.emit(request)
        while not request.answered.wait(SECONDS_TO_NOTICE_CANCEL):
            if watcher.is_cancelled():
                raise Cancelled
        return request.agreed
