"""Levels in any situation, by the full calculation."""

from dataclasses import replace

import numpy as np

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array, lden
from noisemap.model.model import Model
from noisemap.model.propagation import Propagation
from noisemap.model.settings import Settings
from noisemap.products.measures.situations import Situation, Situations
from noisemap.products.side_runs import aside
from noisemap.scene.land import Land

# The level of a point that no sound reaches, which keeps differences finite.
SILENCE = 0.0


class Calculator:
    """Keeps the land for each layer of sources, as screens do not change it."""

    def __init__(self, situations: Situations, first: Engine, settings: Settings) -> None:
        self.situations, self.layer, self._settings = situations, situations.layer, settings
        self.propagation: Propagation = first.propagations[self.layer]
        self._datum = first.land.datum
        self._lands: list[tuple[object, Land]] = [(situations.existing.sources, first.land)]

    def engine(self, model: Model, max_error: float | None = None) -> Engine:
        side, sources = aside(model), model[self.layer]
        rules = self.propagation if max_error is None else replace(self.propagation, max_error=max_error)
        land = next((land.telling(side.notes) for own, land in self._lands if own is sources), None)
        engine = Engine(side, {self.layer: rules}, self._settings.threads, self._settings.scheduler, land=land)
        self._lands = [self._lands[0], (sources, engine.land)]
        return engine

    def placed(self, engine: Engine, points: Array) -> Array:
        moved = points.copy()
        moved["z"] += self._datum - engine.land.datum
        return moved

    def levels(self, situation: Situation | Model, points: Array, step: str) -> tuple[Array, Model]:
        """Lden, unrounded, and the model with the notes that nobody has heard yet."""
        model = situation if isinstance(situation, Model) else self.situations.model_of(situation)
        with self.engine(model) as engine:
            energies = engine.energies(self.placed(engine, points), step)[self.layer]
        return np.maximum(lden(energies), SILENCE), engine.model
