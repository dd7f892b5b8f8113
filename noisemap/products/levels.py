"""Levels at the user's receivers."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import PERIODS, Array, decibels, lden
from noisemap.model.language import Phrase, tr
from noisemap.model.model import Model
from noisemap.model.settings import Settings
from noisemap.products.activity_levels import assessment_columns
from noisemap.products.cumulation import cumulation_for, given_levels
from noisemap.products.deductions import deduction_columns
from noisemap.products.defaults import applied_settings, propagation_for
from noisemap.products.receivers import IN_BUILDING, SILENT, UNDERGROUND, located_receivers
from noisemap.products.result import Result

REMEDIES: dict[str, str] = {
    IN_BUILDING: Phrase("Move it to 0.1 m in front of the facade, or above the roof."),
    UNDERGROUND: Phrase("Check its height, and whether that is above the ground or in NAP."),
    SILENT: Phrase("Check its place, the sources and --max-distance."),
}


def receiver_levels(model: Model, settings: Settings) -> Result:
    """A row per receiver, unrounded, with NaN where there is no level."""
    receivers = model["receivers"]
    propagations = propagation_for(model, settings)
    cumulation = cumulation_for(model, settings, propagations, receivers)

    with Engine(model, propagations, settings.threads, settings.scheduler) as engine:
        points, missing = located_receivers(engine, receivers)
        usable = ~np.any(list(missing.values()), axis=0)
        model.notes.tell()
        heard = receivers if usable.all() else receivers[usable]
        energies = engine.energies(points[usable])
        columns = level_columns(energies) | assessment_columns(engine, model, heard, points[usable])
        columns |= deduction_columns(engine, settings, points[usable], columns["lden"])
    if cumulation:
        columns["lcum"] = _without_silence(cumulation.level(energies, given_levels(heard), points[usable]))
    columns = {name: _spread(values, usable) for name, values in columns.items()}

    missing[SILENT] = usable & np.isnan(columns["lden"])
    quiet = missing[SILENT] & ~np.isnan(points["facing"])
    missing[SILENT] &= ~quiet
    text = tr("Has no level: no sound within range reaches the front of its facade. It counts as quiet.")
    model.notes.about(receivers, quiet, "info", "quiet-facade", text)
    for reason, which in missing.items():
        model.notes.about(
            receivers, which, "warning", "no-result", tr("Has no level: {reason}.", reason=reason), REMEDIES[reason]
        )
    levels = gpd.GeoDataFrame({"id": receivers["id"], **columns}, geometry=receivers.geometry, crs=model.crs)
    missing[SILENT] |= quiet
    no_result = {reason: int(which.sum()) for reason, which in missing.items() if which.any()}
    return Result(
        layers={"levels": levels},
        settings=applied_settings(propagations) | {"estimate": engine.estimates},
        figures={"points": int(usable.sum()), "no_result": no_result},
    )


def level_columns(energies: Mapping[str, Array]) -> dict[str, Array]:
    """`lden` and the periods of all layers together; with several layers also `lden_roads` and so on."""
    columns = _levels(np.sum(list(energies.values()), axis=0))
    if len(energies) > 1:
        for layer, values in energies.items():
            columns |= {f"{name}_{layer}": level for name, level in _levels(values).items()}
    return columns


def _levels(energies: Array) -> dict[str, Array]:
    levels = {"lden": lden(energies)} | {f"l{period}": decibels(energies[:, p]) for p, period in enumerate(PERIODS)}
    return {name: _without_silence(level) for name, level in levels.items()}


def _without_silence(levels: Array) -> Array:
    return np.where(np.isfinite(levels), levels, np.nan)


def _spread(values: Array, usable: Array) -> Array:
    spread = np.full(len(usable), np.nan, values.dtype)
    spread[usable] = values
    return spread
