"""Road emission by bijlage IVe 2.4."""

from functools import cache
from importlib.resources import files

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.acoustics import BANDS, PERIODS, Array, energy
from noisemap.model.layers import CATEGORIES, FLOWS, MAIN_CATEGORIES
from noisemap.model.model import flags, numbers, texts
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Surface

BAND_COLUMNS = [str(band) for band in BANDS]
POROUS_SURFACES = (2, 3, 4, 5)
UNCONFIRMED_SURFACES = (16, 17)
# IVe 8.2.4: the speeds for which formula 2.3 holds.
VALID_SPEEDS = {"lv": (30, 160), "mv": (30, 110), "zv": (30, 110)}


@cache
def table(name: str) -> pd.DataFrame:
    with files("noisemap.emission").joinpath(f"tables/{name}.csv").open(encoding="utf-8") as stream:
        return pd.read_csv(stream)


@cache
def standard_surfaces() -> dict[int, tuple[str, Surface]]:
    """Tables 2.3a and 2.3b by number."""
    surfaces = {}
    for number, rows in table("road_surface").groupby("number"):
        light, heavy = (rows[rows["vehicle_class"] == name].iloc[0] for name in ("light", "heavy"))
        surfaces[int(number)] = (
            light["name"],
            Surface(
                light=tuple(light[BAND_COLUMNS]),
                light_tau=light["tau"],
                heavy=tuple(heavy[BAND_COLUMNS]),
                heavy_tau=heavy["tau"],
                porous=number in POROUS_SURFACES,
            ),
        )
    return surfaces


def surface_number(name: str) -> int | None:
    """The number of a standard surface that is given by number or name."""
    for number, (official, _) in standard_surfaces().items():
        if name.replace(",", ".") in (str(number), f"{number}.0") or plain(name) == plain(official):
            return number
    return None


def road_surfaces(roads: gpd.GeoDataFrame, own: dict[str, Surface], notes: Notes) -> tuple[list[Surface], Array]:
    """The surfaces in use, and for each road its index among them."""
    for name in own:
        if surface_number(name):
            raise InputError(f"The project's surface '{name}' has the name of a standard surface. Rename it.")
    by_name = {plain(name): surface for name, surface in own.items()}
    index, names = pd.factorize(texts(roads, "surface"))
    surfaces = []
    for position, name in enumerate(names):
        number, users = surface_number(name), (index == position) & is_emitting(roads)
        if not name:
            remedy = "Give a number or name of IVe table 2.3, such as 1 for the referentiewegdek."
            notes.about(roads, users, "error", "no-surface", "Has traffic but no surface.", remedy, "surface")
        elif number is None and plain(name) not in by_name:
            hint = suggestion(name, [*own, *(official for official, _ in standard_surfaces().values())])
            remedy = f"{hint}Use 1 to 17 or a name of IVe table 2.3, or define it under [surfaces] in a project file."
            notes.about(roads, users, "error", "unknown-surface", f"'{name}' is no known surface.", remedy, "surface")
        elif number in UNCONFIRMED_SURFACES:
            text = "The light-vehicle σ of dunne deklagen (IVe table 2.3a) is confirmed by one publication only."
            notes.about(roads, users, "provisional", "thin-layers", text)
        surfaces.append(by_name.get(plain(name), standard_surfaces()[number or 1][1]))
    return surfaces, index


def has_unknown_traffic(roads: gpd.GeoDataFrame) -> Array:
    return np.all([np.isnan(numbers(roads, name)) for name in FLOWS], axis=0)


def is_emitting(roads: gpd.GeoDataFrame) -> Array:
    return (flows(roads) > 0).any(axis=(1, 2)) & ~flags(roads, "tunnel")


def flows(roads: gpd.GeoDataFrame) -> Array:
    """Vehicles per hour as [road, category, period]."""
    return _per_category_and_period([[numbers(roads, f"{c}_{p}", default=0) for p in PERIODS] for c in CATEGORIES])


def speeds(roads: gpd.GeoDataFrame) -> Array:
    """km/h as [road, category, period], each from the most specific column that is filled."""
    return _per_category_and_period(
        [[numbers(roads, f"speed_{c}_{p}", f"speed_{c}", "speed") for p in PERIODS] for c in CATEGORIES]
    )


