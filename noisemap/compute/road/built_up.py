"""The kernel for any scene: ground areas, terrain, screening and reflections."""

import math
from typing import Any

import numpy as np

from noisemap.compute.road.bounds import Bounds, Limits, find_walls, list_candidates, set_bounds, weigh_lines
from noisemap.compute.road.inputs import Rules
from noisemap.compute.road.path_level import OUT_OF_ROOM, PATH, Work, World, path_energy
from noisemap.compute.road.shielding import new_tops
from noisemap.compute.road.source_points import cut_direct, new_source_points, place
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined, kernel
from noisemap.native.lanes import WIDE, bits, largest, load, lowest_bit, maximum, total
from noisemap.tracer.beams import BEAM, find_beams
from noisemap.tracer.chords import halve_long_chords, look, new_chords, new_view, room
from noisemap.tracer.images import cut_images
from noisemap.tracer.paths import forget_planes, new_trace

# Skipping starts after this many paths, so that a simple scene is computed in full.
ALWAYS_COMPUTED = 500
# Each round takes the paths whose bound is within this factor of the largest one left.
ROUND_RATIO = 1.3
SMALLEST_BOUND = 1e-37


def new_work(world: World, scale: int, record: bool = False) -> Work:
    vertices = len(world.lines.x)
    chords, hits = scale * (49_152 + 4 * vertices), scale * 192
    return Work(
        seen=new_view(vertices),
        mirrored=new_view(vertices),
        chords=new_chords(chords),
        points=new_source_points(chords),
        bound=np.zeros(chords),
        beams=np.zeros(scale * 4096, BEAM),
        trace=new_trace(hits),
        tops=new_tops(hits),
        paths=np.zeros(chords if record else 0, PATH),
        status=np.zeros(2, dtype=np.int64),
    )


@kernel
def built_up(
    world: World, limits: Limits, receivers: Array, rules: Rules, work: Work, bounds: Bounds, energies: Array
) -> int:
    """Fill `energies` as [receiver, period]. Returns how many are done: it stops where `work` is too small."""
    for number in range(len(receivers)):
        at = receivers[number]
        count = _find_source_points(world, work, rules, at)
        forget_planes(work.trace)
        if count < 0 or not find_walls(world.obstacles, work.trace, at, rules.reach, limits.has_walls, bounds):
            return number
        weigh_lines(world.lines, work.seen, at, bounds)
        count = list_candidates(world.obstacles, work.beams, work.chords, work.points, count, at, bounds)
        set_bounds(world.obstacles, limits, work.beams, work.chords, work.points, count, at.z, bounds)
        _add_paths(world, work, rules, at, bounds, count, energies[number])
        if work.status[OUT_OF_ROOM]:
            return number
    return len(receivers)


@compiled
def _find_source_points(world: World, work: Work, rules: Rules, at: Any) -> int:
    """The number of source points, direct and mirrored, or -1 if there is no room for them."""
    lines, chords = world.lines, work.chords
    look(lines, at.x, at.y, at.z, work.seen, rules.reach)
    count = cut_direct(lines, work.seen, at, rules.reach, chords)
    depth = rules.reflections if count else 0
    beams = find_beams(world.obstacles, world.nearby, at.x, at.y, at.on_facade, rules.reach, depth, work.beams)
    for beam in range(1, beams):
        count = cut_images(lines, work.seen, work.mirrored, work.beams, beam, (at.x, at.y), rules.reach, chords, count)
    count = halve_long_chords(chords, 0, count)
    if count > room(chords) or beams == len(work.beams):
        return -1
    place(chords, 0, count, rules, True, work.points)
    return count


@compiled
def _add_paths(world: World, work: Work, rules: Rules, at: Any, bounds: Bounds, count: int, energy: Array) -> None:
    """Add paths, the strongest first, until all the others together cannot exceed `may_skip` in any period."""
    energy[0] = energy[1] = energy[2] = 0.0
    added, threshold = 0, math.inf if rules.may_skip else SMALLEST_BOUND
    while True:
        left = strongest = load(bounds.distance, 0) * 0.0
        for block in range(0, count, WIDE):
            chosen = bits(load(bounds.bound, block) >= threshold)
            while chosen:
                n, chosen = block + lowest_bit(chosen), chosen & (chosen - 1)
                day, evening, night = path_energy(world, work, rules, bounds.chord[n], at)
                energy[0], energy[1], energy[2] = energy[0] + day, energy[1] + evening, energy[2] + night
                bounds.bound[n], added = 0.0, added + 1
            bound = maximum(load(bounds.bound, block), 0.0)
            left, strongest = left + bound, maximum(strongest, bound)
        if largest(strongest) < SMALLEST_BOUND or (
            added >= ALWAYS_COMPUTED and total(left) <= rules.may_skip * _in_units(energy, bounds.unit)
        ):
            return
        threshold = largest(strongest) / ROUND_RATIO


@inlined
def _in_units(energy: Array, unit: Array) -> float:
    """The least of the periods, but for those in which no line in range has traffic."""
    least = math.inf
    for period in range(3):
        if unit[period] > 0:
            least = min(least, energy[period] / unit[period])
    return least
