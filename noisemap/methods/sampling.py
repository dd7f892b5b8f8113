"""Sampling, as all methods do it when they estimate.

Something that is guessed to bring `size` is computed with the chance size / threshold, and then counts for the
inverse of that chance. So the sum is right on average however poor the guesses are: these only decide its spread.
Each thing keeps one draw, so that a lower threshold adds to the sample. The draws follow from the receiver's place
alone.
"""

import math
from typing import Any

import numpy as np

from noisemap.native.jit import compiled, inlined

# Sampling goes on until the standard error, as the sample itself shows it, is under this many dB.
STANDARD_ERROR = 0.05
ALLOWED_VARIANCE = (10 ** (STANDARD_ERROR / 10) - 1) ** 2
# No estimate that was checked lay further than this many dB from the full calculation.
LARGEST_ERROR = 0.3
GOLDEN = (math.sqrt(5) - 1) / 2
PRIME = 2**31 - 1
# A round lowers the threshold by a factor between these.
LEAST_STEP, MOST_STEP = 1.4, 8.0


@compiled
def first_draw(at: Any, stream: int) -> float:
    """A number between 0 and 1 for the centimetre in which a receiver stands. Each stream has its own."""
    state = np.int64(stream + 1)
    for part in (at.x, at.y, 0.0, 0.0):
        state = (state + np.int64(math.floor(part * 100 + 0.5))) % PRIME
        state = ((state ^ (state >> 15)) * 48271 + 11) % PRIME
        state = (state * state + 40692 * state + 7) % PRIME
    return (float(state) + 0.5) / PRIME


@inlined
def next_draw(draw: float) -> float:
    """Draws that follow each other spread evenly, so that neighbours are seldom all taken or all left."""
    draw += GOLDEN
    return draw - math.floor(draw)


@inlined
def lowered(threshold: float, variance: float, allowed: float) -> float:
    """The threshold that should bring a variance within what is allowed."""
    step = (variance / (0.75 * allowed)) ** 0.75
    return float(threshold / min(max(step, LEAST_STEP), MOST_STEP))
