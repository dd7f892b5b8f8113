"""CNOSSOS levels at a tile of points, for roads, railways or industry."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.cnossos.inputs import RECEIVER, RECORDED, Division, Rules, Scene, Work, new_work
from noisemap.methods.cnossos.kernel import line_sources, new_lines
from noisemap.methods.cnossos.path_table import path_table
from noisemap.methods.cnossos.point_kernel import new_points, point_sources
from noisemap.methods.cnossos.point_sources import industry_points
from noisemap.methods.cnossos.sources import in_tiling_order, rail_segments, road_segments
from noisemap.methods.cnossos.surroundings import cnossos_obstacles, dutch_weather
from noisemap.methods.sources.road_surfaces import pavement, widths
from noisemap.methods.sources.sites import site_ground, with_ground_levels
from noisemap.methods.sources.track_bed import track_ground
from noisemap.methods.sources.track_pieces import open_track
from noisemap.model.acoustics import Array
from noisemap.model.model import Model
from noisemap.model.propagation import Propagation
from noisemap.scene.buildings import Roofs
from noisemap.scene.canopies import clear_of_canopies
from noisemap.scene.edges import feature_ids
from noisemap.scene.ground import Ground, build_ground
from noisemap.scene.land import Land
from noisemap.scene.obstacles import Reflectors
from noisemap.scene.shapes import in_range
from noisemap.scene.solids import build_solids
from noisemap.scene.sources import lay_lines

# Rays need an end.
FARTHEST = 20_000.0
# A `max_error` below this asks for the fine division of source lines.
FINE_BELOW = 0.1
FINE = Division(rays=900, hidden_rays=180, doubt=0.001, most_splits=900)
ESTIMATING = Division(
    rays=540,
    hidden_rays=180,
    doubt=0.006,
    most_splits=400,
    near=150.0,
    whole=0.003,
    spread=120.0,
    hidden_in_shadow=32.0,
)


class LineSources:
    def __init__(self, segments: Array) -> None:
        self._segments = segments = in_tiling_order(segments)
        self._tree = shapely.STRtree(shapely.box(segments["x0"], segments["y0"], segments["x1"], segments["y1"]))
        self._lowest = float(np.minimum(segments["z0"], segments["z1"]).min(initial=0))

    def trace(self, scene: Scene, receivers: Array, rules: Rules, work: Work, energies: Array, scale: int) -> bool:
        candidates = in_range(self._tree, receivers, rules.reach)
        lines = new_lines(self._segments, candidates, self._lowest, rules.division, scale)
        return line_sources(scene, lines, receivers, rules, work, energies)


@dataclass(frozen=True)
class PointSources:
    points: Array
    reflectors: Reflectors

    def trace(self, scene: Scene, receivers: Array, rules: Rules, work: Work, energies: Array, scale: int) -> bool:
        points = new_points(self.points, self.reflectors.near(receivers, rules.reach), scale)
        return point_sources(scene, points, receivers, rules, work, energies)


@dataclass(frozen=True)
class CnossosCalculation:
    layer: str
    sources: LineSources | PointSources
    scene: Scene
    ground: Ground
    roofs: Roofs
    rules: Rules
    ids: dict[str, Array]
    estimates: bool = False

    def energies(self, points: Array) -> Array:
        energies = np.zeros((len(points), 3))
        if len(points):
            self._trace(points, energies)
        return energies

    def paths(self, point: Array) -> gpd.GeoDataFrame:
        work = self._trace(point[:1], np.zeros((1, 3)), record=True)
        paths = work.paths[: work.status[RECORDED]]
        return path_table(paths, self.scene.obstacles.edge, point[0], self.layer, self.ids, self.estimates)

    def _trace(self, points: Array, energies: Array, record: bool = False) -> Work:
        receivers, scale = np.zeros(len(points), RECEIVER), 1
        for name in ("x", "y", "z", "on_facade"):
            receivers[name] = points[name]
        receivers["absorption"] = self.ground.at(points["x"], points["y"])
        receivers["roof"] = self.roofs.at(points["x"], points["y"])
        rules = self.rules._replace(division=ESTIMATING) if self.estimates else self.rules
        while True:
            work = new_work(scale, record)
            if self.sources.trace(self.scene, receivers, rules, work, energies, scale):
                return work
            scale *= 2


class Emission(NamedTuple):
    """What a layer of lines brings to the scene."""

    segments: Array
    power: Array
    ground: Ground


def _roads(model: Model, land: Land, propagation: Propagation) -> Emission:
    roads = model["roads"]
    laid = clear_of_canopies(model, lay_lines(roads, land, propagation), widths(roads))
    segments, power = road_segments(model, laid, propagation.temperature)
    # Porous asphalt is hard here too (2.2.1).
    paved = pavement(model.with_layers(roads=roads.assign(surface="1"), diffractors=None), propagation)
    ground = build_ground(model, propagation.ground, paved)
    return Emission(segments, power, ground)


def _rails(model: Model, land: Land, propagation: Propagation) -> Emission:
    stretches = open_track(model, land)
    laid = lay_lines(stretches, land, propagation)
    segments, power = rail_segments(model, stretches, laid)
    ground = build_ground(model, propagation.ground, track_ground(model, stretches, propagation))
    return Emission(segments, power, ground)


def prepare(layer: str, model: Model, land: Land, propagation: Propagation) -> CnossosCalculation:
    sources: LineSources | PointSources
    if layer == "industry":
        model = with_ground_levels(model, land, layer)
        ground, solids = site_ground(model, propagation.ground), build_solids(model, land)
        obstacles = cnossos_obstacles(model, land, ground, solids)
        points, power = industry_points(model, land, ground, solids.roofs, obstacles.edge)
        sources = PointSources(points, Reflectors(obstacles))
    else:
        solids = build_solids(model, land)
        segments, power, ground = (_roads if layer == "roads" else _rails)(model, land, propagation)
        obstacles, sources = cnossos_obstacles(model, land, ground, solids), LineSources(segments)
    model.notes.raise_errors()

    scene = Scene(obstacles, land.terrain, dutch_weather(), power.astype(np.float32).ravel())
    rules = Rules(float(min(propagation.reach, FARTHEST)), propagation.reflections)
    if propagation.max_error < FINE_BELOW:
        rules = rules._replace(division=FINE)
    estimates = propagation.estimate and isinstance(sources, LineSources) and len(obstacles.edge) > 0
    return CnossosCalculation(layer, sources, scene, ground, solids.roofs, rules, feature_ids(model), estimates)
