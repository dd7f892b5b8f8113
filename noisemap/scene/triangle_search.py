"""The triangle under a point, and the height there."""

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined, kernel
from noisemap.scene.arrays import Terrain


@inlined
def side(terrain: Terrain, triangle: int, k: int) -> tuple[float, float, float, float]:
    """The side opposite corner k, as a start and a direction with the triangle on its left."""
    corner = terrain.triangle[triangle]["corner"]
    a, b = corner[(k + 1) % 3], corner[(k + 2) % 3]
    x, y = terrain.point[a, 0], terrain.point[a, 1]
    return x, y, terrain.point[b, 0] - x, terrain.point[b, 1] - y


@inlined
def _inwards(terrain: Terrain, triangle: int, k: int, x: float, y: float) -> float:
    """Twice the area between a point and side k; negative if the point lies beyond it."""
    ax, ay, dx, dy = side(terrain, triangle, k)
    return dx * (y - ay) - dy * (x - ax)


@compiled
def locate(terrain: Terrain, x: float, y: float) -> int:
    """The triangle under a point, or the last one on the way to a point outside them all."""
    row = min(max(int((y - terrain.y) / terrain.size), 0), terrain.seed.shape[0] - 1)
    column = min(max(int((x - terrain.x) / terrain.size), 0), terrain.seed.shape[1] - 1)
    triangle = int(terrain.seed[row, column])
    for _ in range(len(terrain.triangle)):
        following = -1
        for k in range(3):
            if _inwards(terrain, triangle, k, x, y) < -1e-7:
                following = max(following, terrain.triangle[triangle]["neighbour"][k])
        if following < 0:
            break
        triangle = following
    return triangle


@inlined
def height_in(terrain: Terrain, triangle: int, x: float, y: float) -> float:
    weighted = area = 0.0
    for k in range(3):
        weight = max(_inwards(terrain, triangle, k, x, y), 1e-12)
        weighted += weight * terrain.point[terrain.triangle[triangle]["corner"][k], 2]
        area += weight
    return weighted / area


@kernel
def look_up(terrain: Terrain, x: Array, y: Array, triangle: Array, z: Array) -> None:
    for i in range(len(x)):
        found = locate(terrain, x[i], y[i])
        triangle[i], z[i] = found, height_in(terrain, found, x[i], y[i])
