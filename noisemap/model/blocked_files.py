"""On Windows a virus scanner or indexer holds a new file for a moment, and it cannot be moved or removed meanwhile."""

import time
from collections.abc import Callable
from pathlib import Path

# The seconds to wait before each further try.
PAUSES = (0.01, 0.03, 0.1, 0.3, 0.5, 1.0, 1.0, 2.0)


def patiently(action: Callable[..., object], *paths: Path) -> None:
    """Raises PermissionError only if it lasts."""
    for pause in PAUSES:
        try:
            action(*paths)
            return
        except PermissionError:
            time.sleep(pause)
    action(*paths)
