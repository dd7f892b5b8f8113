"""The rail kernel for any scene: ground areas, terrain, screening and reflections."""

import math
from typing import Any

import numpy as np

from noisemap.methods.rail.path_level import Crossed, Railway, add_route, route_to, source_energy, upper_bound
from noisemap.methods.rail.source_points import radiate, repeat_for_sources, route_stop
from noisemap.methods.sectors.estimate.column import Emitters
from noisemap.methods.sectors.estimate.sample import Sample, begin, choose_rays, keep, take_chain
from noisemap.methods.sectors.estimate.tally import goes_on
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.path_level import MISSED, cross_ray, follow
from noisemap.methods.sectors.rays import END
from noisemap.methods.sectors.source_points import cut_direct, place, source_at
from noisemap.methods.sectors.work import OUT_OF_ROOM, Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, kernel
from noisemap.native.lanes import widened
from noisemap.tracer.beams import find_beams
from noisemap.tracer.chords import halve_long_chords, room
from noisemap.tracer.images import cut_images
from noisemap.tracer.paths import forget_planes
from noisemap.tracer.view import all_spines, look

# Skipping starts after this many mirrored routes, so that a simple scene is computed in full.
ALWAYS_COMPUTED = 200
# Each round takes the routes whose bound is within this factor of the largest one left.
ROUND_RATIO = 2.0


@kernel
def rail_energies(world: World, railway: Railway, receivers: Array, rules: Rules, work: Work, energies: Array) -> int:
    """Fill `energies` as [receiver, period]. Returns how many are done: it stops where `work` is too small."""
    for number in range(len(receivers)):
        at, energy = receivers[number], energies[number]
        direct, count = _find_source_points(world, railway, work, rules, at)
        if work.status[OUT_OF_ROOM]:
            return number
        forget_planes(work.trace)
        energy[0] = energy[1] = energy[2] = 0.0
        for i in range(direct):
            work.bound[i] = 1.0 if work.points.spreading[i] > 0 else 0.0
        _add_routes(world, railway, work, rules, at, (0, direct), 0.0, energy)
        if count > direct:
            _add_mirrored(world, railway, work, rules, at, (direct, count), energy)
        if work.status[OUT_OF_ROOM]:
            return number
    return len(receivers)


@kernel
def rail_estimates(
    world: World,
    railway: Railway,
    emitters: Emitters,
    receivers: Array,
    rules: Rules,
    work: Work,
    sample: Sample,
    energies: Array,
) -> int:
    """Like `rail_energies`, from a sample of the paths."""
    for number in range(len(receivers)):
        at, is_sampling = receivers[number], begin(world, emitters, work, rules, receivers, number, sample)
        if not is_sampling:
            return number
        while is_sampling:
            for n in range(choose_rays(world, emitters, work, rules, at, sample)):
                ray = sample.ray[np.uint64(sample.chosen[n])]
                crossed = Crossed(ray.plane, work.beams[ray.beam].depth, cross_ray(world, work, rules, ray, at))
                index = take_chain(ray)
                while index != END and crossed.hits != MISSED:
                    route = route_to(world, work, crossed, sample.path[np.uint64(index)].distance, at)
                    while index != END and sample.path[np.uint64(index)].distance == route.distance:
                        path = sample.path[np.uint64(index)]
                        if route.distance > work.trace.leg[crossed.depth].start:
                            keep(path, work, source_energy(world, railway, work, path, at, route))
                        index = widened(path.next)
            if work.status[OUT_OF_ROOM]:
                return number
            is_sampling = goes_on(sample, energies[number])
    return len(receivers)


@compiled
def _find_source_points(world: World, railway: Railway, work: Work, rules: Rules, at: Any) -> tuple[int, int]:
    """The number of direct source points, and that of all; the mirrored ones come last."""
    tracks, lines, chords = railway.tracks, railway.tracks.lines, work.chords
    look(lines, at.x, at.y, at.z, work.seen, rules.reach)
    count = repeat_for_sources(tracks, world.lines, chords, 0, cut_direct(lines, work.seen, at, rules.reach, chords))
    direct = count = halve_long_chords(chords, 0, count)
    depth = rules.reflections if count else 0
    beams = find_beams(
        world.obstacles,
        world.nearby,
        at.x,
        at.y,
        at.on_facade,
        rules.reach,
        depth,
        work.beams,
        True,
        (at.front_x, at.front_y),
    )
    for beam in range(1, beams):
        count = cut_images(
            lines, work.seen, all_spines(work.seen), work.mirrored, work.beams, beam, rules.reach, chords, count
        )
    count = halve_long_chords(chords, direct, repeat_for_sources(tracks, world.lines, chords, direct, count))
    if count > room(chords) or beams == len(work.beams):
        work.status[OUT_OF_ROOM] = 1
    else:
        place(chords, count, at, rules, False, work.points)
        radiate(tracks, chords, count, work.points)
    return direct, count


@compiled
def _add_routes(
    world: World, railway: Railway, work: Work, rules: Rules, at: Any, span: Any, above: float, energy: Array
) -> int:
    """Add the routes whose bound is above a threshold, and set that bound to 0. Returns how many there were."""
    first, added = span[0], 0
    while first < span[1]:
        stop = first + 1
        if work.bound[first] > above:
            stop = route_stop(work.chords, work.points, first, span[1])
            add_route(world, railway, work, rules, (first, stop), at, energy)
            for i in range(first, stop):
                work.bound[i] = 0.0
            added += 1
        first = stop
    return added


@compiled
def _add_mirrored(world: World, railway: Railway, work: Work, rules: Rules, at: Any, span: Any, energy: Array) -> None:
    """Add mirrored routes, the strongest first, until all the others together cannot exceed `may_skip`."""
    # Stands for the direct sound where there is none, and keeps the bounds within float32.
    tiny = 1e-10
    day, evening, night = 1 / (energy[0] + tiny), 1 / (energy[1] + tiny), 1 / (energy[2] + tiny)
    first = span[0]
    while first < span[1]:
        stop = route_stop(work.chords, work.points, first, span[1])
        is_heard = False
        for i in range(first, stop):
            is_heard |= work.points.spreading[i] > 0
        is_open = is_heard and follow(world, work, source_at(work.chords, work.points, first), at)
        for i in range(first, stop):
            work.bound[i] = 0.0
            if is_open:
                most = upper_bound(world, railway, work, i, at)
                work.bound[first] += max(most[0] * day, most[1] * evening, most[2] * night)
        first = stop
    added = 0
    while True:
        left = largest = 0.0
        for i in range(span[0], span[1]):
            left, largest = left + work.bound[i], max(largest, work.bound[i])
        growth = min((energy[0] + tiny) * day, (energy[1] + tiny) * evening, (energy[2] + tiny) * night)
        if not 0 < largest < math.inf or (added >= ALWAYS_COMPUTED and left <= rules.may_skip * growth):
            return
        threshold = largest / ROUND_RATIO if rules.may_skip else 0.0
        added += _add_routes(world, railway, work, rules, at, span, threshold, energy)
