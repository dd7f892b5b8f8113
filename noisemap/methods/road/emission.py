"""Road emission by bijlage IVe 2.4."""

import geopandas as gpd
import numpy as np

from noisemap.methods.sources.road_surfaces import road_surfaces
from noisemap.methods.sources.road_traffic import (
    check_traffic,
    flows,
    is_emitting,
    speeds,
)
from noisemap.methods.tables import BAND_COLUMNS, table
from noisemap.model.acoustics import BANDS, Array, energy
from noisemap.model.language import tr
from noisemap.model.layers import CATEGORIES, MAIN_CATEGORIES
from noisemap.model.model import flags, numbers
from noisemap.model.notes import Notes
from noisemap.model.settings import Surface

# IVe 8.2.4: the speeds for which formula 2.3 holds.
VALID_SPEEDS = {"lv": (30, 160), "mv": (30, 110), "zv": (30, 110)}


def emission_number(flow: Array, speed: Array, alpha: Array, beta: Array, reference_speed: float) -> Array:
    """L_E of IVe formula 2.3 in dB(A), before the corrections for surface and slope."""
    return 10 * np.log10(flow / speed) + alpha + beta * np.log10(speed / reference_speed)


def surface_correction(sigma: Array, tau: Array, speed: Array, reference_speed: float) -> Array:
    """C_wegdek of IVe formula 2.4."""
    return sigma + tau * np.log10(speed / reference_speed)


def slope_correction(category: str, percent: Array) -> Array:
    """C_H of IVe table 2.4, which is 0 at the 3% where it starts. The law has none for two-wheelers."""
    return {"lv": 0.25, "mv": 0.5, "zv": 0.5}.get(category, 0.0) * np.maximum(percent - 3, 0)


def road_power(roads: gpd.GeoDataFrame, own_surfaces: dict[str, Surface], notes: Notes, is_2012: bool = False) -> Array:
    """10^(L_E/10) as [road, category, period, band], ceiling correction included and tunnels silent."""
    surfaces, surface_index = road_surfaces(roads, own_surfaces, notes)
    flow, speed = flows(roads), speeds(roads)
    check_traffic(roads, flow, speed, notes)
    _note_range_of_formulas(roads, flow, speed, notes)
    driving = (flow > 0) & (speed > 0) & ~flags(roads, "tunnel")[:, None, None]
    coefficients = table("road/emission_2012" if is_2012 else "road/emission").set_index(["category", "coefficient"])
    power = np.zeros((*flow.shape, len(BANDS)), dtype=np.float32)
    for position, category in enumerate(CATEGORIES):
        road, period = np.nonzero(driving[:, position])
        alpha, beta = (coefficients.loc[(category, name), BAND_COLUMNS].to_numpy(float) for name in ("alpha", "beta"))
        reference_speed = coefficients.loc[(category, "alpha"), "v0"]
        v = speed[road, position, period, None]
        level = emission_number(flow[road, position, period, None], v, alpha, beta, reference_speed)
        if category in MAIN_CATEGORIES:
            light = category == "lv"
            sigma = np.array([s.light if light else s.heavy for s in surfaces])[surface_index[road]]
            tau = np.array([s.light_tau if light else s.heavy_tau for s in surfaces])[surface_index[road], None]
            level += surface_correction(sigma, tau, v, reference_speed)
        level += slope_correction(category, numbers(roads, "slope", default=0))[road, None]
        power[road, position, period] = energy(level + numbers(roads, "correction", default=0)[road, None])
    return power


def _note_range_of_formulas(roads: gpd.GeoDataFrame, flow: Array, speed: Array, notes: Notes) -> None:
    known = is_emitting(roads)
    driving = (flow > 0) & known[:, None, None]
    low, high = np.array(list(VALID_SPEEDS.values())).T[:, None, :, None]
    beyond = driving[:, :3] & (speed[:, :3] > 0) & ((speed[:, :3] < low) | (speed[:, :3] > high))
    text = tr("The speed is outside 30-160 km/h (light) or 30-110 km/h (heavy); formula 2.3 is extrapolated.")
    notes.about(roads, beyond.any(axis=(1, 2)), "warning", "speed-range", text, tr("Check it."), "speed")
    text = tr("The slope is taken to be climbed by all the line's traffic, over at least 6 m of height (IVe 2.4.3).")
    notes.about(roads, known & (numbers(roads, "slope") > 3), "assumption", "slope", text)
    text = tr("Slopes downhill have no correction (IVe 2.4.3).")
    remedy = tr("Make it positive if traffic also climbs it.")
    notes.about(roads, known & (numbers(roads, "slope") < -3), "assumption", "downhill", text, remedy, "slope")
