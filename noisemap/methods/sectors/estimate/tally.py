"""The estimate from a sample, its variance, and whether to sample further."""

import math
from typing import Any

import numpy as np

from noisemap.methods.sampling import ALLOWED_VARIANCE, MOST_STEP, lowered
from noisemap.methods.sectors.estimate.sample import (
    CAST,
    PATHS,
    ROUNDS,
    THRESHOLD,
    TRACED,
    UNTRACED,
    Sample,
    path_chance,
)
from noisemap.methods.sectors.rays import in_units
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined

# A sample has at least so many rays, so that a simple scene is computed in full. After so many rounds it is all.
FEWEST_RAYS, MOST_ROUNDS = 100, 12
# Whatever is guessed to bring this share of the energy is in the sample.
LARGEST_LEFT = 0.015
# With fewer paths by chance, their guesses do not correct their weights.
FEWEST_TO_CORRECT = 20


@compiled
def goes_on(sample: Sample, energy: Array) -> bool:
    """Put the estimate in `energy`, and lower the threshold if it is not good enough."""
    threshold = sample.state[THRESHOLD]
    _weigh(sample, energy)
    variance = _variance(sample, energy)
    most = LARGEST_LEFT * in_units(energy, sample.column.unit)
    sample.used[ROUNDS] += 1
    # Too few rays count as a variance that is too large.
    variance = max(variance, ALLOWED_VARIANCE * (FEWEST_RAYS / max(sample.used[CAST], 1)) ** 1.5)
    if threshold == 0 or (variance <= ALLOWED_VARIANCE and threshold <= most):
        return False
    lower = lowered(threshold, variance, ALLOWED_VARIANCE)
    lower = max(min(lower, 0.8 * most), threshold / MOST_STEP)
    sample.state[THRESHOLD] = lower if sample.used[ROUNDS] < MOST_ROUNDS else 0.0
    return True


@inlined
def _beam_chance(sample: Sample, path: Any) -> float:
    threshold = sample.state[THRESHOLD]
    return float(path.listing / threshold) if path.listing < threshold else 1.0


@inlined
def _weigh(sample: Sample, energy: Array) -> None:
    """A path counts for the inverse of its chance, corrected so that the sample has the guesses of all those listed."""
    lacking = spread = 0.0
    by_chance = 0
    for number in range(sample.used[PATHS]):
        path = sample.path[np.uint64(number)]
        guess = path.guess / _beam_chance(sample, path)
        lacking += guess
        if path.next != UNTRACED:
            chance = path_chance(sample, path)
            lacking -= guess / chance
            spread += (1 - chance) * (guess / chance) ** 2
            by_chance += int(chance < 1)
    correction = lacking / spread if by_chance >= FEWEST_TO_CORRECT and spread > 0 else 0.0
    energy[0] = energy[1] = energy[2] = 0.0
    for n in range(sample.used[TRACED]):
        path = sample.path[np.uint64(sample.traced[n])]
        chance = path_chance(sample, path)
        weight = 1 / (chance * _beam_chance(sample, path))
        path.weight = weight * max(1 + correction * (1 - chance) * weight * path.guess, 0.0)
        for period in range(3):
            energy[period] += np.float64(path.weight) * path["energy"][period]


@inlined
def _share(path: Any, energy: Array) -> float:
    """Its largest in any period."""
    share = 0.0
    for period in range(3):
        if energy[period] > 0:
            share = max(share, path["energy"][period] / energy[period])
    return share


@inlined
def _variance(sample: Sample, energy: Array) -> float:
    """Of both stages, relative to the energy. The paths on a ray share one draw, so their errors add up."""
    product = spread = 0.0
    for n in range(sample.used[TRACED]):
        path = sample.path[np.uint64(sample.traced[n])]
        ray, guess = sample.ray[np.uint64(path.ray)], np.float64(path.guess)
        weighted = (1 - path_chance(sample, path)) * path.weight * path.weight * guess
        product, spread = product + weighted * _share(path, energy), spread + weighted * guess
        ray.beam_error = ray.path_error = 0.0
    per_guess = product / spread if spread > 0 and sample.used[CAST] >= FEWEST_RAYS else 0.0
    variance = 0.0
    for n in range(sample.used[TRACED]):
        path = sample.path[np.uint64(sample.traced[n])]
        ray, share = sample.ray[np.uint64(path.ray)], _share(path, energy)
        listed, traced = _beam_chance(sample, path), path_chance(sample, path)
        variance -= ray.beam_error**2 + ray.path_error**2
        ray.beam_error += path.weight * share * math.sqrt(1 - listed)
        ray.path_error += path.weight * (share - per_guess * path.guess) * math.sqrt(listed * (1 - traced))
        variance += ray.beam_error**2 + ray.path_error**2
    return max(variance, 0.0)
