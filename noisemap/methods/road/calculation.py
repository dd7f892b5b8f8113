"""Road levels at a tile of points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np

from noisemap.methods.road import kernel
from noisemap.methods.road.bounds import Limits, limits, new_bounds
from noisemap.methods.road.edition_2012 import METEO_MARGIN, as_of_2012
from noisemap.methods.road.sources import road_lines
from noisemap.methods.road.surroundings import with_median_screens
from noisemap.methods.sectors import open_field
from noisemap.methods.sectors.estimate.run import estimate, own_emitters
from noisemap.methods.sectors.estimate.sample import Sample
from noisemap.methods.sectors.inputs import Rules, receivers_on
from noisemap.methods.sectors.path_table import path_table, with_estimates
from noisemap.methods.sectors.rays import new_rays
from noisemap.methods.sectors.recording import Tracer, recorded
from noisemap.methods.sectors.work import RECORDED, Work, World, new_work
from noisemap.methods.sources.road_surfaces import pavement, widths
from noisemap.model.acoustics import Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import Lines, Obstacles, Terrain
from noisemap.scene.canopies import clear_of_canopies
from noisemap.scene.edges import feature_ids
from noisemap.scene.ground import Ground, build_ground
from noisemap.scene.land import Land
from noisemap.scene.obstacles import Reflectors, build_obstacles
from noisemap.scene.screens import Reflecting
from noisemap.scene.solids import build_solids
from noisemap.scene.sources import SourceLines, lay_lines
from noisemap.tracer.chords import room


@dataclass(frozen=True)
class RoadCalculation:
    sources: SourceLines
    ground: Ground
    obstacles: Obstacles
    reflectors: Reflectors
    terrain: Terrain
    limits: Limits
    rules: Rules
    ids: dict[str, Array]
    estimates: bool = False

    @cached_property
    def is_open_field(self) -> bool:
        has_relief = len(self.obstacles.edge) or len(self.terrain.triangle) or self.sources.xyz[:, 2].any()
        return not (has_relief or self.rules.is_2012)

    def energies(self, points: Array) -> Array:
        energies = np.zeros((len(points), 3))
        if len(points):
            lines = self.sources.near(points, self.rules.reach)
            if self.is_open_field:
                self._in_the_open(lines, points, energies)
            elif self.estimates:
                self._estimate(lines, points, energies)
            else:
                self._trace(lines, points, energies)
        return energies

    def paths(self, point: Array) -> gpd.GeoDataFrame:
        point, energies = point[:1], np.zeros((1, 3))
        lines = self.sources.near(point, self.rules.reach)
        if self.estimates and not self.is_open_field:
            world, paths, weight = self._estimate(lines, point, energies, record=True)
            return path_table(paths, world, point[0], self.ids, weight=weight)
        world, work = self._trace(lines, point, energies, record=True)
        paths = work.paths[: work.status[RECORDED]]
        if not self.is_open_field:
            return path_table(paths, world, point[0], self.ids)
        estimates = np.column_stack(self._in_the_open(lines, point, energies).far.estimate)[: len(lines.line)]
        table = path_table(paths[np.count_nonzero(estimates[paths["line"]], axis=1) == 0], world, point[0], self.ids)
        return with_estimates(table, lines, estimates, point[0], self.ids["roads"])

    def traced(self, points: Array) -> Iterator[Array]:
        """The kernel's record of the paths to each point, none of them estimated. The next one overwrites it."""
        lines = self.sources.near(points, self.rules.reach)
        world = World(lines, self.obstacles, self.terrain, self.reflectors.near(points, self.rules.reach))

        def tracer(work: Work) -> Tracer:
            bounds, rays = new_bounds(len(lines.line), len(work.chords.line)), new_rays(room(work.chords))
            return lambda at, out: kernel.built_up(world, self.limits, at, self.rules, work, bounds, rays, out)

        return recorded(world, receivers_on(self.ground, points, self.rules), tracer)

    def _in_the_open(self, lines: Lines, points: Array, energies: Array) -> open_field.Work:
        receivers, scale = receivers_on(self.ground, points, self.rules), 1
        while not open_field.open_field(
            lines, receivers, self.rules, work := open_field.new_work(lines, scale), energies
        ):
            scale *= 2
        return work

    def _world(self, lines: Lines, points: Array) -> World:
        return World(lines, self.obstacles, self.terrain, self.reflectors.near(points, self.rules.reach))

    def _estimate(
        self, lines: Lines, points: Array, energies: Array, record: bool = False
    ) -> tuple[World, Array, Array]:
        world = self._world(lines, points)
        emitters = own_emitters(world)

        def run(receivers: Array, work: Work, sample: Sample, found: Array) -> int:
            return kernel.estimated(world, emitters, receivers, self.rules, work, sample, found)

        return world, *estimate(run, world, emitters, receivers_on(self.ground, points, self.rules), energies, record)

    def _trace(self, lines: Lines, points: Array, energies: Array, record: bool = False) -> tuple[World, Work]:
        world = self._world(lines, points)
        receivers, done, scale = receivers_on(self.ground, points, self.rules), 0, 1
        while done < len(points):
            work = new_work(world, scale, record)
            bounds, rays = new_bounds(len(lines.line), len(work.chords.line)), new_rays(room(work.chords))
            done += kernel.built_up(
                world, self.limits, receivers[done:], self.rules, work, bounds, rays, energies[done:]
            )
            scale *= 2
        return world, work


