"""The annex's tables as spectra."""

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array

A_WEIGHTING = np.array([-26.2, -16.1, -8.6, -3.2, 0.0, 1.2, 1.0, -1.1])


def spectra(rows: pd.DataFrame, prefix: str = "hz_") -> Array:
    """The columns per octave or third octave, as [row, band]."""
    values: Array = rows[[name for name in rows if name.startswith(prefix)]].to_numpy(dtype=float)
    return values
