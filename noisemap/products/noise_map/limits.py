"""The test of buildings against the values of the Bkl, which hold for each kind of source apart (art. 3.24)."""

from hashlib import sha256
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.methods.calculation import points_at
from noisemap.methods.sampling import LARGEST_ERROR
from noisemap.model.acoustics import Array, decibels, energy
from noisemap.model.kinds import KINDS, USUAL_KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.settings import Settings
from noisemap.products.defaults import kind_of
from noisemap.products.kind_sources import ADDED_LAYER, stated_kinds
from noisemap.products.levels import level_columns
from noisemap.products.noise_map.buildings import building_levels, facade_energies
from noisemap.products.noise_map.indicators import Indicators

TESTS = ("above_standard", "above_limit_source_change", "above_limit_new_building")
# Bkl tables 3.34, 3.35 and 5.78u: only industrial sites have values for Lnight.
INDUSTRY_NIGHT_VALUES = (40, 50, 45)


def tested_buildings(
    engine: Engine, rows: Array, points: gpd.GeoDataFrame, settings: Settings, indicators: Indicators, work: Path | None
) -> dict[str, gpd.GeoDataFrame]:
    """Like `building_levels`, with the tests. Where the total mixes kinds, each gets levels and tests of its own.

    Estimates that could turn a test are computed again, within the proven bound.
    """
    parts = sources_by_kind(engine.model, kind_of(engine.model, settings))
    is_mixed = len(parts) > 1 or any(layer not in USUAL_KINDS for layer in indicators.layers)
    suffixes = {kind: f"_{kind.name.replace('-', '_')}" if is_mixed else "" for kind in parts}
    own = [name + suffix for kind, suffix in suffixes.items() if suffix for name in values_of(kind)]

    def of_kinds(points: gpd.GeoDataFrame, proven: bool) -> gpd.GeoDataFrame:
        for kind, layers in parts.items() if is_mixed else ():
            levels = [
                {name: points[name + indicators.suffix(layer)].to_numpy() for name in values_of(kind)}
                if which.all()
                else _levels_of_part(engine, layer, which, points, settings, work, proven)
                for layer, which in layers.items()
            ]
            for name in values_of(kind):
                total = np.nansum([energy(part[name]) for part in levels], axis=0)
                points = points.assign(**{name + suffixes[kind]: decibels(np.where(total > 0, total, np.nan))})
        return points

    points = of_kinds(points, False)
    tested = {name + suffixes[kind]: values for kind in parts for name, values in values_of(kind).items()}
    if engine.estimates and (doubted := in_doubt(points, tested)).any():
        places, key = _places(engine, points[doubted])
        levels = indicators.of(facade_energies(engine, places, key, proven=True), places)
        again = of_kinds(points[doubted].assign(**levels, estimated=False), True)
        for name in (*levels, *own, "estimated"):
            points.loc[doubted, name] = again[name]
    result = building_levels(engine.model, rows, points, [*indicators.names, *own])
    buildings = result["buildings"]
    for index, test in enumerate(TESTS if parts else ()):
        above = {
            test + suffix: np.any(
                [buildings[f"{name}{suffix}_rounded"] > values[index] for name, values in values_of(kind).items()], 0
            )
            for kind, suffix in suffixes.items()
        }
        buildings = buildings.assign(**{test: np.any(list(above.values()), axis=0)} | above)
    return result | {"buildings": buildings}


def in_doubt(points: pd.DataFrame, tested: dict[str, tuple[float, float, float]]) -> Array:
    """The points whose estimate, were it off by its largest error, could turn a test of their building."""
    doubted = np.zeros(len(points), dtype=bool)
    for name, values in tested.items():
        level, highest = points[name].to_numpy(), points.groupby("row")[name].transform("max").to_numpy()
        # A level is above a value once it is rounded to more.
        for turning in np.add(values, 0.5):
            doubted |= (level >= turning - LARGEST_ERROR) & (highest <= turning + LARGEST_ERROR)
    return doubted


def values_of(kind: Kind) -> dict[str, tuple[float, float, float]]:
    """For each level that is tested, its values in the order of TESTS."""
    day = {"lden": (kind.standard_value, kind.limit_source_change, kind.limit_new_building)}
    return day | {"lnight": INDUSTRY_NIGHT_VALUES} if kind.layer == "industry" else day


def sources_by_kind(model: Model, chosen: Kind | None) -> dict[Kind, dict[str, Array]]:
    """For each kind, which rows of which layers are its sources."""
    parts: dict[Kind, dict[str, Array]] = {}
    for layer in (layer for layer in USUAL_KINDS if layer in model):
        # A download of one kind follows `chosen`, as the rest of the calculation does.
        named = texts(model[layer], "source_kind") if model.kind else stated_kinds(model, layer)
        kinds = np.where(named == "", _kind_of_unnamed(model, layer, chosen, named == "").name, named)
        for name in np.unique(kinds):
            parts.setdefault(KINDS[name], {})[layer] = kinds == name
    return parts


def _kind_of_unnamed(model: Model, layer: str, chosen: Kind | None, unnamed: Array) -> Kind:
    if chosen is not None and chosen.layer == layer:
        return chosen
    if model.kind is not None and ADDED_LAYER.get(model.kind.name) == layer and "sites" not in model:
        return model.kind
    kind = KINDS[USUAL_KINDS[layer]]
    standard, change, building = values_of(kind)["lden"]
    text = tr(
        "Is tested against the values for {kind}: {standard:g} dB (standard), {change:g} dB (a change to the source) "
        "and {building:g} dB (a new building).",
        kind=kind.name,
        standard=standard,
        change=change,
        building=building,
    )
    remedy = tr("Choose with --source or the column 'source_kind'.")
    model.notes.about(model[layer], unnamed, "assumption", "tested-as", text, remedy)
    return kind


def _levels_of_part(
    engine: Engine,
    layer: str,
    which: Array,
    points: gpd.GeoDataFrame,
    settings: Settings,
    work: Path | None,
    proven: bool,
) -> dict[str, Array]:
    """The levels at the facade points from some of a layer's sources."""
    rows = engine.model[layer]
    if layer == "industry":
        rows = rows[which].reset_index(drop=True)
    else:
        # The other lines fall silent but stay, with their pavement and the edges of their bridges.
        rows = rows.assign(correction=np.where(which, numbers(rows, "correction"), -np.inf))
    places, key = _places(engine, points)
    model, rules = engine.model.with_layers(**{layer: rows}), {layer: engine.propagations[layer]}
    with Engine(model, rules, settings.threads, settings.scheduler, work) as part:
        return level_columns(facade_energies(part, places, key, proven))


def _places(engine: Engine, points: gpd.GeoDataFrame) -> tuple[Array, str]:
    """Facade points as a kernel takes them, and a key that tells them apart."""
    x, y = shapely.get_coordinates(points.geometry.values).T
    z = engine.land.level(x, y) + points["height"].to_numpy()
    places = points_at(x, y, z, on_facade=True, facing=points["facing"].to_numpy())
    return places, sha256(np.stack((x, y, z, places["facing"])).tobytes()).hexdigest()
