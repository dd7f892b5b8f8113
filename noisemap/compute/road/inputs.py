"""What every kernel is told about its receivers and its settings."""

from typing import NamedTuple

import numpy as np

RECEIVER = np.dtype([("x", "f8"), ("y", "f8"), ("z", "f8"), ("absorption", "f8"), ("on_facade", "?")], align=True)


class Rules(NamedTuple):
    reach: float
    reflections: int
    # The share of a receiver's energy that may be lost by skipping weak mirrored paths.
    may_skip: float
