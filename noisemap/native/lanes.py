"""Short float32 vectors that stay in the processor's registers: 8 octave bands, or 16 points at a time.

In Python a vector is a numpy array, so a formula written with these functions can be called and tested as it
stands. In a kernel it is an LLVM vector (see `lowering`). The arithmetic also takes plain numbers.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native import lowering
from noisemap.native.jit import inlined

Bands: TypeAlias = Any  # eight lanes
Real: TypeAlias = Any  # a number, or lanes of them
Mask: TypeAlias = Any  # what comparing two Reals gives

NARROW, WIDE = 8, 16
# The `bits` of so many lanes fit side by side in one number.
MOST_BITS = 56
LOG2_PER_DECIBEL = math.log2(10) / 10
_EXP2_SERIES = tuple(math.log(2) ** power / math.factorial(power) for power in range(6))
# Well above float32's subnormal numbers, which are slow, and 300 dB below anything audible.
_LOWEST_EXPONENT = -100.0


@lowering.loads(8)
def bands(array: Array, start: int) -> Bands:
    """Eight float32 values from a flat array."""
    return array[start : start + 8].copy()


@lowering.loads(WIDE)
def load(array: Array, start: int) -> Real:
    """Sixteen float32 values from a flat array, which must be padded to hold them."""
    return array[start : start + WIDE].copy()


@lowering.loads(WIDE)
def load_relative(array: Array, start: int, origin: float) -> Real:
    """Sixteen float64 values less `origin`, as float32."""
    return (array[start : start + WIDE] - origin).astype(np.float32)


@lowering.loads(NARROW)
def load_narrow(array: Array, start: int) -> Real:
    """Like `load`, for where a few values are all there is."""
    return array[start : start + NARROW].copy()


@lowering.loads(NARROW)
def load_narrow_relative(array: Array, start: int, origin: float) -> Real:
    return (array[start : start + NARROW] - origin).astype(np.float32)


@lowering.stores
def store(array: Array, start: int, values: Real) -> None:
    """To a flat float32 array, or whole numbers to an int32 array."""
    array[start : start + len(values)] = values


@lowering.broadcasts(8)
def all_bands(value: float) -> Bands:
    return np.full(8, value, dtype=np.float32)


@lowering.broadcasts(WIDE)
def all_lanes(value: float) -> Real:
    return np.full(WIDE, value, dtype=np.float32)


@lowering.elementwise(lowering.llvm_call("sqrt"))
def sqrt(x: Real) -> Real:
    return np.sqrt(x)


@lowering.elementwise(lowering.llvm_call("fabs"))
def absolute(x: Real) -> Real:
    return np.abs(x)


@lowering.elementwise(lowering.llvm_call("rint"))
def nearest_whole(x: Real) -> Real:
    return np.rint(x)


@lowering.elementwise(lowering.choose("<"))
def minimum(a: Real, b: Real) -> Real:
    """Gives `b` where `a` is NaN."""
    return np.fmin(a, b)


@lowering.elementwise(lowering.choose(">"))
def maximum(a: Real, b: Real) -> Real:
    """Gives `b` where `a` is NaN."""
    return np.fmax(a, b)


@lowering.elementwise(lowering.power_of_two)
def _power_of_two(whole: Real) -> Real:
    return np.exp2(whole)


@lowering.elementwise(lowering.exponent)
def _exponent(x: Real) -> Real:
    return np.floor(np.log2(x))


@lowering.selects
def where(condition: Mask, a: Real, b: Real) -> Real:
    return np.where(condition, a, b)


@lowering.sums
def total(values: Real) -> float:
    return float(np.sum(values))


@lowering.maximises
def largest(values: Real) -> float:
    return float(np.max(values))


@lowering.extracts
def lane(values: Real, index: int) -> float:
    return float(values[index])


@lowering.shifts
def band_below(values: Bands) -> Bands:
    """In each band the value of the band below it, and 0 in the lowest."""
    return np.concatenate(([np.float32(0)], values[:-1]))


@lowering.packs
def bits(mask: Mask) -> int:
    """The mask as an integer, with lane 0 as the lowest bit."""
    return int(np.sum(np.asarray(mask) << np.arange(len(mask))))


@lowering.counts_zeros
def lowest_bit(value: int) -> int:
    return int(value & -value).bit_length() - 1


@lowering.finds_highest
def highest_bit(value: int) -> int:
    return int(value).bit_length() - 1


@inlined
def widened(number: int) -> int:
    """In a kernel `int` leaves a 32-bit number as it is."""
    wide: Any = np.int64(number)
    return wide


@inlined
def first_bits(count: int) -> int:
    """Leaves, of the `bits` of up to MOST_BITS lanes, those of the first `count` lanes."""
    return (1 << min(count, 62)) - 1


@inlined
def clamp(x: Real, low: Real, high: Real) -> Real:
    return minimum(maximum(x, low), high)


@inlined
def exp2(x: Real) -> Real:
    """2^x within 4e-6 of its value (0.00002 dB)."""
    x = maximum(x, _LOWEST_EXPONENT)
    whole = nearest_whole(x)
    f = x - whole
    c, square = _EXP2_SERIES, f * f
    # In pairs, which the processor works on side by side.
    return _power_of_two(whole) * (c[0] + f * c[1] + square * (c[2] + f * c[3] + square * (c[4] + f * c[5])))


@inlined
def exp(x: Real) -> Real:
    return exp2(x * (1 / math.log(2)))


@inlined
def lg(x: Real) -> Real:
    """The base-10 logarithm of a positive number, within 2e-6."""
    whole = _exponent(x * math.sqrt(2))
    mantissa = x * _power_of_two(-whole)
    s = (mantissa - 1) / (mantissa + 1)
    return whole * math.log10(2) + s * (2 / math.log(10)) * (1 + s * s * (1 / 3 + s * s * (1 / 5)))


@inlined
def passed(loss: Real) -> Real:
    """The share of the energy that is left after a loss in dB."""
    return exp2(loss * -LOG2_PER_DECIBEL)


@inlined
def atan2(y: Real, x: Real) -> Real:
    """The angle in radians, within 5e-7, and 0 at the origin."""
    ax, ay = absolute(x), absolute(y)
    small, large = minimum(ax, ay), maximum(maximum(ax, ay), 1e-30)
    # Turning by 45° keeps the series' argument below tan 22.5°.
    turned = small > large * math.tan(math.pi / 8)
    t = where(turned, small - large, small) / where(turned, small + large, large)
    s = t * t
    angle = t * (1 + s * (-1 / 3 + s * (1 / 5 + s * (-1 / 7 + s * (1 / 9 + s * (-1 / 11 + s * (1 / 15)))))))
    angle = where(turned, angle + math.pi / 4, angle)
    angle = where(ay > ax, math.pi / 2 - angle, angle)
    angle = where(x < 0, math.pi - angle, angle)
    return where(y < 0, -angle, angle)
