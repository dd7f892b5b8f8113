"""Small road models, in metres from a point in the middle of the country."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import LineString, Point, affinity, box

import noisemap

from helpers.road_formulas import BANDS

EAST, NORTH = 155_000, 463_000
TRAFFIC = {"lv": (800, 400, 100), "mv": (40, 12, 6), "zv": (20, 6, 5)}
FLOWS = {
    f"{category}_{period}": float(flow)
    for category, flows in TRAFFIC.items()
    for period, flow in zip(("day", "evening", "night"), flows, strict=True)
}
LEVELS = ["lday", "levening", "lnight"]
EXACT = {"default_ground": 0, "max_distance": 1500, "max_error": 0}


def road(*points, **columns):
    return {"geometry": LineString(points or [(-400, 0), (400, 0)]), **FLOWS, "speed": 50, "surface": 1, **columns}


def along(y, *z, half=500, **columns):
    """A row with a line parallel to the standard road."""
    return {"geometry": LineString([(-half, y, *z), (half, y, *z)]), **columns}


def block(*corners, **columns):
    return {"geometry": box(*corners), **columns}


def point(x, y, height=4.0, **columns):
    return {"geometry": Point(x, y), "height": height, **columns}


def frames(**layers):
    """Lists of rows as GeoDataFrames."""
    return {name: _frame(rows) for name, rows in layers.items() if rows}


def _frame(rows):
    table = pd.DataFrame(rows)
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(table.pop("geometry"), crs=28992).translate(EAST, NORTH))


def _arguments(given):
    layers = {name: rows for name, rows in {"roads": [road()], **given}.items() if isinstance(rows, list)}
    return EXACT | {name: value for name, value in given.items() if name not in layers} | frames(**layers)


def levels(*places, **given):
    """Lday, Levening and Lnight as [place, period]. Lists are layers; the other keywords are settings."""
    receivers = [place if isinstance(place, dict) else point(*place) for place in places]
    return noisemap.levels(**_arguments({"receivers": receivers, **given}))[LEVELS].to_numpy()


def day(place=(3, 50, 4), **given):
    return levels(place, **given)[0, 0]


def explained(place=(3, 50, 4), **given):
    return noisemap.explain(at=(EAST + place[0], NORTH + place[1], place[2]), **_arguments(given))


def mapped(**given):
    return noisemap.noise_map(**_arguments(given))


def random_scene(seed, buildings=6, screens=2, patches=3, receivers=4, size=150, vertices=(2, 4, 7)):
    """Winding roads among objects that stand clear of them and of each other, on patchy ground."""
    random = np.random.default_rng(seed)

    def winding(vertices, step):
        headings = random.uniform(0, 2 * np.pi) + np.cumsum(random.normal(0, 0.6, vertices))
        walk = np.cumsum(np.exp(1j * headings) * random.uniform(0.2, 1, vertices) * step)
        walk += complex(*random.uniform(-0.6, 0.6, 2)) * size - walk.mean()
        return LineString(np.column_stack([walk.real, walk.imag]))

    def rectangle(longest):
        shape = affinity.rotate(box(0, 0, *random.uniform(longest / 8, longest, 2)), random.uniform(0, 90))
        return affinity.translate(shape, *random.uniform(-size, size, 2))

    def clear(make):
        while (shape := make()).distance(shapely.union_all(taken)) < 2:
            pass
        taken.append(shape)
        return shape

    taken = [winding(count, size * min(7 / count, 1)) for count in vertices]
    roads = [
        road(*line.coords, speed=random.choice([30, 50, 80, 100]), surface=random.choice([1, 2, 4, 9, 13]))
        for line in taken
    ]
    return frames(
        roads=roads,
        ground=[{"geometry": rectangle(size), "absorption": random.choice([0, 0.3, 1])} for _ in range(patches)],
        screens=[
            {
                "geometry": clear(lambda: winding(3, size / 2)),
                "height": random.uniform(0.4, 6),
                "absorption": random.choice([0.2, 0.6, 1]),
                "profile": random.choice(["sharp", "blunt"]),
            }
            for _ in range(screens)
        ],
        buildings=[
            {"geometry": clear(lambda: rectangle(50)), "height": random.uniform(2, 25)} for _ in range(buildings)
        ],
        receivers=[
            {
                "geometry": clear(lambda: Point(random.uniform(-size, size, 2))),
                "height": random.choice([1.5, 4, 10, 30]),
            }
            for _ in range(receivers)
        ],
    )


def one_path(place=(0, 50, 4), source=None, **given):
    """The table of paths from a source so short that it is one point, at the origin."""
    return explained(place, roads=[road((-0.1, 0), (0.1, 0), **(source or {}))], **given)["paths"]


def spectrum(path, term):
    return [path[f"{term}_{band}"] for band in BANDS]


def per_band(prefix, values):
    return {f"{prefix}_{band}": value for band, value in zip(BANDS, values, strict=True)}


def codes(caplog):
    return {record.note.code for record in caplog.records if hasattr(record, "note")}
