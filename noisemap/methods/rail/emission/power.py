"""Sound power per km of track, at the five source heights: IVf formulas 2.1a-e."""

from typing import NamedTuple

import numpy as np

from noisemap.methods.rail.emission.track import condition_corrections, track_correction
from noisemap.methods.rail.emission.vehicles import HIGH_SPEED, TRAM, calculation_speeds, unit_parts
from noisemap.methods.sources.trains import Traffic, read_traffic
from noisemap.model.acoustics import BANDS, PERIODS, Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers

SOURCE_HEIGHTS = (0.0, 0.5, 2.0, 4.0, 5.0)


class Groups(NamedTuple):
    """Train groups with their rolling noise before C_bb as [group, 0 or 0.5 m, band].

    `other` is their brake, motor, cooling and aerodynamic noise as [group, height, band]. Both hold `correction`.
    """

    traffic: Traffic
    rolling: Array
    other: Array


def train_groups(model: Model) -> Groups:
    """Raises an InputError if the rails or trains cannot be used."""
    traffic = read_traffic(model)
    traffic = traffic._replace(speed=calculation_speeds(traffic, model.notes))
    condition = energy(condition_corrections(model, traffic))
    model.notes.raise_errors()
    _note_readings(model, traffic)

    parts, half = unit_parts(traffic.category, traffic.speed), energy(-3)
    axle = parts.brake * traffic.braking[:, None] + parts.motor + parts.aero
    upper = parts.aero + parts.cooling
    units = (traffic.units * energy(numbers(model["rails"], "correction", default=0))[traffic.rail])[:, None, None]
    return Groups(
        traffic,
        rolling=np.stack([parts.low * condition, parts.axle * condition], axis=1) * units,
        other=np.stack([np.zeros_like(axle), axle, upper, upper * half, parts.aero * half], axis=1) * units,
    )


def _note_readings(model: Model, traffic: Traffic) -> None:
    text = tr("The annex does not say which row of table 2.1 gives the brake noise of category 10; `as` is taken.")
    braking_trams = (traffic.category == TRAM) & (traffic.braking > 0)
    model.notes.about(traffic.rows, braking_trams, "provisional", "tram-braking", text)
    text = tr(
        "Category 9 has its full aerodynamic noise at 0.5 m, and is a dipole at all heights. This is not confirmed."
    )
    model.notes.about(traffic.rows, traffic.category == HIGH_SPEED, "provisional", "high-speed", text)


def summed(energies: Array, owner: Array, period: Array, count: int) -> Array:
    """Add [group, height, band] into [owner, height, period, band]."""
    power = np.zeros((count, len(PERIODS), energies.shape[1], len(BANDS)))
    np.add.at(power, (owner, period), energies)
    return power.swapaxes(1, 2)


def power_on_track(model: Model, groups: Groups) -> Array:
    traffic, rails = groups.traffic, model["rails"]
    track = energy(track_correction(numbers(rails, "track").astype(int)))[traffic.rail]
    energies = groups.other.copy()
    energies[:, 0] += groups.rolling[:, 0] * track
    energies[:, 1] += groups.rolling[:, 1] * np.where(traffic.category[:, None] == HIGH_SPEED, 1.0, track)
    return summed(energies, traffic.rail, traffic.period, len(rails))


def rail_power(model: Model) -> Array:
    """10^(L_E/10) of every rail as [rail, height, period, band], without regard to tunnels and bridges."""
    return power_on_track(model, train_groups(model))
