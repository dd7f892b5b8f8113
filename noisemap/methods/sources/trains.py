"""The train groups of a model, checked and tied to their rails."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import Notes


class Traffic(NamedTuple):
    """A value per train group. `rail` is a row of the rails; `rows` names the groups in messages."""

    rail: Array
    period: Array
    category: Array
    units: Array
    speed: Array
    braking: Array
    rows: pd.DataFrame

    def take(self, which: Array) -> Traffic:
        return Traffic(*(values[which] for values in self[:-1]), self.rows.iloc[which])  # type: ignore[call-arg]


def rows_by_id(frame: pd.DataFrame, ids: Array) -> tuple[Array, Array]:
    """The pairs (position in `ids`, row of `frame`) that match. An id can match several rows, or none."""
    wanted = pd.DataFrame({"id": pd.Series(ids, dtype=object), "position": np.arange(len(ids))})
    known = pd.DataFrame({"id": pd.Series(texts(frame, "id"), dtype=object), "row": np.arange(len(frame))})
    pairs = wanted.merge(known, on="id")
    return pairs["position"].to_numpy(), pairs["row"].to_numpy()


def read_traffic(model: Model) -> Traffic:
    """The groups that have units. Rails that share an id each carry all trains of that id."""
    rails, trains, notes = model["rails"], model["trains"], model.notes
    group, rail = rows_by_id(rails, texts(trains, "rail_id"))
    _note_links(rails, trains, group, rail, notes)
    if "braking" not in trains or trains["braking"].isna().any():
        unknown = np.isnan(numbers(trains, "braking")) & (numbers(trains, "units") > 0)
        notes.about(trains, unknown, "assumption", "no-braking", tr("Is taken as 0: no unit brakes."), column="braking")
    traffic = Traffic(
        rail=rail,
        period=pd.Index(PERIODS).get_indexer(texts(trains, "period"))[group],
        category=numbers(trains, "category").astype(int)[group],
        units=numbers(trains, "units")[group],
        speed=numbers(trains, "speed")[group],
        braking=numbers(trains, "braking", default=0)[group],
        rows=pd.DataFrame(trains[["id", "origin"]]).iloc[group],
    )
    return traffic.take(np.flatnonzero(traffic.units > 0))


def _note_links(rails: pd.DataFrame, trains: pd.DataFrame, group: Array, rail: Array, notes: Notes) -> None:
    # A rail without a line has had its own warning.
    left_out = [name for note in notes if note.code in ("no-geometry", "no-length") for name in note.features]
    lost = ~np.isin(np.arange(len(trains)), group) & ~trains["rail_id"].isin(left_out).to_numpy()
    if lost.any():
        text = tr("'{rail_id}' is not the id of a rail.", rail_id=texts(trains, "rail_id")[lost][0][:40])
        notes.about(trains, lost, "error", "unknown-rail", text, tr("Correct it, or add that rail."), "rail_id")
    unused = ~np.isin(np.arange(len(rails)), rail)
    remedy = tr("Add rows with its id to the trains; 0 units says that it is meant.")
    notes.about(rails, unused, "warning", "no-trains", tr("Has no trains and is silent."), remedy)
    text = tr("Shares its id with another rail; each carries all trains of that id.")
    shared = rails["id"].duplicated(keep=False).to_numpy() & ~unused
    notes.about(rails, shared, "warning", "shared-rail-id", text, tr("Give parallel tracks an id of their own."), "id")
