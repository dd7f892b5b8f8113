"""The scene as CNOSSOS reads it: the same ground and obstacles, with its own reflectors and weather."""

import numpy as np

from noisemap.methods.cnossos.emission.spectra import spectra
from noisemap.methods.cnossos.terms.air import Weather, favourable_row
from noisemap.methods.tables import table
from noisemap.model.acoustics import BANDS, Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.scene.arrays import CREST, GENTLE_CREST, NO_MATERIAL, WALL, Obstacles
from noisemap.scene.ground import Ground
from noisemap.scene.land import Land
from noisemap.scene.obstacles import as_obstacles, build_obstacles
from noisemap.scene.screens import DEFAULT_ABSORPTION, diffractor_effects
from noisemap.scene.solids import Solids

# 2.5.6: a face that leans this much does not reflect.
STEEPEST_LEAN = np.radians(15.0)
# Layers of the other methods that CNOSSOS has no term for.
UNUSED_LAYERS = ("diffractors", "vegetation", "installations", "housing")


def dutch_weather() -> Weather:
    """Table 2.5.b and (2.5.9b)."""
    rows = table("cnossos/favourable_probability")[["p0", "sin_coefficient", "sin_squared_coefficient", "phase_deg"]]
    favourable = np.array([favourable_row(*row) for row in rows.to_numpy()])
    return Weather(np.array(spectra(table("cnossos/air_absorption"))[0], dtype=np.float32), favourable)


def cnossos_obstacles(model: Model, land: Land, ground: Ground, solids: Solids) -> Obstacles:
    _note_unused(model)
    obstacles = build_obstacles(model.with_layers(diffractors=None), land, ground, solids, by_sectors=False)
    if not land.is_flat:
        is_terrain = np.isin(obstacles.edge["kind"], (CREST, GENTLE_CREST)) & (obstacles.edge["feature"] < 0)
        obstacles = as_obstacles(obstacles.edge[~is_terrain], obstacles.spectra, obstacles.decks)
    edges = obstacles.edge
    for side in ("left", "right"):
        edges[side][np.abs(edges["tilt"]) >= STEEPEST_LEAN - 1e-6] = NO_MATERIAL
    if "buildings" not in model:
        return obstacles
    reflectance, walls = _facade_reflectance(model), (edges["kind"] == WALL) & (edges["right"] != NO_MATERIAL)
    kinds, kind = np.unique(reflectance, axis=0, return_inverse=True)
    material = np.where(kinds.any(axis=1), len(obstacles.spectra) // len(BANDS) + np.arange(len(kinds)), NO_MATERIAL)
    edges["right"][walls] = material[kind.ravel()][edges["feature"][walls]]
    return obstacles._replace(spectra=np.concatenate((obstacles.spectra, kinds.ravel()), dtype=np.float32))


def _facade_reflectance(model: Model) -> Array:
    """1 − α_r as [building, band], from its absorption or else from the reflection that industry gives it."""
    buildings = model["buildings"]
    absorbed = np.column_stack([numbers(buildings, f"absorption_{band}", "absorption") for band in BANDS])
    reflected = np.column_stack([numbers(buildings, f"reflection_{band}", "reflection") for band in BANDS])
    reflectance = np.where(np.isnan(absorbed), reflected, 1 - absorbed)
    text = tr(
        "Its facades take an absorption of {default_absorption}; CNOSSOS gives no default.",
        default_absorption=DEFAULT_ABSORPTION,
    )
    model.notes.about(
        buildings, np.isnan(reflectance).any(axis=1), "assumption", "facade-absorption", text, "", "absorption"
    )
    return np.nan_to_num(reflectance, nan=1 - DEFAULT_ABSORPTION)


def _note_unused(model: Model) -> None:
    for name in UNUSED_LAYERS:
        if name in model:
            model.notes.about(
                model[name], True, "warning", "not-in-cnossos", tr("Has no effect: CNOSSOS has no term for it.")
            )
    if "screens" in model:
        screens = model["screens"]
        special = ~np.isin(texts(screens, "profile"), ("", "sharp")) | diffractor_effects(screens).any(axis=1)
        text = tr("Is a thin screen in CNOSSOS, which has no correction for its profile or a diffractor.")
        model.notes.about(screens, special, "assumption", "thin-screen", text)
