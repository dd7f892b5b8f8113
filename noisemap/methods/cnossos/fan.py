"""The wedges around one receiver, and which of them to halve next.

One ray stands for a whole wedge, so the error lies where that ray hits or misses a gap between buildings or a narrow
face. The wedges form two rings: one for the paths by a face whose top is hidden from the receiver, one for all others.
"""

import math
from typing import Any

import numpy as np

from noisemap.methods.cnossos.inputs import Division
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined

NONE = -1
# The rays are turned by this share of their spacing, so that none runs along a line drawn on the axes or at 45°.
TURN = 0.4871
MOST_HALVINGS = 8
FEWEST_HIDDEN = 10.0
# The share of a wedge's free energy that may pass through a gap which no ray has met: where one object on the horizon
# gives way to another, and elsewhere, where only a reflected ray can have missed one.
GAP_BETWEEN_OBJECTS, GAP_IN_MIRROR = 0.2, 0.05

WEDGE = np.dtype(
    [("bearing", "f8"), ("width", "f8"), ("energy", "f8", 3)]
    # Weighted as Lden: the energy without and with reflections, and the same with divergence as the only loss.
    + [(name, "f8") for name in ("direct", "reflected", "free_direct", "free_reflected", "doubt")]
    # The distances between which its paths are traced, and a guess at the energy beyond, which those above include.
    + [(name, "f8") for name in ("start", "stop", "beyond")]
    # Its neighbours in the ring, its recorded paths, and the object on its ray that the receiver sees highest.
    + [(name, "i4") for name in ("before", "after", "first_path", "stop_path", "halvings", "horizon")]
    + [("hidden", "?")],
    align=True,
)


def new_fan(division: Division) -> Array:
    """The last wedge is a spare."""
    return np.zeros(division.rays + division.hidden_rays + division.most_splits + 1, WEDGE)


@inlined
def lay_ring(fan: Array, first: int, count: int, hidden: bool, stop: float) -> int:
    """Add `count` equal wedges after the `first`. Returns how many there are now."""
    for k in range(count):
        wedge = fan[first + k]
        wedge.width, wedge.halvings, wedge.hidden = 2 * math.pi / count, 0, hidden
        wedge.bearing, wedge.start, wedge.stop = (k + TURN) * wedge.width, 0.0, stop
        wedge.before, wedge.after = first + (k if k else count) - 1, first + (k + 1 if k + 1 < count else 0)
    return first + count


@inlined
def hidden_count(division: Division, free: float, heard: float) -> int:
    """Paths by hidden faces are all screened, so they matter more the deeper the shadow in which a receiver stands."""
    shadow = max(free / max(heard, 1e-300), 1.0)
    return int(min(max(division.hidden_in_shadow * shadow, FEWEST_HIDDEN), division.hidden_rays))


@inlined
def _step(wedge: Any, other: Any) -> float:
    """What a wedge's energy would change by if its ray had met what its neighbour's did."""
    scale = wedge.width / other.width
    return float(abs(other.direct * scale - wedge.direct) + abs(other.reflected * scale - wedge.reflected))


@compiled
def weigh(fan: Array, index: int) -> None:
    """Estimate the energy by which a wedge may be wrong."""
    wedge = fan[index]
    steps = max(_step(wedge, fan[wedge.before]), _step(wedge, fan[wedge.after]))
    if fan[wedge.before].horizon == wedge.horizon == fan[wedge.after].horizon:
        unseen = GAP_IN_MIRROR * wedge.free_reflected
    else:
        unseen = GAP_BETWEEN_OBJECTS * (wedge.free_direct + wedge.free_reflected)
    wedge.doubt = steps + (0.0 if wedge.hidden else unseen) if wedge.halvings < MOST_HALVINGS else 0.0


@inlined
def most_doubtful(fan: Array, count: int, allowed: float) -> int:
    """The wedge with the largest doubt above the energy `allowed`, or NONE."""
    worst = NONE
    for index in range(count):
        if fan[np.uint64(index)].doubt > allowed:
            worst, allowed = index, fan[np.uint64(index)].doubt
    return worst


@inlined
def halve(fan: Array, index: int, free: int) -> None:
    """Leave the first half of a wedge in its place, and put the second at `free`."""
    first, second = fan[index], fan[free]
    first.width, first.halvings = first.width / 2, first.halvings + 1
    second.width, second.halvings, second.hidden = first.width, first.halvings, first.hidden
    first.bearing, second.bearing = first.bearing - first.width / 2, first.bearing + first.width / 2
    second.start, second.stop = first.start, first.stop
    second.before, second.after = index, first.after
    fan[first.after].before = free
    first.after = free
