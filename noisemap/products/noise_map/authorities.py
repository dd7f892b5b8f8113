"""The exposure to each authority's own sources, which each reports and plans for by itself."""

from pathlib import Path

import numpy as np
import pandas as pd

from noisemap.engine.engine import Engine
from noisemap.model.language import tr
from noisemap.model.model import texts
from noisemap.model.settings import Settings
from noisemap.products.kind_sources import with_rows
from noisemap.products.noise_map.exposure import map_exposure
from noisemap.products.noise_map.grid import MapGrid
from noisemap.products.noise_map.indicators import Indicators
from noisemap.products.receivers import Roofs
from noisemap.products.result import Result


def exposure_per_authority(
    engine: Engine, roofs: Roofs, grid: MapGrid, settings: Settings, whole: Result, work: Path | None
) -> dict[str, pd.DataFrame]:
    """The tables of `whole` for each `authority` of each layer, or else for each `source_kind`."""
    model, found = engine.model, []
    # Parts are not cumulated, and the heart disease of the area is that of all its roads.
    settings = settings.model_copy(update={"cumulation": None, "incidence": None})
    for layer, rules in engine.propagations.items():
        named = texts(model[layer], "authority")
        named = np.where(named == "", texts(model[layer], "source_kind"), named)
        text, remedy = tr("Has no authority, and is counted with the others that have none."), tr("Fill it in.")
        model.notes.about(model[layer], named == "", "warning", "no-authority", text, remedy, "authority")
        for name in np.unique(named):
            tables = whole.tables
            if (named != name).any():
                part = with_rows(model, layer, named == name)
                indicators = Indicators(part, settings, [layer])
                with Engine(part, {layer: rules}, settings.threads, settings.scheduler, work) as own:
                    levels = MapGrid(own, roofs, grid.boundary, settings, indicators)
                    points = pd.DataFrame() if "exposure_buildings" in whole.layers else None
                    tables = map_exposure(own, roofs, levels, settings, indicators, points).tables
            found.append({key: rows[rows["source"] == layer].assign(authority=name) for key, rows in tables.items()})
    joined = {key: pd.concat([part[key] for part in found], ignore_index=True) for key in whole.tables}
    return {
        f"{key}_per_authority": rows[["authority", *rows.columns.drop(["authority", "heart_disease"], errors="ignore")]]
        for key, rows in joined.items()
    }
