"""The yearly mean sound power of wind turbines, by section 2.4 of the 2019 draft of bijlage IVi."""

import numpy as np
import pandas as pd

from noisemap.methods.sources.industry_power import band_energies, per_band, per_period
from noisemap.model.acoustics import PERIODS, Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.names import suggestion
from noisemap.model.notes import Notes

WIND_CLASSES = 51
# Percentages are published with two decimals, so their sum is not exactly 100.
_MOST_PERCENT, _LEAST_PERCENT = 100.5, 90.0
_RARE_PERCENT = 0.1


def annual_emission(percent: Array, power: Array) -> Array:
    """10^(LE/10) by formula 2.4, without ΔL, from U as [wind class, period] and power as [class, period, band]."""
    return np.sum(percent[:, :, None] / 100 * power, axis=0)


def turbine_power(model: Model) -> Array:
    """10^(LE/10), A-weighted, as [row, period, band]: as given, or else from a power curve and the wind."""
    rows, notes = model["wind_turbines"], model.notes
    levels = np.stack([per_band(rows, f"le_{period}", "le") for period in PERIODS], axis=1)
    given = ~np.isnan(levels).all(axis=(1, 2))
    gaps = given & np.isnan(levels[:, :, 1:]).any(axis=(1, 2))
    text = tr("A band or period without an emission is silent.")
    notes.about(rows, gaps, "warning", "empty-band", text, tr("Fill in le_63 ... le_8000, or those of each period."))
    text = tr("Has a yearly emission, so its power curve is not used.")
    notes.about(rows, given & (texts(rows, "curve") != ""), "warning", "curve-unused", text, "", "curve")
    power = band_energies(levels)
    if not given.all():
        power[~given] = _from_curves(rows[~given], model)
    return power * energy(numbers(rows, "directivity", default=0.0))[:, None, None]


def _from_curves(rows: pd.DataFrame, model: Model) -> Array:
    notes = model.notes
    if "power_curves" not in model or "wind_distributions" not in model:
        remedy = tr("Give le_31 ... le_8000 in dB(A), or add the tables power_curves and wind_distributions.")
        notes.about(rows, True, "error", "no-power", tr("Has no yearly emission."), remedy)
        notes.raise_errors()
    curves = {name: _curve(table, notes) for name, table in _by_name(model["power_curves"], "curve").items()}
    winds = {name: _wind(table, notes) for name, table in _by_name(model["wind_distributions"], "wind").items()}
    curve_names = _chosen(rows, "curve", list(curves), "power_curves", notes)
    wind_names = _chosen(rows, "wind", list(winds), "wind_distributions", notes)
    notes.raise_errors()

    pairs = list(zip(curve_names, wind_names, strict=True))
    emissions = {}
    for curve, wind in dict.fromkeys(pairs):
        emissions[curve, wind] = annual_emission(winds[wind], curves[curve])
        last = np.flatnonzero(curves[curve].any(axis=(1, 2))).max(initial=0)
        if (beyond := winds[wind][last + 1 :].sum(axis=0).max()) > _RARE_PERCENT:
            text = tr(
                "Is taken to stand still above {last} m/s, where its curve ends: up to {beyond:.1f}% of the time.",
                last=last,
                beyond=beyond,
            )
            which = (curve_names == curve) & (wind_names == wind)
            notes.about(rows, which, "warning", "short-curve", text, tr("List the curve up to the cut-out speed."))
    return np.array([emissions[pair] for pair in pairs])


def _by_name(table: pd.DataFrame, column: str) -> dict[str, pd.DataFrame]:
    return {str(name): rows for name, rows in table.groupby(texts(table, column), sort=False)}


def _chosen(rows: pd.DataFrame, column: str, known: list[str], table: str, notes: Notes) -> Array:
    """The name that each turbine uses; where there is only one, it need not be given."""
    names = texts(rows, column, known[0] if len(known) == 1 else "")
    for name in sorted(set(names) - set(known)):
        text = (
            tr("'{name}' is not in {table}.", name=name, table=table)
            if name
            else tr("Does not say which of the {table} it uses.", table=table)
        )
        remedy = tr("{hint}Use one of: {known}.", hint=suggestion(name, known), known=", ".join(known[:10]))
        notes.about(rows, names == name, "error", "unknown-name", text, remedy, column)
    return names


def _curve(table: pd.DataFrame, notes: Notes) -> Array:
    """Power as [wind class, period, band]. Rows of one wind speed are modes that share the time (2.4.4)."""
    speed = numbers(table, "wind_speed").astype(int)
    levels, shares = per_band(table, "lw"), per_period(table, "share", 1.0)
    empty = np.isnan(levels).all(axis=1)
    notes.about(table, empty, "error", "no-power", tr("Has no sound power."), tr("Give lw_31 ... lw_8000 in dB(A)."))
    gaps = ~empty & np.isnan(levels[:, 1:]).any(axis=1)
    notes.about(
        table, gaps, "warning", "empty-band", tr("A band without a power is silent."), tr("Fill in lw_63 ... lw_8000.")
    )
    power, used = np.zeros((WIND_CLASSES, len(PERIODS), levels.shape[1])), np.zeros((WIND_CLASSES, len(PERIODS)))
    np.add.at(power, speed, shares[:, :, None] * band_energies(levels)[:, None, :])
    np.add.at(used, speed, shares)
    text = tr("The modes at this wind speed take more than all of the time.")
    remedy = tr("Give share_day, share_evening and share_night that sum to at most 1.")
    notes.about(table, (used[speed] > 1.001).any(axis=1), "error", "modes-overlap", text, remedy, "wind_speed")
    for skipped in sorted(set(range(speed.min(), speed.max())) - set(speed))[:1]:
        remedy = tr("List every whole wind speed from cut-in to cut-out; shares of 0 stop the turbine.")
        notes.about(
            table,
            True,
            "error",
            "curve-gap",
            tr("The curve lacks {skipped} m/s.", skipped=skipped),
            remedy,
            "wind_speed",
        )
    return power


def _wind(table: pd.DataFrame, notes: Notes) -> Array:
    """Percentages as [wind class, period]."""
    speed = numbers(table, "wind_speed").astype(int)
    twice = pd.Series(speed).duplicated()
    notes.about(
        table, twice, "error", "speed-twice", tr("This wind speed is listed twice."), tr("Keep one."), "wind_speed"
    )
    percent = np.zeros((WIND_CLASSES, len(PERIODS)))
    percent[speed] = per_period(table, "percent")
    for period, whole in zip(PERIODS, percent.sum(axis=0), strict=True):
        if not _LEAST_PERCENT <= whole <= _MOST_PERCENT:
            # Below 100 may be meant, since the calm classes can be left out; fractions that sum to 1 are not.
            plausible = 2 < whole < _LEAST_PERCENT
            text, remedy = (
                tr("The percentages sum to {whole:.4g}.", whole=whole),
                tr("Give percentages that sum to 100."),
            )
            notes.about(table, True, "warning" if plausible else "error", "wind-sum", text, remedy, f"percent_{period}")
    return percent
