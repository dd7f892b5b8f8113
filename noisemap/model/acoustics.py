"""Bands, periods and decibel arithmetic."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Bounds: TypeAlias = tuple[float, float, float, float]

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
PERIODS = ("day", "evening", "night")
DUTCH_PERIODS = {"day": "dag", "evening": "avond", "night": "nacht"}
PERIOD_HOURS = np.array([12.0, 4.0, 8.0])
PERIOD_PENALTIES = np.array([0.0, 5.0, 10.0])


def energy(level: ArrayLike) -> Array:
    return np.power(10.0, np.asarray(level, dtype=float) / 10)


def decibels(energies: ArrayLike) -> Array:
    """Silence is minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(np.asarray(energies, dtype=float))


def lden(energies: Array) -> Array:
    """Lden from the energies of day, evening and night, which are on the last axis."""
    day, evening, night = PERIOD_HOURS / 24 * energy(PERIOD_PENALTIES)
    # Not a matrix product, whose rounding would depend on the number of rows.
    return decibels(energies[..., 0] * day + energies[..., 1] * evening + energies[..., 2] * night)
