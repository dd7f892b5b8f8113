"""What bijlage IVh asks of a source beyond its power and operating time: the power for LAmax."""

import numpy as np
import shapely

from noisemap.methods.sources.industry_power import (
    running_shares,
    source_power,
)
from noisemap.model.acoustics import PERIOD_HOURS, Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers

# What runs for less than the time constant 'fast' stands for 'off': Cb has no code for that.
SHORTEST_RUN_HOURS = 0.125 / 3600


def peak_power(model: Model) -> Array:
    """The power for LAmax as [row, period, band]: the spectrum raised to `lw_max`, and 0 when a source is off."""
    rows, power = model["industry"], source_power(model)
    ratio = energy(numbers(rows, "lw_max")) / power.sum(axis=1)
    below = (ratio < energy(-0.1)) & (shapely.get_dimensions(rows.geometry.values) == 0)
    text = tr("Its peak power is below the sum of its bands.")
    model.notes.about(rows, below, "warning", "low-peak", text, tr("Give the peak power itself, in dB(A)."), "lw_max")
    runs = running_shares(model) * PERIOD_HOURS >= SHORTEST_RUN_HOURS
    return runs[:, :, None] * (power * np.nan_to_num(ratio, nan=1.0)[:, None])[:, None, :]
