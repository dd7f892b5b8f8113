"""Noise attention areas and noise maps by the Dutch Omgevingsregeling.

Each command is a function here. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from noisemap.model.version import __version__

if TYPE_CHECKING:
    from noisemap.jobs.levels import levels
    from noisemap.model.notes import InputError

__all__ = [
    "InputError",
    "__version__",
    "levels",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'noisemap' has no attribute '{name}'")
    return getattr(import_module("noisemap.model.notes" if name == "InputError" else f"noisemap.jobs.{name}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
