"""Calling a method's kernel for a tile."""

from collections.abc import Callable

import numpy as np

from noisemap.methods.sectors.estimate.column import Emitters
from noisemap.methods.sectors.estimate.sample import TRACED, Sample, new_sample
from noisemap.methods.sectors.work import RECORDED, Work, World, new_work
from noisemap.model.acoustics import Array

# Given receivers, room to work in and their energies to fill, it tells how many it has done.
Kernel = Callable[[Array, Work, Sample, Array], int]


def estimate(
    kernel: Kernel, world: World, emitters: Emitters, receivers: Array, energies: Array, record: bool
) -> tuple[Array, Array]:
    """Fill `energies`. With `record`, gives the paths in the last receiver's sample, and what each counts for."""
    # The storeys of a facade follow each other.
    order = np.lexsort((receivers["y"], receivers["x"]))
    receivers, found, done, scale = receivers[order], np.zeros_like(energies), 0, 1
    while done < len(receivers):
        work = new_work(world, scale, record)
        sample = new_sample(world, emitters, work)
        done += kernel(receivers[done:], work, sample, found[done:])
        scale *= 2
    energies[order] = found
    traced, weight = sample.path[sample.traced[: sample.used[TRACED] * record]], np.zeros(work.status[RECORDED])
    heard = traced[traced["energy"].any(axis=1)]
    weight[heard["record"]] = heard["weight"]
    return work.paths[: len(weight)], weight


def own_emitters(world: World) -> Emitters:
    """For sources that are lines themselves."""
    count = len(world.lines.line)
    return Emitters(world.lines, np.arange(count + 1), np.zeros(count), np.zeros(0, dtype=bool))
