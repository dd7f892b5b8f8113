"""Road emission by bijlage XXXIII 2.2."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.methods.cnossos.emission.spectra import A_WEIGHTING, spectra
from noisemap.methods.sources.road_surfaces import standard_surfaces, surface_number
from noisemap.methods.sources.road_traffic import check_traffic, flows, is_emitting, speeds
from noisemap.methods.tables import table
from noisemap.model.acoustics import BANDS, PERIODS, Array, energy
from noisemap.model.language import tr
from noisemap.model.layers import CATEGORIES
from noisemap.model.model import flags, numbers, texts
from noisemap.model.names import suggestion
from noisemap.model.notes import Notes

LAW_CATEGORIES = {"lv": "1", "mv": "2", "zv": "3", "moped": "4a", "motorcycle": "4b"}
REFERENCE_SPEED, LOWEST_SPEED, REFERENCE_TEMPERATURE = 70.0, 20.0, 20.0
# K_m of (2.2.6), in dB per °C. Two-wheelers have no rolling noise.
TEMPERATURE_COEFFICIENTS = {"1": 0.08, "2": 0.04, "3": 0.04}
CROSSING_RANGE = 100.0
UNCONFIRMED_SURFACES = (8, 17)


class Stretches(NamedTuple):
    """Parts of roads with one emission. `crossing` is k − 1 of table 2.2.c, and `distance` that to the crossing."""

    road: Array
    crossing: Array
    distance: Array


def rolling_level(a: Array, b: Array, alpha: Array, beta: Array, speed: Array) -> Array:
    """L_WR of (2.2.4) with the surface's correction of (2.2.15)."""
    return a + alpha + (b + beta) * np.log10(speed / REFERENCE_SPEED)


def propulsion_level(a: Array, b: Array, alpha: Array, speed: Array) -> Array:
    """L_WP of (2.2.7) with the surface's correction of (2.2.16)."""
    return a + b * (speed - REFERENCE_SPEED) / REFERENCE_SPEED + np.minimum(alpha, 0)


def gradient_correction(category: str, slope: Array, speed: Array) -> Array:
    """ΔL_WP,grad of (2.2.9) to (2.2.12), for a slope in % that is positive uphill."""
    up, down = np.clip(slope, 0, 12), np.clip(-slope, 0, 12)
    if category == "1":
        return np.maximum(down - 6, 0) + np.maximum(up - 2, 0) / 1.5 * speed / 100
    if category == "2":
        return np.maximum(down - 4, 0) / 0.7 * (speed - 20) / 100 + up * speed / 100
    if category == "3":
        return np.maximum(down - 4, 0) / 0.5 * (speed - 10) / 100 + up / 0.8 * speed / 100
    return np.zeros_like(slope * speed)


def crossing_weight(distance: Array) -> Array:
    """The factor of C_R and C_P in (2.2.13) and (2.2.14)."""
    return np.maximum(1 - distance / CROSSING_RANGE, 0)


def road_power(roads: gpd.GeoDataFrame, stretches: Stretches, temperature: float | None, notes: Notes) -> Array:
    """10^(L_W'/10) of (2.2.1) per metre, A-weighted, as [stretch, period, band]. Tunnels are silent."""
    flow, speed = flows(roads), speeds(roads)
    check_traffic(roads, flow, speed, notes)
    surface = _surface_numbers(roads, notes)
    notes.raise_errors()
    warmth = _temperatures(roads, temperature, notes)
    flow = flow * ~flags(roads, "tunnel")[:, None, None]
    _note_limits(roads, surface, flow, speed, notes)
    slope, climbing = numbers(roads, "slope", default=0), np.where(flags(roads, "one_way"), 1.0, 0.5)

    power = np.zeros((len(stretches.road), len(PERIODS), len(BANDS)))
    for position, name in enumerate(CATEGORIES):
        category = LAW_CATEGORIES[name]
        stretch, period = np.nonzero(flow[stretches.road, position] > 0)
        road = stretches.road[stretch]
        v = speed[road, position, period, None]
        u = np.maximum(v, LOWEST_SPEED)
        ar, br, ap, bp = spectra(_rows("road_coefficients", category))
        surfaces, crossings = _rows("road_surfaces", category), _rows("road_junctions", category)
        alpha, beta = spectra(surfaces, "alpha_")[surface[road] - 1], surfaces["beta"].to_numpy()[surface[road] - 1]
        nearby = crossings[["c_r", "c_p"]].to_numpy()[stretches.crossing[stretch]]
        c_r, c_p = (nearby * crossing_weight(stretches.distance[stretch, None])).T[:, :, None]

        up, down = (energy(gradient_correction(category, sign * slope[road, None], u)) for sign in (1, -1))
        vehicle = energy(propulsion_level(ap, bp, alpha, u) + c_p) * (down + (up - down) * climbing[road, None])
        if category in TEMPERATURE_COEFFICIENTS:
            cold = TEMPERATURE_COEFFICIENTS[category] * (REFERENCE_TEMPERATURE - warmth[road, None])
            vehicle += energy(rolling_level(ar, br, alpha, beta[:, None], u) + c_r + cold)
        power[stretch, period] += vehicle * flow[road, position, period, None] / (1000 * v)
    return power * energy(A_WEIGHTING)


