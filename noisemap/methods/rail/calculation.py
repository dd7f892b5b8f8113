"""Rail levels at a tile of points."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from noisemap.methods.rail.kernel import rail_energies, rail_estimates
from noisemap.methods.rail.path_level import Railway
from noisemap.methods.rail.sources import (
    SLOT_HEIGHTS,
    STRUCTURE,
    open_field_lines,
    piece_power,
    sources_on,
    track_lines,
)
from noisemap.methods.rail.surroundings import Surroundings, build_surroundings
from noisemap.methods.rail.terms import SOURCE_ZONE
from noisemap.methods.sectors import open_field
from noisemap.methods.sectors.estimate.column import Emitters
from noisemap.methods.sectors.estimate.run import estimate
from noisemap.methods.sectors.estimate.sample import Sample
from noisemap.methods.sectors.inputs import Rules, receivers_on
from noisemap.methods.sectors.path_table import path_table
from noisemap.methods.sectors.recording import Tracer, recorded
from noisemap.methods.sectors.work import RECORDED, Work, World, new_work
from noisemap.methods.sources.track_pieces import open_track, without_canopy_walls
from noisemap.model.acoustics import Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import Terrain
from noisemap.scene.edges import feature_ids
from noisemap.scene.land import Land
from noisemap.scene.obstacles import Reflectors
from noisemap.scene.sources import SourceLines, lay_lines


@dataclass(frozen=True)
class RailCalculation:
    tracks: SourceLines
    in_the_open: SourceLines | None  # for trains on flat, uniform ground without obstacles
    surroundings: Surroundings
    reflectors: Reflectors
    terrain: Terrain
    rules: Rules
    ids: dict[str, Array]
    estimates: bool = False

    def energies(self, points: Array) -> Array:
        energies = np.zeros((len(points), 3))
        if len(points) and self.in_the_open is not None:
            lines, rules = self.in_the_open.near(points, self.rules.reach), self.rules._replace(dipole=True)
            receivers, scale = receivers_on(self.surroundings.ground, points, self.rules), 1
            while not open_field.open_field(lines, receivers, rules, open_field.new_work(lines, scale), energies):
                scale *= 2
        elif len(points):
            (self._estimate if self.estimates else self._trace)(*self._scene(points), energies)
        return energies

    def paths(self, point: Array) -> gpd.GeoDataFrame:
        (world, railway, receivers), weight = self._scene(point[:1]), None
        if self.estimates:
            paths, weight = self._estimate(world, railway, receivers, np.zeros((1, 3)), record=True)
        else:
            work = self._trace(world, railway, receivers, np.zeros((1, 3)), record=True)
            paths = work.paths[: work.status[RECORDED]]
        table = path_table(paths, world, point[0], self.ids, "rails", weight).drop(columns="surcharge")
        slot = railway.tracks.slot[paths["line"][paths["energy"].any(axis=1)]]
        place = list(table.columns).index("source_z")
        table.insert(place, "source_height", SLOT_HEIGHTS[slot])
        table.insert(place, "radiator", np.where(slot == STRUCTURE, "bridge", "train"))
        return table

    def traced(self, points: Array) -> Iterator[Array]:
        """The kernel's record of the paths to each point, none of them estimated. The next one overwrites it."""
        world, railway, receivers = self._scene(points)

        def tracer(work: Work) -> Tracer:
            return lambda at, out: rail_energies(world, railway, at, self.rules, work, out)

        return recorded(world, receivers, tracer)

    def _scene(self, points: Array) -> tuple[World, Railway, Array]:
        around, reach = self.surroundings, self.rules.reach
        tracks, sources = sources_on(self.tracks.near(points, reach))
        world = World(sources, around.obstacles, self.terrain, self.reflectors.near(points, reach))
        return world, Railway(tracks, around.beside_steel), receivers_on(around.ground, points, self.rules)

    def _estimate(
        self, world: World, railway: Railway, receivers: Array, energies: Array, record: bool = False
    ) -> tuple[Array, Array]:
        tracks = railway.tracks
        emitters = Emitters(tracks.lines, tracks.first_source, SLOT_HEIGHTS[tracks.slot], tracks.slot != STRUCTURE)

        def run(receivers: Array, work: Work, sample: Sample, found: Array) -> int:
            return rail_estimates(world, railway, emitters, receivers, self.rules, work, sample, found)

        return estimate(run, world, emitters, receivers, energies, record)

    def _trace(self, world: World, railway: Railway, receivers: Array, energies: Array, record: bool = False) -> Work:
        done, scale = 0, 1
        while done < len(receivers):
            work = new_work(world, scale, record)
            done += rail_energies(world, railway, receivers[done:], self.rules, work, energies[done:])
            scale *= 2
        return work


def prepare(layer: str, model: Model, land: Land, propagation: Propagation) -> RailCalculation:
    pieces = open_track(model, land)
    if propagation.purpose != "levels":
        model = without_canopy_walls(model)
    power = piece_power(model, pieces, propagation.purpose)
    laid = lay_lines(pieces, land, propagation)
    around = build_surroundings(model, land, propagation, pieces, laid)
    is_open = land.is_flat and not (len(around.obstacles.edge) or laid.xyz[:, 2].any() or power[:, STRUCTURE].any())
    if propagation.reflections > 1:
        model.notes.add("assumption", "one-reflection", tr("Paths from trains have at most one reflection (IVf 3.9)."))
    reflections, may_skip = min(propagation.reflections, 1), float(energy(propagation.max_error)) - 1
    return RailCalculation(
        tracks=track_lines(model, pieces, laid, power, around.hard_trough_walls),
        in_the_open=open_field_lines(pieces, laid, power) if is_open else None,
        surroundings=around,
        reflectors=Reflectors(around.obstacles),
        terrain=land.terrain,
        rules=Rules(
            float(propagation.reach), reflections, may_skip, SOURCE_ZONE, facade_angle=propagation.facade_angle
        ),
        ids=feature_ids(model),
        estimates=propagation.estimate and not is_open,
    )
