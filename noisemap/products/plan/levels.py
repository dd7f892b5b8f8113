"""The levels on a plan: of each kind of source by itself (Bkl art. 3.24), and of all together (art. 3.38, 3.39)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.methods.sources.sites import site_of_sources
from noisemap.model.acoustics import PERIOD_HOURS, PERIOD_PENALTIES, Array, decibels, energy, lden
from noisemap.model.kinds import KINDS, USUAL_KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.cumulation import Cumulation, given_levels, read_cumulation
from noisemap.products.defaults import kind_of, propagation_for
from noisemap.products.kind_sources import is_light_rail, stated_kinds
from noisemap.products.levels import level_columns
from noisemap.products.noise_map.limits import sources_by_kind
from noisemap.products.plan.site import Site
from noisemap.products.side_runs import aside, heard_only

TURBINES = "wind_turbines"
# Bkl art. 3.38(3): these have no attention area, and count above these levels. Aviation counts on its contour too.
THRESHOLDS = {TURBINES: 43.0, "aviation": np.nextafter(48.0, 0), "shooting": 50.0}
# One geluidbronsoort, whether it has ceilings or a base emission.
LOCAL_RAILWAYS = (KINDS["lokale-spoorwegen-bge"], KINDS["lokale-spoorwegen-gpp"])
# km/h. A road that is faster is hardly ever a municipal one.
FASTEST_LOCAL_ROAD = 80


class Part(NamedTuple):
    """The rows of a layer that are computed together. Wind turbines have no kind."""

    kind: Kind | None
    layer: str
    rows: Array
    site: str = ""


def lde(energies: Array) -> Array:
    """Lden without the night: the mean over 16 hours, with the evening's 5 dB."""
    weights = (PERIOD_HOURS * energy(PERIOD_PENALTIES))[:2] / PERIOD_HOURS[:2].sum()
    return decibels((energies[..., :2] * weights).sum(axis=-1))


def suffix_of(kind: Kind) -> str:
    return "_" + kind.name.replace("-", "_")


def with_kinds(model: Model, settings: Settings) -> Model:
    """Every source names its kind, so that the levels and the attention areas divide the sources alike."""
    layers = [layer for layer in USUAL_KINDS if layer in model]
    if "collections" in model:
        # The kind of a download says nothing about the user's own sources beside it.
        stated = {layer: model[layer].assign(source_kind=stated_kinds(model, layer)) for layer in layers}
        model = replace(model.with_layers(**stated), kind=None)
    chosen = kind_of(model, settings)
    if "roads" in model and (chosen is None or chosen.layer != "roads"):
        roads = model["roads"]
        is_fast = (roads.filter(regex="^speed").astype(float) > FASTEST_LOCAL_ROAD).any(axis=1)
        text = tr("Is tested as a municipal road, though it is as fast as a provincial or national one.")
        remedy = tr("Choose with --source or the column 'source_kind'.")
        model.notes.about(roads, is_fast & (texts(roads, "source_kind") == ""), "warning", "fast-road", text, remedy)
    if "rails" in model and "trains" in model and (chosen is None or chosen.layer != "rails"):
        model = _with_trams(model, chosen)
    named = {layer: texts(model[layer], "source_kind").copy() for layer in layers}
    for kind, own in sources_by_kind(model, chosen).items():
        for layer, rows in own.items():
            named[layer][rows] = kind.name
    return model.with_layers(**{layer: model[layer].assign(source_kind=kinds) for layer, kinds in named.items()})


def _with_trams(model: Model, chosen: Kind | None) -> Model:
    rails, named = model["rails"], texts(model["rails"], "source_kind")
    is_tram = is_light_rail(model) & (named == "")
    if chosen == KINDS["gemeentewegen"]:
        kind = chosen
        text = tr("Is taken to be a tram that is part of a municipal road (Bkl art. 3.27); its sound is added.")
    else:
        kind, text = LOCAL_RAILWAYS[0], tr("Has only trams or metros, and is tested as a local railway.")
    remedy = tr("Name each feature's kind of source in the column 'source_kind' to decide.")
    model.notes.about(rails, is_tram, "assumption", "tested-as", text, remedy)
    return model.with_layers(rails=rails.assign(source_kind=np.where(is_tram, kind.name, named)))


