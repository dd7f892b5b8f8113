"""Which sources of a model belong to one kind of source (geluidbronsoort)."""

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.methods.sources.road_surfaces import is_pavement
from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr, tr_count
from noisemap.model.model import SOURCE_LAYERS, Model, numbers, texts
from noisemap.model.notes import InputError

# The layer whose sound is added to that of the kind's own (IVc 1.3, IVd 1.2.1, IVg 2.1.2).
ADDED_LAYER = {"gemeentewegen": "rails", "hoofdspoorwegen": "industry", "lokale-spoorwegen-gpp": "industry"}
# The rows of another layer that refer to a source, and go with it.
LINKED_LAYER = {"roads": ("junctions", "road_id"), "rails": ("trains", "rail_id")}
LOCAL_RAIL_CATEGORIES = (7, 10)
# The objects that IVc and IVg leave out around roads and railways.
SURROUNDINGS = ("buildings", "vegetation", "installations", "housing")


def without_layers(model: Model, layers: tuple[str, ...], reason: str) -> Model:
    for layer in layers:
        if layer in model:
            count = len(model[layer])
            text = tr_count(
                "The layer {layer} ({count:,} feature) is left out: {reason}.",
                "The layer {layer} ({count:,} features) is left out: {reason}.",
                count,
                layer=layer,
                reason=reason,
            )
            model.notes.add("info", "left-out", text)
    return model.with_layers(**dict.fromkeys(layers))


def with_pavement_only(model: Model, kind: Kind, text: str) -> Model:
    """Of the ground only a road's own pavement counts, which the register holds (IVc 2.6.1, IVg 3.5.1)."""
    if "ground" not in model:
        return model
    ground = model["ground"]
    counts = is_pavement(ground) & (kind.has_ceilings and kind.layer == "roads")
    model.notes.about(ground, ~counts, "info", "left-out", text)
    return model.with_layers(ground=ground[counts].reset_index(drop=True))


def with_sources_of(model: Model, kind: Kind) -> Model:
    """The model with only this kind's sources and screens, and the trams or standing trains that belong with them."""
    own = model[kind.layer]
    if not _is_of(own, kind).any():
        raise InputError(
            tr(
                "{origin}: the column 'source_kind' names no {kind}. Check that column and --source.",
                origin=own["origin"].iloc[0],
                kind=kind.name,
            )
        )
    for layer in (kind.layer, *(("screens", "diffractors") if kind.has_ceilings else ())):
        if layer in model:
            is_own = _is_of(model[layer], kind)
            model.notes.about(
                model[layer],
                ~is_own,
                "info",
                "other-kind",
                tr("Is left out: it is no part of the {kind}.", kind=kind.name),
            )
            model = with_rows(model, layer, is_own)
    if kind.layer != "roads":
        model = model.with_layers(junctions=None)
    added = ADDED_LAYER.get(kind.name, "")
    if added in model:
        model = with_rows(model, added, _belongs_with(model, added, kind))
    others = tuple(layer for layer in SOURCE_LAYERS if layer not in (kind.layer, added))
    return without_layers(model, others, tr("it is no part of the {kind}", kind=kind.name))


def stated_kinds(model: Model, layer: str) -> Array:
    """For each source its `source_kind`, or else the kind of its collection in the register. Empty without either."""
    named = texts(model[layer], "source_kind")
    if "collections" not in model:
        return named
    kinds = dict(zip(texts(model["collections"], "id"), texts(model["collections"], "source"), strict=True))
    index, groups = pd.factorize(texts(model[layer], "register_collection"))
    found = [next((kinds[name] for name in group.split() if name in kinds), "") for group in groups]
    return np.where(named == "", np.array(found, dtype=object)[index], named)


def _is_of(rows: gpd.GeoDataFrame, kind: Kind) -> Array:
    return np.isin(texts(rows, "source_kind"), ("", kind.name))


def is_light_rail(model: Model) -> Array:
    """Which rails carry only metros and trams."""
    trains = model["trains"]
    is_heavy = ~np.isin(numbers(trains, "category"), LOCAL_RAIL_CATEGORIES) & (numbers(trains, "units") > 0)
    return ~model["rails"]["id"].isin(trains["rail_id"][is_heavy]).to_numpy()


def _belongs_with(model: Model, layer: str, kind: Kind) -> Array:
    """Which rails are trams in a municipal road, or which industrial sources are trains standing in a yard."""
    rows, named = model[layer], texts(model[layer], "source_kind")
    if layer == "rails":
        seems_to = is_light_rail(model)
        text = tr("Is taken to be a tram that is part of a municipal road (Bkl art. 3.27); its sound is added.")
    else:
        # The law names the yards of main lines only; those of local railways count where they are named.
        seems_to = (texts(rows, "site") == "") & (kind.name == "hoofdspoorwegen")
        if "sites" in model:
            seems_to[model["sites"].sindex.query(rows.geometry.values, "intersects")[0]] = False
        text = tr("Is taken to be a train standing in a yard; its sound is added.")
    belongs = np.where(named == "", seems_to, named == kind.name)
    remedy = tr("Name each feature's kind of source in the column 'source_kind' to decide.")
    model.notes.about(rows, belongs & (named == ""), "assumption", "added-source", text, remedy)
    text, is_guess = tr("Is left out: it is no part of the {kind}.", kind=kind.name), (~belongs & (named == "")).any()
    model.notes.about(rows, ~belongs, "info", "other-kind", text, remedy if is_guess else "")
    return belongs


def with_rows(model: Model, layer: str, kept: Array) -> Model:
    if kept.all():
        return model
    rows = model[layer]
    linked, key = LINKED_LAYER.get(layer, ("", ""))
    if linked in model and key in model[linked]:
        links = model[linked][key]
        gone = links.isin(rows["id"][~kept]) & ~links.isin(rows["id"][kept])
        model = model.with_layers(**{linked: model[linked][~gone].reset_index(drop=True)})
    return model.with_layers(**{layer: rows[kept].reset_index(drop=True)})
