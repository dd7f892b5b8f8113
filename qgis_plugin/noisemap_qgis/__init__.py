"""noisemap in QGIS: a thin client of the command, which runs as a process of its own.

`client` starts that process and needs no QGIS. `algorithms` is the Processing provider, and `gui` has the windows.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
