"""The rounding that the Omgevingsregeling prescribes. NaN and infinities pass through."""

import numpy as np
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array

# A tie is a tie in decimals: 60.05 counts as one, although its nearest float lies just below it.
_EXACT_DECIMALS = 9


def whole_decibels(levels: ArrayLike) -> Array:
    """The level on a building by art. 3.4b: whole dB, an exact half to the even number."""
    return _half_to_even(np.asarray(levels, dtype=float))


def one_decimal(levels: ArrayLike) -> Array:
    """A base emission or a level at a reference point, by art. 3.7, 3.14, 3.21 and 12.71d.

    These articles have no rule for ties, so that of art. 3.4b is used.
    """
    return _half_to_even(np.asarray(levels, dtype=float) * 10) / 10


def _half_to_even(values: Array) -> Array:
    # Adding 0 turns -0.0 into 0.0.
    return np.rint(np.round(values, _EXACT_DECIMALS)) + 0.0
