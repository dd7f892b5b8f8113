"""The levels that a map shows."""

from collections.abc import Mapping

import numpy as np

from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.model import Model
from noisemap.model.settings import Settings
from noisemap.products.cumulation import cumulation_for
from noisemap.products.levels import level_columns


class Indicators:
    """`lden` and `lnight`; with several layers of sources also `lden_roads` and so on; with a table `lcum`."""

    def __init__(self, model: Model, settings: Settings, layers: list[str]) -> None:
        self.layers = layers
        self._cumulation = cumulation_for(model, settings, layers)
        self.names = list(self.of({layer: np.zeros((0, len(PERIODS))) for layer in layers}, None))

    def of(self, energies: Mapping[str, Array], points: Array | None) -> dict[str, Array]:
        """NaN stands for silence."""
        levels = {name: level for name, level in level_columns(energies).items() if name.startswith(("lden", "lnight"))}
        if self._cumulation is not None:
            level = self._cumulation.level(energies, points=points)
            levels["lcum"] = np.where(np.isfinite(level), level, np.nan)
        return levels

    def suffix(self, layer: str) -> str:
        return f"_{layer}" if len(self.layers) > 1 else ""
