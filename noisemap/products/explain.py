"""Every path to one point, the share of each source, and the main paths seen from the side."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import PERIODS, Array, decibels, energy, lden
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.cross_sections import CrossSections
from noisemap.products.deductions import deduction_columns
from noisemap.products.defaults import applied_settings, propagation_for
from noisemap.products.kept_sources import with_needs
from noisemap.products.levels import level_columns
from noisemap.products.noise_map.indicators import Indicators
from noisemap.products.receivers import located_receivers
from noisemap.products.result import Result

PERIOD_COLUMNS = [f"l{period}" for period in PERIODS]
SURROUNDINGS = (*SOURCE_LAYERS, "buildings", "screens", "diffractors", "ground")
MARGIN = 50.0
SECTIONS = 100


def explain(model: Model, settings: Settings) -> Result:
    """The paths are those that `levels` adds up, the loudest first."""
    if settings.at is None:
        raise InputError(tr("Say which point to explain: --at X,Y,HEIGHT."))
    x, y, height = settings.at
    row = {"id": ["1"], "origin": "--at", "height": height, "facade": np.nan if settings.facades else 0.0}
    receiver = gpd.GeoDataFrame(row, geometry=[shapely.Point(x, y)], crs=model.crs)
    propagations = propagation_for(model, settings)
    indicators = Indicators(model, settings, list(propagations))
    with Engine(model, propagations, threads=1) as engine:
        point, missing = located_receivers(engine, receiver, of_map=True)
        for reason in (reason for reason, which in missing.items() if which.any()):
            raise InputError(
                tr(
                    "--at {x:.10g},{y:.10g},{height:g} lies {reason}. Choose a point in the open air.",
                    x=x,
                    y=y,
                    height=height,
                    reason=reason,
                )
            )
        by_layer = {layer: calculation.paths(point) for layer, calculation in engine.calculations.items()}
    tables = [table.assign(layer=layer) for layer, table in by_layer.items() if len(table)]
    if not tables and not np.isnan(point["facing"][0]) and settings.facade_angle != 360:
        text = tr(
            "--at {x:.10g},{y:.10g} is a quiet facade point: no sound within range reaches its front, so there are no "
            "paths. Add --facade-angle 360 for the sound from behind, or --no-facades if it is a grid point.",
            x=x,
            y=y,
        )
        raise InputError(text)
    if not tables:
        west, south, east, north = model.bounds(*SOURCE_LAYERS)
        raise InputError(
            tr(
                "No sound reaches --at {x:.10g},{y:.10g}. The sources lie between {west:.0f},{south:.0f} and "
                "{east:.0f},{north:.0f} in {crs}. Check the point and --max-distance.",
                x=x,
                y=y,
                west=west,
                south=south,
                east=east,
                north=north,
                crs=model.crs.name,
            )
        )

    paths = _ranked(pd.concat(tables, ignore_index=True).copy())
    paths.insert(0, "path", np.arange(1, len(paths) + 1))
    drawn, sectioned = _with_cross_section(paths, settings.cross_section)
    sections = CrossSections(model, engine.land).table(sectioned, float(point["z"][0]))
    energies = {layer: _energies(table).sum(axis=0, keepdims=True) for layer, table in by_layer.items()}
    levels = level_columns(energies) | indicators.of(energies, point)
    levels |= deduction_columns(engine, settings, point, levels["lden"])
    seen = shapely.box(*paths.total_bounds + MARGIN * np.array([-1, -1, 1, 1]))
    nearby = {name: model[name][model[name].intersects(seen)] for name in SURROUNDINGS if name in model}
    layers = {"paths": paths.set_crs(model.crs, allow_override=True), "receiver": receiver.assign(**levels)}
    return Result(
        layers=with_needs(layers | {name: rows for name, rows in nearby.items() if len(rows)}, model, engine.land),
        tables={"shares": _shares(paths), "cross_sections": sections},
        settings=applied_settings(propagations)
        | {"estimate": engine.estimates, "at": list(settings.at), "cross_section": drawn},
        figures={"points": 1, "no_result": {}, "paths": len(paths), "lden": float(levels["lden"][0])},
    )


def _with_cross_section(paths: gpd.GeoDataFrame, asked: int | None) -> tuple[int | None, gpd.GeoDataFrame]:
    """The number of the path to draw, and the paths that get a section: the loudest in all and of the main sources."""
    # A distant road that is estimated as a whole has no source point.
    traced = paths[paths["source_z"].notna()]
    if asked is not None and asked not in traced["path"].to_numpy():
        raise InputError(tr("There is no cross-section of path {path}. Choose a path that has a source_z.", path=asked))
    of_sources = traced.drop_duplicates(["layer", "source"])
    numbers = [*traced["path"][:SECTIONS], *of_sources["path"][:SECTIONS], asked]
    return asked or numbers[0], traced[traced["path"].isin(numbers)]


def _energies(table: pd.DataFrame) -> Array:
    """A path of a sample counts for its `weight`."""
    weight = np.nan_to_num(table.reindex(columns=["weight"]).to_numpy(dtype=float), nan=1)
    return weight * np.nan_to_num(energy(table.reindex(columns=PERIOD_COLUMNS).to_numpy(dtype=float)))


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """With `lden` and its `share` in percent, the loudest first, and silence as empty."""
    counted = energy(lden(_energies(table)))
    table = table.assign(lden=lden(_energies(table[PERIOD_COLUMNS])), share=100 * counted / counted.sum())
    first = [name for name in ("layer", "source", "reflections", "paths", "share", "lden", "weight") if name in table]
    table = table[[*first, *table.columns.drop(first)]].sort_values("lden", ascending=False, kind="stable")
    numeric = table.select_dtypes(float).columns
    table[numeric] = table[numeric].where(np.isfinite(table[numeric]))
    # That has split it into a block per column, which pandas warns of at the next new one.
    return table.reset_index(drop=True).copy()


def _shares(paths: pd.DataFrame) -> pd.DataFrame:
    energies = pd.DataFrame(_energies(paths), columns=PERIOD_COLUMNS).assign(paths=1)
    sums = energies.groupby([paths["layer"], paths["source"]]).sum().reset_index()
    sums[PERIOD_COLUMNS] = decibels(sums[PERIOD_COLUMNS])
    return _ranked(sums)
