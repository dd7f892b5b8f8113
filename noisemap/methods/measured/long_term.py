"""Lden with its uncertainty from hourly measurements: the simple method of bijlage IVe 3, which IVf has too."""

from typing import Any

import numpy as np
import pandas as pd

from noisemap.methods.measured.field import background_correction
from noisemap.methods.measured.sheet import Sheet, lg
from noisemap.methods.tables import table
from noisemap.model.acoustics import PERIOD_HOURS, PERIOD_PENALTIES, PERIODS, Array, decibels, energy
from noisemap.model.language import tr

CLASSES = ("M1", "M2", "M3", "M4")
CAUSES = ("no_data", "residual", "rain", "wind", "weather")
LEAST_HOURS = (720, 240, 480)
METER_UNCERTAINTY = {1: 0.5, 2: 1.5}
SOURCE_HEIGHT = {"road": 0.75, "rail": 0.25}


def wind_limit(pass_by_level: float) -> float:
    """Wmax of table 3.1."""
    return 11 if pass_by_level > 70 else 8 if pass_by_level > 60 else 6 if pass_by_level > 50 else 4


def meteo_class(downwind: Array, is_day: Array) -> Array:
    """Table 3.2, counted from 0. Table 3.3 has the classes of the night for the evening too."""
    return np.where(is_day, (downwind >= 1) * 1 + (downwind >= 3) + (downwind > 6), 3 * (downwind >= -1))


def class_frequencies(bearing: float) -> Array:
    """Table 3.3 as [period, class]."""
    row = table("measured/meteo_frequency").iloc[int(np.ceil((bearing - 10) / 20)) % 18].to_numpy()
    return np.array([row[2:6], row[6:], row[6:]])


def class_level(levels: Array, shares: Array) -> tuple[float, float]:
    """L and u of one class (3.3 to 3.5), from its level and its share q on each date."""
    mean = np.average(energy(levels), weights=shares)
    spread = np.average((energy(levels) - mean) ** 2, weights=shares) ** 0.5
    return float(decibels(mean)), float(10 * lg(1 + spread / mean))


def combined(levels: Array, weights: Array, uncertainties: Array) -> tuple[float, float]:
    """A weighted sum and its uncertainty: 3.6 with 3.8, and 3.9 with 3.10, whose division belongs outside the root."""
    parts = weights * energy(levels)
    return float(decibels(parts.sum())), float(np.linalg.norm(parts * uncertainties) / parts.sum())


def measured_lden(sheet: Sheet) -> tuple[dict[str, Any], pd.DataFrame]:
    """The result, and each hour with its class or the cause for which it is dropped."""
    bearing, meter, limit = sheet.need("bearing"), sheet.need("meter_class"), wind_limit(sheet.need("pass_by_level"))
    hours, source = _hours(sheet, bearing, sheet.step("Wmax", limit, "3-1")), sheet.assumed("source", "road")
    valid, frequencies = hours[hours["dropped"] == ""], class_frequencies(bearing)
    other = sheet.step("u", float(np.linalg.norm([(6 / limit) ** 2, 0.3, 0.3, 0.5, METER_UNCERTAINTY[meter]])), "3.7")
    result: dict[str, Any] = _yearly(sheet, valid, frequencies, other)
    if source == "road" and valid["temperature"].notna().all():
        at_20 = valid.assign(level=valid["level"] + 0.05 * (valid["temperature"] - 20))
        warmer = _yearly(Sheet(sheet.name, sheet.rows, sheet.notes), at_20, frequencies, other)["lden"]
        result["temperature_correction"] = sheet.step("Ctemp", warmer - result["lden"])
    _check(sheet, valid, frequencies, SOURCE_HEIGHT[source], METER_UNCERTAINTY[meter])
    dropped = {f"dropped_{cause}": 100 * (hours["dropped"] == cause).mean() for cause in CAUSES}
    return {"id": sheet.name, **result, "valid_hours": len(valid), **dropped}, hours.drop(columns="date")


def _hours(sheet: Sheet, bearing: float, limit: float) -> pd.DataFrame:
    start = sheet.rows["moment"].dt.floor("h")
    if start.isna().any() or start.duplicated().sum() > start.dt.year.nunique():
        # The hour that summer time gives back comes twice.
        sheet.refuse(tr("Is empty, or an hour comes twice."), tr("Give each row the start of its hour."), "time")
    raw, residual, wind = sheet.column("lp"), sheet.column("background"), sheet.column("wind")
    downwind = (wind * np.cos(np.radians(sheet.column("wind_direction") - bearing))).round(6)
    downwind[(wind == 0) | (sheet.column("variable_wind") == 1)] = 0
    near = sheet.column("wind_microphone")
    if np.isnan(near).any():
        text = tr("Where it is empty, the wind at 10 m is taken for that at the microphone.")
        sheet.note("assumption", "microphone-wind", text, "", "wind_microphone")
    causes = [
        np.isnan(raw + downwind),
        (raw - residual).round(6) < 5,
        sheet.column("rain") > 1,
        np.where(np.isnan(near), wind, near) > limit,
        sheet.column("disturbed") == 1,
    ]
    # A night belongs to the date on which it starts.
    since_seven = start - pd.Timedelta(hours=7)
    period = np.searchsorted([12, 16], since_seven.dt.hour, side="right")
    columns = {"time": start, "date": since_seven.dt.normalize(), "period": np.array(PERIODS)[period], "lp": raw}
    columns |= {"dropped": np.select(causes, CAUSES, ""), "downwind": downwind}
    columns["level"] = np.where(columns["dropped"] == "", raw - background_correction(raw, residual), np.nan)
    columns["meteo_class"] = np.where(np.isnan(downwind), "", np.array(CLASSES)[meteo_class(downwind, period == 0)])
    return pd.DataFrame(
        columns | {name: sheet.column(name) for name in ("background", "rain", "temperature", "humidity")}
    )


