"""The levels from which each dwelling's reduction points and its target follow."""

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers
from noisemap.model.notes import InputError
from noisemap.products.measures.dwellings import Dwellings
from noisemap.products.measures.law import Budget, highest_listed
from noisemap.products.measures.levels import SILENCE, Calculator
from noisemap.products.rounding import whole_decibels
from noisemap.products.side_runs import pass_on


def whole_budget(
    homes: gpd.GeoDataFrame, dwellings: Dwellings, without: Array, calculator: Calculator, ceilings: Model | None
) -> Budget:
    """Of all dwellings. The user's levels win over the computed ones."""
    situations, home = calculator.situations, dwellings.table["home"].to_numpy()
    kind, notes = situations.kind, situations.model.notes
    if not (without > SILENCE).any():
        raise InputError(tr("No sound of the source reaches the dwellings. Check their places and --max-distance."))

    def highest(name: str, computed: Array) -> Array:
        given = pd.Series(numbers(homes, name)[dwellings.places["home"]]).groupby(dwellings.owner).max().to_numpy()
        text = tr("Its given level takes the place of the computed one.")
        notes.about(homes, homes.index.isin(home[~np.isnan(given)]), "assumption", "given-level", text, "", name)
        return whole_decibels(np.where(np.isnan(given), computed, given))

    at_ceilings = np.full(len(home), np.nan)
    if ceilings is not None:
        step = tr("Computing full use of the ceilings")
        levels, side = calculator.levels(situations.at_the_ceilings(ceilings), dwellings.points, step)
        pass_on(side, notes)
        if not (levels > SILENCE).any():
            raise InputError(tr("No source of --ceilings is in range of the dwellings. Check that file."))
        at_ceilings = levels[dwellings.loudest(levels)]
    budget = Budget(
        kind,
        dwellings.table["count"].to_numpy(dtype=float),
        highest("lden_without", without[dwellings.loudest(without)]),
        highest("lden_ceiling", at_ceilings),
    )
    text = tr("Has no level at full use of the ceilings, so its reduction counts down to the standard value.")
    remedy = tr("That is right for a new road or railway. Otherwise give --ceilings, or the column.")
    lacks = homes.index.isin(home[np.isnan(budget.ceiling) & (budget.each > 0)]) & kind.has_ceilings
    notes.about(homes, lacks, "assumption", "no-ceiling-level", text, remedy, "lden_ceiling")
    text = tr(
        "Has over {level} dB without measures, where annex Va ends; it gets the points of that level.",
        level=highest_listed(kind),
    )
    notes.about(homes, homes.index.isin(home[budget.without > highest_listed(kind)]), "warning", "above-table", text)
    return budget
