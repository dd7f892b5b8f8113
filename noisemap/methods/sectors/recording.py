"""The paths to many points, one point at a time and all in the same memory."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from noisemap.methods.sectors.work import RECORDED, Work, World, new_work
from noisemap.model.acoustics import PERIODS, Array

# A kernel with its memory: it takes receivers and room for their energies, and says how many are done.
Tracer: TypeAlias = Callable[[Array, Array], int]


def recorded(world: World, receivers: Array, tracer_in: Callable[[Work], Tracer]) -> Iterator[Array]:
    done, scale, energies = 0, 1, np.zeros((1, len(PERIODS)))
    while done < len(receivers):
        work = new_work(world, scale, record=True)
        tracer = tracer_in(work)
        while done < len(receivers) and tracer(receivers[done : done + 1], energies):
            yield work.paths[: work.status[RECORDED]]
            work.status[RECORDED], done = 0, done + 1
        scale *= 2
