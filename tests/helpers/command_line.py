"""Small inputs for the commands, and a way to call them."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pytest
from shapely import LineString, Point, box

from noisemap.cli import main

X, Y = 155_000, 463_000
HOSTILE = "=SUM(1) <script>alert('x')</script> & \"q\" $\\frac$ {{7*7}}'); DROP TABLE roads; --"


def roads(*names, **columns):
    flows = {f"{category}_{period}": 0.0 for category in ("lv", "mv", "zv") for period in ("day", "evening", "night")}
    names = names or ("main",)
    lines = [LineString([(X, Y - 40 * n), (X + 120, Y - 40 * n)]) for n in range(len(names))]
    traffic = {**flows, "lv_day": 600.0, "lv_evening": 300.0, "lv_night": 80.0, "speed": 50.0, "surface": "1"}
    return gpd.GeoDataFrame({"id": names, **traffic, **columns}, geometry=lines, crs=28992)


def receivers(*names):
    names = names or ("near", "far")
    points = [Point(X + 60, Y + 10 * (n + 1)) for n in range(len(names))]
    return gpd.GeoDataFrame({"id": names, "height": 4.0}, geometry=points, crs=28992)


def polygon(*corners, **columns):
    shape = box(X + corners[0], Y + corners[1], X + corners[2], Y + corners[3])
    return gpd.GeoDataFrame({name: [value] for name, value in columns.items()}, geometry=[shape], crs=28992)


def model_file(path, **layers):
    for name, frame in ({"roads": roads(), "receivers": receivers()} | layers).items():
        frame.to_file(path, layer=name)
    return path


def contents(folder):
    return {file.relative_to(folder): file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Outcome(stop.value.code, *capsys.readouterr())