def _rows(name: str, category: str) -> pd.DataFrame:
    rows = table(f"cnossos/{name}")
    return rows[rows["category"] == category]


def _surface_numbers(roads: gpd.GeoDataFrame, notes: Notes) -> Array:
    """The surfaces have the numbers and names of bijlage IVe, but other values."""
    index, names = pd.factorize(texts(roads, "surface"))
    found, emitting = [surface_number(name) for name in names], is_emitting(roads)
    for position, name in enumerate(names):
        if found[position] is None:
            text = (
                tr("'{name}' is no surface of CNOSSOS table 2.2.d.", name=name)
                if name
                else tr("Has traffic but no surface.")
            )
            hint = suggestion(name, [official for official, _ in standard_surfaces().values()])
            remedy = tr(
                "{hint}Use 1 to 17 or their names; a project's own surfaces hold for bijlage IVe only.", hint=hint
            )
            notes.about(roads, (index == position) & emitting, "error", "unknown-surface", text, remedy, "surface")
    return np.array([number or 1 for number in found])[index]


def _temperatures(roads: gpd.GeoDataFrame, temperature: float | None, notes: Notes) -> Array:
    if temperature is None and np.isnan(numbers(roads, "temperature")).any():
        text = tr("No annual mean air temperature is given, so rolling noise is that at the reference of 20 °C.")
        remedy = tr("Give --temperature: 10 °C adds 0.8 dB to the rolling noise of light vehicles.")
        notes.add("warning", "cnossos-temperature", text, remedy)
    return numbers(roads, "temperature", default=REFERENCE_TEMPERATURE if temperature is None else temperature)


def _note_limits(roads: gpd.GeoDataFrame, surface: Array, flow: Array, speed: Array, notes: Notes) -> None:
    emitting = flow.any(axis=(1, 2))
    text = tr("The CNOSSOS correction of its surface (table 2.2.d) is not confirmed by a second source.")
    notes.about(roads, emitting & np.isin(surface, UNCONFIRMED_SURFACES), "provisional", "cnossos-surface", text)
    low, high = _rows("road_surfaces", "1")[["min_speed_kmh", "max_speed_kmh"]].to_numpy()[surface - 1].T
    outside = (flow[:, :3] > 0) & ((speed[:, :3] < low[:, None, None]) | (speed[:, :3] > high[:, None, None]))
    text = tr("Is outside the range for which CNOSSOS table 2.2.d gives its surface; the correction is extrapolated.")
    notes.about(roads, outside.any(axis=(1, 2)), "warning", "surface-speed", text, tr("Check both."), "speed")
    text = tr("Half its traffic is taken to climb the slope, and half to descend it.")
    two_way = emitting & (numbers(roads, "slope", default=0) != 0) & np.isnan(numbers(roads, "one_way"))
    notes.about(roads, two_way, "assumption", "two-way-slope", text, tr("Set one_way if all goes one way."))
    note_unused_correction(roads, notes)


def note_unused_correction(frame: gpd.GeoDataFrame, notes: Notes) -> None:
    text = tr("Is not applied: CNOSSOS has no ceiling correction.")
    notes.about(frame, numbers(frame, "correction", default=0) != 0, "warning", "no-correction", text, "", "correction")
