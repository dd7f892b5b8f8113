"""The land with the embankments, cuttings and bridges of all roads and tracks. Every source is heard among them."""

from dataclasses import replace

import numpy as np
import shapely

from noisemap.methods.sources.road_surfaces import widths
from noisemap.methods.sources.track_bed import track_ways
from noisemap.methods.sources.track_pieces import open_track
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.model.propagation import Propagation
from noisemap.scene.decks import THICKNESS
from noisemap.scene.earthworks import with_earthworks
from noisemap.scene.land import Land, build_land
from noisemap.scene.sources import lay_lines
from noisemap.scene.ways import BRIDGE, EMBANKMENT, UNNAMED, WAY, lay_ways

ROADS, RAILS = (SOURCE_LAYERS.index(name) for name in ("roads", "rails"))


def land_with_structures(model: Model, propagation: Propagation, surveyed: Land | None = None) -> Land:
    """Attention areas have none: their ground is flat (IVc 2.4). `surveyed` saves building the terrain again."""
    is_area = propagation.purpose == "attention-area"
    if surveyed is None:
        surveyed = build_land(model, propagation.terrain_tolerance, flat=is_area)
    land = replace(surveyed, notes=model.notes)
    frames = [model[name] for name in ("roads", "rails") if name in model]
    if is_area or not any(numbers(rows, "height", default=0).any() or flags(rows, "nap").any() for rows in frames):
        return land
    # Each layer's own calculation tells what there is to say about its lines.
    ways = _ways(replace(model, notes=Notes()), land.in_silence(), propagation)
    land = with_earthworks(land, ways, _polygons(model, "troughs"), _polygons(model, "buildings"))
    _note_structures(model, land.ways)
    return land


def _polygons(model: Model, layer: str) -> Array:
    return shapely.force_2d(np.asarray(model[layer].geometry.values)) if layer in model else np.empty(0, dtype=object)


def _ways(model: Model, land: Land, propagation: Propagation) -> Array:
    found = [np.zeros(0, WAY)]
    if "roads" in model:
        roads = model["roads"]
        ways = lay_ways(lay_lines(roads, land, propagation), widths(roads), texts(roads, "structure"))
        ways["layer"], ways["thickness"] = ROADS, numbers(roads, "deck_thickness", default=THICKNESS)[ways["feature"]]
        found.append(ways[~flags(roads, "tunnel")[ways["feature"]]])
    if "rails" in model:
        pieces = open_track(model, land)
        found.append(track_ways(model, pieces, lay_lines(pieces, land, propagation), land))
        found[-1]["layer"] = RAILS
    return np.concatenate(found)


def _note_structures(model: Model, ways: Array) -> None:
    for layer in np.unique(ways["layer"]):
        frame, own = model[SOURCE_LAYERS[layer]], ways[ways["layer"] == layer]

        def rows(which: Array, own: Array = own, count: int = len(frame)) -> Array:
            return np.isin(np.arange(count), own["feature"][which])

        unnamed = own["is_afloat"] & own["is_raised"] & (own["structure"] == UNNAMED)
        text = tr("Lies above the ground and is taken to be on a bridge, whose edges screen.")
        remedy = tr("Give 'structure' if it is an embankment.")
        model.notes.about(frame, rows(unnamed), "assumption", "bridge", text, remedy)
        text = tr("Crosses a cutting or a lower road or track, and is taken to be on a bridge there.")
        spans = own["is_afloat"] & ~unnamed & (own["structure"] != BRIDGE)
        model.notes.about(frame, rows(spans), "assumption", "overpass", text)
        text = tr("Its deck is taken to be {thickness:g} m thick; sound passes beneath that.", thickness=THICKNESS)
        guessed = rows(own["is_afloat"] & ~np.isnan(own["thickness"])) & np.isnan(numbers(frame, "deck_thickness"))
        model.notes.about(frame, guessed, "assumption", "deck-thickness", text, "", "deck_thickness")
        text = tr(
            "Lies on the standard embankment of IVf 3.3.4, which is known from a draft only. "
            "The heights of screens and buildings are not measured from it."
        )
        standard = rows(own["is_raised"] & (own["structure"] == EMBANKMENT) & (layer == RAILS))
        model.notes.about(frame, standard, "provisional", "standard-embankment", text)
