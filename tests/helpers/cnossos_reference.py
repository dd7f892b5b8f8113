"""Propagation by bijlage XXXIII 2.5 for one point source, written out with shapely and in decibels.

It shares no code with the kernels. A section is a list of strips and a list of edges, from the source (x = 0) on.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from helpers.cnossos_scenes import F, plain_ground, plain_screening, ray_length

ABSENT = np.full(8, np.inf)


class Site(NamedTuple):
    """The terrain is `levels` high at the eastings `breaks`. All heights are absolute, and obstacles are apart."""

    breaks: list
    levels: list
    ground: float
    zones: list  # (polygon, G)
    obstacles: list  # (convex polygon or straight line, top)

    def level(self, x):
        return float(np.interp(x, self.breaks, self.levels))


class Strip(NamedTuple):
    x0: float
    x1: float
    z0: float
    z1: float
    g: float


class Edge(NamedTuple):
    x: float
    z: float
    obstacle: int | None


def outline(shape):
    return shape.exterior if shape.geom_type == "Polygon" else shape


def section(site, route):
    strips, edges, done = [], [], 0.0
    for a, b in pairwise(np.array(route)):
        leg, size = shapely.LineString([a, b]), math.dist(a, b)

        def crossings(shape, a=a, leg=leg, size=size):
            found = (math.dist(a, point) for point in shapely.get_coordinates(leg.intersection(outline(shape))))
            return [along for along in found if 1e-6 < along < size - 1e-6]

        cuts = [0.0, size, *(along for zone, _ in site.zones for along in crossings(zone))]
        for number, (shape, top) in enumerate(site.obstacles):
            edges += [Edge(done + along, top, number) for along in crossings(shape)]
            cuts += crossings(shape)
        for x in site.breaks[1:-1]:
            for along in crossings(shapely.LineString([(x, -1e4), (x, 1e4)])):
                cuts.append(along)
                is_ridge = 2 * site.level(x) > site.level(x - 1) + site.level(x + 1) + 1e-6
                if is_ridge and _roof(site, leg.interpolate(along)) is None:
                    edges.append(Edge(done + along, site.level(x), None))
        for start, stop in pairwise(sorted(set(cuts))):
            middle = leg.interpolate((start + stop) / 2)
            g = next((g for zone, g in site.zones[::-1] if zone.contains(middle)), site.ground)
            z0, z1 = (site.level(leg.interpolate(along).x) for along in (start, stop))
            roof = _roof(site, middle)
            strips.append(Strip(done + start, done + stop, *((z0, z1, g) if roof is None else (roof, roof, 0.0))))
        done += size
    return strips, sorted(edges, key=lambda edge: edge.x)


def _roof(site, point):
    return next((top for shape, top in site.obstacles if shape.area and shape.buffer(-1e-6).contains(point)), None)


def stretch(strips, a, b, g_source, favourable):
    """A_ground between two points of a section, and their images in its mean plane (2.5.2 to 2.5.4)."""
    strips = [strip for strip in strips if a[0] < (strip.x0 + strip.x1) / 2 < b[0]]
    x0, x1, z0, z1, g = (np.array(strips) - (a[0], a[0], 0, 0, 0)).T
    slopes, size = (z1 - z0) / (x1 - x0), b[0] - a[0]
    offsets = z0 - slopes * x0
    first = 2 / 3 * slopes @ (x1**3 - x0**3) + offsets @ (x1**2 - x0**2)
    second = slopes @ (x1**2 - x0**2) + 2 * offsets @ (x1 - x0)
    slope, offset = 3 * (2 * first - second * size) / size**3, 2 * second / size - 3 * first / size**2
    along, up = np.array([(1, slope), (-slope, 1)]) / math.hypot(1, slope)
    zs, zr = (max(up @ (x - a[0], z - offset), 0.0) for x, z in (a, b))
    dp, g_path = abs(along @ np.subtract(b, a)), g @ (x1 - x0) / size
    ground = plain_ground(zs, zr or 1e-9, dp, g_path, g_path if g_source is None else g_source, favourable)
    return ground, a - 2 * zs * up, b - 2 * zr * up


def take_off(a, b, radius):
    """The angle at which the ray from a to b leaves a."""
    return math.atan2(b[1] - a[1], b[0] - a[0]) + math.asin(math.dist(a, b) / (2 * radius))


def chain(source, edges, receiver, radius):
    points = [source]
    while points[-1] != receiver:
        ahead = [edge[:2] for edge in edges if edge.x > points[-1][0]]
        points.append(max([receiver, *ahead], key=lambda point: take_off(points[-1], point, radius)))
    return points


def delta(a, edges, b, radius):
    over = ray_length([a, *edges, b], radius)
    x, z = edges[0]
    below = x, a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0])
    if len(edges) > 1 or z >= below[1]:
        return over - ray_length([a, b], radius)
    return 2 * ray_length([a, below, b], radius) - over - ray_length([a, b], radius)


def boundary(strips, edges, source, receiver, g_source, radius):
    favourable, tops, diffracts = radius < math.inf, chain(source, edges, receiver, radius)[1:-1], True
    in_the_open = stretch(strips, source, receiver, g_source, favourable)[0]
    if not edges:
        return in_the_open
    is_blocked = bool(tops)
    tops = tops or [max((edge[:2] for edge in edges), key=lambda top: delta(source, [top], receiver, radius))]
    near, source_image, _ = stretch(strips, source, tops[0], g_source, favourable)
    far, _, receiver_image = stretch(strips, tops[-1], receiver, None, favourable)
    if not is_blocked:
        own, mirrored = delta(source, tops, receiver, radius), delta(source_image, tops, receiver_image, radius)
        diffracts = (own > -340 / F / 20) & (own > 340 / F / 4 - mirrored)
    direct, *images = (
        plain_screening(delta(a, tops, b, radius), ray_length(tops, radius))
        for a, b in ((source, receiver), (source_image, receiver), (source, receiver_image))
    )
    loss = np.minimum(direct, 25)
    for ground, image in zip((near, far), images, strict=True):
        loss = loss - 20 * np.log10(1 + (10 ** (-ground / 20) - 1) * 10 ** (np.minimum(direct - image, 0) / 20))
    return np.where(diffracts, loss, in_the_open)


def _radius(source, receiver, favourable):
    return max(1000, 8 * math.dist(source, receiver)) if favourable else math.inf


def over_the_top(site, source, receiver, g_source, favourable, turn=None, top=None):
    """A_boundary, plus Δ_retrodif if the path turns at a face with this top."""
    strips, edges = section(site, [source[:2], *([] if turn is None else [turn]), receiver[:2]])
    a, b = (0.0, source[2]), (strips[-1].x1, receiver[2])
    radius = _radius(a, b, favourable)
    loss = boundary(strips, edges, a, b, g_source, radius)
    if turn is None:
        return loss
    x = math.dist(source[:2], turn)
    before, after = next(pair for pair in pairwise(chain(a, edges, b, radius)) if pair[1][0] > x)
    lowest, highest = (take_off(before, (x, z), radius) for z in (site.level(turn[0]), top))
    if not lowest < take_off(before, after, radius) < highest:
        return ABSENT
    return loss + plain_screening(ray_length([before, after], radius) - ray_length([before, (x, top), after], radius))


def reflections(site, source, receiver):
    """The point of reflection and the top of every face that mirrors the source."""
    for shape, top in site.obstacles:
        for p, q in pairwise(shapely.get_coordinates(outline(shapely.orient_polygons(shape)))):
            normal = np.array((q[1] - p[1], p[0] - q[0])) / math.dist(p, q)
            out_s, out_r = normal @ (source[:2] - p), normal @ (receiver[:2] - p)
            ray = shapely.LineString([source[:2] - 2 * out_s * normal, receiver[:2]])
            point = ray.intersection(shapely.LineString([p, q]))
            if out_s * out_r > 0 and (out_s > 0 or not shape.area) and not point.is_empty:
                yield (point.x, point.y), top


def around(site, source, receiver, g_source, favourable, side):
    """A_ground + Δ_dif of the lateral path on the left (1) or the right (−1) of a source."""
    size = math.dist(source[:2], receiver[:2])
    a, b = (0.0, source[2]), (size, receiver[2])
    radius, (_, edges) = _radius(a, b, favourable), section(site, [source[:2], receiver[:2]])
    pierced = {edge.obstacle for edge in edges if take_off(a, edge[:2], radius) > take_off(a, b, radius)}
    if not pierced or None in pierced:
        return ABSENT
    ahead, slope = (receiver[:2] - source[:2]) / size, (b[1] - a[1]) / size
    axes, corners = np.array([ahead, (-ahead[1] * side, ahead[0] * side)]), [(0.0, 0.0), (size, 0.0)]
    for shape, top in (site.obstacles[number] for number in pierced):
        level = (top - a[1]) / slope
        higher = shapely.box(-1e7, 0, level, 1e4) if slope > 0 else shapely.box(level, 0, 1e7, 1e4)
        turned = shapely.transform(shape, lambda xy: (xy - source[:2]) @ axes.T)
        corners += shapely.get_coordinates(turned & higher).tolist()
    hull = shapely.orient_polygons(shapely.MultiPoint(corners).convex_hull, exterior_cw=True)
    ring = list(hull.exterior.coords)[:-1]
    route = np.roll(ring, -ring.index((0.0, 0.0)), axis=0)
    steps = np.linalg.norm(np.diff(np.column_stack((route, route[:, 0] * slope)), axis=0), axis=1)
    strips, _ = section(site, source[:2] + route @ axes)
    ground = stretch(strips, a, (strips[-1].x1, b[1]), g_source, favourable)[0]
    return ground + plain_screening(steps.sum() - math.dist(a, b), steps[1:-1].sum())
