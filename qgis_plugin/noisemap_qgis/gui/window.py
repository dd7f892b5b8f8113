"""What the plugin adds to QGIS's window, and what it does there around a run."""

from __future__ import annotations

from functools import partial
from html import escape
from pathlib import Path
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsMapSettings, QgsProject
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMessageBox, QPushButton

from .. import installation
from ..algorithms.provider import ICON, Provider
from ..client.engine import Json, Outcome
from ..client.language import tr
from ..client.process import Watcher
from ..results import add_results, remove_results
from ..runs import Call, Request, Runs
from .empty_layers import EmptyLayersDialog
from .explain import ExplainPanel
from .findings import FindingsPanel, open_file
from .folders import free_folder, usual_parent
from .guide import PROJECT, Guide
from .setup import SetupDialog
from .work import Task

MENU = "&noisemap"
AREA = "attention_area"
SECONDS_SHOWN = 20


class Window(QObject):
    """A QObject, so that signals from other threads are handled on the main one."""

    def __init__(self, iface: Any, runs: Runs, provider: Provider) -> None:
        super().__init__()
        self._iface, self._runs, self._provider = iface, runs, provider
        self._closed: dict[int, list[list[Path]]] = {}
        self._tasks: list[Task] = []
        self._after_setup: Callable[[], None] | None = None
        self.guide: Guide | None = None
        self.setup = SetupDialog(iface.mainWindow())
        self.setup.chosen.connect(self._engine_chosen)
        self.findings, self.explain = FindingsPanel(iface), ExplainPanel(iface)
        for panel in (self.findings, self.explain):
            iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
            panel.hide()
        self._toolbar = iface.addToolBar("noisemap")
        self._toolbar.setObjectName("noisemap_toolbar")
        self.actions = self._actions()
        runs.starting.connect(self._close_earlier_results)
        runs.ended.connect(self._show_outcome)
        runs.asking.connect(self._ask)
        if installation.is_ready():
            # An installation of the user's own may have been upgraded since.
            self._in_background("noisemap", lambda w: installation.chosen_engine().describe(w), self._take_description)

    def _actions(self) -> dict[str, Any]:
        entries = {
            "guide": (tr("Attention area of roads…"), "", partial(self._with_engine, self._open_guide)),
            "explain": (tr("Level at a point"), "/mActionIdentify.svg", partial(self._with_engine, self._start_tool)),
            "empty": (tr("New layers to draw in…"), "/mActionNewGeoPackageLayer.svg", self._open_empty_layers),
            "example": (tr("Load the example town…"), "/mActionAddMap.svg", partial(self._with_engine, self._ask_town)),
            "findings": (tr("Findings of the last run"), "/mIconWarning.svg", self.findings.show),
            "setup": (tr("Set up the engine…"), "/mActionOptions.svg", self.setup.show),
        }
        actions = {}
        for name, (text, icon, does) in entries.items():
            action = actions[name] = QAction(QgsApplication.getThemeIcon(icon) if icon else QIcon(ICON), text, self)
            action.triggered.connect(lambda _, does=does: does())
            self._iface.addPluginToMenu(MENU, action)
        self._toolbar.addActions([actions[name] for name in ("guide", "explain", "empty", "example")])
        actions["explain"].setCheckable(True)
        self.explain.tool.setAction(actions["explain"])
        return actions

    def unload(self) -> None:
        for signal in (self._runs.starting, self._runs.ended, self._runs.asking):
            signal.disconnect()
        for task in list(self._tasks):
            task.cancel()
        self.explain.unload()
        dialogs: list[Any] = [self.setup, self.guide]
        for dialog in filter(None, dialogs):
            dialog.work.abandon()
            dialog.hide()
        for panel in (self.findings, self.explain):
            self._iface.removeDockWidget(panel)
            panel.deleteLater()
        for action in self.actions.values():
            self._iface.removePluginMenu(MENU, action)
        self._toolbar.deleteLater()

    def _with_engine(self, does: Callable[[], None]) -> None:
        if installation.is_ready():
            does()
            return
        self.actions["explain"].setChecked(False)
        self._after_setup = does
        self.setup.show()

    def _engine_chosen(self) -> None:
        self._provider.refreshAlgorithms()
        does, self._after_setup = self._after_setup, None
        if does:
            self.setup.hide()
            does()

    def _take_description(self, described: Json) -> None:
        if described != installation.description():
            installation.choose(installation.chosen_engine(), described)
            self._provider.refreshAlgorithms()

    def _open_guide(self) -> None:
        # The same dialog comes back, so that what was filled in can be changed and run again.
        if self.guide is None:
            self.guide = Guide(self._runs, self._iface.mainWindow())
        self.guide.open_with(self._iface.activeLayer())

    def _start_tool(self) -> None:
        self.explain.setUserVisible(True)
        self._iface.mapCanvas().setMapTool(self.explain.tool)
        self.actions["explain"].setChecked(True)

    def _open_empty_layers(self) -> None:
        self.empty_layers = EmptyLayersDialog(self._iface.mainWindow())
        self.empty_layers.show()

    def _ask_town(self) -> None:
        title, start = tr("Where shall the example town go?"), str(usual_parent())
        if parent := QFileDialog.getExistingDirectory(self._iface.mainWindow(), title, start):
            self.load_example(free_folder("Stilhoven", Path(parent)))

    def load_example(self, folder: Path) -> None:
        self._run_in_background(Call("example", tr("Example town"), [str(folder)]))

    def _run_in_background(self, call: Call) -> None:
        self._in_background(call.title, lambda watcher: self._runs.run(installation.chosen_engine(), call, watcher))

    def _in_background(self, title: str, work: Callable[[Watcher], Any], done: Callable | None = None) -> None:
        def ended(task: Task) -> None:
            self._tasks.remove(task)
            if not task.failure and done:
                done(task.result)
            elif task.failure and not task.is_cancelled():
                self._tell(title, task.failure, Qgis.MessageLevel.Critical)

        self._tasks.append(Task(title, work, ended))
        self._tasks[-1].start()

    def _ask(self, question: Request) -> None:
        buttons = QMessageBox.StandardButton
        box = QMessageBox(QMessageBox.Icon.Warning, "noisemap", "", buttons.Yes | buttons.No, self._iface.mainWindow())
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(question.text)
        box.setDefaultButton(buttons.No)
        question.agreed = box.exec() == buttons.Yes
        question.answered.set()

    def _close_earlier_results(self, request: Request) -> None:
        try:
            self._closed[id(request.call)] = remove_results(QgsProject.instance(), request.call.outputs)
        finally:
            request.answered.set()

    def _show_outcome(self, call: Call, outcome: Outcome) -> None:
        replaced = {file for files in outcome.written for file in files}
        untouched = [files for files in self._closed.pop(id(call), []) if not replaced.intersection(files)]
        for files in untouched:
            add_results(QgsProject.instance(), files)
        if outcome.status is None:
            return
        groups = [add_results(QgsProject.instance(), files) for files in outcome.written if call.loads_results]
        self._bring_into_view([group for group in groups if group is not None])
        self.findings.show_outcome(call, outcome)
        if self.findings.needs_attention or (call.loads_results and outcome.files(".html")):
            self.findings.setUserVisible(True)
        if outcome.status == 0:
            self._follow(call)
            self.explain.is_after_area = any(file.stem == AREA for file in outcome.files(".gpkg"))
            if call.loads_results:
                self._tell(call.title, tr("Done."), Qgis.MessageLevel.Success, self._next_steps(call, outcome))

    def _next_steps(self, call: Call, outcome: Outcome) -> dict[str, Callable[[], None]]:
        if call.command == "example":
            run = Call("run", call.title, [str(Path(call.files[0], PROJECT))])
            return {tr("Compute it"): partial(self._run_in_background, run)}
        labels = {".html": tr("Open the report"), ".xlsx": tr("Open the workbook")}
        return {label: partial(open_file, file) for end, label in labels.items() for file in outcome.files(end)[:1]}

    def _follow(self, call: Call) -> None:
        """The map tool explains the model that was last worked with."""
        if call.command == "example":
            self.explain.follow(Call(call.command, call.title, [str(Path(call.files[0], PROJECT))]))
        elif call.command == "run":
            self.explain.follow(Call(call.command, call.title, call.files[:1]))
        elif "roads" in installation.parameters_of(call.command):
            self.explain.follow(call)

    def _bring_into_view(self, groups: list[Any]) -> None:
        """The map stays where it is if it shows any of the result."""
        canvas = self._iface.mapCanvas()
        layers = [node.layer() for group in groups for node in group.findLayers() if node.layer().isSpatial()]
        settings = QgsMapSettings(canvas.mapSettings())
        settings.setLayers(layers)
        if not settings.fullExtent().isEmpty() and not settings.fullExtent().intersects(canvas.extent()):
            canvas.setExtent(settings.fullExtent())
            canvas.refresh()

    def _tell(self, title: str, text: str, level: Any, buttons: dict[str, Callable[[], None]] | None = None) -> None:
        bar = self._iface.messageBar()
        item = bar.createMessage(title, escape(text))
        for label, does in (buttons or {}).items():
            button = QPushButton(label)
            button.clicked.connect(lambda _, does=does: (bar.popWidget(item), does()))
            item.layout().addWidget(button)
        bar.pushWidget(item, level, SECONDS_SHOWN)
