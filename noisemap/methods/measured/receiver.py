"""One source or operating state at a receiver, up to its share in LAr,LT: bijlage IVh 2.2, 3.1 and 4.4."""

from typing import Any

import numpy as np

from noisemap.methods.measured.field import check_equipment, check_meteo_window, check_outdoors, corrected_levels
from noisemap.methods.measured.sheet import Sheet, lg, mean_level, total_level
from noisemap.methods.measured.source_power import Transfer, substitute_loss
from noisemap.methods.sources.industry_power import PENALTY_DECIBELS
from noisemap.model.acoustics import PERIOD_HOURS, PERIODS, Array, decibels
from noisemap.model.language import tr

FACADE = 3.0
LOW_RECEIVER, SOFT_GROUND = 2.5, 0.2
REFERENCE_REVERBERATION = {"dwelling": 0.5, "classroom": 0.8}


def meteo_correction(heights: float, distance: float) -> float:
    """Cm (4.4); `heights` is hb + ho."""
    return max(5 - 50 * heights / distance, 0.0)


def extrapolation(distance: float, measured_at: float, is_low_over_soft: bool) -> float:
    """Cref (2.5)."""
    return float(20 * lg(distance / measured_at) + 0.004 * (distance - measured_at) + 1.5 * is_low_over_soft)


def free_spreading(distance: float, is_low_over_soft: bool) -> float:
    """Do (3.2, 3.3)."""
    return float(20 * lg(distance) + (0.01 * distance + 10.1 if is_low_over_soft else 0.005 * distance + 9.1))


def measured_level(sheet: Sheet, transfer: Transfer) -> dict[str, Any]:
    """By I.1 if the levels are in dB(A) alone, and else by II.1."""
    levels = corrected_levels(sheet, or_total=True)
    level = sheet.step("Li", mean_level(levels), "2.3", is_level=True)
    peak = np.fmax.reduce(sheet.column("lamax"))
    if room := sheet.fact("room", ""):
        level = _indoors(sheet, level, room)
        return _rated(sheet, level, peak, 0.0 if sheet.fact("adjoining") == 1 else _meteo(sheet, "distance"), 0.0)
    distance, hm = sheet.need("distance"), sheet.fact("microphone_height")
    check_outdoors(sheet, levels, "I" if len(level) == 1 else "II.1")
    if len(level) == 1:
        sheet.check("ri ≤ 150 m", distance <= 150, distance=distance)
    facade = sheet.step("Cg", FACADE) if sheet.fact("facade") == 1 else 0.0
    if np.isnan(sheet.fact("receiver_distance")):
        wanted = sheet.fact("receiver_height")
        if np.isnan(wanted):
            least = 1.5 if distance <= 50 else 5
            sheet.check(f"hm ≥ {least} m", hm >= least, microphone_height=hm)
        else:
            sheet.check("hm = ho", abs(hm - wanted) <= 0.1, microphone_height=hm, receiver_height=wanted)
        return _rated(sheet, level, peak, _meteo(sheet, "distance"), facade)
    moved = sheet.step("Li", level - _to_receiver(sheet, len(level) == 1, transfer), "2.4", is_level=True)
    peak += total_level(moved) - total_level(level)
    return _rated(sheet, moved, peak, _meteo(sheet, "receiver_distance"), facade)


def _to_receiver(sheet: Sheet, is_simple: bool, transfer: Transfer) -> Any:
    """What is lost between a substitute point and the receiver."""
    near, far, size, hm = map(sheet.fact, ("distance", "receiver_distance", "size", "microphone_height"))
    sheet.check("rref ≥ 1.5 d", near >= 1.5 * size, distance=near, size=size)
    sheet.check("hm = 5 m", hm == 5, microphone_height=hm)
    sheet.confirm(tr("Both points see the source freely, in one direction"), "free_field")
    if is_simple:
        return sheet.step("Cref", extrapolation(far, near, _is_low_over_soft(sheet)), "2.5")
    hb, hm, ground = sheet.need("height"), sheet.need("microphone_height"), sheet.assumed("ground", 0.0)
    loss = transfer(near, hb, hm, ground) - transfer(far, hb, _receiver_height(sheet), ground)
    return sheet.step("L'i,ref − L'i", loss, "2.6")


