"""The levels on a plan: of each kind of source by itself (Bkl art. 3.24), and of all together (art. 3.38, 3.39)."""

import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import PERIOD_HOURS, PERIOD_PENALTIES, Array, decibels, energy, lden
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import numbers
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.cumulation import Cumulation, given_levels, read_cumulation
from noisemap.products.defaults import kind_of, propagation_for
from noisemap.products.levels import level_columns
from noisemap.products.noise_map.limits import sources_by_kind
from noisemap.products.plan.site import Site
from noisemap.products.side_runs import aside, heard_only

TURBINES = "wind_turbines"
# Bkl art. 3.38(3): these have no attention area, and count above these levels.
THRESHOLDS = {TURBINES: 43.0, "aviation": 48.0, "shooting": 50.0}


def lde(energies: Array) -> Array:
    """Lden without the night: the mean over 16 hours, with the evening's 5 dB."""
    weights = (PERIOD_HOURS * energy(PERIOD_PENALTIES))[:2] / PERIOD_HOURS[:2].sum()
    return decibels((energies[..., :2] * weights).sum(axis=-1))


def suffix_of(kind: Kind) -> str:
    return "_" + kind.name.replace("-", "_")


class Sources:
    """`kinds` has, for each kind of source within range of the plan, its rows in each layer."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site, self._settings, model = site, settings, site.after
        every = sources_by_kind(model, kind_of(model, settings))
        self.propagations = propagation_for(model, settings, every)
        self.kinds = {kind: layers for kind, layers in every.items() if self._is_in_range(layers)}
        for kind in (kind for kind in every if kind not in self.kinds):
            text = tr("The {kind} lie out of range of the plan.", kind=kind.english)
            model.notes.add("info", "out-of-range", text)
        if not self.kinds and not (TURBINES in model and self._is_in_range({TURBINES: slice(None)})):
            raise self._out_of_range()
        for kind in (kind for kind in self.kinds if kind.has_ceilings and kind.layer in self.kinds[kind]):
            rows = model[kind.layer]
            lacks = self.kinds[kind][kind.layer] & np.isnan(numbers(rows, "correction"))
            text = tr("Has no plafondcorrectie, so it is taken to use its ceilings fully as it is (Or art. 3.14).")
            model.notes.about(rows, lacks, "assumption", "ceilings-as-given", text)

    def _distance(self, layer: str, which: Array | slice) -> float:
        return float(shapely.distance(self._site.outline, self._site.after[layer].geometry.to_numpy()[which]).min())

    def _is_in_range(self, layers: dict[str, Array] | dict[str, slice]) -> bool:
        return any(self._distance(layer, which) <= self.propagations[layer].reach for layer, which in layers.items())

    def _out_of_range(self) -> InputError:
        text = tr(
            "{origin}: no source is in range of the plan; the nearest lies {distance:,.0f} m away. "
            "Check the plan's place and coordinate system, the sources' traffic and --max-distance.",
            origin=self._site.units["origin"].iloc[0],
            distance=min(self._distance(layer, slice(None)) for layer in self.propagations),
        )
        return InputError(text)

    def cumulation(self) -> Cumulation | None:
        if self._settings.cumulation is None:
            return None
        table = read_cumulation(self._settings.cumulation, self._site.after.notes)
        turbines = [TURBINES] * (TURBINES in self.propagations)
        table.require([*(kind.layer for kind in self.kinds), *turbines, *given_levels(self._site.units)])
        return table

    def energies(self, engine: Engine, points: Array) -> dict[Kind | None, Array]:
        """As [point, period] for each kind, and under None for wind turbines."""
        found: dict[Kind | None, Array] = {}
        parts = [(kind, layer, which) for kind, layers in self.kinds.items() for layer, which in layers.items()]
        for kind, layer, which in parts:
            step = tr("Computing the {kind}", kind=kind.english)
            if which.all():
                part = engine.apply(layer, "energies", points, step)
            else:
                model, rules = aside(heard_only(engine.model, layer, which)), {layer: self.propagations[layer]}
                with Engine(model, rules, self._settings.threads, self._settings.scheduler) as own:
                    part = own.energies(points, step)[layer]
            found[kind] = found.get(kind, 0) + part
        if TURBINES in self.propagations:
            found[None] = engine.apply(TURBINES, "energies", points)
        if not any(part.any() for part in found.values()):
            raise self._out_of_range()
        return found

    def columns(
        self, energies: dict[Kind | None, Array], inside: dict[Kind, Array], unit: Array, cumulation: Cumulation | None
    ) -> dict[str, Array]:
        """`level_KIND` is what the kind is tested by: Lden, Lde or Lday, as the building's hours decide."""
        units = self._site.units
        hours = units["hours"].to_numpy()[unit]
        text = tr("Is tested by Lde, taken as Lden over 16 hours without the night; that definition is not confirmed.")
        self._site.after.notes.about(units, units["hours"] == "day_evening", "provisional", "lde", text)

        def tested(values: Array) -> Array:
            return np.select(
                [hours == "day", hours == "day_evening"], [decibels(values[:, 0]), lde(values)], lden(values)
            )

        total = np.sum(list(energies.values()), axis=0)
        columns = level_columns({"all": total}) | {"level": tested(total)}
        counted: dict[str, Array] = {}
        for kind, values in energies.items():
            if kind is None:
                columns[f"lden_{TURBINES}"] = level = lden(values)
                counts, source = _highest_of_unit(level, unit) > THRESHOLDS[TURBINES], TURBINES
            else:
                columns |= {"lden" + suffix_of(kind): lden(values), "level" + suffix_of(kind): tested(values)}
                if kind.layer == "industry":
                    columns["lnight" + suffix_of(kind)] = np.where(hours == "all", decibels(values[:, 2]), np.nan)
                counts, source = inside[kind][unit], kind.layer
            counted[source] = counted.get(source, 0) + values * counts[:, None]
        given = {
            name: np.where(level > THRESHOLDS[name], level, -np.inf)[unit]
            for name, level in given_levels(units).items()
        }
        parts = [*map(lden, counted.values()), *given.values()]
        columns["lden_combined"] = decibels(energy(parts).sum(axis=0))
        if cumulation:
            columns["lcum"] = cumulation.level(counted, given)
        return {name: np.where(np.isfinite(level), level, np.nan) for name, level in columns.items()}


def _highest_of_unit(level: Array, unit: Array) -> Array:
    return pd.Series(level).groupby(unit).transform("max").to_numpy()
