"""A generated Dutch city, as dense as the centre of Delft: about 4,000 buildings per km².

Usage: python benchmarks/city.py FOLDER [--km 3] [--seed 1]

Writes city.gpkg (roads, buildings, ground, boundary) and terrain.tif. The boundary is the square of
`--centre` metres in the middle, so that every point in it has the city on all sides.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely

RD, X0, Y0 = 28992, 150_000.0, 450_000.0
BLOCK_X, BLOCK_Y, HOUSE, STREET = 150.0, 66.0, 6.0, 9.0
HOURLY = {"day": 0.065, "evening": 0.035, "night": 0.01}


def bent(shape: shapely.Geometry) -> shapely.Geometry:
    """From the street grid to RD, turned and gently bent so that few facades are parallel."""

    def move(xy: np.ndarray) -> np.ndarray:
        x, y = xy[:, 0] + 45 * np.sin(xy[:, 1] / 310), xy[:, 1] + 35 * np.sin(xy[:, 0] / 270)
        return np.column_stack((X0 + 0.96 * x - 0.28 * y, Y0 + 0.28 * x + 0.96 * y)).round(3)

    return shapely.transform(shape, move)


def road(line: shapely.LineString, number: int, rng: np.random.Generator) -> dict:
    daily, speed = (14_000, 50) if number % 12 == 0 else (3_500, 50) if number % 4 == 0 else (500, 30)
    daily *= rng.uniform(0.7, 1.3)
    mix = {"lv": 0.95, "mv": 0.035, "zv": 0.015}
    traffic = {f"{m}_{p}": round(daily * share * hour, 2) for m, share in mix.items() for p, hour in HOURLY.items()}
    return {**traffic, "speed": speed, "surface": 1, "geometry": bent(shapely.segmentize(line, 40))}


def terrace(x: float, front: float, inward: int, rng: np.random.Generator) -> Iterator[tuple[str, dict]]:
    """Houses that share their walls, most with a back extension, each with a garden."""
    height, depth = rng.uniform(7, 14), rng.uniform(9, 11)
    for left in np.arange(x + STREET, x + BLOCK_X - STREET - HOUSE + 0.1, HOUSE):
        if rng.random() < 0.04:
            continue
        right, deep = left + HOUSE, depth + rng.uniform(1.5, 4)
        back = [(right, depth), (left + 4, depth), (left + 4, deep), (left + 1, deep), (left + 1, depth), (left, depth)]
        ring = [(left, 0), (right, 0), *(back if rng.random() < 0.7 else (back[0], back[-1]))]
        outline = shapely.Polygon([(u, front + inward * v) for u, v in ring])
        yield (
            "buildings",
            {"height": round(height + rng.normal(0, 0.4), 2), "inhabitants": 2.2, "geometry": bent(outline)},
        )
        if rng.random() < 0.7:
            garden = shapely.box(left, front + inward * (depth + 4), right, front + inward * (BLOCK_Y / 2 - STREET))
            yield "ground", {"absorption": rng.choice([0.5, 1.0]), "geometry": bent(shapely.segmentize(garden, 3))}


def features(km: float, rng: np.random.Generator) -> Iterator[tuple[str, dict]]:
    columns, rows = round(km * 500 / BLOCK_X), round(km * 500 / BLOCK_Y)
    for i in range(-columns, columns):
        for j in range(-rows, rows):
            x, y = i * BLOCK_X, j * BLOCK_Y
            yield "roads", road(shapely.LineString([(x, y), (x + BLOCK_X, y)]), j, rng)
            yield "roads", road(shapely.LineString([(x, y), (x, y + BLOCK_Y)]), 2 * i, rng)
            plot, use = shapely.box(x + STREET, y + STREET, x + BLOCK_X - STREET, y + BLOCK_Y - STREET), rng.random()
            if use < 0.12:
                yield "ground", {"absorption": 1.0, "geometry": bent(shapely.segmentize(plot, 8))}
            if use < 0.05:
                flats = shapely.box(x + 25, y + 26, x + 125, y + 40)
                yield (
                    "buildings",
                    {"height": round(rng.uniform(20, 45), 2), "inhabitants": 250, "geometry": bent(flats)},
                )
            if use >= 0.12:
                yield from terrace(x, y + STREET, 1, rng)
                yield from terrace(x, y + BLOCK_Y - STREET, -1, rng)


def write_terrain(path: Path, km: float, rng: np.random.Generator) -> None:
    """Nearly flat, with the few centimetres of roughness that a laser scan has."""
    half, cell = round(km * 680), 2
    x, y = np.meshgrid(np.arange(-half, half, cell), np.arange(half, -half, -cell))
    z = 2 + 0.8 * np.sin(x / 190) * np.cos(y / 230) + rng.normal(0, 0.04, x.shape)
    place = rasterio.Affine(cell, 0, X0 - half, 0, -cell, Y0 + half)
    with rasterio.open(path, "w", "GTiff", *z.shape, 1, RD, place, "float32") as raster:
        raster.write(z.astype("float32"), 1)


def write_city(folder: Path, km: float = 3, seed: int = 1, centre: float = 300) -> Path:
    rng, layers = np.random.default_rng(seed), {}
    for layer, row in features(km, rng):
        layers.setdefault(layer, []).append(row)
    layers["boundary"] = [{"geometry": shapely.box(X0 - centre / 2, Y0 - centre / 2, X0 + centre / 2, Y0 + centre / 2)}]
    folder.mkdir(parents=True, exist_ok=True)
    for layer, rows in layers.items():
        geopandas.GeoDataFrame(rows, crs=RD).to_file(folder / "city.gpkg", layer=layer)
    write_terrain(folder / "terrain.tif", km, rng)
    return folder / "city.gpkg"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--km", type=float, default=3)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--centre", type=float, default=300)
    print(write_city(**vars(parser.parse_args())))
