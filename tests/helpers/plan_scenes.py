"""Building plans beside the standard road, which runs along y = 0."""

import logging
from contextlib import contextmanager

import numpy as np

import noisemap

from helpers.road_scenes import EXACT, block, frames, road


def house(name="house", left=0, front=30, **columns):
    return block(left, front, left + 10, front + 8, **{"id": name, "height": 6.0, "storeys": 2, **columns})


def areas(*kinds):
    return [block(-300, -300, 300, 300, source=kind) for kind in kinds]


def assessed(*plan, **given):
    """Lists are layers; the other keywords are settings. Unless told otherwise, all lies in every attention area."""
    given = {"roads": [road()], "plan": list(plan), **given}
    kinds = [row.get("source_kind") for layer in ("roads", "rails", "industry") for row in given.get(layer, [])]
    given.setdefault("attention_areas", areas(*{kind or given.get("source", "gemeentewegen") for kind in kinds}))
    layers = {name: rows for name, rows in given.items() if isinstance(rows, list)}
    settings = {name: value for name, value in given.items() if name not in layers}
    return noisemap.assess(**EXACT | {"threads": 1} | settings | frames(**layers))


@contextmanager
def noted(caplog):
    """Gives the features of each note by its code, once the block has run."""
    found = {}
    caplog.clear()
    with caplog.at_level(logging.INFO, "noisemap"):
        yield found
    for note in (record.note for record in caplog.records if hasattr(record, "note")):
        found[note.code] = found.get(note.code, ()) + note.features


def plain_lden(levels):
    """From Lday, Levening and Lnight in the last axis."""
    day, evening, night = np.moveaxis(np.asarray(levels, dtype=float), -1, 0)
    return 10 * np.log10((12 * 10 ** (day / 10) + 4 * 10 ** ((evening + 5) / 10) + 8 * 10 ** ((night + 10) / 10)) / 24)


def added(*levels):
    return 10 * np.log10(sum(10 ** (np.asarray(level) / 10) for level in levels))
