"""What one unit per hour emits on the reference track: IVf formulas 2.2a-e. Arrays are [group, band]."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from noisemap.methods.sources.trains import Traffic
from noisemap.methods.tables import BAND_COLUMNS, table
from noisemap.model.acoustics import BANDS, Array, energy
from noisemap.model.language import tr
from noisemap.model.notes import Notes

HIGH_SPEED, TRAM = 9, 10
# The categories that divide their rolling noise evenly; the others have −1 dB at 0 m and −7 dB at 0.5 m.
EVENLY_DIVIDED = (4, 5, 11)


class Parts(NamedTuple):
    """Energies. `low` is E_bs and `axle` is E_as; `brake` holds for a unit with its brakes applied."""

    low: Array
    axle: Array
    brake: Array
    motor: Array
    cooling: Array
    aero: Array


def part_energy(part: str, category: Array, speed: Array) -> Array:
    """10^((a + b lg v)/10) with table 2.1, and 0 for a category without this part."""
    rows = table("rail/emission")
    rows = rows[rows["part"] == part]
    first, second = (rows[rows["coefficient"] == name] for name in "ab")
    energies = np.zeros((len(category), len(BANDS)))
    ranges = zip(first["category"], first["speed_from_kmh"], first["speed_below_kmh"], strict=True)
    for (number, start, below), a, b in zip(
        ranges, first[BAND_COLUMNS].to_numpy(), second[BAND_COLUMNS].to_numpy(), strict=True
    ):
        # An empty limit is NaN, which excludes no speed.
        which = (category == number) & ~(speed < start) & ~(speed >= below)
        energies[which] = energy(a + b * np.log10(speed[which, None]))
    return energies


def rolling_shares(category: Array, speed: Array) -> tuple[Array, Array]:
    """The shares of the rolling noise at 0 and 0.5 m, as [group, 1]."""
    high_speed = energy(-3.2 - 1.5 * np.arctan((speed - 200) / 50))
    cases = [category == HIGH_SPEED, np.isin(category, EVENLY_DIVIDED)]
    low = np.select(cases, [high_speed, energy(-3)], energy(-1))
    axle = np.select(cases, [1 - high_speed, energy(-3)], energy(-7))
    return low[:, None], axle[:, None]


def unit_parts(category: Array, speed: Array) -> Parts:
    rolling, own_low, own_axle = (part_energy(part, category, speed) for part in ("rolling", "bs", "as"))
    low, axle = rolling_shares(category, speed)
    braking = energy(table("rail/braking")[BAND_COLUMNS].to_numpy())[category - 1]
    return Parts(
        low=rolling * low + own_low,
        axle=rolling * axle + own_axle,
        # `as` stands in for the rolling row that table 2.1 lacks for categories 10 and 12.
        brake=(rolling + own_axle) * braking,
        motor=part_energy("motor", category, speed),
        cooling=part_energy("cooling", category, speed),
        aero=part_energy("aero", category, speed),
    )


def calculation_speeds(traffic: Traffic, notes: Notes) -> Array:
    """The speeds of 2.6: raised to the category's minimum, and refused above its maximum."""
    limits = table("rail/speed_limits").set_index("category")
    lowest = limits["min_speed_kmh"].to_numpy()[traffic.category - 1]
    highest = limits["max_speed_kmh"].to_numpy()[traffic.category - 1]
    text = tr("Is raised to 40 km/h, or 30 km/h for category 10 (IVf 2.6).")
    notes.about(traffic.rows, traffic.speed < lowest, "assumption", "minimum-speed", text, column="speed")
    for category in np.unique(traffic.category[traffic.speed > highest]):
        which = (traffic.category == category) & (traffic.speed > highest)
        text = tr(
            "{speed:g} km/h is above {highest} km/h, the highest speed for which the method holds in category "
            "{category} (IVf 2.6).",
            speed=traffic.speed[which].max(),
            highest=highest[which][0],
            category=category,
        )
        notes.about(traffic.rows, which, "error", "too-fast", text, tr("Correct the speed or the category."), "speed")
    return np.maximum(traffic.speed, lowest)
