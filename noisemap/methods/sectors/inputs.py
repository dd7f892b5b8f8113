"""What every kernel is told about its receivers and its settings."""

from typing import NamedTuple

import numpy as np

from noisemap.methods.sectors.ground import SOURCE_ZONE
from noisemap.model.acoustics import Array
from noisemap.scene.ground import Ground

# A receiver hears the half circle around the unit vector (front_x, front_y), or all round if that is (0, 0).
RECEIVER = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "absorption", "front_x", "front_y")] + [("on_facade", "?")], align=True
)


class Rules(NamedTuple):
    reach: float
    reflections: int
    # The share of a receiver's energy that may be lost by skipping weak mirrored paths.
    may_skip: float
    # Railways have a shorter source zone, and radiate as dipoles.
    source_zone: float = SOURCE_ZONE
    dipole: bool = False
    facade_angle: int = 180
    # Roads by the RMG2012 have their own meteo and reflection terms.
    is_2012: bool = False


def receivers_on(ground: Ground, points: Array, rules: Rules) -> Array:
    receivers = np.zeros(len(points), RECEIVER)
    for name in ("x", "y", "z", "on_facade"):
        receivers[name] = points[name]
    receivers["absorption"] = ground.at(points["x"], points["y"])
    if rules.facade_angle == 180:
        bearing = np.radians(points["facing"])
        receivers["front_x"], receivers["front_y"] = np.nan_to_num([np.sin(bearing), np.cos(bearing)])
    return receivers
