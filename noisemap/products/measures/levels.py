"""Levels in any situation, by the full calculation."""

from dataclasses import replace

import numpy as np

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array, lden
from noisemap.model.model import Model
from noisemap.model.settings import Settings
from noisemap.products.measures.situations import Situation, Situations
from noisemap.products.side_runs import aside

# The level of a point that no sound reaches, which keeps differences finite.
SILENCE = 0.0


class Calculator:
    """The terrain is built once, by the `first` engine."""

    def __init__(self, situations: Situations, first: Engine, settings: Settings) -> None:
        self.situations, self.layer, self._settings = situations, situations.layer, settings
        self._propagation, self._land = first.propagations[self.layer], first.land

    def engine(self, model: Model, max_error: float | None = None) -> Engine:
        rules = self._propagation if max_error is None else replace(self._propagation, max_error=max_error)
        machine = self._settings.threads, self._settings.scheduler
        return Engine(aside(model), {self.layer: rules}, *machine, surveyed=self._land.surveyed)

    def placed(self, engine: Engine, points: Array) -> Array:
        moved = points.copy()
        moved["z"] += self._land.datum - engine.land.datum
        return moved

    def levels(self, situation: Situation | Model, points: Array, step: str) -> tuple[Array, Model]:
        """Lden, unrounded, and the model with the notes that nobody has heard yet."""
        model = situation if isinstance(situation, Model) else self.situations.model_of(situation)
        with self.engine(model) as engine:
            energies = engine.energies(self.placed(engine, points), step)[self.layer]
        return np.maximum(lden(energies), SILENCE), engine.model
