"""The search for every path to each receiver of a tile: over the sources, their pieces and their images."""

import math
from typing import Any

from noisemap.methods.industry.arrays import NO_BODY, Emitters, Surroundings
from noisemap.methods.industry.images import (
    STAND_OFF,
    before_face,
    high_enough,
    in_beam,
    lowest_top,
    may_reflect_to,
    measure,
    meets_cylinder,
    meets_face,
    mirror,
    seen_from,
)
from noisemap.methods.industry.inputs import Rules, Tile, Work
from noisemap.methods.industry.path_level import NEAREST, add_path
from noisemap.methods.industry.terms import NO_LOSS, WAVELENGTH, cylinder_reflection
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined, kernel
from noisemap.native.lanes import WIDE, Real, load, total, where
from noisemap.tracer.beams import FACADE_REACH
from noisemap.tracer.sectors import length

# A piece that is not made of others is cut up on the spot, to this many times its size from the receiver.
NEAR_DETAIL, PEAK_DETAIL, MOST_CUTS = 5.0, 30.0, 16
OWN_WALL_MARGIN = 0.05


@inlined
def _is_own_wall(face: Any, piece: Any, distance: float) -> bool:
    parallel = piece.normal_x * face.dy - piece.normal_y * face.dx > 0.999
    return bool(face.is_wall and parallel and distance <= piece.gap + OWN_WALL_MARGIN)


@inlined
def _is_own_cylinder(face: Any, piece: Any) -> bool:
    x, y = piece.x - face.x, piece.y - face.y
    return bool(
        x * piece.normal_x + y * piece.normal_y > 0 and length(x, y) - face.radius <= piece.gap + OWN_WALL_MARGIN
    )


@inlined
def _is_own_facade(face: Any, at: Any) -> bool:
    if not (at.on_facade and face.is_wall):
        return False
    if face.radius > 0:
        return length(at.x - face.x, at.y - face.y) - face.radius <= FACADE_REACH
    return before_face(face, at.x, at.y) <= FACADE_REACH


@inlined
def _closes(faces: Array, route: Array, reflections: int, at: Any) -> bool:
    """Whether sound mirrored in the route's faces reaches the receiver; if so, the stops are in place."""
    x, y = at.x, at.y
    for index in range(reflections, 0, -1):
        stop = route[index]
        if not meets_face(stop, faces[stop.face], x, y):
            return False
        x, y = stop.x, stop.y
    return True


@compiled
def _reflected(world: Surroundings, route: Array, reflections: int, source_z: float, at: Any, reach: float) -> Real:
    """The product of ρ over a route that ends at its last face, and 0 where a condition of 3.2.3.3 is not met."""
    route[reflections + 1].x, route[reflections + 1].y = at.x, at.y
    span, none = measure(route, reflections), load(NO_LOSS, 0)
    if span > reach or _is_own_facade(world.face[route[reflections].face], at):
        return none
    reflected = none + 1
    for index in range(1, reflections + 1):
        stop = route[index]
        face = world.face[stop.face]
        if not high_enough(face, stop, span, source_z, at.z):
            return none
        body, needed = world.body[face.body], lowest_top(stop, span, source_z, at.z)
        while body.wider != NO_BODY and world.body[body.wider].top > needed:
            body = world.body[body.wider]
        first, last = int(body.first), int(body.stop)
        is_wide, width = seen_from(world.corner, first, last, stop, route[index - 1], stop.along)
        if not (is_wide or seen_from(world.corner, first, last, stop, route[index + 1], span - stop.along)[0]):
            return none
        reflected *= where(load(WAVELENGTH, 0) < width, load(world.reflectance, face.spectrum * WIDE), 0.0)
        if face.radius > 0:
            x, y, to_x, to_y = route[0].x - face.x, route[0].y - face.y, at.x - face.x, at.y - face.y
            cosine = (x * to_x + y * to_y) / (length(x, y) * length(to_x, to_y))
            reflected *= cylinder_reflection(face.diameter, length(x, y), cosine)
    return reflected


@compiled
def _add_point(
    emitters: Emitters, world: Surroundings, tile: Tile, rules: Rules, work: Work, at: Any, number: int, faces: int
) -> None:
    """The direct path from the piece in hand, and then its images, depth first over the candidates."""
    piece, route = work.piece[0], work.route
    route[0].x = route[0].image_x = piece.x
    route[0].y = route[0].image_y = piece.y
    route[1].x, route[1].y = at.x, at.y
    if measure(route, 0) > rules.reach:
        return
    add_path(emitters, world, tile, rules, work, at, number, 0, load(NO_LOSS, 0) + 1)

    depth, tried = 0, 0
    while tried < faces or depth > 0:
        if tried == faces:
            depth -= 1
            tried = route[depth].tried
            continue
        previous, stop, index = route[depth], route[depth + 1], work.candidates[tried]
        face = world.face[index]
        tried += 1
        if face.radius > 0:
            if depth > 0 or _is_own_cylinder(face, piece):
                continue
            stop.face, arrives = index, meets_cylinder(stop, face, piece, at.x, at.y)
        else:
            distance = before_face(face, previous.image_x, previous.image_y)
            if distance <= STAND_OFF or (depth == 0 and _is_own_wall(face, piece, distance)):
                continue
            if depth > 0 and not in_beam(previous, world.face[previous.face], face):
                continue
            mirror(stop, previous, face)
            stop.face = index
            arrives = _closes(world.face, route, depth + 1, at)
        goes_on = depth + 1 < rules.reflections and face.radius == 0
        if not (arrives or goes_on) or work.ignored_by[face.item] == number + 1:
            continue
        if arrives:
            reflected = _reflected(world, route, depth + 1, piece.z, at, rules.reach)
            if total(reflected) > 0:
                add_path(emitters, world, tile, rules, work, at, number, depth + 1, reflected)
        if goes_on:
            previous.tried, depth, tried = tried, depth + 1, 0


