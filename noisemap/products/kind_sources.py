"""Which sources of a model belong to one kind of source (geluidbronsoort)."""

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.model import SOURCE_LAYERS, Model, numbers, texts
from noisemap.model.notes import InputError

# The layer whose sound is added to that of the kind's own (IVc 1.3, IVd 1.2.1, IVg 2.1.2).
ADDED_LAYER = {"gemeentewegen": "rails", "hoofdspoorwegen": "industry"}
LOCAL_RAIL_CATEGORIES = (7, 10)


def without_layers(model: Model, layers: tuple[str, ...], reason: str) -> Model:
    for layer in layers:
        if layer in model:
            text = f"The layer {layer} ({len(model[layer]):,} features) is left out: {reason}."
            model.notes.add("info", "left-out", text)
    return model.with_layers(**dict.fromkeys(layers))


def with_sources_of(model: Model, kind: Kind) -> Model:
    """The model with only the sources of this kind, and the trams or standing trains that belong with them."""
    own = model[kind.layer]
    is_own = np.isin(texts(own, "source_kind"), ("", kind.name))
    if not is_own.any():
        raise InputError(
            f"{own['origin'].iloc[0]}: the column 'source_kind' names no {kind.name}. Check that column and --source."
        )
    model.notes.about(own, ~is_own, "info", "other-kind", f"Is left out: it is not one of the {kind.name}.")
    model = _with_rows(model, kind.layer, is_own)
    added = ADDED_LAYER.get(kind.name, "")
    if added in model:
        model = _with_rows(model, added, _belongs_with(model, added, kind))
    others = tuple(layer for layer in SOURCE_LAYERS if layer not in (kind.layer, added))
    return without_layers(model, others, f"it is no part of the {kind.name}")


def _belongs_with(model: Model, layer: str, kind: Kind) -> Array:
    """Which rails are trams in a municipal road, or which industrial sources are trains standing in a yard."""
    rows, named = model[layer], texts(model[layer], "source_kind")
    if layer == "rails":
        trains = model["trains"]
        is_heavy = ~np.isin(numbers(trains, "category"), LOCAL_RAIL_CATEGORIES) & (numbers(trains, "units") > 0)
        seems_to = ~rows["id"].isin(trains["rail_id"][is_heavy]).to_numpy()
        text = "Is taken to be a tram that is part of a municipal road (Bkl art. 3.27); its sound is added."
    else:
        seems_to = texts(rows, "site") == ""
        if "sites" in model:
            seems_to[model["sites"].sindex.query(rows.geometry.values, "intersects")[0]] = False
        text = "Is taken to be a train standing in a yard; its sound is added."
    belongs = np.where(named == "", seems_to, named == kind.name)
    remedy = "Name each feature's kind of source in the column 'source_kind' to decide."
    model.notes.about(rows, belongs & (named == ""), "assumption", "added-source", text, remedy)
    model.notes.about(rows, ~belongs, "info", "other-kind", f"Is left out: it is no part of the {kind.name}.", remedy)
    return belongs


def _with_rows(model: Model, layer: str, kept: Array) -> Model:
    if kept.all():
        return model
    rows = model[layer]
    if layer == "rails" and "trains" in model:
        trains = model["trains"]
        gone = trains["rail_id"].isin(rows["id"][~kept]) & ~trains["rail_id"].isin(rows["id"][kept])
        model = model.with_layers(trains=trains[~gone].reset_index(drop=True))
    return model.with_layers(**{layer: rows[kept].reset_index(drop=True)})
