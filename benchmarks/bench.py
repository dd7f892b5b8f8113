"""The road kernels against the plain reference calculation, then the areas and the city. Needs no outside data.

Usage: python benchmarks/bench.py [--kernels-only]
"""

import argparse
import importlib
import sys
import time
from pathlib import Path

import geopandas as gpd
import maps
import numpy as np
import scaling

import noisemap

RECEIVERS_FOR_THE_REFERENCE = 4
SCENES = {
    "open field": ({"buildings": 0, "screens": 0, "patches": 0}, 200_000),
    "built-up": ({"buildings": 30, "screens": 4, "patches": 5, "size": 250}, 20_000),
}

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
random_scene = importlib.import_module("helpers.road_scenes").random_scene
reference_levels = importlib.import_module("helpers.road_reference").reference_levels


def timed_levels(scene: dict[str, gpd.GeoDataFrame], **settings: float) -> tuple[np.ndarray, float]:
    """The levels of each period, and the receivers per second."""
    start = time.perf_counter()
    table = noisemap.levels(**scene, default_ground=0, **settings)
    return table[["lday", "levening", "lnight"]].to_numpy(), len(table) / (time.perf_counter() - start)


def with_more_receivers(scene: dict[str, gpd.GeoDataFrame], count: int) -> dict[str, gpd.GeoDataFrame]:
    roads = scene["roads"]
    x, y = np.random.default_rng(1).uniform(roads.total_bounds[:2], roads.total_bounds[2:], (count, 2)).T
    points = gpd.GeoDataFrame({"height": np.full(count, 4.0)}, geometry=gpd.points_from_xy(x, y), crs=roads.crs)
    if "buildings" in scene:
        points = points[points.disjoint(scene["buildings"].union_all())]
    return scene | {"receivers": points}


def kernels() -> None:
    for name, (objects, count) in SCENES.items():
        scene = random_scene(1, receivers=RECEIVERS_FOR_THE_REFERENCE, **objects)
        start = time.perf_counter()
        expected = reference_levels(scene, default_ground=0)
        plain = RECEIVERS_FOR_THE_REFERENCE / (time.perf_counter() - start)
        # This run also compiles the kernel or loads it.
        difference = np.abs(timed_levels(scene, max_error=0)[0] - expected).max()
        one, two = (timed_levels(with_more_receivers(scene, count), threads=threads)[1] for threads in (1, 2))
        print(
            f"{name}: {one:,.0f} receivers/s on one thread, {one / plain:,.0f} x the plain reference and within "
            f"{difference:.3f} dB of it; two threads are {two / one:.2f} x as fast",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kernels-only", action="store_true", help="leave out the areas and the city")
    only_kernels = parser.parse_args().kernels_only
    kernels()
    if not only_kernels:
        scaling.main([])
        maps.main([])
