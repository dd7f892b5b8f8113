"""The town's layers."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import LineString, Point, box

from noisemap.example_town import measures, plan
from noisemap.example_town.building_plan import building_plan
from noisemap.example_town.buildings import HALL, buildings
from noisemap.example_town.plan import Row, in_rd
from noisemap.model.acoustics import PERIODS
from noisemap.model.industry_layers import INDUSTRY_BANDS

SEED = 1932
HOURLY_SHARES = (0.066, 0.034, 0.009)
# Vehicles per day, km/h, surface, share of lorries
TRAFFIC = {
    "Westdijk": (4200, 50, "Referentiewegdek", 0.05),
    "Dorpsstraat": (3800, 30, "Elementenverharding keperverband", 0.04),
    "Kerkstraat": (3400, 30, "Elementenverharding keperverband", 0.04),
    "Polderweg": (3100, 60, "Referentiewegdek", 0.10),
    "Zuidlaan": (7400, 50, "SMA 0/5", 0.05),
    "Stationsweg": (3000, 30, "Referentiewegdek", 0.03),
    "Nijverheidsweg": (2600, 50, "Referentiewegdek", 0.18),
    "N999": (11_000, 80, "SMA 0/8", 0.10),
}
# Category, units per hour in each period, km/h, share that brakes
TRAINS = ((8, (16, 12, 4), 120, 0.0), (12, (12, 8, 3), 80, 0.3), (11, (4, 4, 3), 80, 0.0))
TRAMS = ((10, (12, 8, 2), 40, 0.0),)
SPECTRUM = (-30, -20, -14, -9, -6, -5, -7, -11, -18)
RECEIVERS = {"Kerkplein": (30, 25), "Schoolplein": (-105, -132), "Achter het scherm": (-150, -235), "Bos": (190, 150)}


def town_layers() -> dict[str, pd.DataFrame]:
    """The column `source_kind` says in whose attention area a road, track or screen counts."""
    roads = [_road(name, "gemeentewegen", line, *TRAFFIC[name]) for name, line in plan.ROADS.items()]
    roads.append(_road("N999", "provinciale-wegen", plan.PROVINCIAL_ROAD, *TRAFFIC["N999"]))
    lights = {"type": "junction", "q": 0.5, "geometry": Point(plan.ROADS["Zuidlaan"].coords[0])}
    screen = {"id": "scherm-N999", "source_kind": "provinciale-wegen", "height": 3.5, "absorption": 0.8}
    receivers = [{"id": name, "height": 1.5, "geometry": Point(place)} for name, place in RECEIVERS.items()]
    return {
        "roads": in_rd(roads),
        "junctions": in_rd([{"id": f"kruising-{road}", "road_id": road, **lights} for road in ("Zuidlaan", "N999")]),
        "screens": in_rd([{**screen, "profile": "sharp", "geometry": plan.SCREEN}]),
        **_railways(),
        **_industry(),
        "buildings": in_rd(buildings(np.random.default_rng(SEED))),
        "ground": in_rd(_ground()),
        "receivers": in_rd(receivers),
        "clusters": in_rd(measures.cluster()),
        "measures": in_rd(measures.variants()),
        "plan": in_rd(building_plan()),
        "boundary": in_rd([{"id": "Stilhoven", "geometry": plan.EXTENT}], turned=False),
    }


def _road(name: str, kind: str, line: LineString, daily: int, speed: int, surface: str, lorries: float) -> Row:
    shares = {"lv": 1 - lorries, "mv": 0.65 * lorries, "zv": 0.35 * lorries}
    flows = {
        f"{category}_{period}": round(daily * hourly * share, 1)
        for category, share in shares.items()
        for period, hourly in zip(PERIODS, HOURLY_SHARES, strict=True)
    }
    layout = {"section": name, "speed": speed, "surface": surface, "width": 7.0, "lanes": 2}
    return {"id": name, "name": name, "source_kind": kind, **flows, **layout, "geometry": line}


def _railways() -> dict[str, pd.DataFrame]:
    main_line = {"source_kind": "hoofdspoorwegen", "track": 1, "joints": 1}
    tramway = {"source_kind": "gemeentewegen", "track": 14, "joints": 1, "roughness": "tram_normal"}
    rails: list[Row] = [{"id": f"spoor-{n}", **main_line, "geometry": line} for n, line in enumerate(plan.TRACKS, 1)]
    rails += [{"id": f"tram-{road}", "section": road, **tramway, "geometry": line} for road, line in plan.TRAM.items()]
    trains = [
        {"rail_id": rail["id"], "period": period, "category": category, "units": units, "speed": speed, "braking": part}
        for rail in rails
        for category, hourly, speed, part in (TRAMS if rail["id"].startswith("tram") else TRAINS)
        for period, units in zip(PERIODS, hourly, strict=True)
    ]
    return {"rails": in_rd(rails), "trains": pd.DataFrame(trains)}


def _industry() -> dict[str, pd.DataFrame]:
    def source(name: str, shape: shapely.Geometry, height: float, power: int, *cb: int, **more: Any) -> Row:
        spectrum = {f"lw_{band}": power + step for band, step in zip(INDUSTRY_BANDS, SPECTRUM, strict=True)}
        running = {f"cb_{period}": value for period, value in zip(PERIODS, cb, strict=True)}
        return {"id": name, "height": height, **spectrum, **running, **more, "geometry": shape}

    sources = [
        source("ventilator", HALL.centroid, 11, 98, 0, 0, 3),
        source("vrachtwagens", LineString([(270, 110), (392, 110), (392, 215)]), 1, 103, 8, 13, 20, lw_max=108),
        source("terrein", box(295, 55, 385, 98), 1.5, 102, 2, 6, 12, lw_max=115),
        source("gevel", LineString([(310, 130), (370, 130)]), 5, 92, 0, 0, 0, type="wall"),
    ]
    site = {"id": "De Nijverheid", "absorption": 0.0, "geometry": plan.SITE}
    return {"industry": in_rd(sources), "sites": in_rd([site])}


def _ground() -> list[Row]:
    """Hard surfaces and gardens; the fields around are soft by the project's default."""
    streets = shapely.buffer([*plan.ROADS.values(), *plan.STREETS], 5, quad_segs=1, cap_style="flat")
    paved = shapely.union_all([*streets, plan.SQUARE, plan.SITE, box(-50, 228, 50, 260)]).simplify(0.5)
    # A hair of room, so that rounding to centimetres makes no overlaps.
    not_garden = (paved | plan.CANAL).buffer(0.03, join_style="mitre")
    gardens = shapely.MultiLineString(plan.STREETS).buffer(40).simplify(6).difference(not_garden)
    surfaces = (("verharding", 0.0, paved), ("water", 0.0, plan.CANAL), ("tuinen", 0.6, gardens))
    return [
        {"id": f"{name}-{number}", "absorption": absorption, "geometry": part}
        for name, absorption, shape in surfaces
        for number, part in enumerate(shapely.get_parts(shape), 1)
        if part.area > 20
    ]
