"""The correction of a road surface from statistical pass-bys: bijlage IVe 4."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from noisemap.methods.measured.sheet import Sheet, lg, total_level
from noisemap.methods.sources.road_surfaces import standard_surfaces, surface_number
from noisemap.methods.tables import BAND_COLUMNS, table
from noisemap.model.acoustics import Array
from noisemap.model.language import tr

FEWEST_SITES, WIDEST_SPREAD = 5, 2.0
# Years. The annex does not say until when a surface is new.
NEW, OLD_ENOUGH = 1, 4


class Vehicles(NamedTuple):
    per_degree: float
    advised: int  # pass-bys per site
    usable: float  # the largest half interval, in dB
    valid: float
    speeds: Array


VEHICLES = {
    "light": Vehicles(0.05, 100, 0.3, 0.1, np.arange(30.0, 131, 10)),
    "heavy": Vehicles(0.03, 50, 0.8, 0.4, np.arange(30.0, 101, 10)),
}


@dataclass(frozen=True)
class Site:
    """The pass-bys of one class at one site, with their levels at 20 °C."""

    name: str
    age: float
    speed: Array
    level: Array
    spectrum: Array

    def line(self, speeds: Array) -> tuple[Array, Array]:
        """The regression on lg v, and half its 95% interval (4.2)."""
        x, count = lg(self.speed), len(self.speed)
        slope, start = np.polyfit(x, self.level, 1)
        scatter = max(np.sum((self.level - start - slope * x) ** 2) / (count - 2), 1e-12) ** 0.5
        leverage = 1 / count + (lg(speeds) - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
        return start + slope * lg(speeds), stdtrit(count - 2, 0.975) * scatter * leverage**0.5

    def is_reliable(self, speeds: Array, vehicles: Vehicles) -> Array:
        """Formulas 4.3 to 4.6, whose printed 99/N − 1 stands for 99/(N − 1)."""
        return (
            self.line(speeds)[1].round(1) <= vehicles.usable * ((vehicles.advised - 1) / (len(self.speed) - 1)) ** 0.5
        )


def normalised(sites: list[Site]) -> Array:
    """4.3.6."""
    mean = np.mean([site.spectrum for site in sites], axis=0)
    return mean - total_level(mean)


def surface_correction(sheet: Sheet) -> dict[str, Any]:
    """σ and τ for one class of vehicles, and the speeds between which they hold."""
    vehicle = sheet.need("vehicle")
    vehicles, reference = VEHICLES[vehicle], _row("surface_reference", vehicle)
    sites = _sites(sheet, vehicles)
    new = _agreeing(sheet, [site for site in sites if site.age < NEW], vehicles)
    levels, intervals = np.transpose([site.line(vehicles.speeds) for site in new], (1, 0, 2))
    mean, interval = np.average(levels, 0, intervals**-2.0), (np.sum(intervals**-2.0, axis=0) ** -0.5).round(1)
    usable, valid = interval <= vehicles.usable, vehicles.speeds[interval <= vehicles.valid]
    if usable.sum() < 2 or not len(valid):
        sheet.refuse(tr("The mean over the sites is not certain enough at any speed."), tr("Add pass-bys or sites."))
    for speed, level, half in zip(vehicles.speeds[usable], mean[usable], interval[usable], strict=True):
        sheet.step(f"Lgem {speed:g} km/h (± {half:g})", level, "4.7")
    b, a = np.polyfit(lg(vehicles.speeds[usable] / reference["v0"]), mean[usable], 1)
    offset, tau = sheet.step("ΔL", a - reference["a_ref"], "4.9"), sheet.step("τ", b - reference["b_ref"], "4.10")
    spectrum = sheet.step("an", normalised(new), "4.3.6")
    initial = sheet.step("ΔLi", spectrum - _reference_spectrum(sheet, reference) + offset, "4.3.7")

    speed = sheet.step("vx", sheet.assumed("ageing_speed", float(valid[np.argmin(abs(valid - reference["v0"]))])))
    sheet.check(tr("The correction is valid at vx"), valid[0] <= speed <= valid[-1], vx=speed, valid=valid)
    decades = lg(speed / reference["v0"])
    young = sheet.step("SPB nieuw", a + b * decades + spectrum, "4.13", is_level=True)
    old = sheet.step("SPB >75%", _aged(sheet, sites, vehicle, speed, decades, young), is_level=True)
    sigma = sheet.step("σ", initial + sheet.step("Ctijd", (old - young) / 2, "4.12"), "4.17")
    single = sheet.step("σm", single_number(sigma, vehicle), "4.19")
    result = {"vehicle": vehicle, **{f"sigma_{band}": x for band, x in zip(sheet.bands, sigma, strict=True)}}
    result |= {
        "tau": tau,
        "sigma": single,
        "lowest_speed": valid[0],
        "highest_speed": valid[-1],
        "measured_sites": len(new),
    }
    if number := _standard_type(sheet):
        own = standard_surfaces()[number][1]
        margin = single_number(np.array(getattr(own, vehicle)), vehicle) - single
        result["type_margin"] = sheet.step("σm,type − σm", margin + (getattr(own, f"{vehicle}_tau") - tau) * decades)
    return result


def single_number(sigma: Array, vehicle: str) -> float:
    """σm (4.19)."""
    return float(total_level(sigma + _row("standard_spectrum", vehicle)[BAND_COLUMNS].to_numpy(float)))


def _row(name: str, vehicle: str, number: int | None = None) -> pd.Series:
    rows = table(f"measured/{name}")
    return rows[(rows["vehicle_class"] == vehicle) & (rows["number"] == number if number else True)].iloc[0]


def _sites(sheet: Sheet, vehicles: Vehicles) -> list[Site]:
    temperature = sheet.each("temperature")
    levels = sheet.each("lamax") + vehicles.per_degree * (temperature - 20)
    years = (pd.Timestamp.now() - sheet.rows["moment"]).dt.days.to_numpy(float, na_value=np.nan) / 365.25
    sheet.check("5 °C ≤ T ≤ 30 °C", (temperature >= 5) & (temperature <= 30), temperature=temperature)
    sheet.check(
        tr("The measurements are at most ten years old"), np.fmax.reduce(years) <= 10, date=np.fmax.reduce(years)
    )
    sites, names, speeds, spectra = [], sheet.words("site"), sheet.each("speed"), sheet.levels()
    for name in dict.fromkeys(names):
        own = names == name
        if own.sum() < 3 or not np.ptp(speeds[own]):
            sheet.refuse(tr("Site {site} has too few speeds for a line.", site=name), tr("Add pass-bys or sites."))
        age = Sheet(f"{sheet.name}, {name}", sheet.rows[own], sheet.notes).fact("age", 0.0)
        sites.append(Site(name, age, speeds[own], levels[own], spectra[own].mean(axis=0)))
    counts = [len(site.speed) for site in sites]
    sheet.check(
        tr("Preferably {count} pass-bys per site", count=vehicles.advised), min(counts) >= vehicles.advised, N=counts
    )
    return sites


def _agreeing(sheet: Sheet, sites: list[Site], vehicles: Vehicles) -> list[Site]:
    """4.2.2 and 4.3.1. The speed with the widest spread goes first."""
    kept = [site for site in sites if site.is_reliable(site.speed.mean(keepdims=True), vehicles)[0]]
    while len(kept) >= FEWEST_SITES:
        levels = np.ma.array(
            [site.line(vehicles.speeds)[0] for site in kept],
            mask=[~site.is_reliable(vehicles.speeds, vehicles) for site in kept],
        )
        spread = np.ma.filled(levels.max(axis=0) - levels.min(axis=0), 0)
        if spread.max() < WIDEST_SPREAD:
            break
        worst = levels[:, spread.argmax()]
        del kept[abs(worst - worst.mean()).argmax()]
    if left_out := [site.name for site in sites if all(site is not other for other in kept)]:
        text = tr("Left out as too uncertain or too far from the others: {sites}.", sites=", ".join(left_out))
        sheet.note("warning", "site-left-out", text)
    if len(kept) < FEWEST_SITES:
        text = tr("Has {count} usable sites with a new surface, and needs five.", count=len(kept))
        sheet.refuse(text, tr("Add pass-bys or sites."))
    return kept


def _reference_spectrum(sheet: Sheet, reference: pd.Series) -> Array:
    own = sheet.spectrum("reference")
    if np.isnan(own).any():
        text = tr("The reference spectrum of IVe table 4.1 is derived from table 4.2, and is not confirmed.")
        sheet.notes.add("provisional", "reference-spectrum", text, tr("Give it in reference_63 ... reference_8000."))
    return sheet.step("anref", np.where(np.isnan(own), reference[BAND_COLUMNS].to_numpy(float), own), "4-1")


def _standard_type(sheet: Sheet) -> int | None:
    name = sheet.fact("standard_type", "")
    if name and not surface_number(name):
        sheet.refuse(tr("'{name}' is no known surface.", name=name), tr("Use 1 to 17, or a name."), "standard_type")
    return surface_number(name)


def _aged(sheet: Sheet, sites: list[Site], vehicle: str, speed: float, decades: float, young: Array) -> Array:
    """SPB>75% by the first of 4.4.2, 4.4.3 and 4.4.4 that the data allow."""
    at, used = np.array([speed]), [site for site in sites if site.age >= NEW]
    sure = [site for site in used if site.line(at)[1][0].round(1) <= VEHICLES[vehicle].usable]
    life = sheet.need("life") if len(sure) >= FEWEST_SITES else np.inf
    worn, older = ([site for site in sure if site.age > age] for age in (0.75 * life, OLD_ENOUGH - 1e-9))
    for chosen in (worn, older):
        if len(chosen) >= FEWEST_SITES:
            measured = np.mean([site.line(at)[0] for site in chosen]) + normalised(chosen)
            stretch = 1 if chosen is worn else 0.8 * life / np.mean([site.age for site in chosen])
            return young + (measured - young) * sheet.step("T80% / Tggd", stretch, "4.14")
    if not (number := _standard_type(sheet)):
        text = tr("Has no five usable sites of four years or older, so its ageing is that of a standard type.")
        sheet.refuse(text, tr("Use 1 to 17, or a name."), "standard_type")
    sheet.check(tr("Preferably the ageing is measured, at five older sites"), False, N=len(older) or np.nan)
    row = _row("surface_aged", vehicle, number)
    return row[BAND_COLUMNS].to_numpy(float) + row["b"] * decades
