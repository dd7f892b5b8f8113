"""Run test cases of ISO/TR 17534-4 through noisemap's CNOSSOS calculation.

Usage: python benchmarks/iso17534.py CASES.json [--paths]

Each case becomes an ordinary model with one industrial point source. Only the weather is the case's own.
The exit status is 0 if every total is within 0.1 dB in every band, 1 if not, and 2 if the file cannot be read.
"""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.calculation import points_at
from noisemap.methods.cnossos.calculation import prepare
from noisemap.methods.cnossos.emission.spectra import A_WEIGHTING
from noisemap.methods.cnossos.terms.air import Weather, favourable_row
from noisemap.model.acoustics import BANDS, PERIODS, Array, decibels, energy
from noisemap.model.geometry import checked_geometry
from noisemap.model.layers import LAYERS
from noisemap.model.model import RD_NEW, Model
from noisemap.model.notes import Notes
from noisemap.model.propagation import Propagation
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.scene.land import build_land

TOLERANCE = 0.1
Case = dict[str, Any]


def air_absorption(celsius: float, humidity: float, pascal: float) -> Array:
    """α in dB/km by ISO 9613-1, at the exact middle of each octave."""
    f = 1000 * 10 ** (0.3 * np.arange(-4, 4))
    kelvin, pressure = celsius + 273.15, pascal / 101_325
    warmth = kelvin / 293.15
    vapour = humidity * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261) / pressure
    oxygen = pressure * (24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour))
    nitrogen = pressure * warmth**-0.5 * (9 + 280 * vapour * np.exp(-4.170 * (warmth ** (-1 / 3) - 1)))
    relaxation = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen + f**2 / oxygen)
    relaxation += 0.1068 * np.exp(-3352.0 / kelvin) / (nitrogen + f**2 / nitrogen)
    return 8686 * f**2 * (1.84e-11 / pressure * warmth**0.5 + warmth**-2.5 * relaxation)


def _per_band(name: str, values: Any) -> dict[str, float]:
    return {f"{name}_{band}": value for band, value in zip(BANDS, np.broadcast_to(values, len(BANDS)), strict=True)}


def model_of(case: Case) -> Model:
    """Heights in a case are absolute. A face whose absorption is not given reflects in full."""
    source, terrain = case["source"], case["terrain"]
    has_terrain = bool(terrain["lines"] or terrain["points"])
    layers = {
        "industry": [
            {"geometry": shapely.Point(source["position"][:2]), "height": source["position"][2], "nap": has_terrain}
            | {"source_ground": source["ground_g"], **{f"cb_{period}": 0.0 for period in PERIODS}}
            | _per_band("lw", source["LW"] + A_WEIGHTING)
        ],
        "buildings": [
            {"geometry": shapely.Polygon(building["footprint"]), "height": building["roof_z"], "nap": has_terrain}
            | _per_band("absorption", building["absorption"] or 0.0)
            for building in case["buildings"]
        ],
        "screens": [
            {"geometry": shapely.LineString(wall["top"]), "nap": True, "ground_level": 0.0}
            | _per_band("absorption", wall["absorption"] or 0.0)
            for wall in case["walls"]
        ],
        # In a case the first zone wins, and in a model the last.
        "ground": [
            {"geometry": shapely.Polygon(zone["polygon"]), "absorption": zone["g"]}
            for zone in reversed(case["ground"]["zones"])
        ],
        "height_lines": [{"geometry": shapely.LineString(line)} for line in terrain["lines"]]
        + [{"geometry": shapely.Point(point)} for point in terrain["points"]],
    }
    frames = {
        name: gpd.GeoDataFrame(rows, crs=RD_NEW).assign(id=[str(k + 1) for k in range(len(rows))], origin=name)
        for name, rows in layers.items()
        if rows
    }
    notes = Notes()
    model = Model({name: checked_geometry(frame, LAYERS[name], notes) for name, frame in frames.items()}, RD_NEW)
    notes.raise_errors()
    return model


