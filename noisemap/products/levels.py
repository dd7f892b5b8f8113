"""Levels at the user's receivers."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import shapely

from noisemap.compute.engine import Engine
from noisemap.model.acoustics import PERIODS, Array, decibels, lden
from noisemap.model.model import Model, numbers
from noisemap.model.settings import Settings
from noisemap.products.defaults import applied_settings, propagation_for
from noisemap.products.result import Result
from noisemap.scene.buildings import roof_levels

FACADE_DISTANCE = 0.15
IN_BUILDING, UNDERGROUND, SILENT = "inside a building", "below the ground", "no sound within range"
REMEDIES = {
    IN_BUILDING: "Move it to 0.1 m in front of the facade, or above the roof.",
    UNDERGROUND: "Check its height, and whether that is above the ground or in NAP.",
    SILENT: "Check its place, the sources and --max-distance.",
}


def receiver_levels(model: Model, settings: Settings) -> Result:
    """A row per receiver, unrounded, with NaN where there is no level."""
    receivers = model["receivers"]
    propagations = propagation_for(model, settings)
    with Engine(model, propagations, settings.threads, settings.scheduler) as engine:
        points = engine.receivers(receivers)
        missing = {UNDERGROUND: points["z"] < engine.land.level(points["x"], points["y"])}
        if "buildings" in model:
            inside, at_wall = _place_among_buildings(engine, receivers, points)
            missing[IN_BUILDING] = inside & ~missing[UNDERGROUND]
            _mark_facades(model, points, at_wall & ~inside)
        usable = ~np.any(list(missing.values()), axis=0)
        model.notes.tell()
        energies = {layer: _spread(values, usable, 0) for layer, values in engine.energies(points[usable]).items()}
    columns = level_columns(energies)

    missing[SILENT] = usable & np.isnan(columns["lden"])
    for reason, which in missing.items():
        model.notes.about(receivers, which, "warning", "no-result", f"Has no level: {reason}.", REMEDIES[reason])
    levels = gpd.GeoDataFrame({"id": receivers["id"], **columns}, geometry=receivers.geometry, crs=model.crs)
    no_result = {reason: int(which.sum()) for reason, which in missing.items() if which.any()}
    return Result(
        layers={"levels": levels},
        settings=applied_settings(propagations),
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
    return {name: np.where(np.isfinite(level), level, np.nan) for name, level in levels.items()}


def _spread(values: Array, usable: Array, fill: float) -> Array:
    spread = np.full((len(usable), *values.shape[1:]), fill, dtype=values.dtype)
    spread[usable] = values
    return spread


def _place_among_buildings(engine: Engine, receivers: gpd.GeoDataFrame, points: Array) -> tuple[Array, Array]:
    """Which points lie inside a building, and which at one of its walls; both below the roof."""
    buildings = engine.model["buildings"]
    footprints, places = buildings.geometry.values, receivers.geometry.values
    point, building = shapely.STRtree(footprints).query(places, "dwithin", FACADE_DISTANCE)
    below_roof = points["z"][point] < roof_levels(buildings, engine.land)[building]
    point, building = point[below_roof], building[below_roof]
    within = shapely.contains_xy(footprints[building], points["x"][point], points["y"][point])
    inside, at_wall = np.zeros((2, len(points)), dtype=bool)
    inside[point[within]] = at_wall[point] = True
    return inside, at_wall


def _mark_facades(model: Model, points: Array, at_wall: Array) -> None:
    receivers = model["receivers"]
    guessed = at_wall & np.isnan(numbers(receivers, "facade"))
    points["on_facade"] |= guessed
    text = f"Lies within {FACADE_DISTANCE} m of a wall, so that wall's reflection is left out (incident sound)."
    model.notes.about(receivers, guessed, "assumption", "on-facade", text, "Set the column to decide.", "facade")
