"""Work in the background, with a bar and a button to stop it."""

from __future__ import annotations

import traceback
from typing import Any, Callable

from qgis.core import QgsApplication, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QProgressBar, QPushButton, QWidget

from ..client.language import tr
from ..client.process import Cancelled, Failure, Watcher, last_lines

FAULT_COLOUR = "#c62828"
LONGEST_FAILURE = 600


class Task(QgsTask):
    """Calls `work` on another thread with itself as the Watcher, and then `done` on the main thread."""

    stepped = pyqtSignal(str, float)

    def __init__(self, title: str, work: Callable[[Watcher], Any], done: Callable[[Task], None]) -> None:
        # From QGIS 3.26 on, its own "task complete" need not cover our message.
        super().__init__(title, QgsTask.Flag.CanCancel | getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel))
        self._work, self._done = work, done
        self.result: Any = None
        self.failure = tr("Stopped.")

    def start(self) -> None:
        QgsApplication.taskManager().addTask(self)

    def run(self) -> bool:
        try:
            self.result, self.failure = self._work(self), ""
        except Cancelled:
            return False
        except (Failure, OSError) as failure:
            self.failure = str(failure)
        except Exception:
            # An exception that leaves a task would be lost.
            self.message(traceback.format_exc())
            self.failure = last_lines(traceback.format_exc())
        return True

    def finished(self, succeeded: bool) -> None:
        self._done(self)

    def is_cancelled(self) -> bool:
        return bool(self.isCanceled())

    def progress(self, step: str, fraction: float) -> None:
        self.setProgress(100 * fraction)
        self.stepped.emit(step, fraction)

    def message(self, text: str, severity: str = "") -> None:
        QgsMessageLog.logMessage(text, "noisemap", notifyUser=False)


class WorkBar(QWidget):
    """Does one piece of work at a time: starting another cancels the first."""

    busy_changed = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.label, self._bar, self.stop_button = plain_label(), QProgressBar(), QPushButton(tr("Stop"))
        self.stop_button.setAutoDefault(False)
        self.stop_button.clicked.connect(self.stop)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.label, 0, 0, 1, 2)
        layout.addWidget(self._bar, 1, 0)
        layout.addWidget(self.stop_button, 1, 1)
        # Python must hold a task until it has ended, also one that was cancelled.
        self._tasks: list[Task] = []
        self._current: Task | None = None
        self._set_current(None)

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def start(self, title: str, work: Callable[[Watcher], Any], done: Callable[[Any], None]) -> None:
        def ended(task: Task) -> None:
            self._tasks.remove(task)
            if task is self._current:
                self._set_current(None)
                self.say(task.failure, is_fault=True)
                if not task.failure:
                    done(task.result)

        self.stop()
        task = Task(title, work, ended)
        task.stepped.connect(self._show_step)
        self._tasks.append(task)
        self._set_current(task)
        self._show_step(title, 0)
        task.start()

    def stop(self) -> None:
        if self._current is not None:
            self._current.cancel()

    def abandon(self) -> None:
        """Stop, and hear no more of it."""
        task = self._current
        self._set_current(None)
        self.say("")
        if task is not None:
            task.cancel()

    def say(self, text: str, is_fault: bool = False) -> None:
        self.label.setText(text if len(text) < LONGEST_FAILURE else text[:LONGEST_FAILURE] + "…")
        self.label.setStyleSheet(f"color: {FAULT_COLOUR}" if is_fault else "")
        self.label.setVisible(bool(text))

    def _set_current(self, task: Task | None) -> None:
        self._current = task
        for widget in (self._bar, self.stop_button):
            widget.setVisible(self.is_busy)
        self.busy_changed.emit(self.is_busy)

    def _show_step(self, step: str, fraction: float) -> None:
        if self.is_busy:
            self.say(step)
            # Without a range the bar moves to and fro.
            self._bar.setRange(0, 100 if fraction else 0)
            self._bar.setValue(round(100 * fraction))


def plain_label(text: str = "") -> Any:
    """A name from the user's data stays text, where Qt would take it for HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    label.setText(text)
    return label
