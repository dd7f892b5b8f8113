"""What a track runs on: its bed, and the earthwork or the deck under that."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.track_pieces import NONE
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.decks import THICKNESS
from noisemap.scene.land import Land
from noisemap.scene.shapes import Polylines, strips
from noisemap.scene.ways import EMBANKMENT, lay_ways

FIRST_TRAM_TRACK = 13


# The ballast, and the floor of a trough, lie this far below the top of the rail.
BED_DEPTH = 0.2
BALLASTED_TRACKS = (1, 2, 3, 5, 7, 10)


# The edge of the formation lies 4.5 m from the track and 0.5 m below the top of the rail.
FORMATION_WIDTH, FORMATION_DEPTH = 9.0, 0.5
RUN_PER_RISE = 1.5


SOFT_TRACKS = (*BALLASTED_TRACKS, 13)


def on_steel(model: Model, pieces: gpd.GeoDataFrame) -> Array:
    steel = flags(model["bridges"], "steel") if "bridges" in model else np.zeros(0, dtype=bool)
    result: Array = np.append(steel, False)[pieces["bridge"].to_numpy()]
    return result


def track_ways(model: Model, pieces: gpd.GeoDataFrame, laid: Polylines, land: Land) -> Array:
    """At the level of the formation. A trough has its own outline, and a steel bridge no deck that screens (2.5.2)."""
    width = np.where(pieces["trough"] != NONE, 0.0, numbers(pieces, "width", default=FORMATION_WIDTH))
    ways = lay_ways(laid, width, texts(pieces, "structure"))
    piece, on_bank, z = ways["feature"].copy(), ways["structure"] == EMBANKMENT, ways["xyz"][:, :, 2]
    above = z - land.level(ways["xyz"][:, :, 0], ways["xyz"][:, :, 1])
    # A track at ground level needs no earthwork for its bed.
    z -= np.minimum(np.abs(above), np.where(on_bank, FORMATION_DEPTH, BED_DEPTH)[:, None])
    ways["crown"], ways["run"] = on_bank * (FORMATION_DEPTH - BED_DEPTH), on_bank * RUN_PER_RISE
    thickness = np.where(on_steel(model, pieces), np.nan, numbers(pieces, "deck_thickness", default=THICKNESS))
    ways["thickness"], ways["feature"] = thickness[piece], pieces["rail"].to_numpy()[piece]
    return ways


def track_ground(
    model: Model, pieces: gpd.GeoDataFrame, propagation: Propagation, has_top: Array | bool = False
) -> list[tuple[Array, Array | float]]:
    """The track bed where it has a width, the floors of troughs and the decks of bridges (3.3.2, 3.3.6, 3.3.9)."""
    rails, width = model["rails"], numbers(pieces, "width", default=0)
    soft = np.isin(numbers(pieces, "track"), SOFT_TRACKS)
    differs = ("ground" in model) | (np.isin(numbers(rails, "track"), SOFT_TRACKS) != propagation.ground)
    text = tr("Has no width, so no track bed is laid and the ground under it is that around it.")
    unknown = np.isnan(numbers(rails, "width")) & ~(flags(rails, "tunnel") | has_top)
    model.notes.about(rails, unknown & differs, "assumption", "no-track-bed", text, "", "width")
    sheets: list[tuple[Array, Array | float]] = [
        (strips(pieces[which], width[which]), absorption) for which, absorption in ((soft, 1.0), (~soft, 0.0))
    ]
    for layer, link, column in (("troughs", "trough", "absorption"), ("bridges", "bridge", "ballast")):
        if layer in model:
            frame = model[layer]
            given = np.where(flags(frame, "steel"), 1.0, numbers(frame, column))
            by_track = np.isin(np.arange(len(frame)), pieces[link][soft])
            text = tr("Is empty; the surface is soft under ballasted track, and otherwise hard.")
            model.notes.about(frame, np.isnan(given), "assumption", "structure-ground", text, "", column)
            shapes = shapely.force_2d(np.asarray(frame.geometry.values))
            sheets.append((shapes, np.where(np.isnan(given), by_track, given)))
    return sheets
