"""The speed, error and memory of noise maps in a generated city.

Usage: python benchmarks/maps.py [modes] [growth] [whole] [--seed N]

Every run is a process of its own. Times mean something only on an idle computer with two cores or more.
"""

import argparse
import json
import math
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
from city import write_city
from scaling import Run, measured, with_measurements

CITY_KM, SMALL_SQUARE, TINY_SQUARE = 3, 80, 12
# Growth is measured at a short range, at which the smaller town too is mostly surrounded by more town.
SMALL_TOWN_KM, SHORT_RANGE = 0.6, 100


def mapped(city: Path, *options: object) -> tuple[Run, int]:
    """Runs the whole command. Gives the number of points too."""
    out = city.parent / "out"
    run = measured("-m", "noisemap", "map", city, "--out", out, "--threads", 2, *options)
    return run, json.loads((out / "run.json").read_text(encoding="utf-8"))["points"]


def lden(city: Path) -> np.ndarray:
    """Of the latest map's facade points and grid."""
    out = city.parent / "out"
    facades = gpd.read_file(out / "noise_map.gpkg", layer="facade_points")["lden"]
    with rasterio.open(out / "lden.tif") as raster:
        return np.concatenate((facades, raster.read(1, masked=True).filled(np.nan).ravel()))


def modes(folder: Path, seed: int) -> None:
    print(f"A square of {SMALL_SQUARE} m in the middle of the city, in CPU seconds without those of preparing")
    tiny = write_city(folder / "tiny", CITY_KM, seed, TINY_SQUARE)
    city = write_city(folder / "square", CITY_KM, seed, SMALL_SQUARE)
    scenes = {
        "flat": (),
        "terrain": ("--terrain", city.with_name("terrain.tif")),
        "CNOSSOS": ("--method", "cnossos", "--temperature", 10),
    }
    for name, options in scenes.items():
        # The first run may compile kernels.
        preparing = min(mapped(tiny, *options, "--no-facades")[0].cpu_seconds for _ in range(2))
        (quick, points), estimated = mapped(city, *options), lden(city)
        (full, _), exact = mapped(city, *options, "--max-error", 0), lden(city)
        error = (estimated - exact)[~np.isnan(exact)]
        seconds, full_seconds = quick.cpu_seconds - preparing, full.cpu_seconds - preparing
        print(
            f"  {name:<8} {points / seconds:6,.0f} points per second, {full_seconds / seconds:.1f} x as fast as every "
            f"path; error {error.mean():+.3f} dB on average, 95% within {np.quantile(np.abs(error), 0.95):.2f}, all "
            f"within {np.abs(error).max():.2f}",
            flush=True,
        )


def town(folder: Path, km: float, seed: int, *options: object) -> tuple[Run, int]:
    """Maps all of it and prints a line. Gives the number of buildings too."""
    city = write_city(folder / f"town-{km:.1f}", km, seed, 1000 * km)
    buildings = len(gpd.read_file(city, layer="buildings"))
    run, points = mapped(city, *options)
    print(
        f"  {km:.1f} x {km:.1f} km, {buildings:,} buildings, {points:,} points: {run.seconds:,.0f} s, "
        f"{run.cpu_seconds:,.0f} s CPU, {run.megabytes:,.0f} MB",
        flush=True,
    )
    return run, buildings


def growth(folder: Path, seed: int) -> None:
    print(f"Ten times the buildings at the same density, with a range of {SHORT_RANGE} m")
    (small, few), (large, many) = (
        town(folder, km, seed, "--max-distance", SHORT_RANGE) for km in (SMALL_TOWN_KM, SMALL_TOWN_KM * math.sqrt(10))
    )
    print(
        f"  {many / few:.1f} x the buildings take {large.cpu_seconds / small.cpu_seconds:.1f} x the time, and "
        f"{1024 * (large.megabytes - small.megabytes) / (many - few):.0f} kB for each further building"
    )


def whole(folder: Path, seed: int) -> None:
    print("The whole city, grid and facades")
    town(folder, CITY_KM, seed)


MEASUREMENTS = {"modes": modes, "growth": growth, "whole": whole}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1, help="of the city")
    given = with_measurements(parser, arguments, MEASUREMENTS, ["modes", "growth"])
    with tempfile.TemporaryDirectory() as name:
        for measurement in given.measurements:
            MEASUREMENTS[measurement](Path(name), given.seed)


if __name__ == "__main__":
    main()
