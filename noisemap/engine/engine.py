"""Runs a model's calculations at any points, on threads or on a cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

import geopandas as gpd
import numpy as np
import shapely

from noisemap.engine.cluster import Cluster
from noisemap.engine.fingerprint import fingerprint, model_fingerprint
from noisemap.engine.progress import report
from noisemap.engine.resume import Tile, TileStore
from noisemap.engine.tiles import compact_tiles
from noisemap.engine.workers import Calculations, Threads, Work, Workers
from noisemap.methods import choice
from noisemap.methods.calculation import is_estimating, points_at, without_estimates
from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import Phrase, tr
from noisemap.model.model import SOURCE_LAYERS, Model, flags
from noisemap.model.notes import InputError
from noisemap.model.propagation import Propagation
from noisemap.scene.land import Land

Key = TypeVar("Key")
JOBS_AHEAD_PER_WORKER = 4


class Engine:
    """One `Propagation` serves every layer of sources; a mapping also chooses the layers.

    Making it prepares the calculations and tells the model's notes, so that bad input stops a run before the work.
    Stored tiles go to the folder `work`, where a later run finds them.
    """

    def __init__(
        self,
        model: Model,
        propagation: Propagation | Mapping[str, Propagation],
        threads: int | None = None,
        scheduler: str | None = None,
        work: Path | None = None,
        surveyed: Land | None = None,
    ) -> None:
        if isinstance(propagation, Propagation):
            propagation = dict.fromkeys(source_layers(model), propagation)
        model.notes.raise_errors()
        self.model, self.propagations, self._work = model, dict(propagation), work
        self._machine = (threads, scheduler)
        first = next(iter(propagation.values()))
        self.land = land_with_structures(model, first, surveyed)
        self.calculations = {
            layer: choice.prepare(layer, model, self.land, rules) for layer, rules in propagation.items()
        }
        if self.estimates:
            text = tr(
                "Levels of roads and railways are estimated from a sample of the paths: within 0.1 dB of the full "
                "calculation at 95% of the points. This is a measured error, not a proven one."
            )
            model.notes.add("assumption", "estimated", text, tr("Give --no-estimate to do without."))
        model.notes.tell()
        self._workers: Workers = (
            Cluster(self.calculations, scheduler) if scheduler else Threads(self.calculations, threads)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._workers.close()

    @property
    def estimates(self) -> bool:
        return any(map(is_estimating, self.calculations.values()))

    def varied(self, model: Model, layers: Iterable[str] | None = None) -> "Engine":
        """An engine with the same rules, for these layers of a model on the same terrain, which is not built again."""
        rules = {layer: self.propagations[layer] for layer in layers or self.propagations}
        return Engine(model, rules, *self._machine, self._work, self.land.surveyed)

    def store(self, key: object) -> TileStore:
        """For tiles whose values depend on the model, the propagation and `key`, which is told apart by its repr."""
        return TileStore(self._work, self._fingerprint, key)

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(model_fingerprint(self.model), sorted(self.propagations.items()))

    def receivers(self, frame: gpd.GeoDataFrame) -> Array:
        """The points of a layer of receivers, with their heights above the datum."""
        xyz = shapely.get_coordinates(frame.geometry.values, include_z=True)
        z = self.land.place_points(frame, xyz)
        remedy = tr("Give it in metres above the ground.")
        self.model.notes.about(frame, np.isnan(z), "error", "no-height", tr("Has no height."), remedy, "height")
        self.model.notes.raise_errors()
        return points_at(xyz[:, 0], xyz[:, 1], z, flags(frame, "facade"))

    def energies(self, points: Array, step: str = Phrase("Computing levels"), rough: bool = False) -> dict[str, Array]:
        """10^(L/10) as [point, period] for each layer. With `rough`, every calculation that can estimate does."""
        energies = {layer: np.zeros((len(points), len(PERIODS))) for layer in self.calculations}
        for rows, result in self._tile_by_tile(_rough_energies if rough else layer_energies, points, step):
            for layer, values in result.items():
                energies[layer][rows] = values
        return energies

    def apply(self, layer: str, method: str, points: Array, step: str = Phrase("Computing levels")) -> Array:
        """Another method of a layer's calculation that gives a row per point."""
        if not len(points):
            return _call(layer, method, self.calculations, points)
        rows, results = zip(*self._tile_by_tile(partial(_call, layer, method), points, step), strict=True)
        return np.concatenate(results)[np.argsort(np.concatenate(rows))]

    def _tile_by_tile(self, work: Work, points: Array, step: str) -> Iterator[tuple[Array, Any]]:
        in_the_open = all(getattr(calculation, "is_open_field", False) for calculation in self.calculations.values())
        tiles = compact_tiles(points, self._workers.count, in_the_open)
        done = 0
        report(step, done, len(points))
        for tile, result in self.completed(work, deque(range(len(tiles))), lambda tile: points[tiles[tile]]):
            yield tiles[tile], result
            done += len(tiles[tile])
            report(step, done, len(points))

    def stored_energies(
        self,
        tiles: Iterable[Tile],
        points_of: Callable[[Tile], Array],
        key: object,
        step: str = Phrase("Computing levels"),
        proven: bool = False,
    ) -> TileStore:
        """Like `energies`, for more points than fit in memory: `load(tile)` of the result gives a tile's energies.

        `key` holds all that `points_of` depends on apart from the model. Tiles that an interrupted run finished
        are not computed again. With `proven` nothing is estimated.
        """
        store, work = self.store((key, proven)), _proven_energies if proven else layer_energies
        waiting = deque(tiles)
        expected = len(waiting)
        report(step, 0, expected)
        results = self.completed(work, waiting, lambda tile: None if store.find(tile) else points_of(tile))
        for done, (tile, result) in enumerate(results, 1):
            if result is not None:
                store.save(tile, result)
            report(step, done, expected)
        return store

    def completed(self, work: Work, waiting: deque[Key], job_of: Callable[[Key], Any]) -> Iterator[tuple[Key, Any]]:
        """Each key with the result of its job, as they finish. The caller may add to `waiting` meanwhile.

        Jobs are made only shortly before they run. A job that is None is not run, and its result is None.
        """
        finished: SimpleQueue[Any] = SimpleQueue()
        running: dict[Any, Key] = {}
        while waiting or running:
            if waiting and len(running) < JOBS_AHEAD_PER_WORKER * self._workers.count:
                key = waiting.popleft()
                if (job := job_of(key)) is None:
                    yield key, None
                    continue
                pending = self._workers.submit(work, job)
                running[pending] = key
                pending.add_done_callback(finished.put)
            else:
                pending = _next(finished)
                yield running.pop(pending), self._workers.result(pending)