@inlined
def _is_turned_away(face: Any, rules: Rules, at: Any) -> bool:
    return rules.reflections == 1 and face.radius == 0 and before_face(face, at.x, at.y) <= 0


@inlined
def _more_faces(faces: Array, listed: Array, rules: Rules, work: Work, at: Any, user: int, count: int) -> int:
    """Put a piece's faces after the receiver's `count` candidates, and give the new count."""
    for index in listed:
        if work.face_user[index] != user and not _is_turned_away(faces[index], rules, at):
            work.candidates[count] = index
            count += 1
    return count


@inlined
def _keep_loudest(tally: Any, loudest: Array) -> None:
    for period in range(3):
        loudest[period], tally.total[period] = max(loudest[period], tally.total[period]), 0.0


@inlined
def _add_source(
    emitters: Emitters,
    world: Surroundings,
    tile: Tile,
    rules: Rules,
    work: Work,
    point: int,
    number: int,
    own_faces: int,
    result: Array,
) -> None:
    source, piece, at = emitters.source[number], work.piece[0], tile.receiver[point]
    faces, listed = own_faces, (0, 0)
    roams = rules.peaks and source.moves
    detail, near_detail = (PEAK_DETAIL, PEAK_DETAIL) if roams else (source.detail, NEAR_DETAIL)
    index, stop = source.first, emitters.piece[source.first].skip
    while index < stop:
        whole = emitters.piece[index]
        distance = length(length(whole.x - at.x, whole.y - at.y), whole.z - at.z)
        is_leaf = whole.skip == index + 1
        if not is_leaf and whole["size"] * detail > distance:
            index += 1
            continue
        index = whole.skip
        if listed != (whole.first_face, whole.stop_face):
            listed = (whole.first_face, whole.stop_face)
            faces = _more_faces(
                world.face, emitters.faces[listed[0] : listed[1]], rules, work, at, point + 1, own_faces
            )
        nearest = max(distance - whole["size"] / 2, abs(whole.z - at.z), NEAREST)
        cuts = min(max(math.ceil(whole["size"] * near_detail / nearest), 1), MOST_CUTS) if is_leaf else 1
        rows = cuts if whole.wide > 0 else 1
        work.piece[0] = whole
        piece.share = 1.0 if roams else whole.share / (cuts * rows)
        for row in range(rows):
            for cut in range(cuts):
                along, across = (cut + 0.5) / cuts - 0.5, (row + 0.5) / rows - 0.5
                piece.x, piece.y = whole.x + along * whole.long_x, whole.y + along * whole.long_y + across * whole.wide
                _add_point(emitters, world, tile, rules, work, at, number, faces)
                if roams:
                    _keep_loudest(work.tally[0], result)
    if rules.peaks:
        _keep_loudest(work.tally[0], result)


@inlined
def _receivers_faces(faces: Array, tile: Tile, rules: Rules, work: Work, at: Any, user: int) -> int:
    count = 0
    for index in tile.faces:
        face = faces[index]
        if not _is_turned_away(face, rules, at) and may_reflect_to(face, at.x, at.y, at.z):
            work.candidates[count], work.face_user[index] = index, user
            count += 1
    return count


@kernel
def levels(emitters: Emitters, world: Surroundings, tile: Tile, rules: Rules, work: Work, result: Array) -> bool:
    """Fill `result` [receiver, 6] like a tally's total, or with the peaks. False if the work was too small."""
    tally = work.tally[0]
    for point in range(len(tile.receiver)):
        at = tile.receiver[point]
        for index in range(6):
            tally.total[index] = tally.skipped[index] = result[point, index] = 0.0
        own_faces = _receivers_faces(world.face, tile, rules, work, at, point + 1)
        for number in tile.sources:
            source = emitters.source[number]
            for index in range(source.first_ignored, source.stop_ignored):
                item = emitters.ignored[index]
                work.ignored_by[abs(item)] = number + 1 if item > 0 else -number - 1
            _add_source(emitters, world, tile, rules, work, point, number, own_faces, result[point])
        if tally.is_full:
            return False
        for index in range(0 if rules.peaks else 6):
            result[point, index] = tally.total[index]
    return True
