"""Calculations that a product makes on the side, on a changed copy of the user's model."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.model import Model, numbers
from noisemap.model.notes import Notes, Severity


class _Unspoken(Notes):
    def tell(self) -> None:
        self.raise_errors()


def aside(model: Model) -> Model:
    """A copy whose notes reach nobody, unless they are errors or are passed on."""
    return replace(model, notes=_Unspoken())


def pass_on(side: Model, notes: Notes, severities: Collection[Severity] = ("warning", "provisional")) -> None:
    """Those of the side's notes that say something new."""
    known = {(note.code, note.origin) for note in notes}
    notes.extend([note for note in side.notes if note.severity in severities and (note.code, note.origin) not in known])


def heard_only(model: Model, layer: str, which: Array) -> Model:
    """The model in which only these rows of a layer of sources sound."""
    rows = model[layer]
    if which.all():
        return model
    if layer not in ("roads", "rails"):
        return model.with_layers(**{layer: rows[which].reset_index(drop=True)})
    # The other lines fall silent but stay, with their pavement and the edges of their bridges.
    return model.with_layers(**{layer: rows.assign(correction=np.where(which, numbers(rows, "correction"), -np.inf))})


def cropped(model: Model, around: shapely.Geometry, distance: float, *names: str) -> Model:
    """With only those features of the layers `names` that come within `distance`."""
    near = {
        name: model[name].iloc[np.sort(model[name].sindex.query(around, "dwithin", distance=distance))]
        for name in names
        if name in model
    }
    return model.with_layers(**{name: rows.reset_index(drop=True) for name, rows in near.items()})