def paths_of(case: Case) -> pd.DataFrame:
    """The product's table of paths for a case."""
    model, meteo, options = model_of(case), case["meteo"], case["options"]
    if not 0 <= options["reflection_order"] <= MAX_REFLECTIONS:
        raise ValueError(f"reflection_order must be from 0 to {MAX_REFLECTIONS}")
    propagation = Propagation(case["ground"]["default_g"], np.inf, options["reflection_order"], 0.0, method="cnossos")
    land = build_land(model, propagation.terrain_tolerance)
    calculation = prepare("industry", model, land, propagation)
    air = air_absorption(meteo["temperature_c"], meteo["humidity_percent"], meteo["pressure_pa"])
    weather = Weather(air.astype(np.float32), np.array([favourable_row(float(meteo["p_favourable"]))] * len(PERIODS)))
    calculation = replace(
        calculation,
        scene=calculation.scene._replace(weather=weather),
        rules=calculation.rules._replace(lateral=bool(options["lateral_diffraction"])),
    )
    x, y, z = case["receiver"]["position"]
    return calculation.paths(points_at(x, y, z - land.datum))


def band_levels(paths: pd.DataFrame) -> dict[str, Array]:
    """The sums over paths of LH and LF, unweighted, and of LA."""

    def term(name: str) -> Array:
        return paths[[f"{name}_{band}" for band in BANDS]].to_numpy()

    free = term("emission_day") - paths[["divergence"]].to_numpy() - term("air")
    h, f = (energy(free - term(f"boundary_{c}") - term(f"reflection_{c}")) for c in "hf")
    p = paths[["p_day"]].to_numpy()
    return {
        "LH": decibels(h.sum(axis=0)) - A_WEIGHTING,
        "LF": decibels(f.sum(axis=0)) - A_WEIGHTING,
        "LA": decibels((p * f + (1 - p) * h).sum(axis=0)),
    }


def largest_difference(case: Case, paths: pd.DataFrame) -> float:
    """Over the bands of the total, and of the total without lateral paths if the case has it."""
    totals, parts = case["expected"]["total"], {"LA": paths, "LA_without_lateral": paths[paths["way"] == "top"]}
    differences = [band_levels(part)["LA"] - totals[name] for name, part in parts.items() if totals.get(name)]
    return float(np.abs(differences).max())


def path_differences(case: Case, paths: pd.DataFrame) -> dict[str, Array]:
    """Ours less the expected level per band, for each kind of path and each condition that the case lists."""
    kind = paths["way"].where(paths["way"] != "top", np.where(paths["reflections"] > 0, "reflection", "direct"))
    return {
        f"{path['type']} {name}": band_levels(paths[kind == path["type"]])[name] - path[name]
        for path in case["expected"].get("paths", ())
        for name in ("LH", "LF")
        if path.get(name)
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--paths", action="store_true", help="also print the differences of every path")
    arguments = parser.parse_args()
    try:
        cases = json.loads(arguments.file.read_text(encoding="utf-8"))["cases"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        parser.error(f"{arguments.file} is no file of cases: {error!r}")
    passed = 0
    for number, case in enumerate(cases, 1):
        name = case.get("id", number)
        try:
            paths = paths_of(case)
            difference = largest_difference(case, paths)
        except (ValueError, KeyError, TypeError) as error:
            print(f"{name}: FAILED, cannot be run: {error!r}")
            continue
        passed += difference <= TOLERANCE
        print(f"{name}: largest difference {difference:.3f} dB{'' if difference <= TOLERANCE else '  FAILED'}")
        for label, differences in path_differences(case, paths).items() if arguments.paths else ():
            print(f"    {label:<14}", *(f"{value:+6.2f}" for value in differences))
    print(f"{passed} passed, {len(cases) - passed} failed")
    return int(not cases or passed < len(cases))


if __name__ == "__main__":
    sys.exit(main())
