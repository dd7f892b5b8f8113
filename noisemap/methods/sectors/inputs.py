"""What every kernel is told about its receivers and its settings."""

from typing import NamedTuple

import numpy as np

from noisemap.methods.sectors.ground import SOURCE_ZONE
from noisemap.model.acoustics import Array
from noisemap.scene.ground import Ground

RECEIVER = np.dtype([("x", "f8"), ("y", "f8"), ("z", "f8"), ("absorption", "f8"), ("on_facade", "?")], align=True)


class Rules(NamedTuple):
    reach: float
    reflections: int
    # The share of a receiver's energy that may be lost by skipping weak mirrored paths.
    may_skip: float
    # Railways have a shorter source zone, and radiate as dipoles.
    source_zone: float = SOURCE_ZONE
    dipole: bool = False


def receivers_on(ground: Ground, points: Array) -> Array:
    receivers = np.zeros(len(points), RECEIVER)
    for name in ("x", "y", "z", "on_facade"):
        receivers[name] = points[name]
    receivers["absorption"] = ground.at(points["x"], points["y"])
    return receivers