def _next(finished: SimpleQueue[Any]) -> Any:
    # On Windows a wait without a timeout does not notice Ctrl-C.
    while True:
        with suppress(Empty):
            return finished.get(timeout=0.5)


def _rough_energies(calculations: Mapping[str, Any], points: Array) -> dict[str, Array]:
    rough = {layer: replace(own, estimates=True) for layer, own in calculations.items() if hasattr(own, "estimates")}
    return layer_energies({**calculations, **rough}, points)


def _call(layer: str, method: str, calculations: Calculations, points: Array) -> Array:
    return getattr(calculations[layer], method)(points)


def layer_energies(calculations: Calculations, points: Array) -> dict[str, Array]:
    if not len(points):
        return {layer: np.zeros((0, len(PERIODS))) for layer in calculations}
    return {layer: calculation.energies(points) for layer, calculation in calculations.items()}


def _proven_energies(calculations: Calculations, points: Array) -> dict[str, Array]:
    return layer_energies({layer: without_estimates(own) for layer, own in calculations.items()}, points)


def source_layers(model: Model) -> list[str]:
    layers = [layer for layer in SOURCE_LAYERS if layer in model]
    if not layers:
        where = ", ".join(file.name for file in model.files) or tr("The input")
        raise InputError(
            tr(
                "{where}: there are no sources of noise. Add one of the layers {source_layers}.",
                where=where,
                source_layers=", ".join(SOURCE_LAYERS),
            )
        )
    return layers
