"""The levels by which a single activity is assessed: LAr,LT, Letmaal and LAmax (bijlage IVh, chapter 4)."""

import geopandas as gpd
import numpy as np

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import PERIOD_PENALTIES, PERIODS, Array, decibels
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers
from noisemap.products.rounding import one_decimal, whole_decibels


def assessment_columns(engine: Engine, model: Model, receivers: gpd.GeoDataFrame, points: Array) -> dict[str, Array]:
    """A value for each of `points`, which are the rows of `receivers`; NaN where nothing is heard."""
    if "industry" not in engine.calculations or engine.propagations["industry"].method != "omgevingswet":
        return {}
    sources, text = model["industry"], tr("Has no peak power, so LAmax takes its steady power.")
    model.notes.about(sources, np.isnan(numbers(sources, "lw_max")), "assumption", "no-peak", text, "", "lw_max")
    energies = engine.apply("industry", "rated_energies", points, tr("Computing LAr,LT"))
    rated = decibels(np.where(flags(receivers, "no_penalty")[:, None], energies[:, :3], energies[:, 3:]))
    peaks = decibels(engine.apply("industry", "peak_energies", points, tr("Computing LAmax")))
    columns = {f"lar_lt_{period}": rated[:, index] for index, period in enumerate(PERIODS)}
    columns["letmaal"] = letmaal(assessed(rated))
    columns |= {f"lamax_{period}": peaks[:, index] for index, period in enumerate(PERIODS)}
    return {name: np.where(np.isfinite(level), level, np.nan) for name, level in columns.items()}


def assessed(levels: Array) -> Array:
    """In whole dB as the Handleiding has them: first to one decimal, then half to even."""
    return whole_decibels(one_decimal(levels))


def letmaal(levels: Array) -> Array:
    """The highest of day, evening + 5 and night + 10, which are on the last axis."""
    return np.max(levels + PERIOD_PENALTIES, axis=-1)
