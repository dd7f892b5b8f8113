"""The time that `assess` takes for 100 dwellings in the generated city, as houses and as flats.

Usage: python benchmarks/plan.py [houses] [flats]

The time means something only on an idle computer with two cores or more.
"""

import argparse
import json
import tempfile
from pathlib import Path

import geopandas as gpd
import shapely
from city import BLOCK_X, BLOCK_Y, RD, bent, write_city
from scaling import measured

HOUSE_WIDTH = 4.9


def cleared(block: int) -> dict:
    outline = shapely.box(5, block * BLOCK_Y + 5, BLOCK_X - 5, (block + 1) * BLOCK_Y - 5)
    return {"demolish": True, "geometry": bent(shapely.segmentize(outline, 10))}


def houses() -> list[dict]:
    """Four terraces of 25, in place of two of the city's blocks."""
    corners = [(12 + n * HOUSE_WIDTH, y) for y in (10, 46, BLOCK_Y + 10, BLOCK_Y + 46) for n in range(25)]
    shapes = [bent(shapely.box(x, y, x + HOUSE_WIDTH, y + 10)) for x, y in corners]
    return [cleared(0), cleared(1), *({"height": 9, "storeys": 3, "dwellings": 1, "geometry": own} for own in shapes)]


def flats() -> list[dict]:
    """Two buildings of 50, in place of one block."""
    shapes = [bent(shapely.box(35, y, 110, y + 12)) for y in (10, 44)]
    return [cleared(0), *({"height": 15, "storeys": 5, "dwellings": 50, "geometry": own} for own in shapes)]


PLANS = {"houses": houses, "flats": flats}


def main(names: list[str]) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        city = write_city(folder)
        for name in names or PLANS:
            plan, out = folder / f"{name}.gpkg", folder / name
            gpd.GeoDataFrame(PLANS[name](), crs=RD).to_file(plan)
            options = ("--terrain", folder / "terrain.tif", "--plan", plan, "--out", out, "--threads", 2)
            run = measured("-m", "noisemap", "assess", city, *options)
            record = json.loads((out / "run.json").read_text(encoding="utf-8"))
            print(
                f"{name}: {record['points']:,} points, {record['figures']['neighbours']} louder neighbours, "
                f"{run.seconds:.0f} s, {run.cpu_seconds:.0f} CPU seconds",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("plans", nargs="*", metavar="PLAN", help="houses or flats; both by default")
    main(parser.parse_args().plans)
