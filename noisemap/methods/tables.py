"""The law's coefficients, which lie in the folder `tables` of each method."""

from functools import cache
from importlib.resources import files

import pandas as pd

from noisemap.model.acoustics import BANDS

BAND_COLUMNS = [str(band) for band in BANDS]


@cache
def table(name: str) -> pd.DataFrame:
    """By folder and file, as in "rail/joints"."""
    with files("noisemap.methods").joinpath(f"{name.replace('/', '/tables/')}.csv").open(encoding="utf-8") as stream:
        return pd.read_csv(stream)
