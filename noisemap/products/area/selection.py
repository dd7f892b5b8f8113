"""What of the input takes part in the attention area of one kind of source (IVc 1.2, 1.3, 2.4 and 2.6)."""

from dataclasses import replace

import numpy as np
import shapely

from noisemap.model.kinds import Kind
from noisemap.model.language import Phrase, tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.products.kind_sources import SURROUNDINGS, with_sources_of, without_layers
from noisemap.scene.earthworks import BRIDGE_HEIGHT

# Height lines farther than this from every source say nothing about the ground under a screen.
TERRAIN_REACH = 500.0
# A screen this close to a raised road or track may stand on its bridge or embankment.
ON_STRUCTURE = 15.0
FLAT_GROUND = Phrase(
    "The ground is flat (IVc 2.4); the terrain only turns heights in NAP into heights above the ground."
)


def selected(model: Model, kind: Kind) -> Model:
    """The model without what the law leaves out, of which each part is noted."""
    model = with_sources_of(model, kind)
    if kind.layer == "industry":
        if "height_lines" in model or model.elevations is not None:
            model.notes.add("info", "flat-ground", FLAT_GROUND, tr("Give a bank on the site as a screen."))
        return model
    model = without_layers(model, SURROUNDINGS, tr("IVc 1.2 counts no buildings or other objects in the surroundings"))
    pavement = tr(", apart from the pavement") if kind.has_ceilings and kind.layer == "roads" else ""
    model = without_layers(
        model,
        ("ground",),
        tr("IVc 2.6 fixes the absorption at {ground:g}{pavement}", ground=kind.ground, pavement=pavement),
    )
    if not kind.has_ceilings:
        model = without_layers(
            model, ("screens", "diffractors"), tr("IVc 1.2 counts no screening for {kind}", kind=kind.name)
        )
    elif "screens" in model:
        is_flyover = texts(model["screens"], "type") == "flyover"
        text = tr("Is the side of a flyover and is left out: IVc 2.4.1 lays every road at ground level.")
        model.notes.about(model["screens"], is_flyover, "info", "left-out", text)
        model = model.with_layers(screens=model["screens"][~is_flyover].reset_index(drop=True))
    if "screens" in model:
        text = tr("The screens are taken to be part of the registered source data; IVc 1.2 counts no others.")
        model.notes.add("assumption", "registered-screens", text)
        _note_screens_on_structures(model, kind)
    return _with_useful_terrain(model.with_layers(sites=None), kind)


def _note_screens_on_structures(model: Model, kind: Kind) -> None:
    """A height above the ground includes the bridge, which is no part of the construction height (IVc 2.4.1)."""
    screens, sources = model["screens"], model[kind.layer]
    deck = numbers(sources, "height") - np.where(flags(sources, "nap"), numbers(sources, "ground_level"), 0)
    top = numbers(screens, "height") - np.where(flags(screens, "nap"), numbers(screens, "ground_level"), 0)
    has_foot = ~np.isnan(numbers(screens, "bottom")) | (flags(screens, "nap") & (texts(screens, "foot_line") != ""))
    raised = np.flatnonzero(deck > BRIDGE_HEIGHT)
    source, screen = screens.sindex.query(sources.geometry.values[raised], "dwithin", distance=ON_STRUCTURE)
    beside = np.isin(np.arange(len(screens)), screen[top[screen] > deck[raised[source]]])
    text = tr("Stands along a raised line that is laid at ground level, but keeps its whole height above the ground.")
    remedy = tr("If it stands on the bridge or embankment, give its foot in 'bottom'.")
    model.notes.about(screens, beside & ~has_foot, "warning", "screen-on-structure", text, remedy)


def _with_useful_terrain(model: Model, kind: Kind) -> Model:
    """The model is flat, so terrain serves only to turn heights in NAP into heights above the ground."""
    if "height_lines" not in model and model.elevations is None:
        return model
    standing = [model[layer] for layer in ("screens", "industry") if layer in model]
    if not any(flags(rows, "nap").any() for rows in standing):
        model.notes.add("info", "left-out", tr("The terrain is left out: IVc 2.4.1 makes the ground flat."))
        return replace(model.with_layers(height_lines=None), elevations=None)
    model.notes.add("info", "flat-ground", FLAT_GROUND)
    if "height_lines" not in model:
        return model
    lines = model["height_lines"]
    tree = shapely.STRtree(np.concatenate([np.asarray(rows.geometry) for rows in (model[kind.layer], *standing)]))
    is_near = np.isin(np.arange(len(lines)), tree.query(lines.geometry.values, "dwithin", TERRAIN_REACH)[0])
    text = tr(
        "Lies more than {terrain_reach:g} m from every source and screen, and is left out.", terrain_reach=TERRAIN_REACH
    )
    model.notes.about(lines, ~is_near, "warning", "terrain-elsewhere", text, tr("Check that it belongs to this model."))
    return model.with_layers(height_lines=lines[is_near].reset_index(drop=True))
