"""The provider and its algorithms."""

from __future__ import annotations

import time
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingProvider,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from .. import installation
from ..client.engine import Json
from ..client.language import tr
from ..client.process import SECONDS_TO_NOTICE_CANCEL, Cancelled, Failure
from ..results import main_layer
from ..runs import Call, Runs
from .arguments import Arguments
from .parameters import advanced, definitions

ICON = str(Path(__file__).parents[1] / "icon.svg")
LOAD, ALLOW_SCHEDULER, LAYER, REPORT = "LOAD_RESULTS", "ALLOW_SCHEDULER", "LAYER", "REPORT"


class Provider(QgsProcessingProvider):
    def __init__(self, runs: Runs) -> None:
        super().__init__()
        self._runs = runs

    def id(self) -> str:
        return "noisemap"

    def name(self) -> str:
        return "noisemap"

    def icon(self) -> Any:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        for command, described in installation.description()["commands"].items():
            self.addAlgorithm(Algorithm(command, described, self._runs))


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, command: str, described: Json, runs: Runs) -> None:
        super().__init__()
        self._command, self._described, self._runs = command, described, runs

    def createInstance(self) -> Algorithm:
        return Algorithm(self._command, self._described, self._runs)

    def name(self) -> str:
        return self._command.replace("-", "_").replace(" ", "_")

    def displayName(self) -> str:
        return str(self._described["title"])

    def icon(self) -> Any:
        return QIcon(ICON)

    def group(self) -> str:
        return str(self._described.get("group", ""))

    def groupId(self) -> str:
        return str(self._described.get("group_id", ""))

    def tags(self) -> list[str]:
        return [self._command, "noise", "geluid"]

    def shortHelpString(self) -> str:
        explained = [parameter for parameter in self._described["parameters"] if parameter["help"]]
        lines = [f"<b>{escape(parameter['title'])}</b>: {escape(parameter['help'])}" for parameter in explained]
        return "\n".join([escape(self._described["help"]), *lines])

    def initAlgorithm(self, configuration: Json | None = None) -> None:
        for parameter in self._described["parameters"]:
            for definition in definitions(parameter):
                self.addParameter(definition)
        self.addParameter(QgsProcessingParameterBoolean(LOAD, tr("Add the results to the map"), True))
        if self.parameterDefinition("INPUT"):
            text = tr("Allow the cluster that a project names, without asking")
            self.addParameter(advanced(QgsProcessingParameterBoolean(ALLOW_SCHEDULER, text, False)))
        self.addOutput(QgsProcessingOutputVectorLayer(LAYER, tr("Main result")))
        # Not as HTML, on which the batch dialog of QGIS 3.22 fails. The findings panel links to it.
        self.addOutput(QgsProcessingOutputFile(REPORT, tr("Report")))

    def processAlgorithm(self, parameters: Json, context: Any, feedback: Any) -> Json:
        watcher, call = _Feedback(feedback), Call(self._command, self.displayName())
        call.loads_results = self.parameterAsBoolean(parameters, LOAD, context)
        call.may_use_scheduler = self.parameterAsBoolean(parameters, ALLOW_SCHEDULER, context)
        arguments = Arguments(call, self, parameters, context, watcher)
        try:
            engine = installation.chosen_engine()
            for parameter in self._described["parameters"]:
                arguments.add(parameter)
            outcome = self._runs.run(engine, call, watcher)
        except Cancelled:
            # Not a plain return, after which a model would go on with results that are not there.
            raise QgsProcessingException(tr("Stopped. A run with the same output goes on from here.")) from None
        except (Failure, OSError) as failure:
            raise QgsProcessingException(str(failure)) from None
        results = dict(arguments.destinations)
        for file in outcome.files(".gpkg")[:1]:
            results[LAYER] = main_layer(file)
        for file in outcome.files(".html")[:1]:
            results[REPORT] = str(file)
        return results


class _Feedback:
    """Processing's feedback as a Watcher."""

    def __init__(self, feedback: Any) -> None:
        self._feedback, self._step, self._next_events = feedback, "", 0.0
        self._blocks_window = QThread.currentThread() == QCoreApplication.instance().thread()

    def is_cancelled(self) -> bool:
        # Batch mode and scripts run an algorithm on the window's own thread, where Cancel would never be heard.
        if self._blocks_window and time.monotonic() > self._next_events:
            QCoreApplication.processEvents()
            self._next_events = time.monotonic() + SECONDS_TO_NOTICE_CANCEL / 2
        return bool(self._feedback.isCanceled())

    def progress(self, step: str, fraction: float) -> None:
        if step != self._step:
            self._step = step
            self._feedback.setProgressText(step)
        self._feedback.setProgress(100 * fraction)

    def message(self, text: str, severity: str = "") -> None:
        # Errors are raised together at the end.
        if severity in ("warning", "provisional"):
            self._feedback.pushWarning(text)
        elif severity != "error":
            self._feedback.pushInfo(text)
