"""The dialog that sets up the engine, or takes an existing installation."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QVBoxLayout

from .. import installation
from ..client import install
from ..client.engine import Engine, Json, python_in
from ..client.language import tr
from ..client.process import Failure, Watcher
from .work import WorkBar, plain_label


class SetupDialog(QDialog):
    chosen = pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Set up the engine"))
        self.setMinimumWidth(560)
        text = tr(
            "noisemap computes in a Python environment of its own, and leaves that of QGIS alone. Setting it up "
            "downloads the libraries and compiles the methods for this computer. That takes five to ten minutes and "
            "1.5 GB in {folder}. You can go on working meanwhile.",
            folder=installation.own_folder(),
        )
        self.work, buttons = WorkBar(), QDialogButtonBox()
        self.install_button = buttons.addButton(tr("Set up"), QDialogButtonBox.ButtonRole.ActionRole)
        self.install_button.clicked.connect(self._install)
        existing = buttons.addButton(tr("Use an existing installation…"), QDialogButtonBox.ButtonRole.ActionRole)
        existing.clicked.connect(self._browse)
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole).clicked.connect(self.hide)
        for button in (self.install_button, existing):
            self.work.busy_changed.connect(button.setDisabled)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(text))
        layout.addWidget(self.work)
        layout.addStretch()
        layout.addWidget(buttons)
        if installation.is_ready():
            self._show_ready()

    def use_existing(self, place: Path) -> None:
        def prepared(watcher: Watcher) -> Engine:
            engine = Engine(python_in(place))
            try:
                engine.describe(watcher)
            except Failure as failure:
                text = tr("{place} has no noisemap that this plugin can use.", place=place)
                raise Failure(f"{text}\n{failure}") from None
            engine.run("compile", [], watcher).raise_errors()
            return engine

        self._start(prepared)

    def _install(self) -> None:
        folder, proxy = installation.own_folder(), installation.proxy()
        self._start(lambda watcher: install.install(folder, install.bundled_wheel(), watcher, proxy))

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("The folder of a Python environment with noisemap")):
            self.use_existing(Path(folder))

    def _start(self, prepared: Callable[[Watcher], Engine]) -> None:
        def work(watcher: Watcher) -> tuple[Engine, Json]:
            engine = prepared(watcher)
            return engine, engine.describe(watcher)

        self.work.start(self.windowTitle(), work, self._done)

    def _done(self, found: tuple[Engine, Json]) -> None:
        installation.choose(*found)
        self._show_ready()
        self.chosen.emit()

    def _show_ready(self) -> None:
        version, python = installation.description()["version"], installation.chosen_engine().python
        self.work.say(tr("noisemap {version} is ready, in {python}.", version=version, python=python))
