"""The error of the fan of rays for CNOSSOS: the usual division of roads and railways against the fine one.

Usage: python benchmarks/cnossos_fan.py [MODEL.gpkg] [--receivers N] [--max-distance M] [--threads N]

Without a model it takes the example town. The receivers are drawn at random, 4 m high.
"""

import argparse
import logging
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import noisemap
from noisemap.model.notes import log

# Stand-ins for the cells that table 2.3.m lacks. They are the same in both runs.
WHEELS = pd.DataFrame({"vehicle": ["cat_11", "cat_12", "tram"], "wavelength": [2, 16, 31.5], "roughness": 0.0})
SURROUNDINGS = ("buildings", "screens", "ground")
SOURCES = {"roads": ("roads",), "rails": ("rails", "trains", "bridges")}


def receiver_sets(buildings: gpd.GeoDataFrame, count: int) -> dict[str, gpd.GeoDataFrame]:
    random, built = np.random.default_rng(1), buildings.union_all()
    anywhere = shapely.points(random.uniform(buildings.total_bounds[:2], buildings.total_bounds[2:], (20 * count, 2)))
    outline = built.buffer(0.1, join_style="mitre").boundary
    places = {
        "in the open": anywhere[~shapely.intersects(built, anywhere)][:count],
        "on facades": shapely.line_interpolate_point(outline, random.uniform(size=count), normalized=True),
    }
    return {
        name: gpd.GeoDataFrame(geometry=points, crs=buildings.crs).assign(height=4.0, facade=name == "on facades")
        for name, points in places.items()
    }


def report(model: Path, count: int, **options: Any) -> None:
    present = set(gpd.list_layers(model)["name"])
    for source in [name for name in SOURCES if name in present]:
        layers: dict[str, Any] = {name: model for name in (*SOURCES[source], *SURROUNDINGS) if name in present}
        layers |= {"wheel_roughness": WHEELS} if source == "rails" else {}
        for name, receivers in receiver_sets(gpd.read_file(model, layer="buildings"), count).items():
            usual, fine = (
                noisemap.levels(**layers, receivers=receivers, method="cnossos", max_error=error, **options)["lden"]
                for error in (0.1, 0)
            )
            error = (usual - fine).dropna()
            print(
                f"{source}, {len(error)} receivers {name}: mean {error.mean():+.2f} dB, "
                f"95% within {error.abs().quantile(0.95):.2f}, largest {error.abs().max():.2f}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path, nargs="?")
    parser.add_argument("--receivers", type=int, default=500)
    parser.add_argument("--max-distance", type=float, default=1500)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    log.setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        if not arguments.model:
            noisemap.example(Path(folder) / "town")
        model = arguments.model or Path(folder) / "town/town.gpkg"
        report(model, arguments.receivers, max_distance=arguments.max_distance, threads=arguments.threads)


if __name__ == "__main__":
    main()
