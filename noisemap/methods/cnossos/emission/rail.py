"""Rail emission by bijlage XXXIII 2.3, in third octaves."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from noisemap.methods.cnossos.emission.rail_track import Track, wheel_roughness
from noisemap.methods.cnossos.emission.road import note_unused_correction
from noisemap.methods.cnossos.emission.spectra import A_WEIGHTING, spectra
from noisemap.methods.sources.trains import read_traffic, rows_by_id
from noisemap.methods.tables import table
from noisemap.model.acoustics import BANDS, PERIOD_HOURS, PERIODS, Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts

THIRDS = np.outer([1, 10, 100], [50, 63, 80, 100, 125, 160, 200, 250, 315, 400]).ravel()[:24]
# What a stretch of track emits. Source A has a spectrum for each third of an octave, as its directivity differs.
LOWER_THIRD, MIDDLE_THIRD, UPPER_THIRD, BRIDGE, HIGH_TRACTION, HIGH_AERODYNAMIC = PARTS = range(6)
LIGHT_VEHICLES = ("cat_7", "cat_10", "tram")
AERODYNAMIC_FROM = 200.0
SHORTEST_IDLING = 0.5
# A unit of category 10 in bijlage IVf is 15 m long, and the tram of table 2.3.j is 29 m.
TRAMS_PER_UNIT = 15 / 29


class Groups(NamedTuple):
    """A value for each group of trains on each stretch of track."""

    stretch: Array
    period: Array
    vehicle: Array
    per_hour: Array
    speed: Array
    idling: Array  # vehicle hours in the period
    rows: pd.DataFrame


def at_wavelengths(levels: Array, speed: Array) -> Array:
    """The energies of a roughness spectrum at λ = v / f as [group, third], in proportion between its neighbours."""
    wavelengths = table("cnossos/rail_roughness_and_contact_filters")["wavelength_mm"].to_numpy()
    return np.asarray(np.interp(speed[:, None] / 3.6 / THIRDS * 1000, wavelengths, energy(levels)))


def effective_roughness(wheel: Array, contact_filter: str, speed: Array, joints_per_metre: Array) -> Array:
    """10^(L_R,TOT+IMPACT/10) of (2.3.6), (2.3.10) and (2.3.11) as [group, third]."""
    rows = table("cnossos/rail_roughness_and_contact_filters")
    rail, contact, impact = (
        at_wavelengths(rows[name].to_numpy(), speed)
        for name in ("rail_roughness", f"contact_filter_{contact_filter}", "impact_single")
    )
    return (rail + at_wavelengths(wheel, speed)) * contact + impact * joints_per_metre[:, None] / 0.01


def rail_power(model: Model, track: Track) -> Array:
    """10^(L_W'/10) per metre before directivity, A-weighted, as [stretch, part, period, band]."""
    note_unused_correction(model["rails"], model.notes)
    groups = _groups(model, track)
    power = np.zeros((len(track.rail), len(PARTS), len(PERIODS), len(BANDS)))
    for name in np.unique(groups.vehicle):
        which = np.flatnonzero(groups.vehicle == name)
        own = Groups._make([*(values[which] for values in groups[:-1]), groups.rows.iloc[which]])
        low, *others = (part.reshape(-1, len(BANDS), 3) for part in _vehicle_power(model, name, own, track))
        parts = np.stack([*low.transpose(2, 0, 1), *(part.sum(axis=2) for part in others)], axis=1)
        np.add.at(power.swapaxes(1, 2), (own.stretch, own.period), parts)
    model.notes.raise_errors()
    return power * energy(A_WEIGHTING)


def _vehicle_power(model: Model, name: str, groups: Groups, track: Track) -> tuple[Array, Array, Array, Array]:
    """Per metre as [group, third]: source A, the bridge, and traction and aerodynamic noise at source B."""
    vehicle, at = table("cnossos/rail_vehicles").set_index("vehicle").loc[name], groups.stretch
    lowest = 30.0 if name in LIGHT_VEHICLES else 50.0
    speed, moving = np.maximum(groups.speed, lowest), groups.per_hour > 0
    wheel = wheel_roughness(model, name, speed[:, None] / 3.6 / THIRDS * 1000, moving, groups.rows)
    joints = np.where(groups.speed >= lowest, track.joints_per_metre[at], 0.0)
    per_metre = np.divide(groups.per_hour, 1000 * groups.speed, out=np.zeros(len(at)), where=moving)[:, None]
    excitation = effective_roughness(wheel, vehicle["contact_filter"], speed, joints) * vehicle["axles"] * per_metre

    wheels = table("cnossos/rail_vehicle_transfer")
    transfer = track.transfer[at] + energy(spectra(wheels[wheels["wheel"] == vehicle["wheel"]]))
    squeal = (track.tram_squeal if name == "tram" else track.train_squeal)[at, None]
    idling = np.where(groups.idling > SHORTEST_IDLING, groups.idling, 0.0) / PERIOD_HOURS[groups.period]
    present = per_metre + (idling / track.rail_length[at])[:, None]
    # (2.3.12) and (2.3.13), with α = 50 in every band.
    rushing = np.where(groups.speed > AERODYNAMIC_FROM, (groups.speed / 300) ** 5, 0.0)[:, None] * per_metre
    low = excitation * transfer * energy(squeal)
    low += _tabulated("traction", name, "a") * present + _tabulated("aerodynamic", name, "a") * rushing
    high_traction, high_aerodynamic = _tabulated("traction", name, "b"), _tabulated("aerodynamic", name, "b")
    return low, excitation * track.bridge[at], high_traction * present, high_aerodynamic * rushing


def _tabulated(mechanism: str, vehicle: str, source: str) -> Array:
    """Silent for a vehicle that the table does not list."""
    rows = table(f"cnossos/rail_{mechanism}")
    return np.asarray(energy(spectra(rows[(rows["vehicle"] == vehicle) & (rows["source"] == source)])).sum(axis=0))


def _groups(model: Model, track: Track) -> Groups:
    trains, notes = model["trains"].reset_index(drop=True), model.notes
    # A group that only idles has no units, and braking plays no part here.
    linked = read_traffic(model.with_layers(trains=trains.assign(units=1.0, braking=0.0)))
    link, stretch = rows_by_id(pd.DataFrame({"id": track.rail}), linked.rail)
    row = linked.rows.index.to_numpy()[link]
    rows, category, speed = trains.iloc[row], linked.category[link], linked.speed[link]

    named = texts(rows, "vehicle")
    by_track = (named == "") & (category == 10) & track.is_tram[stretch]
    vehicle = np.where(named != "", named, np.where(by_track, "tram", np.char.add("cat_", category.astype(str))))
    text = tr("Is of category 10 on tram track, and is computed as the annex's tram.")
    notes.about(rows, by_track, "assumption", "tram", text, tr("Give vehicle = cat_10 for light rail."))
    given = numbers(rows, "vehicles")
    count = np.where(np.isnan(given), numbers(rows, "units") * np.where(vehicle == "tram", TRAMS_PER_UNIT, 1.0), given)
    text = tr("Each unit counts as one vehicle of CNOSSOS table 2.3.j, or as 15/29 of a tram. This is not confirmed.")
    notes.about(rows, np.isnan(given) & (count > 0), "provisional", "units-as-vehicles", text, tr("Give 'vehicles'."))
    notes.about(
        rows, (count > 0) & (speed <= 0), "error", "no-speed", tr("Has trains but no speed."), tr("Give it."), "speed"
    )
    notes.raise_errors()
    return Groups(stretch, linked.period[link], vehicle, count, speed, numbers(rows, "idling", default=0), rows)
