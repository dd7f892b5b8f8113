"""Heights along a line over the terrain's triangles."""

from noisemap.native.jit import compiled, inlined
from noisemap.scene.arrays import Terrain
from noisemap.tracer.casting import Ray
from noisemap.tracer.sectors import cross


@inlined
def _side(terrain: Terrain, triangle: int, k: int) -> tuple[float, float, float, float]:
    """The side opposite corner k, as a start and a direction with the triangle on its left."""
    corner = terrain.triangle[triangle]["corner"]
    a, b = corner[(k + 1) % 3], corner[(k + 2) % 3]
    x, y = terrain.point[a, 0], terrain.point[a, 1]
    return x, y, terrain.point[b, 0] - x, terrain.point[b, 1] - y


@compiled
def locate(terrain: Terrain, x: float, y: float) -> int:
    """The triangle under a point, or the last one on the way to a point outside them all."""
    row = min(max(int((y - terrain.y) / terrain.size), 0), terrain.seed.shape[0] - 1)
    column = min(max(int((x - terrain.x) / terrain.size), 0), terrain.seed.shape[1] - 1)
    triangle = int(terrain.seed[row, column])
    for _ in range(len(terrain.triangle)):
        following = -1
        for k in range(3):
            ax, ay, dx, dy = _side(terrain, triangle, k)
            if cross(dx, dy, x - ax, y - ay) < -1e-7:
                following = max(following, terrain.triangle[triangle]["neighbour"][k])
        if following < 0:
            break
        triangle = following
    return triangle


@inlined
def height_in(terrain: Terrain, triangle: int, x: float, y: float) -> float:
    weighted = area = 0.0
    for k in range(3):
        ax, ay, dx, dy = _side(terrain, triangle, k)
        weight = max(cross(dx, dy, x - ax, y - ay), 1e-12)
        weighted += weight * terrain.point[terrain.triangle[triangle]["corner"][k], 2]
        area += weight
    return weighted / area


@inlined
def leave(terrain: Terrain, triangle: int, ray: Ray, reach: float) -> tuple[float, int]:
    """Where the ray leaves a triangle, at most at `reach`, and the triangle that it enters there (or -1)."""
    following = -1
    for k in range(3):
        ax, ay, dx, dy = _side(terrain, triangle, k)
        outwards = cross(ray.dx, ray.dy, dx, dy)
        if outwards > 1e-9:
            along = cross(ax - ray.x, ay - ray.y, dx, dy) / outwards
            if along < reach:
                reach, following = along, terrain.triangle[triangle]["neighbour"][k]
    return reach, following


@compiled
def height_integral(terrain: Terrain, ray: Ray, reach: float) -> float:
    """The area under the terrain's profile over the first `reach` metres of a ray."""
    triangle = locate(terrain, ray.x, ray.y)
    done, area, z = 0.0, 0.0, height_in(terrain, triangle, ray.x, ray.y)
    for _ in range(len(terrain.triangle)):
        along, following = leave(terrain, triangle, ray, reach)
        if along > done:
            ahead = height_in(terrain, triangle, ray.x + along * ray.dx, ray.y + along * ray.dy)
            done, area, z = along, area + (along - done) * (z + ahead) / 2, ahead
        if following < 0:
            break
        triangle = following
    return area + (reach - done) * z
