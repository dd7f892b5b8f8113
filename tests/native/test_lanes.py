"""The compiled approximations keep their stated errors."""

import numba
import numpy as np
import pytest

from noisemap.native.lanes import WIDE, atan2, exp2, lg, load, store
from noisemap.native.parts import KernelCompiler

RANDOM = np.random.default_rng(1)
COUNT = 1000 * WIDE


@numba.njit(pipeline_class=KernelCompiler)
def applied(exponents, positive, y, x, powers, logarithms, angles):
    for i in range(0, COUNT, WIDE):
        store(powers, i, exp2(load(exponents, i)))
        store(logarithms, i, lg(load(positive, i)))
        store(angles, i, atan2(load(y, i), load(x, i)))


def test_powers_logarithms_and_angles():
    exponents, y, x = RANDOM.uniform(-90, 30, (3, COUNT)).astype(np.float32)
    positive = (10 ** RANDOM.uniform(-6, 6, COUNT)).astype(np.float32)
    powers, logarithms, angles = np.zeros((3, COUNT), np.float32)
    applied(exponents, positive, y, x, powers, logarithms, angles)
    assert powers == pytest.approx(2 ** exponents.astype(float), rel=4e-6, abs=0)
    assert logarithms == pytest.approx(np.log10(positive.astype(float)), abs=2e-6)
    assert angles == pytest.approx(np.arctan2(y.astype(float), x), abs=5e-7)
