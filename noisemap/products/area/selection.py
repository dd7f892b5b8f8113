"""What of the input takes part in the attention area of one kind of source (IVc 1.2, 1.3, 2.4 and 2.6)."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.model import SOURCE_LAYERS, Model, flags, numbers, texts
from noisemap.model.notes import InputError

# The layer whose sound IVc 1.3 adds on the same grid.
ADDED_LAYER = {"gemeentewegen": "rails", "hoofdspoorwegen": "industry"}
LINKED_LAYER = {"roads": ("junctions", "road_id"), "rails": ("trains", "rail_id")}
LOCAL_RAIL_CATEGORIES = (7, 10)
SURROUNDINGS = ("buildings", "vegetation", "installations", "housing")
# Height lines farther than this from every source say nothing about the ground under a screen.
TERRAIN_REACH = 500.0


def selected(model: Model, kind: Kind) -> Model:
    """The model without what the law leaves out, of which each part is noted."""
    model = _with_sources_of(model, kind)
    if kind.layer == "industry":
        return model
    model = _without(model, SURROUNDINGS, "IVc 1.2 counts no buildings or other objects in the surroundings")
    pavement = ", apart from the pavement" if kind.has_ceilings and kind.layer == "roads" else ""
    model = _without(model, ("ground",), f"IVc 2.6 fixes the absorption at {kind.ground:g}{pavement}")
    if not kind.has_ceilings:
        model = _without(model, ("screens", "diffractors"), f"IVc 1.2 counts no screening for {kind.name}")
    elif "screens" in model:
        is_flyover = texts(model["screens"], "type") == "flyover"
        text = "Is the side of a flyover and is left out: IVc 2.4.1 lays every road at ground level."
        model.notes.about(model["screens"], is_flyover, "info", "left-out", text)
        model = model.with_layers(screens=model["screens"][~is_flyover].reset_index(drop=True))
    if "screens" in model:
        text = "The screens are taken to be part of the registered source data; IVc 1.2 counts no others."
        model.notes.add("assumption", "registered-screens", text)
    return _with_useful_terrain(model.with_layers(sites=None), kind)


def _without(model: Model, layers: tuple[str, ...], reason: str) -> Model:
    for layer in layers:
        if layer in model:
            text = f"The layer {layer} ({len(model[layer]):,} features) is left out: {reason}."
            model.notes.add("info", "left-out", text)
    return model.with_layers(**dict.fromkeys(layers))


def _with_sources_of(model: Model, kind: Kind) -> Model:
    own = model[kind.layer]
    if not _is_of(own, kind).any():
        raise InputError(
            f"{own['origin'].iloc[0]}: the column 'source_kind' names no {kind.name}. Check that column and --source."
        )
    for layer in (kind.layer, *(("screens", "diffractors") if kind.has_ceilings else ())):
        if layer in model:
            is_own = _is_of(model[layer], kind)
            model.notes.about(
                model[layer], ~is_own, "info", "other-kind", f"Is left out: it is no part of the {kind.name}."
            )
            model = _with_rows(model, layer, is_own)
    if kind.layer != "roads":
        model = model.with_layers(junctions=None)
    added = ADDED_LAYER.get(kind.name, "")
    if added in model:
        model = _with_rows(model, added, _belongs_with(model, added, kind))
    others = tuple(layer for layer in SOURCE_LAYERS if layer not in (kind.layer, added))
    return _without(model, others, f"it has no part in the attention area of {kind.name}")


def _is_of(rows: gpd.GeoDataFrame, kind: Kind) -> Array:
    return np.isin(texts(rows, "source_kind"), ("", kind.name))


def _belongs_with(model: Model, layer: str, kind: Kind) -> Array:
    """Which rails are trams in a municipal road, or which industrial sources are trains standing in a yard."""
    rows, named = model[layer], texts(model[layer], "source_kind")
    if layer == "rails":
        trains = model["trains"]
        is_heavy = ~np.isin(numbers(trains, "category"), LOCAL_RAIL_CATEGORIES) & (numbers(trains, "units") > 0)
        seems_to = ~rows["id"].isin(trains["rail_id"][is_heavy]).to_numpy()
        text = "Is taken to be a tram that is part of a municipal road (Bkl art. 3.27); its sound is added (IVc 1.3)."
    else:
        seems_to = texts(rows, "site") == ""
        if "sites" in model:
            seems_to[model["sites"].sindex.query(rows.geometry.values, "intersects")[0]] = False
        text = "Is taken to be a train standing in a yard; its sound is added (IVc 1.3)."
    belongs = np.where(named == "", seems_to, named == kind.name)
    remedy = "Name each feature's kind of source in the column 'source_kind' to decide."
    model.notes.about(rows, belongs & (named == ""), "assumption", "added-source", text, remedy)
    model.notes.about(rows, ~belongs, "info", "other-kind", f"Is left out: it is no part of the {kind.name}.", remedy)
    return belongs


def _with_rows(model: Model, layer: str, kept: Array) -> Model:
    if kept.all():
        return model
    rows = model[layer]
    linked, key = LINKED_LAYER.get(layer, ("", ""))
    if linked in model and key in model[linked]:
        links = model[linked][key]
        gone = links.isin(rows["id"][~kept]) & ~links.isin(rows["id"][kept])
        model = model.with_layers(**{linked: model[linked][~gone].reset_index(drop=True)})
    return model.with_layers(**{layer: rows[kept].reset_index(drop=True)})


def _with_useful_terrain(model: Model, kind: Kind) -> Model:
    """The model is flat, so terrain serves only to turn heights in NAP into heights above the ground."""
    if "height_lines" not in model and model.elevations is None:
        return model
    standing = [model[layer] for layer in ("screens", "industry") if layer in model]
    if not any(flags(rows, "nap").any() for rows in standing):
        model.notes.add("info", "left-out", "The terrain is left out: IVc 2.4.1 makes the ground flat.")
        return replace(model.with_layers(height_lines=None), elevations=None)
    text = "The ground is flat (IVc 2.4.1); the terrain only turns heights in NAP into heights above the ground."
    model.notes.add("info", "flat-ground", text)
    if "height_lines" not in model:
        return model
    lines = model["height_lines"]
    tree = shapely.STRtree(np.concatenate([np.asarray(rows.geometry) for rows in (model[kind.layer], *standing)]))
    is_near = np.isin(np.arange(len(lines)), tree.query(lines.geometry.values, "dwithin", TERRAIN_REACH)[0])
    text = f"Lies more than {TERRAIN_REACH:g} m from every source and screen, and is left out."
    model.notes.about(lines, ~is_near, "warning", "terrain-elsewhere", text, "Check that it belongs to this model.")
    return model.with_layers(height_lines=lines[is_near].reset_index(drop=True))
