"""Where the dialogs propose to put new files."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QStandardPaths


def usual_parent() -> Path:
    """Beside the QGIS project, or else among the user's documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(QgsProject.instance().homePath() or documents)


def free_folder(name: str, parent: Path | None = None) -> Path:
    folders = ((parent or usual_parent()) / (f"{name} {serial}" if serial > 1 else name) for serial in count(1))
    return next(folder for folder in folders if not folder.exists())
