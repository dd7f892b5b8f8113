"""The rules of propagation for a run: the user's settings, with defaults or the law's values for the rest."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from noisemap.engine.engine import source_layers
from noisemap.model.kinds import Kind, find_kind
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.propagation import Propagation
from noisemap.model.settings import Settings

DEFAULT_GROUND = 0.0
DEFAULT_REACH = 1500.0
POINT_SOURCE_LAYERS = ("industry", "wind_turbines")


def kind_of(model: Model, settings: Settings) -> Kind | None:
    """The kind of source that the settings name, or else the one that the input brings."""
    if settings.source is None:
        return model.kind
    kind = find_kind(settings.source)
    if model.kind not in (None, kind):
        text = tr(
            "The input is a delivery for {kind}, but is computed as {kind2}.", kind=model.kind.name, kind2=kind.name
        )
        model.notes.add("warning", "other-kind", text, tr("Leave out --source to follow the input."))
    return kind


def propagation_for(
    model: Model, settings: Settings, kinds: Iterable[Kind] = (), estimate: bool = False
) -> dict[str, Propagation]:
    """For each layer of sources in the model. Every default that is taken is noted.

    Without a chosen range, a layer has that of the farthest-reaching of the chosen kind and the `kinds` in it.
    `estimate` is the command's default, for a user who gives neither that setting nor `max_error`.
    """
    estimate = estimate and "max_error" not in settings.model_fields_set
    estimate = estimate if settings.estimate is None else settings.estimate
    kind = kind_of(model, settings)
    known = [*kinds, *filter(None, [kind])]
    layers = source_layers(model)
    ground = settings.default_ground
    if ground is None:
        ground = DEFAULT_GROUND
        text = tr(
            "The ground {text}is hard (absorption 0).",
            text=tr("outside the ground polygons ") if "ground" in model else "",
        )
        model.notes.add("assumption", "default-ground", text, tr("Choose with --default-ground; grass is 1."))
    return {
        layer: Propagation(
            ground=ground,
            reach=settings.max_distance or _default_reach(layer, known, model, settings),
            reflections=settings.reflections,
            max_error=settings.max_error,
            estimate=estimate and layer not in POINT_SOURCE_LAYERS,
            terrain_tolerance=settings.terrain_tolerance,
            method=settings.method,
            kind=kind,
            temperature=settings.temperature,
            facade_angle=_facade_angle(model, settings),
        )
        for layer in layers
    }


def _facade_angle(model: Model, settings: Settings) -> int:
    if settings.method != "cnossos":
        return settings.facade_angle or 180
    if settings.facade_angle == 180:
        text = tr("--facade-angle 180 has no effect: by CNOSSOS a facade point hears all round.")
        model.notes.add("warning", "facade-angle-unused", text)
    return 360


def _default_reach(layer: str, kinds: list[Kind], model: Model, settings: Settings) -> float:
    if layer in POINT_SOURCE_LAYERS:
        reach = math.inf if settings.method == "omgevingswet" else DEFAULT_REACH
    else:
        reach = max((kind.max_distance for kind in kinds if kind.layer == layer), default=DEFAULT_REACH)
    extent = tr("up to {reach:,.0f} m", reach=reach) if math.isfinite(reach) else tr("at any distance")
    text = tr("Sources in the layer {layer} count {extent}.", layer=layer, extent=extent)
    model.notes.add("assumption", "default-distance", text, tr("Choose with --max-distance."))
    return reach


def applied_settings(propagations: Mapping[str, Propagation]) -> dict[str, Any]:
    """The settings in force, as plain values. `max_distance` is per layer, and None where there is no limit."""
    rules = next(iter(propagations.values()))
    return {
        "source": rules.kind.name if rules.kind else None,
        "method": rules.method,
        "default_ground": rules.ground,
        "max_distance": {layer: own.reach if math.isfinite(own.reach) else None for layer, own in propagations.items()},
        "reflections": rules.reflections,
        "max_error": rules.max_error,
        "terrain_tolerance": rules.terrain_tolerance,
        "facade_angle": rules.facade_angle,
    }
