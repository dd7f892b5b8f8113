"""The harmful effects of Or bijlage XIX. Each is assessed for one kind of source alone."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array
from noisemap.products.exposure.classes import EDGES, WIDTH

TABLE = Path(__file__).parents[1] / "tables" / "harmful-effects.csv"
EFFECTS = {"lden": "highly_annoyed", "lnight": "highly_sleep_disturbed"}
AVIATION = "aviation"
SOURCES = {"roads": "road", "rails": "rail", AVIATION: "air"}
# From Directive 2020/367; not checked against bijlage XIX.
RISK_PER_10_DB = 1.08
HARMLESS_LDEN = 53.0


@cache
def _coefficients() -> dict[tuple[str, str], list[float]]:
    with TABLE.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    return {(row["source"], row["indicator"]): [float(row[name]) for name in ("c0", "c1", "c2")] for row in rows}


def absolute_risk(source: str, indicator: str, level: ArrayLike) -> Array:
    """The fraction highly annoyed at an Lden, or highly sleep disturbed at an Lnight: XIX formulas 4 to 9."""
    value = np.polynomial.polynomial.polyval(np.asarray(level), _coefficients()[SOURCES[source], indicator])
    return 1 / (1 + np.exp(-value)) if source == AVIATION else value / 100


def class_risks(source: str, indicator: str) -> Array:
    """The risk at the centre of each class. Below the reported ones it is 0, as the parabolas rise again there."""
    return np.r_[0, absolute_risk(source, indicator, np.add(EDGES[indicator], WIDTH / 2))]


def relative_risk(lden: Array) -> Array:
    """Of ischaemic heart disease from road traffic: XIX formula 3."""
    return RISK_PER_10_DB ** (np.fmax(lden - HARMLESS_LDEN, 0) / 10)


def heart_disease_cases(lden: Array, people: Array, population: float, incidence: float) -> float:
    """The yearly cases due to road traffic: XIX formulas 10 and 11. No class may be over 5 dB wide, so none is open."""
    if not population:
        return 0.0
    centres = (np.floor(lden / WIDTH) + 0.5) * WIDTH
    excess = float(np.sum(people / population * (relative_risk(centres) - 1)))
    return excess / (excess + 1) * incidence * population
