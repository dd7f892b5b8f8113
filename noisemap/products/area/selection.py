"""What of the input takes part in the attention area of one kind of source (IVc 1.2, 1.3, 2.4 and 2.6)."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.screen_feet import is_structure, with_foot_lines
from noisemap.model.kinds import Kind
from noisemap.model.language import Phrase, tr
from noisemap.model.model import Model, flags, texts
from noisemap.model.settings import Settings
from noisemap.products.kind_sources import SURROUNDINGS, with_pavement_only, with_sources_of, without_layers
from noisemap.scene.land import build_land

# Height lines farther than this from every source say nothing about the ground under a screen.
TERRAIN_REACH = 500.0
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
    text = tr(
        "Is left out: IVc 2.6 fixes the absorption at {ground:g}{pavement}.", ground=kind.ground, pavement=pavement
    )
    model = with_pavement_only(model, kind, text)
    if not kind.has_ceilings:
        model = without_layers(
            model, ("screens", "diffractors"), tr("IVc 1.2 counts no screening for {kind}", kind=kind.name)
        )
    model = _with_useful_terrain(model.with_layers(sites=None), kind)
    if "screens" in model:
        text = tr("The screens are taken to be part of the registered source data; IVc 1.2 counts no others.")
        model.notes.add("assumption", "registered-screens", text)
        model = model.with_layers(screens=_constructions(model))
    return model.with_layers(troughs=None)


def _constructions(model: Model) -> gpd.GeoDataFrame:
    """The screens with their feet, without the bridges and troughs that they stand on (IVc 2.4.1)."""
    screens = with_foot_lines(model, build_land(model, Settings().terrain_tolerance, flat=True))
    is_flyover, left_out = texts(screens, "type") == "flyover", is_structure(screens)
    text = tr("Is the side of a flyover and is left out: IVc 2.4.1 lays every road at ground level.")
    model.notes.about(screens, is_flyover, "info", "left-out", text)
    text = tr("Is the wall of a trough and is left out: IVc 2.4.1 lays every road and track at ground level.")
    model.notes.about(screens, left_out & ~is_flyover, "info", "left-out", text)
    return screens[~left_out].reset_index(drop=True)


def _with_useful_terrain(model: Model, kind: Kind) -> Model:
    """The model is flat, so terrain serves only to turn heights in NAP into heights above the ground."""
    if "height_lines" not in model and model.elevations is None:
        return model
    standing = [model[layer] for layer in ("screens", "industry") if layer in model]
    # A screen may stand on a line, and a track is on a bridge if it is as high.
    carrying = [model[layer] for layer in (kind.layer, "bridges") if layer in model]
    if not any(flags(rows, "nap").any() for rows in standing + carrying * ("screens" in model or "bridges" in model)):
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
