"""The grid of one attention area: tiles start at the sources and spread until the contour closes."""

from collections import deque
from dataclasses import dataclass

import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.engine.progress import report
from noisemap.engine.resume import Tile, TileStore
from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.notes import log
from noisemap.products.area.lattice import SPACING, Lattice
from noisemap.products.area.pruning import FARTHEST_SOURCE, Smoothness
from noisemap.products.area.sources import SourceShapes
from noisemap.products.area.tile import NEAR_NODES, NEIGHBOURS, Grid, TileJob, compute_tile
from noisemap.products.contours import merged

# The highest source above the ground, and how much steeper than an even radiator its level can vary.
RADIATION = {"roads": (0.75, 1.0), "rails": (5.0, 1.5)}
# Within this distance of a screen, contour-only mode computes the whole grid.
SHADOW_LENGTH = 1000.0


@dataclass(frozen=True)
class Plan:
    """`grids` gives each grid's region, None for everywhere. `settled` needs no levels, and nor does what lies
    outside `limit`."""

    kind: Kind
    grids: dict[Grid, shapely.Geometry | None]
    sources: SourceShapes
    settled: shapely.Geometry
    limit: shapely.Geometry | None
    contour_only: bool
    step: str

    @property
    def key(self) -> object:
        shapes = shapely.to_wkb([*self.grids.values(), self.settled, self.limit]).tolist()
        return "attention-area", self.kind, list(self.grids), shapes, self.contour_only


@dataclass(frozen=True)
class Survey:
    """Finished tiles, in rows from south to north."""

    lattice: Lattice
    store: TileStore
    tiles: list[Tile]
    computed: int
    resumed: int

    def contour(self) -> shapely.MultiPolygon:
        pieces = [shapely.from_wkb(self.store.load(tile)["outline"].tobytes()) for tile in self.tiles]
        return merged(shapely.get_parts(pieces))


def survey(engine: Engine, plan: Plan) -> Survey:
    jobs = _Jobs(engine, plan)
    store = engine.store(plan.key)
    seen = jobs.seeds()
    waiting = deque(sorted(seen))
    found: dict[Tile, dict[str, Array]] = {}

    def job_of(tile: Tile) -> TileJob | None:
        if (stored := store.find(tile)) is None:
            return jobs.job(tile)
        found[tile] = stored
        return None

    computed = resumed = 0
    report(plan.step, 0, len(seen))
    for done, (tile, result) in enumerate(engine.completed(compute_tile, waiting, job_of), 1):
        if result is None:
            result = found.pop(tile)
            resumed += 1
        else:
            store.save(tile, result)
        computed += int(result["computed"])
        for (east, north), grows in zip(NEIGHBOURS, result["grows"], strict=True):
            neighbour = (tile[0] + east, tile[1] + north)
            if grows and neighbour not in seen and jobs.is_within_limit(neighbour):
                seen.add(neighbour)
                waiting.append(neighbour)
        report(plan.step, done, len(seen))
    if resumed:
        log.info(
            tr(
                "Went on from an earlier run, which had finished {resumed} of the {count} tiles.",
                resumed=resumed,
                count=len(seen),
            )
        )
    return Survey(jobs.lattice, store, sorted(seen, key=lambda tile: tile[::-1]), computed, resumed)


class _Jobs:
    """Cuts each tile's surroundings out of the whole."""

    def __init__(self, engine: Engine, plan: Plan) -> None:
        self._engine, self._plan = engine, plan
        # Shrunk by more than a cell, so that the edge of what is skipped never shows.
        self._covered = plan.settled.buffer(-2 * SPACING)
        shapely.prepare([self._covered, plan.limit, plan.sources.areas, *plan.grids.values()])
        self._reach = max(rules.reach for rules in engine.propagations.values())
        shadows = {"screens": SHADOW_LENGTH, "diffractors": SHADOW_LENGTH, "industry": self._reach}
        self._rough = [
            (shapely.STRtree(engine.model[layer].geometry.values), distance)
            for layer, distance in shadows.items()
            if layer in engine.model
        ]
        self.lattice = Lattice.of(plan.kind.grid, sparse=plan.contour_only and not self._rough)

    def seeds(self) -> set[Tile]:
        tiles = self._plan.sources.tiles(self.lattice)
        if self._plan.limit is None:
            return tiles
        # Sound from sources outside the limit enters through its outline.
        edge = SourceShapes(np.array([self._plan.limit.boundary])).tiles(self.lattice)
        tiles |= {tile for tile in edge if self._is_near(self._plan.sources.tree, tile, self._reach)}
        return set(filter(self.is_within_limit, tiles))

    def is_within_limit(self, tile: Tile) -> bool:
        return self._plan.limit is None or self._plan.limit.intersects(shapely.box(*self.lattice.bounds(tile)))

    def job(self, tile: Tile) -> TileJob:
        plan, smoothness = self._plan, self._smoothness(tile)
        return TileJob(
            tile=tile,
            lattice=self.lattice,
            standard_value=plan.kind.standard_value,
            grids={grid: self._nodes_in(region, tile) for grid, region in plan.grids.items()},
            segments=plan.sources.within(self.lattice.bounds(tile, FARTHEST_SOURCE if smoothness else NEAR_NODES)),
            on_source=self._nodes_in(plan.sources.areas, tile),
            covered=self._nodes_in(self._covered, tile),
            contour_only=plan.contour_only,
            smoothness=smoothness,
        )

    def _smoothness(self, tile: Tile) -> Smoothness | None:
        if not self._plan.contour_only or any(self._is_near(tree, tile, distance) for tree, distance in self._rough):
            return None
        radiation = [RADIATION[layer] for layer in self._engine.calculations if layer in RADIATION]
        highest, steepness = np.max(radiation, axis=0)
        clearance = min(min(grid.heights) for grid in self._plan.grids) - highest
        return Smoothness(float(clearance), float(steepness)) if clearance > 0 else None

    def _is_near(self, tree: shapely.STRtree, tile: Tile, distance: float) -> bool:
        return len(tree.query(shapely.box(*self.lattice.bounds(tile, min(distance, 1e9))))) > 0

    def _nodes_in(self, region: shapely.Geometry | None, tile: Tile) -> Array:
        if region is None or not region.intersects(shapely.box(*self.lattice.bounds(tile))):
            return np.full(self.lattice.shape, region is None)
        return shapely.intersects_xy(region, *self.lattice.nodes(tile))
