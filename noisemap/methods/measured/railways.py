"""The surcharge of a steel bridge and the ratings of a screen, by the 2019 draft of bijlage IVf."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from noisemap.methods.measured.sheet import Sheet, lg, mean_level
from noisemap.model.acoustics import Array, energy
from noisemap.model.language import tr

# The level per band of a passing train, but for a constant, from its category, its speed and the track's code.
PassBy: TypeAlias = Callable[[int, float, int], Array]
# The model's level beside the bridge less that beside plain track, from the category, the speed and a surcharge.
Difference: TypeAlias = Callable[[int, float, Array], Array]

THIRDS = (100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000)
# Table 3.5.
RAIL_SPECTRUM = -np.array([24, 21, 19.2, 17, 15, 13.2, 11.7, 10.8, 10.4, 10, 9.7, 9.4, 9.4, 9.4, 10.6, 17.1, 21, 24])


def bridge_surcharge(sheet: Sheet, pass_by: PassBy, computed: Difference | None) -> dict[str, Any]:
    """ΔLE,brug of one category, from a row per train (4.2.4)."""
    category, speed, upper = int(sheet.need("category")), sheet.each("speed"), sheet.levels("upper")
    lower = sheet.levels("lower") if sheet.has("lower") else np.full_like(upper, np.nan)
    bridge = np.where(np.isnan(lower), upper, mean_level(np.array([upper, lower])))
    _check_bridge(sheet, speed, abs((upper - lower).mean(axis=0)))
    plain = sheet.levels("plain") + _plain_correction(sheet, category, speed, pass_by)
    measured = sheet.step("ΔLI", (bridge - plain).mean(axis=0), "4.17")
    transfer = sheet.spectrum("transfer")
    if computed and not sheet.has("transfer"):
        transfer = computed(category, speed.mean(), measured) - measured
    if not sheet.check(tr("The difference in transfer is corrected for"), True, transfer=transfer):
        text = tr("The surcharge is not corrected for the difference in transfer (4.18).")
        remedy = tr("Give a model of the measurements with --model, or transfer_63 ... transfer_8000.")
        sheet.note("warning", "no-transfer", text, remedy)
    surcharge = sheet.step("ΔLE", measured - sheet.step("H", np.nan_to_num(transfer), "4.19"), "4.18")
    bands = {f"surcharge_{band}": value for band, value in zip(sheet.bands, surcharge, strict=True)}
    return {"bridge_id": sheet.need("bridge_id"), "category": category, "speed": speed.mean(), **bands}


def _plain_correction(sheet: Sheet, category: int, speed: Array, pass_by: PassBy) -> Array:
    """From the plain track as it is to bb = 1, and to the speed on the bridge if that differs by over 5%."""
    own, track = sheet.column("plain_speed"), int(sheet.assumed("track", 1))
    apart = abs(own / speed - 1).round(6)
    if (apart > 0.25).any():
        sheet.refuse(tr("A train's two speeds differ by over 25%."), tr("Leave that train out."), "plain_speed")
    sheet.check(tr("The speeds at both places lie within 25%"), True, plain_speed=own)
    pairs = zip(speed, np.where(apart > 0.05, own, speed), strict=True)
    correction = np.array(
        [
            pass_by(category, to, 1) - pass_by(category, at, track)
            if at != to or track != 1
            else np.zeros(len(sheet.bands))
            for to, at in pairs
        ]
    )
    sheet.step("ΔL bb, v", correction.mean(axis=0))
    return correction


def _check_bridge(sheet: Sheet, speed: Array, apart: Array) -> None:
    distance, size, end = map(sheet.fact, ("distance", "size", "end_distance"))
    sheet.check("N ≥ 5", len(sheet) >= 5, N=len(sheet))
    sheet.check("R ≥ max(7.5 m, 1.5 D)", distance >= max(7.5, 1.5 * size), distance=distance, size=size)
    sheet.check(tr("R is at most half the way to each end"), distance <= end / 2, distance=distance, end_distance=end)
    sheet.check(tr("The two microphones at the bridge lie within 5 dB"), apart <= 5, lower=apart)
    sheet.check(
        tr("The trains' speeds lie within 25% of their mean"), abs(speed / speed.mean() - 1) <= 0.25, speed=speed
    )
    sheet.confirm(tr("The plain track is no rougher than average"), "smooth")


def screen_ratings(sheet: Sheet) -> dict[str, Any]:
    """DLα,rail and DLR,rail (3.7, 3.8), from a row per third octave."""
    frequency = sheet.each("frequency")
    if wrong := [third for third in THIRDS if np.sum(frequency == third) != 1]:
        text = tr("Needs one row for {third} Hz.", third=wrong[0])
        sheet.refuse(text, tr("Give each third octave from 100 to 5000 Hz."), "frequency")
    thirds = Sheet(sheet.name, sheet.rows.iloc[[np.argmax(frequency == third) for third in THIRDS]], sheet.notes)
    weights, result = energy(RAIL_SPECTRUM), {"id": sheet.name}
    has_insulation = not np.isnan(thirds.column("insulation")).all()
    ratings = {}
    if not has_insulation or not np.isnan(thirds.column("absorption")).all():
        absorbed = sheet.step("α", min(np.average(thirds.each("absorption"), weights=weights), 0.99))
        ratings["dl_alpha"] = round(sheet.step("DLα,rail", -10 * lg(1 - absorbed), "3.18a"))
    if has_insulation:
        passed = np.average(energy(-thirds.each("insulation")), weights=weights)
        ratings["dl_r"], height = round(sheet.step("DLR,rail", -10 * lg(passed), "3.18a")), sheet.fact("height")
        least = np.interp(height, (2, 4), (25, 30))
        sheet.check(
            tr("DLR is 25 dB at 2 m and 30 dB at 4 m"), ratings["dl_r"] >= least, height=height, DLR=ratings["dl_r"]
        )
    return result | ratings
