"""Rail levels at a tile of points."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from noisemap.compute.rail.kernel import rail_energies
from noisemap.compute.rail.path_level import Railway
from noisemap.compute.rail.pieces import open_track
from noisemap.compute.rail.sources import SLOT_HEIGHTS, STRUCTURE, piece_power, sources_on, track_lines
from noisemap.compute.rail.surroundings import Surroundings, build_surroundings
from noisemap.compute.road.built_up import new_work
from noisemap.compute.road.inputs import RECEIVER, Rules
from noisemap.compute.road.path_level import RECORDED, Work, World
from noisemap.compute.road.path_table import path_table
from noisemap.model.acoustics import Array, energy
from noisemap.model.model import Model, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import Terrain
from noisemap.scene.land import Land
from noisemap.scene.obstacles import Reflectors
from noisemap.scene.sources import SourceLines, lay_lines


@dataclass(frozen=True)
class RailCalculation:
    tracks: SourceLines
    surroundings: Surroundings
    reflectors: Reflectors
    terrain: Terrain
    rules: Rules
    ids: dict[str, Array]

    def energies(self, points: Array) -> Array:
        energies = np.zeros((len(points), 3))
        if len(points):
            self._trace(points, energies)
        return energies

    def paths(self, point: Array) -> gpd.GeoDataFrame:
        world, railway, work = self._trace(point[:1], np.zeros((1, 3)), record=True)
        paths = work.paths[: work.status[RECORDED]]
        paths = paths[paths["energy"].any(axis=1)]
        table = path_table(paths, world, point[0], self.ids).drop(columns="surcharge")
        table["screened_by"] = table["screened_by"].astype(str).str.replace("^roads ", "rails ", regex=True)
        slot, place = railway.tracks.slot[paths["line"]], list(table.columns).index("source_z")
        table.insert(place, "source_height", SLOT_HEIGHTS[slot])
        table.insert(place, "radiator", np.where(slot == STRUCTURE, "bridge", "train"))
        return table

    def _trace(self, points: Array, energies: Array, record: bool = False) -> tuple[World, Railway, Work]:
        tracks, sources = sources_on(self.tracks.near(points, self.rules.reach))
        world = World(
            sources, self.surroundings.obstacles, self.terrain, self.reflectors.near(points, self.rules.reach)
        )
        railway, scale = Railway(tracks, self.surroundings.beside_steel), 1
        receivers = np.zeros(len(points), RECEIVER)
        for name in ("x", "y", "z", "on_facade"):
            receivers[name] = points[name]
        receivers["absorption"] = self.surroundings.ground.at(points["x"], points["y"])
        while not rail_energies(
            world, railway, receivers, self.rules, work := new_work(world, scale, record), energies
        ):
            scale *= 2
        return world, railway, work


def prepare(layer: str, model: Model, land: Land, propagation: Propagation) -> RailCalculation:
    pieces = open_track(model, land)
    power = piece_power(model, pieces, propagation.purpose)
    laid = lay_lines(pieces, land, propagation)
    surroundings = build_surroundings(model, land, propagation, pieces, laid)
    tracks = track_lines(model, pieces, laid, power, surroundings.hard_trough_walls)
    if propagation.reflections > 1:
        model.notes.add("assumption", "one-reflection", "Paths from trains have at most one reflection (IVf 3.9).")
    rules = Rules(float(propagation.reach), min(propagation.reflections, 1), float(energy(propagation.max_error)) - 1)
    ids = {name: texts(model[name], "id") for name in ("screens", "buildings") if name in model}
    ids["roads"] = texts(model[layer], "id")
    return RailCalculation(tracks, surroundings, Reflectors(surroundings.obstacles), land.terrain, rules, ids)
