"""Small models for the CNOSSOS tests, and the annex's formulas in plain decibels to check the kernels against."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.calculation import points_at
from noisemap.methods.choice import prepare
from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.acoustics import BANDS, PERIODS, decibels
from noisemap.model.layers import FLOWS
from noisemap.model.model import RD_NEW, Model
from noisemap.model.propagation import Propagation

F = np.array(BANDS, dtype=float)
AIR = np.array([0.105, 0.376, 1.124, 2.358, 4.079, 8.777, 26.608, 94.962])
A_WEIGHTS = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])


def model_of(**layers):
    frames = {}
    for name, rows in layers.items():
        frame = gpd.GeoDataFrame(rows, crs=RD_NEW) if "geometry" in rows[0] else pd.DataFrame(rows)
        frames[name] = frame.assign(id=[str(row.get("id", k + 1)) for k, row in enumerate(rows)], origin=name)
    return Model(frames, RD_NEW)


def road(*points, **columns):
    traffic = dict.fromkeys(FLOWS, 0.0) | {f"lv_{period}": 1000.0 for period in PERIODS}
    return {"geometry": shapely.LineString(points), "speed": 50.0, "surface": "1"} | traffic | columns


def machine(place, height, levels=100.0, **columns):
    shape = place if isinstance(place, shapely.Geometry) else shapely.Point(place)
    power = {f"lw_{band}": level for band, level in zip(BANDS, np.broadcast_to(levels, 8), strict=True)}
    return {"geometry": shape, "height": height} | power | {f"cb_{period}": 0.0 for period in PERIODS} | columns


def building(west, south, east, north, height, **columns):
    return {"geometry": shapely.box(west, south, east, north), "height": height} | columns


def screen(*points, height, **columns):
    return {"geometry": shapely.LineString(points), "height": height} | columns


def calculation_of(model, layer, ground=0.0, reach=1500.0, reflections=1, max_error=0.1):
    rules = Propagation(ground, reach, reflections, max_error, method="cnossos")
    return prepare(layer, model, land_with_structures(model, rules), rules)


def day_level(calculation, x, y, z, on_facade=False):
    return decibels(calculation.energies(points_at(x, y, z, on_facade))[:, 0]).squeeze()


def term(path, name):
    return np.array([path[f"{name}_{band}"] for band in BANDS], dtype=float)


def p_day(bearing):
    sine = math.sin(math.radians(bearing + 35))
    return 0.34 - 0.1 * sine + 0.045 * sine**2


def plain_ground(zs, zr, dp, g_path, g_source, favourable):
    t = dp / (30 * (zs + zr))
    gm = g_path * t + g_source * (1 - t) if t <= 1 else g_path
    least = -3 * (1 - gm) * (1 + 2 * (1 - 1 / t) if favourable and t > 1 else 1)
    if g_path == 0:
        return np.full(8, least if favourable else -3.0)
    gw, k = g_path if favourable else gm, 2 * np.pi * F / 340
    w = 0.0185 * F**2.5 * gw**2.6 / (F**1.5 * gw**2.6 + 1300 * F**0.75 * gw**1.3 + 1.16e6)
    cf = dp * (1 + 3 * w * dp * np.exp(-np.sqrt(w * dp))) / (1 + w * dp)
    heights = [z + favourable * (2e-4 * (z / (zs + zr)) ** 2 * dp**2 / 2 + 6e-3 * dp / (zs + zr)) for z in (zs, zr)]
    gs, gr = (z * z - np.sqrt(2 * cf / k) * z + cf / k for z in heights)
    return np.maximum(-10 * np.log10(4 * k * k / dp**2 * gs * gr), least)


def plain_screening(delta, e=0.0):
    wavelength = 340 / F
    c = (1 + (5 * wavelength / e) ** 2) / (1 / 3 + (5 * wavelength / e) ** 2) if e > 0.3 else 1
    return 10 * np.log10(np.maximum(3 + 40 * c * delta / wavelength, 1))


def ray_length(points, radius=math.inf):
    chords = np.hypot(*np.diff(points, axis=0).T)
    return chords.sum() if radius == math.inf else (2 * radius * np.arcsin(chords / (2 * radius))).sum()


def plain_boundary(source, edges, receiver, g, g_source, favourable):
    """A_dif over thin edges (x, z) that block the ray, on level ground at 0. The source is at x = 0."""
    radius = max(1000, 8 * math.dist(source, receiver)) if favourable else math.inf
    e = ray_length(edges, radius)

    def screening(a, b):
        return plain_screening(ray_length([a, *edges, b], radius) - ray_length([a, b], radius), e)

    direct = screening(source, receiver)
    sides = (
        (plain_ground(source[1], edges[0][1], edges[0][0], g, g_source, favourable), (0, -source[1]), receiver),
        (
            plain_ground(edges[-1][1], receiver[1], receiver[0] - edges[-1][0], g, g, favourable),
            source,
            (receiver[0], -receiver[1]),
        ),
    )
    weighted = (1 + (10 ** (-ground / 20) - 1) * 10 ** ((direct - screening(a, b)) / 20) for ground, a, b in sides)
    return np.minimum(direct, 25) - sum(20 * np.log10(amplitude) for amplitude in weighted)
