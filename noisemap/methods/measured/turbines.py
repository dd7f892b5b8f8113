"""The power curve of a wind turbine, by chapter 1 of the 2019 draft of bijlage IVi."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.polynomial import polynomial

from noisemap.methods.measured.field import background_correction, check_equipment
from noisemap.methods.measured.sheet import Sheet, lg, total_level
from noisemap.methods.measured.source_power import sphere
from noisemap.model.acoustics import Array
from noisemap.model.language import tr

BOARD = 6.0


def hub_wind(from_power: Array, celsius: Array, kilopascal: Array) -> Array:
    """VH (1.2). What is not given is standard."""
    kelvin, pressure = np.nan_to_num(celsius + 273.15, nan=288), np.nan_to_num(kilopascal, nan=101.3)
    return from_power * (101.3 * kelvin / (288 * pressure)) ** (1 / 3)


def power_curve(sheet: Sheet) -> pd.DataFrame:
    """LW for each whole wind speed. Levels in dB(A) alone are a check for enforcement (1.6), at one speed."""
    is_stopped, position = sheet.column("stopped") == 1, sheet.column("position")
    running, stopped = (replace(sheet, rows=sheet.rows[np.isnan(position) & on]) for on in (~is_stopped, is_stopped))
    if not len(running):
        sheet.refuse(tr("Has no measurements of the running turbine."), tr("Add rows without a position."))
    wind = hub_wind(running.each("hub_wind"), running.shared("temperature"), running.shared("pressure"))
    levels = _without_background(running, stopped)
    if levels.shape[1] == 1:
        speeds = at = np.round([np.median(wind)])
        inside = abs(wind - at) <= 0.5
        sheet.check(tr("Six measurements in the wind class"), inside.sum() >= 6, N=inside.sum())
        wind, levels, degree = wind[inside], levels[inside], 1
    else:
        cut_in, rated, cut_out = (round(sheet.need(name)) for name in ("cut_in", "rated", "cut_out"))
        if not cut_in < rated <= cut_out:
            sheet.refuse(tr("Does not lie between cut_in and cut_out."), tr("Check all three."), "rated")
        _check_campaign(running, wind, cut_in, sheet.need("rated"))
        speeds, degree = np.arange(cut_in, cut_out + 1), 3
        at = np.minimum(speeds, rated)
    check_equipment(sheet)
    sheet.check("Tm ≥ 60 s", sheet.shared("seconds") >= 60, seconds=sheet.shared("seconds"))
    power = _fitted(sheet, wind, levels, degree, at) + sheet.step("10 lg 4πR1² − 6", sphere(_distance(running)) - BOARD)
    for speed, spectrum in zip(speeds[speeds == at], power, strict=False):
        sheet.step(f"LW {speed:g} m/s", spectrum, "1.6", is_level=True)
    bands = {f"lw_{band}": power[:, i] for i, band in enumerate(sheet.bands)} if power.shape[1] > 1 else {}
    curve = pd.DataFrame({"curve": sheet.name, "wind_speed": speeds.astype(int), **bands, "lwa": total_level(power)})
    return curve if np.isnan(position).all() else curve.assign(directivity=_directivity(sheet, is_stopped))


def _distance(sheet: Sheet) -> float:
    if (distance := sheet.need("distance")) <= 0:
        sheet.refuse(tr("Is 0."), tr("Give the distance to the centre of the source."), "distance")
    return float(distance)


def _fitted(sheet: Sheet, wind: Array, levels: Array, degree: int, at: Array) -> Array:
    """A polynomial through each band's levels, at other wind speeds (1.3, 1.5)."""
    if len(np.unique(wind)) <= degree:
        sheet.refuse(tr("Has too few different wind speeds for a curve."), tr("Add measurements."))
    fitted = polynomial.polyval(at, polynomial.polyfit(wind, np.nan_to_num(levels), degree)).T
    return np.where(np.isnan(levels[0]), np.nan, fitted)


def _without_background(running: Sheet, stopped: Sheet, in_total: bool = False) -> Array:
    """Formula 1.4, with the background at least 3 dB under the level."""
    levels = running.levels(or_total=True)
    in_total = in_total or levels.shape[1] == 1
    levels = total_level(levels)[:, None] if in_total else levels
    running.check(tr("The background is measured with the turbine stopped"), True, stopped=len(stopped) or np.nan)
    if not len(stopped):
        return levels
    quiet = total_level(stopped.levels(or_total=True))[:, None] if in_total else stopped.levels()
    background = _fitted(running, stopped.each("wind"), quiet, 2, running.each("wind"))
    return levels - background_correction(levels, np.minimum(background, levels - 3))


def _check_campaign(sheet: Sheet, wind: Array, cut_in: int, rated: float) -> None:
    fewest = min(np.sum(abs(wind - speed) <= 0.5) for speed in range(cut_in, max(int(0.95 * rated), cut_in) + 1))
    sheet.check("N ≥ 30", len(sheet) >= 30, N=len(sheet))
    sheet.check(tr("Three measurements in each wind class up to 0.95 rated"), fewest >= 3, N=fewest)
    stall, share = sheet.fact("stall"), sheet.fact("above_rated")
    holds, values = (share <= 10, {"above_rated": share}) if stall == 1 else (True, {"stall": stall})
    sheet.check(tr("Pitch control, or wind above rated at most 10% of the time"), holds, **values)


def _directivity(sheet: Sheet, is_stopped: Array) -> float:
    """ΔL (1.7, 1.8). The mean of the differences is that of simultaneous series of equal length."""
    levels, counts = [], []
    for position in range(1, 7):
        here = sheet.column("position") == position
        running, stopped = (Sheet(sheet.name, sheet.rows[here & on], sheet.notes) for on in (~is_stopped, is_stopped))
        if not len(running):
            sheet.refuse(tr("Lacks position {position}.", position=position), tr("Give all six, or none."), "position")
        levels.append(_without_background(running, stopped, in_total=True).mean() + 20 * lg(_distance(running)))
        counts.append(len(running))
    share = sheet.column("hub_wind")[~np.isnan(sheet.column("position")) & ~is_stopped] / sheet.fact("rated")
    sheet.check(tr("The same ten or more minutes at each position"), min(counts) == max(counts) >= 10, N=counts)
    sheet.check("0.75 ≤ VH / Vrated ≤ 0.95", (share >= 0.75) & (share <= 0.95), hub_wind=share)
    return sheet.step("ΔL", float(np.mean(levels) - levels[0]), "1.8")