def _indoors(sheet: Sheet, level: Array, room: str) -> Array:
    """Formula 2.8 prints a plus, which would make a reverberant room louder still."""
    times = sheet.spectra("reverberation") if len(level) > 1 else np.full((len(sheet), 1), np.nan)
    times = np.where(np.isnan(times), sheet.column("reverberation")[:, None], times)
    given = (~np.isnan(times)).sum(axis=0)
    if (given == 0)[~np.isnan(level)].any():
        sheet.refuse(tr("Is empty."), tr("This method needs it; fill it in."), "reverberation")
    time = sheet.step("T", np.nansum(times, axis=0) / np.where(given, given, np.nan))
    text = tr("The sign of formula 2.8 for levels indoors is reversed, as the printed one must be a misprint.")
    sheet.notes.add("provisional", "indoor-sign", text)
    sheet.check(tr("Five positions, and at least three"), len(sheet) >= 3, N=len(sheet))
    sheet.check(tr("T is measured at three positions"), given.max() >= 3, N=given.max())
    check_equipment(sheet)
    if sheet.fact("adjoining") != 1:
        check_meteo_window(sheet)
    return sheet.step("LnT", level - 10 * lg(time / REFERENCE_REVERBERATION[room]), "2.8", is_level=True)


def transferred_level(sheet: Sheet) -> dict[str, Any]:
    """By method I, or by the transfer that a loudspeaker showed (II.9)."""
    power = sheet.spectrum("lw")
    if sheet.has("heard"):
        if np.isnan(level := power - substitute_loss(sheet)).all():
            sheet.refuse(tr("Is empty."), tr("This method needs it; fill it in."), "lw_1000")
        total = total_level(power)
    else:
        total = sheet.step("LWR", sheet.fact("lwa", total_level(power)) if sheet.has("lw") else sheet.need("lwa"))
        distance, size, ho = sheet.need("distance"), sheet.fact("size"), _receiver_height(sheet)
        sheet.check("ri > 1.5 d", distance > 1.5 * size, distance=distance, size=size)
        sheet.check("ri ≤ 150 m", distance <= 150, distance=distance)
        if distance > 150:
            sheet.check(tr("As an indication: ri ≤ 500 m, ho ≥ 5 m"), distance <= 500 and ho >= 5, receiver_height=ho)
        is_low = _is_low_over_soft(sheet)
        loss = sheet.step("Do", free_spreading(distance, is_low), "3.3" if is_low else "3.2")
        gain = sheet.step("ΔLR", 2.0, "3.1.2") if sheet.fact("wall_behind") == 1 else 0.0
        level = np.array([total - loss - sheet.step("Ds", _screening(sheet)) + gain])
    sheet.step("Li", level, "3.1", is_level=True)
    return _rated(sheet, level, sheet.fact("lw_max") - total + total_level(level), _meteo(sheet, "distance"), 0.0)


def _screening(sheet: Sheet) -> float:
    """Ds: 5 dB if every condition is met."""
    if not (kind := sheet.fact("screen", "")):
        return 0.0
    away, rise, overlap = map(sheet.fact, ("screen_distance", "screen_rise", "screen_overlap"))
    own = "screen_rise" if kind == "roof" else "screen_height"
    met = (
        sheet.check(tr("The screen is no bank"), kind != "bank"),
        sheet.check(tr("The screen is within 25 m of the source"), away <= 25, screen_distance=away),
        sheet.check(tr("The screen rises 1 m above the line of sight"), rise >= 1, screen_rise=rise),
        sheet.check(
            tr("The screen passes the source by twice its height"),
            overlap >= 2 * sheet.fact(own),
            screen_overlap=overlap,
            **{own: sheet.fact(own)},
        ),
        sheet.confirm(tr("No reflector is within 10 m of the source, or behind it"), "free_field"),
    )
    return 5.0 * (all(met) and sheet.fact("wall_behind") != 1)


def _receiver_height(sheet: Sheet) -> float:
    return float(
        sheet.fact("receiver_height", None) or sheet.fact("microphone_height", 0) or sheet.need("receiver_height")
    )


def _is_low_over_soft(sheet: Sheet) -> bool:
    return _receiver_height(sheet) < LOW_RECEIVER and sheet.assumed("ground", 0.0) > SOFT_GROUND


def _meteo(sheet: Sheet, distance: str) -> float:
    return sheet.step(
        "Cm", meteo_correction(sheet.need("height") + _receiver_height(sheet), sheet.need(distance)), "4.4"
    )


def _rated(sheet: Sheet, level: Array, peak: float, meteo: float, facade: float) -> dict[str, Any]:
    """LAri,LT = Li − Cb − Cm − Cg + K (4.2), and LAmax, for each period in which the source runs."""
    penalty = sheet.step("K", PENALTY_DECIBELS[sheet.fact("penalty", "no")])
    result = {"id": sheet.name, "li": total_level(level)}
    for period, symbol, whole in zip(PERIODS, (tr("day"), tr("evening"), tr("night")), PERIOD_HOURS, strict=True):
        if hours := sheet.assumed(f"hours_{period}", float(whole)):
            running = sheet.step(f"Cb {symbol}", 0.0 - float(decibels(hours / whole)))
            rated = sheet.step(f"LAri,LT {symbol}", result["li"] - running - meteo - facade + penalty, "4.2")
            result |= {f"lar_lt_{period}": rated, f"lamax_{period}": peak - meteo - facade}
    return result