def _yearly(sheet: Sheet, valid: pd.DataFrame, frequencies: Array, other: float) -> dict[str, float]:
    """As in the annex's example, a class without hours adds nothing."""
    levels, uncertainties = np.zeros((2, len(PERIODS)))
    for index, (period, symbol) in enumerate(zip(PERIODS, (tr("day"), tr("evening"), tr("night")), strict=True)):
        hours = valid[valid["period"] == period]
        per_date, classes = hours.groupby("date").size(), np.tile([-np.inf, 0.0], (len(CLASSES), 1))
        for name, own in hours.assign(energy=energy(hours["level"])).groupby("meteo_class"):
            dates = own.groupby("date")["energy"].agg(["mean", "size"])
            level, spread = class_level(decibels(dates["mean"]), dates["size"] / per_date[dates.index])
            classes[CLASSES.index(name)] = sheet.step(f"L {symbol} {name}", level, "3.3"), spread
            sheet.step(f"u {symbol} {name}", spread, "3.4")
        if not frequencies[index] @ energy(classes[:, 0]):
            remedy = tr("Measure longer, and give each hour its wind, or a file of the KNMI with --weather.")
            sheet.refuse(tr("The {period} has no valid hours.", period=symbol), remedy)
        if missing := frequencies[index][np.isinf(classes[:, 0])].sum():
            text = tr(
                "A meteo class of the {period} has no hours, which makes its level about {loss:.1f} dB too low.",
                period=symbol,
                loss=-10 * lg(1 - missing),
            )
            sheet.note("warning", "empty-class", text, tr("Measure longer."))
        level, spread = combined(classes[:, 0], frequencies[index], classes[:, 1])
        levels[index] = sheet.step(f"L {symbol}", level, "3.6")
        uncertainties[index] = sheet.step(f"u {symbol}", np.hypot(spread, other), "3.7")
    level, spread = combined(levels, PERIOD_HOURS / 24 * energy(PERIOD_PENALTIES), uncertainties)
    result = {"lden": sheet.step("Lden", level, "3.9"), "interval_95": 2 * sheet.step("uden", spread, "3.10")}
    result |= {f"l{period}": value for period, value in zip(PERIODS, levels, strict=True)}
    return result | {f"u_{period}": value for period, value in zip(PERIODS, uncertainties, strict=True)}


def _check(sheet: Sheet, valid: pd.DataFrame, frequencies: Array, source_height: float, allowed_drift: float) -> None:
    """Conditions A to E of 3.1."""
    distance, hr, surface = map(sheet.fact, ("distance", "microphone_height", "surface_height"))
    is_near = distance <= 20 * (surface + source_height + hr)
    sheet.check("D ≤ 20 (hs + hr)", is_near, distance=distance, microphone_height=hr, surface_height=surface)
    sheet.check("hr ≥ 4 m", hr >= 4, microphone_height=hr)
    sheet.confirm(tr("One source, and no reflector within 2 D of the microphone"), "free_field")
    counts = pd.crosstab(valid["period"], valid["meteo_class"]).reindex(index=PERIODS, columns=CLASSES, fill_value=0)
    for symbol, own, least, usual in zip(
        (tr("day"), tr("evening"), tr("night")), counts.to_numpy(), LEAST_HOURS, frequencies, strict=True
    ):
        sheet.check(f"N {symbol} ≥ {least}", own.sum() >= least, N=own.sum())
        text = tr("Each meteo class of the {period} has half its usual share", period=symbol)
        sheet.check(text, own / own.sum() >= usual / 2, **dict(zip(CLASSES, own / own.sum(), strict=True)))
    weekdays = 100 * np.bincount(valid["time"].dt.day_of_week, minlength=7) / len(valid)
    sheet.check(tr("Each weekday has 12% to 17% of the hours"), (weekdays >= 12) & (weekdays <= 17), share=weekdays)
    temperature, humidity = valid["temperature"].mean(), valid["humidity"].mean()
    sheet.check("5 °C ≤ T ≤ 15 °C", 5 <= temperature <= 15, temperature=temperature)
    sheet.check("70% ≤ RH ≤ 90%", 70 <= humidity <= 90, humidity=humidity)
    sheet.check(tr("Residual sound and rain are known for each hour"), True, **valid[["background", "rain"]])
    drift = np.fmax.reduce(abs(sheet.column("drift")))
    sheet.check(tr("The calibration holds within the meter's class"), drift <= allowed_drift, drift=drift)
    if source_height == SOURCE_HEIGHT["rail"]:
        # A timetable starts on the Sunday after the second Saturday of December.
        day = valid["time"].dt.normalize()
        years = (day - pd.to_timedelta((day.dt.day_of_week + 1) % 7, "D") + pd.Timedelta(days=23)).dt.year.nunique()
        sheet.check(tr("All hours lie in one timetable year"), years == 1, N=years)
