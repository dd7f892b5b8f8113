"""Heights along a line over the terrain's triangles."""

from noisemap.native.jit import compiled, inlined
from noisemap.scene.arrays import Terrain
from noisemap.scene.triangle_search import height_in, locate, side
from noisemap.tracer.casting import Ray
from noisemap.tracer.sectors import cross


@inlined
def leave(terrain: Terrain, triangle: int, ray: Ray, reach: float) -> tuple[float, int]:
    """Where the ray leaves a triangle, at most at `reach`, and the triangle that it enters there (or -1)."""
    following = -1
    for k in range(3):
        ax, ay, dx, dy = side(terrain, triangle, k)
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
