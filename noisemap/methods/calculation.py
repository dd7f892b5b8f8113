"""What every method offers the products: energies at points, and the paths to one point."""

from dataclasses import replace
from typing import Any, Protocol

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array

# z is the height above the datum of the scene's `Land`. `facing` is the bearing in degrees in which a point's facade
# looks, and NaN for a point that hears all round.
POINT = np.dtype([("x", "f8"), ("y", "f8"), ("z", "f8"), ("facing", "f8"), ("on_facade", "?")], align=True)


def points_at(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, on_facade: ArrayLike = False, facing: ArrayLike = np.nan
) -> Array:
    points = np.zeros(np.size(x), POINT)
    points["x"], points["y"], points["z"], points["on_facade"] = x, y, z, on_facade
    points["facing"] = facing
    return points


class Calculation(Protocol):
    """One layer of sources in its surroundings, by one method.

    It can be pickled and used from many threads, and a point's result does not depend on the other points.
    One that has no obstacles or terrain to trace may say so by `is_open_field`, and then gets larger tiles.
    One that can sample its paths is a dataclass with the field `estimates`.
    """

    def energies(self, points: Array) -> Array:
        """10^(L/10) as [point, period], for a tile of points that lie close together."""

    def paths(self, point: Array) -> gpd.GeoDataFrame:
        """A row per path to `point[0]`, from the kernel that gives `energies`.

        The geometry is the path in plan, from the source point to the receiver. The columns are `source` (its id),
        `reflections`, `lday`, `levening` and `lnight`, then the method's own distances and terms in dB, those
        per band as `<term>_<band>`. In a sample, `weight` is the number of paths that a row counts for.
        """


def is_estimating(calculation: Calculation) -> bool:
    return getattr(calculation, "estimates", False) and not getattr(calculation, "is_open_field", False)


def without_estimates(calculation: Any) -> Calculation:
    """The same calculation, within the proven bound."""
    proven: Calculation = replace(calculation, estimates=False) if is_estimating(calculation) else calculation
    return proven
