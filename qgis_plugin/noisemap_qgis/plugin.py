"""What QGIS calls to load and unload the plugin."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.provider import Provider
from .client.language import follow_locale
from .runs import Runs


class Plugin:
    def __init__(self, iface: Any) -> None:
        follow_locale(QgsApplication.locale())
        self._iface, self._runs = iface, Runs()
        self._provider: Any = None
        self.window: Any = None

    def initProcessing(self) -> None:
        """qgis_process calls only this."""
        if self._provider is None:
            self._provider = Provider(self._runs)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .gui.window import Window

        self.initProcessing()
        self.window = Window(self._iface, self._runs, self._provider)

    def unload(self) -> None:
        if self.window is not None:
            self.window.unload()
        QgsApplication.processingRegistry().removeProvider(self._provider)
