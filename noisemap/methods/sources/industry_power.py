"""The sound power of industrial sources, their operating time and their penalties (bijlage IVh, chapters 4 and 5)."""

import re

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import PERIOD_HOURS, PERIODS, Array, energy
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.names import suggestion

PENALTY_DECIBELS = {"no": 0.0, "tonal": 5.0, "impulse": 5.0, "music": 10.0}
_SPARE_HOURS = 0.005


def per_band(frame: pd.DataFrame, *prefixes: str) -> Array:
    """[row, band] from the columns `<prefix>_31` ... `<prefix>_8000` of the first prefix with a value, else NaN."""
    return np.column_stack([numbers(frame, *(f"{name}_{band}" for name in prefixes)) for band in INDUSTRY_BANDS])


def per_period(frame: pd.DataFrame, prefix: str, default: float = np.nan) -> Array:
    return np.column_stack([numbers(frame, f"{prefix}_{period}", default=default) for period in PERIODS])


def band_energies(levels: Array) -> Array:
    """An empty band is silent."""
    return np.where(np.isnan(levels), 0.0, energy(levels))


def source_power(model: Model) -> Array:
    """10^(LW/10), A-weighted, as [row, band]: that of a whole line or area, or of each point."""
    rows, notes = model["industry"], model.notes
    levels = per_band(rows, "lw")
    silent = np.isnan(levels).all(axis=1)
    notes.about(
        rows, silent, "error", "no-power", tr("Has no sound power."), tr("Give lw_31 ... lw_8000 in dB(A)."), "lw_1000"
    )
    notes.raise_errors()
    gaps = np.isnan(levels[:, 1:]).any(axis=1)
    notes.about(
        rows, gaps, "warning", "empty-band", tr("A band without a power is silent."), tr("Fill in lw_63 ... lw_8000.")
    )
    notes.about(rows, np.isnan(levels[:, 0]), "assumption", "no-31-hz", tr("The 31.5 Hz band is silent."), "", "lw_31")

    shapes = rows.geometry.values
    dimension = shapely.get_dimensions(shapes)
    several = (dimension == 0) & (shapely.get_num_geometries(shapes) > 1)
    text = tr("Has several points; each gets the full power.")
    notes.about(rows, several, "warning", "power-per-point", text, tr("If they share it, lower it by 10 lg(points)."))
    extent = np.choose(dimension, [np.ones(len(rows)), shapely.length(shapes), shapely.area(shapes)])
    if "per_unit" not in rows:
        text = tr("The power is that of the whole line or area.")
        notes.about(
            rows, dimension > 0, "assumption", "whole-power", text, tr("Set per_unit if it is per m or per m².")
        )
    return band_energies(levels) * np.where(flags(rows, "per_unit"), extent, 1.0)[:, None]


def running_shares(model: Model) -> Array:
    """10^(-Cb/10) as [row, period]: the source's own share of the time, times that of its operating states."""
    rows, notes = model["industry"], model.notes
    correction, hours = per_period(rows, "cb"), per_period(rows, "hours")
    by_correction, by_hours = energy(-correction), hours / PERIOD_HOURS
    differ = (np.abs(by_correction - by_hours) > 0.02 * by_hours + 1e-4).any(axis=1)
    notes.about(
        rows, differ, "error", "two-times", tr("Its cb and its hours disagree."), tr("Empty one of them."), "cb_day"
    )
    text, remedy = (
        tr("A cb of 100 dB is off; is it meant as 100%?"),
        tr("cb is -10 lg of the share of the time: 0 is always on."),
    )
    notes.about(rows, (correction == 100).any(axis=1), "warning", "cb-percent", text, remedy, "cb_day")
    shares = np.where(np.isnan(correction), by_hours, by_correction)
    unknown = np.isnan(shares) & (texts(rows, "states") == "")[:, None]
    for period, which in zip(PERIODS, unknown.T, strict=True):
        text = tr("Has no operating time, and is taken to run all {period}.", period=period)
        remedy = tr("Give cb_{period} in dB or hours_{period}; 0 hours is off.", period=period)
        notes.about(rows, which, "warning", "no-operating-time", text, remedy)
    member, durations, _ = _states(model)
    return np.nan_to_num(shares, nan=1.0) * (member @ durations)


def penalty_factors(model: Model) -> Array:
    """10^(K/10), averaged over the time that a source runs, as [row, period] (IVh 4.4.2).

    K belongs to an operating state, so every source that runs in that state gets it. There is one K at most.
    """
    rows = model["industry"]
    member, durations, penalties = _states(model)
    own = _penalties(rows)
    text = tr("Its penalty goes on this source alone, which is only allowed if operating states cannot be told apart.")
    model.notes.about(rows, own > 0, "assumption", "source-penalty", text, tr("Else use operating_states."), "penalty")
    running = member @ durations
    rated = (member * energy(np.maximum(own[:, None], penalties))) @ durations
    return np.divide(rated, running, out=np.ones_like(rated), where=running > 0)


def _penalties(frame: pd.DataFrame) -> Array:
    return np.array([PENALTY_DECIBELS[name] for name in texts(frame, "penalty", "no")])


def _states(model: Model) -> tuple[Array, Array, Array]:
    """Which source runs in which state, each state's share of each period, and its K.

    The last state is the time that is left over. A source that names no state runs in all of them.
    """
    rows, notes = model["industry"], model.notes
    names: list[str] = []
    hours, penalties = np.zeros((0, len(PERIODS))), np.zeros(0)
    if "operating_states" in model:
        states = model["operating_states"]
        names, hours, penalties = list(states["id"]), per_period(states, "hours", 0.0), _penalties(states)
        notes.about(
            states, states["id"].duplicated(), "error", "state-twice", tr("Is listed twice."), tr("Keep one."), "id"
        )
        idle = hours.sum(axis=1) == 0
        notes.about(
            states, idle, "warning", "idle-state", tr("Lasts no time."), tr("Give hours_day, _evening or _night.")
        )
        for period, lasts, limit in zip(PERIODS, hours.T, PERIOD_HOURS, strict=True):
            text = tr(
                "The states last {lasts:g} hours together, but the {period} has {limit:g}.",
                lasts=lasts.sum(),
                period=period,
                limit=limit,
            )
            remedy = tr("States follow each other: make what runs at the same time one state.")
            too_long = (lasts > 0) & (lasts.sum() > limit + _SPARE_HOURS)
            notes.about(states, too_long, "error", "states-overlap", text, remedy, f"hours_{period}")

    index, lists = pd.factorize(texts(rows, "states"))
    member = np.ones((len(lists), len(names) + 1))
    for number, listed in enumerate(lists):
        if wanted := {name.strip() for name in re.split("[;,]", listed)} - {""}:
            member[number] = [*(name in wanted for name in names), False]
        for name in sorted(wanted - set(names)):
            remedy = tr("{hint}Add it to the table operating_states.", hint=suggestion(name, names))
            notes.about(
                rows,
                index == number,
                "error",
                "unknown-state",
                tr("'{name}' is no state.", name=name),
                remedy,
                "states",
            )
    notes.raise_errors()
    durations = hours / PERIOD_HOURS
    return member[index], np.vstack([durations, np.maximum(1 - durations.sum(axis=0), 0)]), np.append(penalties, 0.0)
