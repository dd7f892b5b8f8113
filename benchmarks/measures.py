"""The whole command `measures` for 100 dwellings beside a motorway, with every default.

Usage: python benchmarks/measures.py [FOLDER]
"""

import sys
import tempfile
import time

import geopandas as gpd
import shapely

import noisemap

HOURLY = {"lv": 2400, "mv": 150, "zv": 200}
SHARES = {"day": 1.0, "evening": 0.55, "night": 0.2}


def placed(rows: list[dict]) -> gpd.GeoDataFrame:
    frame = gpd.GeoDataFrame(rows, crs=28992)
    return frame.set_geometry(frame.translate(155_000, 463_000))


def scene() -> dict[str, gpd.GeoDataFrame]:
    """Two carriageways of 4 km in a wide bend, and four rows of terraces from 60 m on."""
    flows = {f"{kind}_{period}": count * share for kind, count in HOURLY.items() for period, share in SHARES.items()}
    road = {**flows, "speed": 100, "speed_zv": 85, "surface": 2, "width": 11}
    bends = [shapely.LineString([(x, y + x * x / 12_000) for x in range(-2000, 2001, 50)]) for y in (0, -18)]
    corners = [(-90 + 37 * (n // 5) + 6 * (n % 5), 60 + 32 * row) for row in range(4) for n in range(25)]
    house = {"height": 9.0, "storeys": 3, "dwellings": 1}
    return {
        "roads": placed([{**road, "geometry": line} for line in bends]),
        "buildings": placed([{**house, "geometry": shapely.box(x, y, x + 6, y + 10)} for x, y in corners]),
        "clusters": placed([{"id": "Noord", "geometry": shapely.box(-110, 40, 110, 190)}]),
    }


def main(folder: str) -> None:
    clock, processor = time.perf_counter(), time.process_time()
    result = noisemap.measures(**scene(), source="rijkswegen", default_ground=1, out=folder)
    print(f"{time.perf_counter() - clock:.0f} s, {time.process_time() - processor:.0f} CPU s")
    print(result["variants"][["variant", "chosen_as", "measures_taken", "measure_points", "reduction"]].to_string())
    # How far the scores are from the full calculation, for the verified variants that are on the front.
    verified = result["variants"].assign(measure_points=result["variants"]["measure_points"].round())
    both = verified.merge(result["front"], on="measure_points", suffixes=("", "_scored"))
    print(both[["variant", "reduction", "reduction_scored"]].to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else scratch)
