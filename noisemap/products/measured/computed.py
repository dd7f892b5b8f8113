"""What the methods for measurements need of the calculation methods."""

import re
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.engine.engine import Engine
from noisemap.methods.measured.field import corrected_levels
from noisemap.methods.measured.sheet import Sheet, mean_level, total_level
from noisemap.methods.measured.source_power import AIR, sphere
from noisemap.model.acoustics import PERIODS, Array, decibels, energy
from noisemap.model.language import tr
from noisemap.model.model import RD_NEW, SOURCE_LAYERS, Model, flags, texts
from noisemap.model.notes import InputError
from noisemap.model.rail_layers import FILTER_COLUMNS
from noisemap.model.settings import Settings
from noisemap.products.defaults import propagation_for
from noisemap.products.levels import receiver_levels
from noisemap.products.receivers import located_receivers

MICROPHONES = ("upper", "lower", "plain")


def transfer(distance: float, hb: float, ho: float, ground: float) -> Array:
    """Li per band of a 0 dB source by method II.8, over flat and even ground."""
    from noisemap.methods.industry.terms import end_ground, middle_ground

    ends = end_ground(ground, hb, distance) + end_ground(ground, ho, distance)
    loss = np.asarray(ends + middle_ground(ground, hb + ho, distance), dtype=float)
    return -sphere(distance) - AIR * distance - loss[: len(AIR)]


@cache
def pass_by(category: int, speed: float, track: int) -> Array:
    """The emission by IVf of one unit an hour, over the time that it takes to pass."""
    from noisemap.methods.rail.emission.power import power_on_track, train_groups

    rails = gpd.GeoDataFrame({"id": ["1"], "origin": "", "track": float(track), "joints": 1.0}, geometry=[None])
    model = Model({"rails": rails, "trains": _trains(["1"], category, speed)}, RD_NEW)
    return decibels(power_on_track(model, train_groups(model))[0, :, 0].sum(axis=0) * speed)


def _trains(rails: Any, category: int, speed: float) -> pd.DataFrame:
    columns = {"period": "day", "category": float(category), "units": 1.0, "speed": speed, "braking": 0.0}
    return pd.DataFrame({"id": rails, "origin": "", "rail_id": rails, **columns})


def _only(model: Model, layer: str) -> Model:
    return model.with_layers(**dict.fromkeys(SOURCE_LAYERS) | {layer: model[layer]})


def _exact(model: Model, settings: Settings) -> Engine:
    """Every path is computed, so that each has its terms per band."""
    exact = settings.model_copy(update={"max_error": 0.0, "method": "omgevingswet"})
    return Engine(model, propagation_for(model, exact), threads=1)


def _paths(engine: Engine, receiver: gpd.GeoDataFrame) -> pd.DataFrame:
    point, missing = located_receivers(engine, receiver)
    paths = next(iter(engine.calculations.values())).paths(point)
    if not len(paths) or any(which.any() for which in missing.values()):
        text = tr("The model gives no level at {name}. Check its place and height.", name=receiver["id"].iloc[0])
        raise InputError(text)
    return paths


def _spectrum(paths: pd.DataFrame, bands: tuple[int, ...], level: Array) -> Array:
    """The sum of the paths per band, given the `level` of each."""
    losses = [name.removesuffix("_1000") for name in paths if name.endswith("_1000") and "emission" not in name]
    shape = energy([paths[f"emission_day_{hz}"] - sum(paths[f"{loss}_{hz}"] for loss in losses) for hz in bands])
    total = shape / shape.sum(axis=0) @ energy(level)
    return decibels(np.where(total > 0, total, np.nan))


def _microphone(sheet: Sheet) -> gpd.GeoDataFrame:
    places = sheet.rows.geometry.dropna() if isinstance(sheet.rows, gpd.GeoDataFrame) else pd.Series()
    if not len(places) or places.iloc[0].geom_type != "Point":
        sheet.refuse(tr("Has no place for the microphone."), tr("Give it in the columns x and y."))
    row = {"id": [sheet.name], "origin": sheet.rows["origin"].iloc[0], "height": sheet.need("microphone_height")}
    return gpd.GeoDataFrame(row, geometry=[places.iloc[0]], crs=sheet.rows.crs)