def _per_category_and_period(columns: list[list[Array]]) -> Array:
    return np.array(columns).transpose(2, 0, 1)


def emission_number(flow: Array, speed: Array, alpha: Array, beta: Array, reference_speed: float) -> Array:
    """L_E of IVe formula 2.3 in dB(A), before the corrections for surface and slope."""
    return 10 * np.log10(flow / speed) + alpha + beta * np.log10(speed / reference_speed)


def surface_correction(sigma: Array, tau: Array, speed: Array, reference_speed: float) -> Array:
    """C_wegdek of IVe formula 2.4."""
    return sigma + tau * np.log10(speed / reference_speed)


def slope_correction(category: str, percent: Array) -> Array:
    """C_H of IVe table 2.4, which is 0 at the 3% where it starts. The law has none for two-wheelers."""
    return {"lv": 0.25, "mv": 0.5, "zv": 0.5}.get(category, 0.0) * np.maximum(percent - 3, 0)


def road_power(roads: gpd.GeoDataFrame, own_surfaces: dict[str, Surface], notes: Notes) -> Array:
    """10^(L_E/10) as [road, category, period, band], ceiling correction included and tunnels silent."""
    surfaces, surface_index = road_surfaces(roads, own_surfaces, notes)
    flow, speed = flows(roads), speeds(roads)
    check_traffic(roads, flow, speed, notes)
    _note_range_of_formulas(roads, flow, speed, notes)
    driving = (flow > 0) & (speed > 0) & ~flags(roads, "tunnel")[:, None, None]
    coefficients = table("road_emission").set_index(["category", "coefficient"])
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


def check_traffic(roads: gpd.GeoDataFrame, flow: Array, speed: Array, notes: Notes) -> None:
    in_the_open = ~flags(roads, "tunnel")
    notes.about(roads, ~in_the_open, "info", "tunnel", "Lies in a tunnel and is silent.")
    known = ~has_unknown_traffic(roads) & in_the_open
    for name in FLOWS:
        remedy = "Unknown is not zero: give 0, or empty all nine traffic columns if the traffic is unknown."
        gap = known & np.isnan(numbers(roads, name))
        notes.about(roads, gap, "error", "partial-traffic", "Is empty beside other traffic.", remedy, name)
    driving = (flow > 0) & in_the_open[:, None, None]
    unknown_speed = (driving & ~(speed > 0)).any(axis=(1, 2))
    notes.about(roads, unknown_speed, "error", "no-speed", "Has traffic but no speed.", "Give it in km/h.", "speed")
    moped = CATEGORIES.index("moped")
    borrowed = driving[:, moped].any(axis=1) & np.isnan(numbers(roads, "speed_moped", "speed_moped_day"))
    notes.about(roads, borrowed, "assumption", "moped-speed", "Mopeds ride at the road's speed.", "Give speed_moped.")


def _note_range_of_formulas(roads: gpd.GeoDataFrame, flow: Array, speed: Array, notes: Notes) -> None:
    known = is_emitting(roads)
    driving = (flow > 0) & known[:, None, None]
    low, high = np.array(list(VALID_SPEEDS.values())).T[:, None, :, None]
    beyond = driving[:, :3] & (speed[:, :3] > 0) & ((speed[:, :3] < low) | (speed[:, :3] > high))
    text = "The speed is outside 30-160 km/h (light) or 30-110 km/h (heavy); formula 2.3 is extrapolated."
    notes.about(roads, beyond.any(axis=(1, 2)), "warning", "speed-range", text, "Check it.", "speed")
    text = "The slope is taken to be climbed by all the line's traffic, over at least 6 m of height (IVe 2.4.3)."
    notes.about(roads, known & (numbers(roads, "slope") > 3), "assumption", "slope", text)
    text = "Slopes downhill have no correction (IVe 2.4.3)."
    remedy = "Make it positive if traffic also climbs it."
    notes.about(roads, known & (numbers(roads, "slope") < -3), "assumption", "downhill", text, remedy, "slope")