def prepare(layer: str, model: Model, land: Land, propagation: Propagation) -> RoadCalculation:
    if is_2012 := propagation.method == "rmg2012":
        model = as_of_2012(model)
    roads = model[layer]
    laid = clear_of_canopies(model, lay_lines(roads, land, propagation), widths(roads))
    sources = road_lines(model, laid, propagation)
    model.notes.raise_errors()
    ground = build_ground(model, propagation.ground, pavement(model, propagation))
    solids = build_solids(model, land, on_ground=propagation.purpose == "attention-area")
    reflecting: Reflecting = "by-band" if propagation.purpose == "levels" else "simplified"
    obstacles = with_median_screens(build_obstacles(model, land, ground, solids, reflecting), model, laid, land)
    _note_unsettled_rules(model, propagation)
    may_skip = float(energy(propagation.max_error)) - 1
    rules = Rules(float(propagation.reach), propagation.reflections, may_skip, facade_angle=propagation.facade_angle)
    bounds = limits(obstacles, land.is_flat)
    if is_2012:
        # Its faces reflect whatever their height, and its meteo term can be smaller.
        rules = rules._replace(is_2012=True)
        bounds = bounds._replace(is_regular=False, air=bounds.air * float(energy(METEO_MARGIN)))
    ids = feature_ids(model)
    return RoadCalculation(
        sources, ground, obstacles, Reflectors(obstacles), land.terrain, bounds, rules, ids, propagation.estimate
    )


def _note_unsettled_rules(model: Model, propagation: Propagation) -> None:
    notes = model.notes
    if "diffractors" in model:
        text = tr("The height correction of IVe formula 7.3 for sunken diffractors is not confirmed.")
        notes.about(model["diffractors"], True, "provisional", "diffractor", text)
    if "screens" not in model:
        return
    screens = model["screens"]
    profile, tilt = texts(screens, "profile"), np.abs(numbers(screens, "tilt", default=0))
    text = tr("The T-top correction is applied without the conditions of IVe figure 5.4, which are not confirmed.")
    notes.about(screens, profile == "t-top", "provisional", "t-top", text)
    text = tr("Leans more than 20°, for which IVe table 2.9 asks for further study; it screens as a thin wall.")
    notes.about(screens, tilt > 20, "warning", "steep-tilt", text, "", "tilt")
    if propagation.purpose != "levels":
        text = tr("Leans more than 5° and still reflects by its absorption at 1000 Hz.")
        remedy = tr("Give it an absorption of 1 if research shows that it acts as an absorbing screen.")
        notes.about(screens, tilt > 5, "assumption", "tilted-screen", text, remedy)
