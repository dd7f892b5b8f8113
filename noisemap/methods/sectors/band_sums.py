"""The energy of chords in the open, added up per band and period."""

from typing import Any, TypeAlias

from noisemap.methods.sectors.source_points import power, surcharge_gain
from noisemap.methods.sectors.terms import MAIN_CONSTANT
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, all_bands, total
from noisemap.scene.arrays import Lines

Sums: TypeAlias = tuple[Bands, Bands, Bands]


@inlined
def no_sums() -> Sums:
    return all_bands(0.0), all_bands(0.0), all_bands(0.0)


@inlined
def with_chord(sums: Sums, lines: Lines, index: int, at: Any, share: Bands, day: float, late: float) -> Sums:
    """`share` of line `index`'s power arrives, times `day` by day and `late` in the evening and night."""
    if len(lines.junction):
        share *= surcharge_gain(lines, lines.line[index], at)
    return (
        sums[0] + power(lines, index, 0) * (share * day),
        sums[1] + power(lines, index, 1) * (share * late),
        sums[2] + power(lines, index, 2) * (share * late),
    )


@inlined
def period_totals(sums: Sums) -> tuple[float, float, float]:
    return total(sums[0]) * MAIN_CONSTANT, total(sums[1]) * MAIN_CONSTANT, total(sums[2]) * MAIN_CONSTANT