class Sources:
    """The `kinds` of source within range of the plan, in a model whose sources name theirs."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site, self._settings, model = site, settings, site.after
        self._origin, every = site.units["origin"].iloc[0], sources_by_kind(model, None)
        self.propagations = propagation_for(model, settings, kinds=every)
        parts = [
            part for kind, layers in every.items() for item in layers.items() for part in _parts(model, kind, *item)
        ]
        if TURBINES in model:
            parts.append(Part(None, TURBINES, np.ones(len(model[TURBINES]), dtype=bool)))
        self._parts = [part for part in parts if self._distance(part) <= self.propagations[part.layer].reach]
        if not self._parts:
            raise self._out_of_range(parts)
        self.kinds = [kind for kind in KINDS.values() if any(part.kind == kind for part in self._parts)]
        for kind in (kind for kind in every if kind not in self.kinds):
            model.notes.add("info", "out-of-range", tr("The {kind} lie out of range of the plan.", kind=kind.english))
        text = tr("Has no plafondcorrectie, so it is taken to use its ceilings fully as it is (Or art. 3.14).")
        for part in self._parts:
            if part.kind and part.kind.has_ceilings and part.layer != "industry":
                lacks = part.rows & np.isnan(numbers(model[part.layer], "correction"))
                model.notes.about(model[part.layer], lacks, "assumption", "ceilings-as-given", text)

    def _distance(self, part: Part) -> float:
        shapes = self._site.after[part.layer].geometry.to_numpy()[part.rows]
        return float(shapely.distance(self._site.outline, shapes).min())

    def _out_of_range(self, parts: list[Part]) -> InputError:
        text = tr(
            "{origin}: no source is in range of the plan; the nearest lies {distance:,.0f} m away. "
            "Check the plan's place and coordinate system, and --max-distance.",
            origin=self._origin,
            distance=min(map(self._distance, parts)),
        )
        return InputError(text)

    def cumulation(self) -> Cumulation | None:
        if self._settings.cumulation is None:
            return None
        table = read_cumulation(self._settings.cumulation, self._site.after.notes)
        table.require([*(_converted_as(part) for part in self._parts), *given_levels(self._site.units)])
        return table

    def energies(self, engine: Engine, points: Array) -> list[Array]:
        """As [point, period] for each part."""
        found = []
        for kind, layer, rows, _ in self._parts:
            step = tr("Computing the {kind}", kind=kind.english) if kind else tr("Computing levels")
            if rows.all():
                found.append(engine.apply(layer, "energies", points, step))
            else:
                with engine.varied(aside(heard_only(engine.model, layer, rows)), [layer]) as own:
                    found.append(own.energies(points, step)[layer])
        if not np.any(found):
            text = tr("{origin}: no sound reaches the plan. Check the sources' traffic or power.", origin=self._origin)
            raise InputError(text)
        return found

    def columns(
        self, energies: list[Array], table: pd.DataFrame, inside: dict[Kind, Array], cumulation: Cumulation | None
    ) -> dict[str, Array]:
        """`level` and `level_KIND` are what is tested: Lden, Lde or Lday, as the hours of use decide."""
        hours, heard = table["hours"].to_numpy(), list(zip(self._parts, energies, strict=True))

        def tested(values: Array) -> Array:
            return np.select(
                [hours == "day", hours == "day_evening"], [decibels(values[:, 0]), lde(values)], lden(values)
            )

        total = np.sum(energies, axis=0)
        columns = level_columns({"all": total}) | {"level": tested(total)}
        for kind in self.kinds:
            together = LOCAL_RAILWAYS if kind in LOCAL_RAILWAYS else (kind,)
            by_site: dict[str, Array] = {}
            for part, values in heard:
                if part.kind in together:
                    by_site[part.site] = by_site.get(part.site, 0) + values
            own, suffix = list(by_site.values()), suffix_of(kind)
            columns["lden" + suffix] = np.max([lden(values) for values in own], axis=0)
            columns["level" + suffix] = np.max([tested(values) for values in own], axis=0)
            if kind.layer == "industry":
                columns["lnight" + suffix] = np.where(hours == "all", decibels(np.max(own, axis=0)[:, 2]), np.nan)
        columns |= {f"lden_{TURBINES}": lden(values) for part, values in heard if part.kind is None}
        columns |= self._summed(heard, table["unit"].to_numpy(), inside, cumulation)
        return {name: np.where(np.isfinite(level), level, np.nan) for name, level in columns.items()}

    def _summed(
        self, heard: list[tuple[Part, Array]], unit: Array, inside: dict[Kind, Array], cumulation: Cumulation | None
    ) -> dict[str, Array]:
        """The combined and the cumulated level, of the sources that Bkl art. 3.38(3) names for each building."""
        counted: dict[str, Array] = {}
        for part, values in heard:
            if part.kind is None:
                counts = pd.Series(lden(values)).groupby(unit).transform("max").to_numpy() > THRESHOLDS[TURBINES]
            else:
                counts = inside[part.kind][unit]
            counted[_converted_as(part)] = counted.get(_converted_as(part), 0) + values * counts[:, None]
        given = given_levels(self._site.units)
        given = {name: np.where(level > THRESHOLDS[name], level, -np.inf)[unit] for name, level in given.items()}
        combined = decibels(energy([*map(lden, counted.values()), *given.values()]).sum(axis=0))
        return {"lden_combined": combined} | ({"lcum": cumulation.level(counted, given)} if cumulation else {})


def _parts(model: Model, kind: Kind, layer: str, rows: Array) -> list[Part]:
    """The roads or railways of a kind are tested together, but each industrial site by itself."""
    if kind.layer != "industry" or layer != "industry" or "sites" not in model:
        return [Part(kind, layer, rows)]
    site = texts(model["sites"], "id")[site_of_sources(model)]
    return [Part(kind, layer, rows & (site == name), name) for name in dict.fromkeys(site[rows])]


def _converted_as(part: Part) -> str:
    """A tram in a road is cumulated as a road, and a standing train as a railway."""
    return part.kind.layer if part.kind else TURBINES
