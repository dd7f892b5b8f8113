"""A result of noisemap as input. Those of the first release lack some of what their sources need."""

from collections.abc import Sequence

import numpy as np
from pydantic import ValidationError

from noisemap.methods.sources.industry_placing import WALL_SEARCH
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import SURFACES_TABLE, Surface
from noisemap.read.files import Table

RESULT_LAYERS = (
    *("attention_area", "grid_points", "levels", "lden_bands", "lnight_bands", "facade_points"),
    *("emission", "monitoring", "reference_points", "paths", "problems", "receiver", "shares", "summary"),
    *("exposure", "exposure_totals", "exposure_points", "exposure_buildings"),
    *("tests", "facade_levels", "plot_levels", "dwellings", "neighbours", "demolished", "existing_buildings"),
)
# The results that hold sources, but not all that lies around them.
_PARTIAL = {"lden_bands", "paths", "reference_points", "facade_levels", "plot_levels"}
_WITH_SOURCES = {"attention_area", "emission", "monitoring", *_PARTIAL}


def is_result(tables: Sequence[Table]) -> bool:
    return any(table.name in _WITH_SOURCES for table in tables)


def kept_surfaces(tables: Sequence[Table], notes: Notes) -> dict[str, Surface]:
    """The project's own road surfaces, as a result keeps them."""
    surfaces: dict[str, Surface] = {}
    for table in tables:
        if table.name == SURFACES_TABLE:
            rows = table.read(notes)
            try:
                pairs = zip(rows["name"], rows["definition"], strict=True)
                surfaces |= {str(name): Surface.model_validate_json(text) for name, text in pairs}
            except (KeyError, ValidationError):
                text = tr("{origin}: is damaged. Remove it, and define the surfaces in a project.", origin=table.origin)
                raise InputError(text) from None
    return surfaces


def mended(model: Model, results: Sequence[Sequence[Table]]) -> Model:
    """`results` has the tables of each result among the inputs."""
    origins = [table.origin for tables in results for table in tables]
    for table in (table for tables in results for table in tables if table.name in _PARTIAL):
        text = tr("Is a result. It keeps the sources, but not all the ground, terrain and buildings around them.")
        model.notes.add("info", "partial-result", text, tr("Use the original input for the same levels."), table.origin)

    def stored(layer: str) -> Array:
        return np.isin(texts(model[layer], "origin"), origins)

    if "trains" in model:
        known = model["rails"]["id"] if "rails" in model else []
        of_result = stored("trains") | ("rails" in model and stored("rails").all())
        stray = of_result & ~model["trains"]["rail_id"].isin(known).to_numpy()
        text = tr("Runs on a track that is no part of this result, and is left out.")
        model.notes.about(model["trains"], stray, "repair", "track-not-kept", text)
        model = model.with_layers(trains=model["trains"][~stray].reset_index(drop=True))
    if "rails" in model and "trains" not in model and stored("rails").all():
        model = _with_silent_rails(model)
    return _with_loose_walls_all_round(model, stored("industry")) if "industry" in model else model


def _with_silent_rails(model: Model) -> Model:
    rails = model["rails"]
    text = tr("Is silent: the release that wrote this result did not keep its trains.")
    remedy = tr("Give them with --trains FILE, or use the original input.")
    model.notes.about(rails, True, "warning", "trains-not-kept", text, remedy)
    none = {"period": "day", "category": 1, "units": 0.0, "speed": 100.0, "braking": 0.0}
    return model.with_layers(trains=rails[["id", "origin"]].assign(rail_id=rails["id"], **none))


def _with_loose_walls_all_round(model: Model, stored: Array) -> Model:
    sources = model["industry"]
    loose = stored & (texts(sources, "type") == "wall") & np.isnan(numbers(sources, "direction"))
    if "buildings" in model:
        loose[model["buildings"].sindex.query(sources.geometry.values, "dwithin", distance=WALL_SEARCH)[0]] = False
    if not loose.any():
        return model
    text = tr("Radiates in all directions: the release that wrote this result did not keep the wall's building.")
    remedy = tr("Give it with --buildings FILE, or use the original input.")
    model.notes.about(sources, loose, "warning", "building-not-kept", text, remedy)
    return model.with_layers(industry=sources.assign(type=sources["type"].mask(loose, "normal")))
