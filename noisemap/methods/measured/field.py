"""What bijlage IVh 2.2 asks of any measurement outdoors: background noise, weather and repeats."""

import numpy as np
import pandas as pd

from noisemap.methods.measured.sheet import Sheet, lg, mean_level, total_level
from noisemap.model.acoustics import Array, energy
from noisemap.model.language import tr

MOST_IN_TOTAL, MOST_IN_A_BAND = 3.0, 7.0
# Up to a distance: how many measurements, of how many seconds (tables 2-5 to 2-7 and 2-12).
MINIMUMS = {
    "I": ((50, 1, 60), (np.inf, 2, 180)),
    "II.1": ((50, 1, 60), (150, 2, 60), (1000, 3, 120), (np.inf, 4, 300)),
    "II.2": ((50, 1, 60), (150, 2, 60), (1000, 3, 120), (np.inf, 3, 300)),
}
DE_BILT = (52.1, 5.2)


def background_correction(level: Array, background: Array) -> Array:
    """Cstoor (2.2): 0 without a background, and infinite where that is not below the level."""
    with np.errstate(divide="ignore"):
        return np.where(np.isnan(background), 0.0, -10 * lg(np.maximum(1 - energy(background - level), 0)))


def corrected_levels(sheet: Sheet, or_total: bool = False, most: float = MOST_IN_TOTAL) -> Array:
    """`lp` less Cstoor, as [measurement, band]. The draft misprints (2.1) as L* − Lstoor."""
    measured = sheet.levels("lp", or_total)
    background = np.column_stack([sheet.shared(f"background_{band}") for band in sheet.bands])
    if measured.shape[1] > 1 and not np.isnan(background).all():
        correction = np.nan_to_num(background_correction(measured, background), posinf=np.inf)
        if len(bands := np.array(sheet.bands)[correction.max(axis=0).round(1) > MOST_IN_A_BAND]):
            remedy = tr("Measure nearer or at a quieter time, or empty that band.")
            sheet.refuse(tr("The background correction is over 7 dB in a band."), remedy, f"background_{bands[0]}")
        in_total = total_level(measured) - total_level(measured - correction)
    else:
        total = np.where(np.isnan(sheet.shared("background")), total_level(background), sheet.shared("background"))
        in_total, background = background_correction(total_level(measured), total), total[:, None]
        correction = in_total[:, None]
    if in_total.max().round(1) > MOST_IN_TOTAL:
        remedy = tr("Measure nearer or at a quieter time. Without a background the result is an upper bound.")
        sheet.refuse(tr("The background correction is over 3 dB."), remedy, "background")
    known = np.where(np.isnan(background).all(axis=1), np.nan, in_total)
    sheet.check(f"Cstoor ≤ {most:g} dB", in_total.round(1) <= most, Cstoor=known)
    for index, level in enumerate(measured, 1):
        sheet.step(f"L* {index}" if len(sheet) > 1 else "L*", level, is_level=True)
        if correction[index - 1].any():
            sheet.step(f"Cstoor {index}" if len(sheet) > 1 else "Cstoor", correction[index - 1], "2.2")
    return measured - correction


def check_outdoors(sheet: Sheet, levels: Array, method: str) -> None:
    """The conditions on repeated measurements at one point, by `MINIMUMS[method]`."""
    distance, totals, seconds = sheet.fact("distance"), total_level(levels), sheet.shared("seconds")
    heights = sheet.fact("height") + sheet.fact("microphone_height")
    is_near = distance <= min(50, 10 * np.nan_to_num(heights, nan=1.0))
    count, least = next((n, s) for limit, n, s in MINIMUMS[method] if not distance > limit)
    least = 15 if is_near and method != "I" else least
    sheet.check(f"N ≥ {count}", len(sheet) >= count, N=len(sheet), distance=distance)
    sheet.check(f"Tm ≥ {least} s", seconds >= least, seconds=seconds)
    if len(sheet) > 1:
        sheet.check(tr("No result is 5 dB under the mean"), totals > mean_level(totals) - 5, L=totals)
    if count > 1 and len(sheet) > 1:
        hours = np.diff(np.sort(sheet.rows["moment"].to_numpy())) / np.timedelta64(1, "h")
        sheet.check(tr("Repeats are 4 hours apart"), hours >= 4, time=hours)
    wind, limit = sheet.shared("wind_microphone"), np.clip(2 * (np.ceil(totals / 10) - 3), 2, 8)
    sheet.check(tr("Little wind on the microphone"), wind < limit, wind_microphone=wind, limit=limit)
    check_equipment(sheet)
    if not is_near:
        check_meteo_window(sheet)


def check_equipment(sheet: Sheet) -> None:
    sheet.confirm(tr("No rain, snow or fog"), "dry")
    sheet.check(
        tr("The calibration holds within 0.5 dB"), abs(sheet.shared("drift")) <= 0.5, drift=sheet.shared("drift")
    )


def wind_at_10_m(sheet: Sheet) -> Array:
    return sheet.shared("wind") * np.interp(sheet.fact("wind_height", 10), (2, 5, 10), (1.4, 1.2, 1))


def check_meteo_window(sheet: Sheet) -> None:
    """Table 2-3. Without a time or a cloud cover, wind above 2 m/s meets it in any case."""
    moment, wind, angle = sheet.rows["moment"], wind_at_10_m(sheet), sheet.shared("wind_angle")
    by_day = np.where(moment.dt.month.between(6, 9), 2, 1)
    least = np.where(is_meteorological_day(moment), by_day, np.where(sheet.shared("cloud") < 1, 0, 1))
    least = np.where(moment.isna(), np.where(wind > 2, 2, np.nan), least)
    holds = (wind > least) & (abs(angle) <= 60)
    sheet.check(tr("Within the meteo window"), holds, wind=wind, least=least, wind_angle=angle)


def is_meteorological_day(moment: pd.Series) -> Array:
    """From an hour after sunrise to an hour before sunset in De Bilt, to a few minutes. `moment` is clock time."""
    utc = moment.dt.tz_localize("Europe/Amsterdam", ambiguous="NaT", nonexistent="NaT").dt.tz_convert("UTC")
    season = 2 * np.pi * (utc.dt.day_of_year - 81) / 365
    declination, latitude = np.radians(23.44) * np.sin(season), np.radians(DE_BILT[0])
    noon = 12 - DE_BILT[1] / 15 - (9.87 * np.sin(2 * season) - 7.53 * np.cos(season) - 1.5 * np.sin(season)) / 60
    horizon = np.sin(np.radians(-0.83)) / (np.cos(latitude) * np.cos(declination))
    half_day = np.degrees(np.arccos(horizon - np.tan(latitude) * np.tan(declination))) / 15
    return np.asarray(abs(utc.dt.hour + utc.dt.minute / 60 - noon) < half_day - 1)
