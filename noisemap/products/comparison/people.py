"""The change in exposure and in its effects."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from noisemap.model.language import tr
from noisemap.model.notes import Notes
from noisemap.products.exposure.classes import ALL_SOURCES, EDGES, UNASSIGNED, class_names, level_names
from noisemap.products.exposure.counts import ROUNDED, totals_of
from noisemap.products.exposure.effects import EFFECTS
from noisemap.read.map_run import MapRun

KEYS = ["source", "indicator", "class"]
COUNTS = (*ROUNDED, "non_residential", "area_km2")


def exposure_change(before: MapRun, after: MapRun, sources: Sequence[str], notes: Notes) -> dict[str, pd.DataFrame]:
    """`exposure_change` has a row per source, indicator and class; `totals_change` one per source and quantity."""
    compared = list(dict.fromkeys(source for source, _ in level_names(sources)))
    keys = [
        (source, name, label) for source in compared for name in EDGES for label in (*class_names(name), UNASSIGNED)
    ]
    old, new = (_classes(run, compared).set_index(KEYS) for run in (before, after))
    index = pd.MultiIndex.from_tuples([key for key in keys if key in old.index or key in new.index], names=KEYS)
    table = new[["low", "high"]].reindex(index)
    for name in (*COUNTS, *EFFECTS.values()):
        if name in old and name in new:
            first, second = _known_together(old[name].reindex(index), new[name].reindex(index))
            table = table.assign(**{f"{name}_before": first, f"{name}_after": second, f"{name}_change": second - first})
        elif name in COUNTS and (name in old or name in new):
            text = tr("Only one map counts {name}, so those are not compared.", name=name.replace("_", " "))
            notes.add("warning", "not-counted", text, tr("Give both maps the same columns in buildings, and facades."))
    change = after.record["figures"].get("inhabitants", np.nan) - before.record["figures"].get("inhabitants", np.nan)
    if abs(change) >= 0.05:
        text = (
            tr("The map after has {change:,.1f} more inhabitants in all.", change=change)
            if change > 0
            else tr("The map after has {change:,.1f} fewer inhabitants in all.", change=-change)
        )
        notes.add("info", "other-population", text)

    totals = _totals_change(_totals(before, old), _totals(after, new))
    return {"exposure_change": table.reset_index(), "totals_change": totals}


def _totals_change(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    shared = [name for name in new if name in old]
    first, second = _known_together(old[shared].stack(future_stack=True), new[shared].stack(future_stack=True))
    totals = pd.DataFrame({"before": first, "after": second, "change": second - first}).dropna()
    return totals.rename_axis(["source", "quantity"]).reset_index()


def _known_together(first: pd.Series, second: pd.Series) -> tuple[pd.Series, pd.Series]:
    """What one map has and the other lacks is 0 there."""
    either = first.notna() | second.notna()
    return first.fillna(0).where(either), second.fillna(0).where(either)


def _classes(run: MapRun, compared: Sequence[str]) -> pd.DataFrame:
    """The map's table with rows for each of `compared`. A source that it lacks leaves everyone in the lowest class."""
    table = run.layers["exposure"]
    last = table[table["source"] == table["source"].iloc[-1]]
    together = last.assign(**{name: np.nan for name in EFFECTS.values() if name in last})
    silent, counts = together.copy(), [name for name in COUNTS if name in table]
    for _, rows in together[together["class"] != UNASSIGNED].groupby("indicator"):
        silent.loc[rows.index, counts] = 0
        silent.loc[rows.index[0], counts] = rows[counts].sum()
    own = dict(list(table.groupby("source")))
    parts = [own.get(name, together if name == ALL_SOURCES else silent).assign(source=name) for name in compared]
    return pd.concat(parts, ignore_index=True)


def _totals(run: MapRun, classes: pd.DataFrame) -> pd.DataFrame:
    totals, stored = totals_of(classes.reset_index()).set_index("source"), run.layers["exposure_totals"]
    if "heart_disease" in stored:
        totals["heart_disease"] = stored.set_index("source")["heart_disease"]
    return totals