def all_running(model: Model, settings: Settings) -> Engine:
    """The model's industrial sources, without their operating times."""
    rows = model["industry"].filter(regex="^(?!hours_|states$)").assign(**{f"cb_{period}": 0.0 for period in PERIODS})
    return _exact(_only(model.with_layers(industry=rows, operating_states=None), "industry"), settings)


def compared(engine: Engine, sheet: Sheet) -> dict[str, Any]:
    """Li, which is without Cb and Cm, as measured and as computed (II.10). The model reflects in every facade."""
    measured = sheet.step(tr("Li measured"), mean_level(corrected_levels(sheet)), "2.3", is_level=True)
    paths, known = _paths(engine, _microphone(sheet)), set(texts(engine.model["industry"], "id"))
    running = {name.strip() for name in re.split("[;,]", sheet.fact("sources", ""))} - {""} or known
    for name in sorted(running - known):
        sheet.refuse(tr("'{name}' is no source of the model.", name=name), tr("Correct it."), "sources")
    paths = paths[paths["source"].isin(running)]
    level = _spectrum(paths, sheet.bands, (paths["lday"] + paths["meteo"]).to_numpy())
    sheet.step(tr("Li computed"), level, is_level=True)
    sheet.step("ΔL", measured - level)
    measured, level = (np.append(spectrum, total_level(spectrum)) for spectrum in (measured, level))
    bands = [*map(str, sheet.bands), "A"]
    return {"id": sheet.name, "band": bands, "measured": measured, "computed": level, "difference": measured - level}


def lden_beside(sheet: Sheet, model: Model, settings: Settings) -> dict[str, float]:
    """The computed levels of the roads or the railways at the microphone."""
    model = _only(model, f"{sheet.fact('source', 'road')}s").with_layers(receivers=_microphone(sheet))
    row = receiver_levels(model, settings).layers["levels"].iloc[0]
    sheet.step(tr("Lden computed"), row["lden"])
    return {f"computed_{name}": row[name] for name in ("lden", "lday", "levening", "lnight")}


def bridge_difference(
    sheet: Sheet, model: Model, settings: Settings, category: int, speed: float, surcharge: Array
) -> Array:
    """ΔLI by the model, between its receivers upper, lower and plain, with the measured trains on every rail."""
    bridges, receivers, name = model["bridges"], model["receivers"], sheet.need("bridge_id")
    bridge = bridges[(texts(bridges, "id") == name) & flags(bridges, "steel")].reset_index(drop=True)
    if not len(bridge) or bridge.reindex(columns=FILTER_COLUMNS).isna().any(axis=None):
        text = tr("Is no steel bridge of the model with a filter H_brug.")
        sheet.refuse(text, tr("Give the bridge filter_63 ... filter_8000, from IVf figure 4.2."), "bridge_id")
    wanted = [own for own in MICROPHONES if own != "lower" or sheet.has("lower")]
    if not set(wanted) <= set(receivers["id"]):
        raise InputError(
            tr("The model needs a receiver for each microphone, with the ids {ids}.", ids=", ".join(wanted))
        )
    row = {"id": ["1"], "origin": "", "bridge_id": name, "category": float(category)}
    row |= {f"surcharge_{band}": value for band, value in zip(sheet.bands, surcharge, strict=True)}
    # The measured level of the plain track has been brought to bb = 1 too.
    rails, trains = model["rails"].assign(track=1.0), _trains(model["rails"]["id"].unique(), category, speed)
    scene = model.with_layers(rails=rails, trains=trains, bridges=bridge, bridge_surcharges=pd.DataFrame(row))
    with _exact(_only(scene, "rails"), settings) as engine:
        paths = [_paths(engine, receivers[receivers["id"] == own].head(1)) for own in wanted]
    *beside, plain = (_spectrum(own, sheet.bands, own["lday"].to_numpy()) for own in paths)
    return sheet.step(tr("ΔLI computed"), mean_level(np.array(beside)) - plain)
