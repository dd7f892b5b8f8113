"""Reduction points, measure points and the test of Bkl art. 3.49 to 3.51."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers

SCREEN, T_TOP, ABOVE_TABLE = "screen_or_berm", "t_top", "screen_or_berm_above_8_m"
TWO_LAYER, THIN_LAYER, DAMPER = "two_layer_porous_asphalt", "thin_layer", "rail_damper"
IN_BETWEEN = {"roads": "median_screen", "rails": "screen_between_tracks"}
SOURCES = {"roads": "road", "rails": "rail"}
# Bkl art. 3.49(2), in dB.
LEAST_DECREASE = 5
# Bkl art. 3.50(2): the metres of facade on one storey that count as a dwelling.
FACADE_PER_DWELLING = 15.0
# Bkl art. 3.49(4), in years.
YOUNG_SCREEN = 10


@cache
def _table(name: str) -> pd.DataFrame:
    with files(__package__).joinpath(f"tables/{name}.csv").open(encoding="utf-8") as stream:
        return pd.read_csv(stream)


def highest_listed(kind: Kind) -> int:
    return int(_table("reduction_points")[f"{SOURCES[kind.layer]}_lden"].max())


def reduction_points(without: Array, kind: Kind) -> Array:
    """Of one dwelling, by its whole level without measures (Bkl bijlage Va). Above the table its last row holds."""
    table = _table("reduction_points")
    points = np.interp(without, table[f"{SOURCES[kind.layer]}_lden"], table["points_per_dwelling"])
    return np.where(without > kind.standard_value, points, 0.0)


class Prices:
    """Or bijlage IVj. The layer `points_table` replaces all rows of each measure that it names."""

    def __init__(self, model: Model, kind: Kind) -> None:
        rows = _table("measure_points")
        rows = rows[rows["source"] == SOURCES[kind.layer]]
        if "points_table" in model:
            own = model["points_table"]
            own = own.assign(height_m=numbers(own, "height_m"))[own["source"] == SOURCES[kind.layer]]
            by_height = own["measure"].isin([SCREEN, *IN_BETWEEN.values()])
            text, remedy = tr("Is a screen without a height."), tr("Give a row for each height, in metres.")
            model.notes.about(own, by_height & own["height_m"].isna(), "error", "no-height", text, remedy, "height_m")
            twice = own.assign(height_m=own["height_m"].where(by_height)).duplicated(["measure", "height_m"])
            model.notes.about(own, twice, "error", "points-twice", tr("Repeats an earlier row."), tr("Remove it."))
            model.notes.raise_errors()
            rows = pd.concat([rows[~rows["measure"].isin(own["measure"])], own[["measure", "height_m", "points"]]])
        self._rows = {name: own.sort_values("height_m") for name, own in rows.groupby("measure")}

    def heights(self, measure: str = SCREEN) -> Array:
        return numbers(self._rows[measure], "height_m")

    def unit(self, measure: str) -> float:
        """Per 10 m² of surface, or per metre of anything else. NaN if the table lacks it."""
        return float(self._rows[measure]["points"].iloc[0]) if measure in self._rows else np.nan

    def per_metre(self, measure: str, height: Array) -> Array:
        """Linear between the rows, and the first row below them. NaN above them, unless the table goes on."""
        heights, points = self.heights(measure), numbers(self._rows[measure], "points")
        beyond = np.round(height - heights[-1], 2)
        further = self.unit(ABOVE_TABLE) if measure == SCREEN else np.nan
        return np.interp(height, heights, points) + np.where(beyond > 0, beyond * further, 0.0)


class Outcome(NamedTuple):
    points: float
    reduction: float
    decrease: float  # the largest on one dwelling
    highest: float
    within_budget: bool
    decreases_enough: bool | None  # None without a new screen or bank

    @property
    def passes(self) -> bool:
        return self.within_budget and self.decreases_enough is not False


@dataclass(frozen=True)
class Budget:
    """The dwellings of a cluster. Levels are in whole dB, and `ceiling` is NaN where it is not known."""

    kind: Kind
    count: Array
    without: Array
    ceiling: Array

    @property
    def each(self) -> Array:
        return self.count * reduction_points(self.without, self.kind)

    @property
    def points(self) -> float:
        return round(float(self.each.sum()), 6)

    @property
    def target(self) -> Array:
        return np.fmax(self.ceiling, self.kind.standard_value)

    def reductions(self, levels: Array) -> Array:
        """Of one dwelling each (Bkl art. 3.50), which is the last axis."""
        lowest = np.maximum(levels, self.target.astype(levels.dtype))
        return np.maximum(self.without.astype(levels.dtype) - lowest, 0)

    def outcome(self, points: float, levels: Array, has_screen: bool) -> Outcome:
        decrease = float((self.without - levels).max())
        return Outcome(
            points,
            round(float(self.reductions(levels) @ self.count), 6),
            decrease,
            float(levels.max()),
            within_budget=round(points, 6) < self.points,
            decreases_enough=decrease >= LEAST_DECREASE if has_screen else None,
        )
