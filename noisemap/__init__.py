"""Noise attention areas and noise maps by the Dutch Omgevingsregeling.

Each command is a function here. They are imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from noisemap.model.version import __version__

if TYPE_CHECKING:
    from noisemap.jobs.assess import assess
    from noisemap.jobs.attention_area import attention_area
    from noisemap.jobs.check import check
    from noisemap.jobs.compare import compare
    from noisemap.jobs.convert import convert
    from noisemap.jobs.deliver import deliver
    from noisemap.jobs.emission import emission as base_emission
    from noisemap.jobs.example import example
    from noisemap.jobs.explain import explain
    from noisemap.jobs.init import init
    from noisemap.jobs.levels import levels
    from noisemap.jobs.measured import measured
    from noisemap.jobs.measures import measures
    from noisemap.jobs.noise_map import noise_map
    from noisemap.jobs.reference_points import reference_points
    from noisemap.jobs.run import run
    from noisemap.jobs.source_power import source_power
    from noisemap.model.notes import InputError

__all__ = [
    "InputError",
    "__version__",
    "assess",
    "attention_area",
    "base_emission",
    "check",
    "compare",
    "convert",
    "deliver",
    "example",
    "explain",
    "init",
    "levels",
    "measured",
    "measures",
    "noise_map",
    "reference_points",
    "run",
    "source_power",
]
_ELSEWHERE = {"InputError": ("model.notes", "InputError"), "base_emission": ("jobs.emission", "emission")}


def _imported(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'noisemap' has no attribute '{name}'")
    module, attribute = _ELSEWHERE.get(name, (f"jobs.{name}", name))
    return getattr(import_module(f"noisemap.{module}"), attribute)


# Hidden from type checkers, which would then accept any name.
if not TYPE_CHECKING:
    __getattr__ = _imported


def __dir__() -> list[str]:
    return sorted(__all__)
