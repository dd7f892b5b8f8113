"""Which of a register download's objects a calculation uses, from GML and from its GeoPackage alike."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.kinds import KINDS, Kind, find_kind
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, texts

# The longest range of bijlage IVc.
FAR = 5000.0
# One source may be described in each of these. The first that a download has for a kind is used.
PREFERENCE = ("determination", "monitoring_data", "forecast")


def only_kind(collections: pd.DataFrame | None) -> Kind | None:
    """The kind of source, if all collections are of one kind."""
    kinds = set() if collections is None else set(texts(collections, "source"))
    return KINDS.get(kinds.pop()) if len(kinds) == 1 else None


def _in_collections(rows: pd.DataFrame, ids: set[str]) -> Array:
    """Which rows belong to one of these collections, or to none at all, as those added by hand do."""
    codes, groups = pd.factorize(texts(rows, "register_collection"))
    return np.array([not group or bool(ids.intersection(group.split())) for group in groups], dtype=bool)[codes]


def only_collections(layers: Mapping[str, pd.DataFrame], collections: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The layers without the rows of other collections."""
    ids = set(collections["id"])
    kept = {name: rows[_in_collections(rows, ids)] for name, rows in layers.items()} | {"collections": collections}
    return {name: rows.reset_index(drop=True) for name, rows in kept.items()}


def select_collections(model: Model, source: str | None = None) -> Model:
    """The model with its kind, without collections that do not belong together, and without far height lines."""
    if "collections" not in model:
        return model
    collections, notes = model["collections"], model.notes
    kinds, types = texts(collections, "source"), texts(collections, "type")
    keep = np.ones(len(collections), dtype=bool)
    if source is not None and (asked := find_kind(source).name) in kinds:
        keep = kinds == asked
        notes.about(collections, ~keep, "info", "other-kind", tr("Is not about {asked} and is left out.", asked=asked))
    for rank, preferred in enumerate(PREFERENCE):
        second = keep & np.isin(kinds, kinds[types == preferred]) & np.isin(types, PREFERENCE[rank + 1 :])
        text = tr(
            "Is left out, as the same sources would count twice beside the {preferred}.",
            preferred=preferred.replace("_", " "),
        )
        notes.about(collections, second, "warning", "other-type", text, tr("Give it as the only input to compute it."))
        keep &= ~second
    ended = keep & (texts(collections, "ended") != "")
    notes.about(collections, ended, "warning", "ended", tr("Is no longer in force in the register, but is used."))

    if not keep.all():
        model = model.with_layers(**only_collections(model.layers, collections[keep]))
    return _without_far_height_lines(replace(model, kind=only_kind(model["collections"])))


def _without_far_height_lines(model: Model) -> Model:
    """A stray line would tilt the terrain under the whole scene."""
    anchors = [model[name].geometry.to_numpy() for name in SOURCE_LAYERS if name in model]
    if "height_lines" not in model or not anchors:
        return model
    anchors += [model["receivers"].geometry.to_numpy()] if "receivers" in model else []
    lines = model["height_lines"]
    _, distances = shapely.STRtree(np.concatenate(anchors)).query_nearest(
        lines.geometry.to_numpy(), return_distance=True, all_matches=False
    )
    far = (distances > FAR) & (texts(lines, "register_collection") != "")
    if far.any():
        text = tr(
            "Lies {distances:.0f} km or more from every source and receiver, and is left out.",
            distances=distances[far].min() / 1000,
        )
        model.notes.about(lines, far, "warning", "far-height-line", text, tr("Check its coordinates."))
    return model.with_layers(height_lines=lines[~far].reset_index(drop=True))
