"""Sound power from measurements, by bijlage IVh 2.3 and 3.3. The draft has lost the π of several formulas."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from noisemap.methods.measured.field import check_equipment, check_outdoors, corrected_levels
from noisemap.methods.measured.sheet import Sheet, lg, mean_level, total_level
from noisemap.methods.sources.sites import AIR_ABSORPTION
from noisemap.methods.tables import table
from noisemap.model.acoustics import Array, decibels, energy
from noisemap.model.language import tr
from noisemap.model.names import suggestion

# Li per band of a 0 dB source by method II.8, from ri, hb, ho and the ground's absorption.
Transfer: TypeAlias = Callable[[float, float, float, float], Array]

AIR = AIR_ABSORPTION / 1000
FAR = 20.0
PLANE_SHAPES = ("opening", "plate")


def sphere(radius: float) -> float:
    return float(10 * lg(4 * np.pi * radius**2))


def near_field(area_ratio: float) -> float:
    """ΔLF of table 2-17, by its formula and not its steps."""
    return -5 * max(area_ratio - 0.4, 0)


def plane_directivity(angle: float) -> float:
    """DI of table 2-11."""
    return 3 if angle <= 85 else -2 if angle <= 115 else -7


def source_power(sheet: Sheet, transfer: Transfer) -> tuple[Array, dict[str, Any]]:
    """LWR per band or in dB(A) alone, and the columns that tell method II.8 what it already holds."""
    method = sheet.need("method")
    power = _OTHERS[method](sheet) if method in _OTHERS else _concentrated(sheet, method == "I.2", transfer)
    is_plane = method == "II.7" or (method in ("I.3", "II.3") and sheet.fact("shape", "") in PLANE_SHAPES)
    kind = sheet.fact("type", "normal")
    held = {"di_included": (method in ("I.2", "I.3", "II.2", "II.9") and kind != "normal")}
    held |= {"contour_method": method == "II.4", "ignore_reflection": method == "II.3" and sheet.fact("walls", 0) > 0}
    if is_plane and method != "I.3" and kind == "normal":
        text = tr("Is a plane source, but gets no directivity in a calculation.")
        sheet.note("warning", "plane-type", text, tr("Give it the type wall or roof."), "type")
    return power, {name: 1.0 for name, is_held in held.items() if is_held}


def _concentrated(sheet: Sheet, is_simple: bool, transfer: Transfer) -> Array:
    """I.2 and II.2."""
    radius, is_whole = sheet.need("distance"), sheet.need("sphere") == "whole"
    if radius <= 0:
        sheet.refuse(tr("Is 0."), tr("Give the distance to the centre of the source."), "distance")
    levels = corrected_levels(sheet, or_total=is_simple)
    level = sheet.step("Leq", mean_level(levels), "2.3", is_level=True)
    _check_sphere(sheet, radius, is_whole, is_simple)
    check_outdoors(sheet, levels, "I" if is_simple else "II.2")
    if is_simple or radius < FAR:
        term = sheet.step("10 lg 4πR²", sphere(radius)) + (0 if is_whole else sheet.step("Dbodem", -2))
        return sheet.step("LWR", level + term, "2.10" if is_simple else "2.12", is_level=True)
    if is_whole:
        loss = sheet.step("10 lg 4πR²", sphere(radius)) + sheet.step("alu R", AIR * radius)
    else:
        # Over hard ground the heights do not count at the angles that the method prescribes.
        ground = sheet.assumed("ground", 0.0)
        heights = [sheet.need(name) if ground else sheet.fact(name, radius) for name in ("height", "microphone_height")]
        loss = -sheet.step("Lfictief", transfer(radius, heights[0], heights[1], ground))
    return sheet.step("LWR", level + loss, "2.13", is_level=True)


def _check_sphere(sheet: Sheet, radius: float, is_whole: bool, is_simple: bool) -> None:
    size, hb, hm = (sheet.fact(name) for name in ("size", "height", "microphone_height"))
    sheet.check("R ≥ 1.5 d", radius >= 1.5 * size, distance=radius, size=size)
    is_placed = min(hb + 0.05 * radius, 10) - 0.005 <= hm <= hb + 0.2 * radius + 0.005
    sheet.check("hb + 0.05 R ≤ hm ≤ hb + 0.2 R", is_placed, height=hb, microphone_height=hm)
    if is_whole:
        sheet.check("R ≤ 0.5 hb", radius <= 0.5 * hb, height=hb)
    else:
        sheet.check(tr("Preferably R ≥ 2 hb"), radius >= 2 * hb, height=hb)
    sheet.confirm(tr("No screens or reflectors"), "free_field")
    if is_simple:
        ground = sheet.fact("ground")
        sheet.check("R ≤ 50 m, d ≤ 10 m", radius <= 50 and size <= 10, distance=radius, size=size)
        sheet.check(tr("The ground is hard"), ground == 0, ground=ground)


def _simple_surface(sheet: Sheet) -> Array:
    """I.3."""
    levels, area, size = corrected_levels(sheet, or_total=True), sheet.need("area"), sheet.fact("size")
    totals, directivity = total_level(levels), 0.0
    _check_surface(sheet, area, sheet.fact("reference_area", area), totals)
    sheet.check(tr("The levels lie within 2 dB"), np.ptp(totals).round(1) <= 2, L=totals)
    if sheet.need("shape") in PLANE_SHAPES:
        angle = sheet.assumed("angle", 0.0)
        directivity = sheet.step("DI", plane_directivity(angle), "2-11")
        sheet.check("Sm < 25 m², β ≤ 85°", area < 25 and angle <= 85, area=area, angle=angle)
    else:
        sheet.check("d ≤ 5 m", size <= 5, size=size)
    level = sheet.step("<Ls>", mean_level(levels), is_level=True) + sheet.step("10 lg Sm", 10 * lg(area))
    return sheet.step("LWR", level - 1 + directivity, "2.11", is_level=True)


def _enclosing_surface(sheet: Sheet) -> Array:
    """II.3."""
    levels, area = corrected_levels(sheet, or_total=True), sheet.need("area")
    reference = area if sheet.need("shape") in PLANE_SHAPES else sheet.need("reference_area")
    if reference > area:
        sheet.refuse(tr("Is larger than the measuring surface around it."), tr("Check both areas."), "reference_area")
    weights = None if np.isnan(sheet.column("part_area")).all() else sheet.each("part_area")
    totals = total_level(levels)
    _check_surface(sheet, area, reference, totals, may_be_even=True)
    sheet.check(tr("No point is 10 dB above the mean"), totals <= mean_level(totals) + 10, L=totals)
    if weights is not None:
        sheet.check("Σ Sk = Sm", np.isclose(weights.sum(), area, 0.02), part_area=weights.sum(), area=area)
    level = sheet.step("<Ls>", mean_level(levels, weights), "2.15", is_level=True)
    terms = sheet.step("10 lg Sm", 10 * lg(area)) + sheet.step("ΔLF", near_field(reference / area), "2-17")
    # Each wall halves the solid angle Ω.
    directivity = sheet.step("DI", 10 * lg(2 ** sheet.fact("walls", 0)), "2.17")
    return sheet.step("LWR", level + terms + directivity, "2.18", is_level=True)


def _check_surface(sheet: Sheet, area: float, reference: float, totals: Array, may_be_even: bool = False) -> None:
    shape, radius, sweep, count = sheet.need("shape"), sheet.fact("distance"), sheet.fact("sweep"), len(sheet)
    if shape == "pipe":
        length, size = sheet.fact("length"), sheet.fact("size")
        holds = max(0.8 * size, 0.5 * size + 0.5) <= radius < 0.2 * length
        sheet.check("max(0.8 d, 0.5 d + 0.5) ≤ R < 0.2 l", holds, distance=radius, size=size, length=length)
    else:
        least = 0 if shape == "opening" else 0.5
        sheet.check(
            f"{least} ≤ R ≤ 0.2 √Sref", least <= radius <= 0.2 * reference**0.5, distance=radius, Sref=reference
        )
    spread = np.std(totals, ddof=1) / count**0.5 if count > 1 else np.nan
    if not np.isnan(sweep):
        widest = 1 if shape == "opening" else 2 * radius
        sheet.check("dz ≤ 1 m" if shape == "opening" else "dz ≤ 2 R", sweep <= widest, sweep=sweep, limit=widest)
    elif may_be_even and count >= (fewest := 10 if reference > 200 else 5) and spread <= 1:
        sheet.check(f"N ≥ {fewest}, σn ≤ 1 dB", True, N=count, σn=spread)
    elif shape == "opening":
        sheet.check("N ≥ √Sm", count**2 >= area, N=count, area=area)
    else:
        sheet.check("N ≥ Sm / 4R²", count * 4 * radius**2 >= area, N=count, area=area, distance=radius)
    sheet.check("Tm ≥ 15 s", sheet.shared("seconds") >= 15, seconds=sheet.shared("seconds"))
    check_equipment(sheet)


def _contour(sheet: Sheet) -> Array:
    """II.4. Formula 2.27 prints <Lp> for <Lp*>, and 2.24 has no factor 10, as in ISO 8297."""
    levels = corrected_levels(sheet, most=1)
    area, plant, length, hm = map(sheet.need, ("area", "reference_area", "length", "microphone_height"))
    if np.ptp(total_level(levels)).round(1) > 10:
        sheet.refuse(tr("The levels along the contour differ by over 10 dB."), tr("Choose another contour or method."))
    distance = sheet.step("Rm", float(np.mean(sheet.shared("distance"))), "2.19")
    if not distance > 0:
        sheet.refuse(tr("Is empty."), tr("Fill it in for every measurement."), "distance")
    _check_contour(sheet, levels, area, plant**0.5, distance)
    capped = np.minimum(levels, sheet.step("<Lp>", mean_level(levels), "2.21", is_level=True) + 5)
    terms = (
        sheet.step("<Lp*>", mean_level(capped), "2.22", is_level=True),
        sheet.step("ΔLS", 10 * lg(2 * area + hm * length), "2.23"),
        sheet.step("ΔLF", lg(distance / (4 * plant**0.5)), "2.24"),
        sheet.step("ΔLM", 3 * max(1 - sheet.fact("angle", 90) / 90, 0), "2.25"),
        sheet.step("ΔLα", 0.5 * AIR * area**0.5, "2.26"),
    )
    return sheet.step("LWR", np.asarray(sum(terms)), "2.27", is_level=True)


def _check_contour(sheet: Sheet, levels: Array, area: float, side: float, distance: float) -> None:
    hb, hm, missed, spacing = *map(sheet.fact, ("height", "microphone_height", "missed")), sheet.shared("spacing")
    sheet.check("16 m ≤ √Sp ≤ 320 m", 16 <= side <= 320, **{"√Sp": side})
    is_between = max(5, 0.05 * side) <= distance <= min(35, 0.5 * side)
    sheet.check("max(5, 0.05 √Sp) ≤ Rm ≤ min(35, 0.5 √Sp)", is_between, Rm=distance)
    mean = sheet.need("length") / (len(sheet) + np.nan_to_num(missed))
    sheet.check("dk ≤ 2 Rm", mean <= 2 * distance, dk=mean)
    sheet.check(tr("The points are evenly spaced, within 10%"), abs(spacing / mean - 1) <= 0.1, spacing=spacing)
    sheet.check(tr("At most 10% of the points is missed"), missed <= 0.1 * (len(sheet) + missed), missed=missed)
    sheet.check("hm ≥ max(5, hb + 0.025 √Sm)", hm >= max(hb + 0.025 * area**0.5, 5) - 0.05, height=hb, hm=hm)
    spread = np.nanmax(np.ptp(levels, axis=0))
    sheet.check(tr("In each band the levels lie within 10 dB"), spread <= 10, ΔL=spread)
    sheet.check("Tm ≥ 60 s", sheet.shared("seconds") >= 60, seconds=sheet.shared("seconds"))
    sheet.confirm(tr("No screens or reflectors, and each point sees the plant under at most 180°"), "free_field")
    check_equipment(sheet)
    text = tr("Its power holds for receivers at least {distance:.0f} m from its centre.", distance=1.5 * side)
    sheet.note("info", "contour-distance", text)


def _intensity(sheet: Sheet) -> Array:
    """II.5. A negative level stands for a flow inwards, as meters show it."""
    levels = sheet.levels("li")
    flow = (np.sign(levels) * energy(abs(levels)) * sheet.each("area")[:, None]).sum(axis=0)
    sheet.check(tr("In each band more sound flows out than in"), ~(flow <= 0))
    sheet.check(tr("The field indicators of ISO 9614"), False, F=np.nan)
    return sheet.step("LWR", np.where(flow == 0, np.nan, decibels(abs(flow))), "2.28", is_level=True)


def _vibration(sheet: Sheet) -> Array:
    """II.6. The rows of one `part` are its points."""
    powers = []
    for name, rows in sheet.rows.groupby(sheet.words("part"), sort=False):
        part = Sheet(sheet.name, rows, sheet.notes)
        level = sheet.step(f"Lv {name}".strip(), mean_level(part.levels("lv")), is_level=True)
        power = level + 10 * lg(part.need("area") * part.assumed("radiation", 1.0)) - 34
        powers.append(sheet.step(f"LW {name}".strip(), power, "2.31", is_level=True))
        sheet.check(tr("About three points on each part"), len(part) >= 3, N=len(part))
    return sheet.step("LWR", total_level(np.transpose(powers)), "2.33", is_level=True)


def _building(sheet: Sheet) -> Array:
    """II.7. Each row is a part of the wall, and a level given once holds for all."""
    inside = np.column_stack([sheet.shared(f"lp_{band}") for band in sheet.bands])
    if np.isnan(inside).all(axis=1).any():
        sheet.refuse(tr("Is empty."), tr("Fill it in for every measurement."), "lp_1000")
    measured = inside - sheet.spectra("outside") - np.where(sheet.column("absorbing") == 1, 0, 3)[:, None]
    insulation = sheet.spectra("r")
    for other in (measured, _tabled_insulation(sheet)):
        insulation = np.where(np.isnan(insulation), other, insulation)
    if np.isnan(insulation).all(axis=1).any():
        sheet.refuse(tr("Has no insulation."), tr("Give a construction, r_31 ... r_8000 or the level outside."))
    lacking = (np.isnan(insulation) & ~np.isnan(inside)).any(axis=0)
    if lacking.any():
        names = ", ".join(f"r_{band}" for band in np.array(sheet.bands)[lacking])
        text = tr("A part is silent in the bands for which it has no insulation, so the power is too low.")
        sheet.note("warning", "no-insulation", text, tr("Give {names}.", names=names))
    diffusion = sheet.step("Cd", sheet.assumed("diffusion", 3.0))
    powers = inside + 10 * lg(sheet.each("area"))[:, None] - insulation - diffusion
    for index, (level, loss, power) in enumerate(zip(inside, insulation, powers, strict=True), 1):
        sheet.step(f"Lp {index}", level, is_level=True)
        sheet.step(f"R {index}", loss)
        sheet.step(f"LW {index}", power, "2.34", is_level=True)
    distance = sheet.shared("distance")
    sheet.check(tr("Lp holds 1 to 2 m inside the wall"), (distance >= 1) & (distance <= 2), distance=distance)
    return sheet.step("LWR", total_level(powers.T), is_level=True)


def _tabled_insulation(sheet: Sheet) -> Array:
    known, codes = (
        table("measured/insulation").set_index("code"),
        [code.upper() for code in sheet.words("construction")],
    )
    for code in sorted(set(codes) - {"", *known.index}):
        remedy = suggestion(code, known.index) + tr("Use one of: {codes}.", codes=", ".join(known.index))
        sheet.refuse(tr("'{code}' is no known construction.", code=code), remedy, "construction")
    return known.reindex(index=codes, columns=map(str, sheet.bands)).to_numpy(dtype=float)


def substitute_loss(sheet: Sheet) -> Array:
    """The transfer of II.9, from the loudspeaker's power and its level at each of its places."""
    power = np.column_stack([sheet.shared(f"speaker_{band}") for band in sheet.bands])
    passed = sheet.levels("heard") - power
    if np.isnan(passed).all(axis=1).any():
        sheet.refuse(tr("Is empty."), tr("Fill it in for every measurement."), "speaker_1000")
    sheet.check(tr("The loudspeaker has stood in several places"), len(sheet) > 1, N=len(sheet))
    return sheet.step("D", -mean_level(passed))


def _substitution(sheet: Sheet) -> Array:
    """II.9. The real source needs to be measured in one row only."""
    heard = ~np.isnan(sheet.spectra("lp")).all(axis=1) if sheet.has("lp") else slice(None)
    source = Sheet(sheet.name, sheet.rows[heard], sheet.notes, sheet.bands, sheet.steps, sheet.conditions)
    level = sheet.step("Li", mean_level(corrected_levels(source)), "2.3", is_level=True)
    return sheet.step("LWR", level + substitute_loss(sheet), is_level=True)


_OTHERS: dict[str, Callable[[Sheet], Array]] = {
    "I.3": _simple_surface,
    "II.3": _enclosing_surface,
    "II.4": _contour,
    "II.5": _intensity,
    "II.6": _vibration,
    "II.7": _building,
    "II.9": _substitution,
}
