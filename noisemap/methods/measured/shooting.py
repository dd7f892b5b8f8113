"""Indoor shooting ranges, by the 2019 draft of their annex."""

from typing import Any

import numpy as np

from noisemap.methods.measured.field import check_meteo_window, wind_at_10_m
from noisemap.methods.measured.receiver import FACADE
from noisemap.methods.measured.sheet import Sheet, lg, mean_level
from noisemap.model.acoustics import PERIOD_HOURS, PERIODS
from noisemap.model.language import tr

IMPULSE = 5.0
YEARLY_SECONDS = 365 * 3600 * PERIOD_HOURS


def weapon_level(sheet: Sheet) -> dict[str, Any]:
    """The share in LAr,LT (2) of one category on one lane, from its loudest firing position, and its LAmax."""
    exposure, position, peaks = sheet.each("lae"), sheet.words("position"), sheet.column("lamax")
    series = [exposure[position == name] for name in np.unique(position)]
    facade = sheet.step("Cg", FACADE) if sheet.fact("facade") == 1 else 0.0
    level = sheet.step("LAE,cat", float(max(map(mean_level, series))) - facade)

    counts, wind = [len(shots) for shots in series], wind_at_10_m(sheet)
    spread = [np.std(shots, ddof=1) / (len(shots) - 1) ** 0.5 if len(shots) > 1 else np.nan for shots in series]
    margin = peaks - sheet.shared("background")
    sheet.check("N ≥ 5", min(counts) >= 5, N=counts)
    sheet.check("σ / √(N − 1) ≤ 1 dB", max(spread) <= 1, σ=spread)
    sheet.check(tr("Shots are 5 dB above the background, or the result is an upper bound"), margin >= 5, ΔL=margin)
    sheet.check(tr("The wind is under 5 m/s"), wind < 5, wind=wind)
    if not sheet.fact("distance") < 50:
        check_meteo_window(sheet)

    result = {"id": sheet.name, "lae": level}
    if all(np.isnan(sheet.fact(f"shots_{period}")) for period in PERIODS):
        sheet.need("shots_day")
    for period, symbol, seconds in zip(PERIODS, (tr("day"), tr("evening"), tr("night")), YEARLY_SECONDS, strict=True):
        if shots := sheet.assumed(f"shots_{period}", 0.0):
            rated = sheet.step(f"LAr,LT {symbol}", level + 10 * lg(shots / seconds) + IMPULSE, "2")
            result |= {f"lar_lt_{period}": rated, f"lamax_{period}": np.fmax.reduce(peaks) - facade}
    return result
