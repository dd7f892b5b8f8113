"""Generated road networks of any size, alike in every part, so that cost can be compared with area."""

import math

import geopandas as gpd
import numpy as np
import shapely

# Villages lie on a shaken grid, each with a road to its neighbours to the east and north and streets of its own.
VILLAGE_DISTANCE = 3000.0
STREETS_EACH_WAY, STREET_DISTANCE = 7, 220.0
KILOMETRES_PER_VILLAGE = 24.7
# The land is used as in a Dutch province: 2.7 km of road per km².
ORIGIN = (100_000.0, 400_000.0)
HOURLY_SHARE = {"day": 0.065, "evening": 0.035, "night": 0.01}
CATEGORY_SHARE = {"lv": 0.93, "mv": 0.05, "zv": 0.02}


def road_network(kilometres: float, seed: int = 1) -> gpd.GeoDataFrame:
    """About this length of municipal road in RD New, a feature from junction to junction, with traffic on all."""
    random = np.random.default_rng(seed)
    count = max(round(kilometres / KILOMETRES_PER_VILLAGE), 1)
    side = math.ceil(math.sqrt(count))
    cells = np.stack(np.meshgrid(np.arange(side + 1), np.arange(side + 1), indexing="ij"), axis=-1)
    centres = ORIGIN + VILLAGE_DISTANCE * (cells + random.uniform(-0.15, 0.15, cells.shape))
    column, row = np.arange(count) % side, np.arange(count) // side
    villages = centres[column, row]

    neighbours = np.vstack((centres[column + 1, row], centres[column, row + 1]))
    through = _pieces(_winding(np.vstack((villages, villages)), neighbours, 61, 120.0, random), 6)
    streets = _winding(*_street_ends(villages, random), 5, 8.0, random)
    through_traffic = np.repeat(random.uniform(2500, 12_000, 2 * count), len(through) // (2 * count))
    daily = np.concatenate((through_traffic, random.lognormal(math.log(1200), 0.8, len(streets))))
    speed = np.concatenate((np.full(len(through), 60), np.where(daily[len(through) :] > 2500, 50, 30)))
    flows = {
        f"{category}_{period}": daily * share * hourly
        for category, share in CATEGORY_SHARE.items()
        for period, hourly in HOURLY_SHARE.items()
    }
    lines = np.concatenate((shapely.linestrings(through), shapely.linestrings(streets)))
    return gpd.GeoDataFrame(flows | {"speed": speed, "surface": 1}, geometry=lines, crs=28992)


def _street_ends(villages: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    steps = (np.arange(STREETS_EACH_WAY) - (STREETS_EACH_WAY - 1) / 2) * STREET_DISTANCE
    turned = (steps[:, None] + 1j * steps) * np.exp(1j * random.uniform(0, np.pi / 2, (len(villages), 1, 1)))
    junctions = villages[:, None, None] + np.stack((turned.real, turned.imag), axis=-1)
    junctions += random.uniform(-30, 30, junctions.shape)
    starts, ends = (junctions[:, :-1], junctions[:, :, :-1]), (junctions[:, 1:], junctions[:, :, 1:])
    return np.vstack([part.reshape(-1, 2) for part in starts]), np.vstack([part.reshape(-1, 2) for part in ends])


def _winding(start: np.ndarray, end: np.ndarray, vertices: int, sway: float, random: np.random.Generator) -> np.ndarray:
    """[line, vertex, 2] from each start to its end, swaying about `sway` metres to either side."""
    along, step = np.linspace(0, 1, vertices), end - start
    waves = random.normal(0, sway, (len(start), 3)) / (1, 2, 3) @ np.sin(np.pi * np.outer((1, 2, 3), along))
    left = step[:, ::-1] * (-1, 1) / np.hypot(*step.T)[:, None]
    return start[:, None] + along[:, None] * step[:, None] + waves[..., None] * left[:, None]


def _pieces(lines: np.ndarray, segments: int) -> np.ndarray:
    windows = np.lib.stride_tricks.sliding_window_view(lines, segments + 1, axis=1)[:, ::segments]
    return windows.transpose(0, 1, 3, 2).reshape(-1, segments + 1, 2)
