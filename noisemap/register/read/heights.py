"""Heights in IMGeluid are NAP, with -999 where their maker did not know them."""

import math
from typing import Any

import numpy as np
import shapely

from noisemap.model.language import tr
from noisemap.register.read.record import Record

# Nothing in the Netherlands lies this low, so lower values are markers.
LOWEST = -500.0


def placed(record: Record, name: str = "geometrie") -> dict[str, Any]:
    """`geometry` and `nap`. An unknown height is taken from its neighbours; with none known the geometry is 2D."""
    geometry = record.shape(name)
    if geometry is None or not geometry.has_z:
        return {"geometry": geometry, "nap": False}
    xyz = shapely.get_coordinates(geometry, include_z=True)
    known = xyz[:, 2] > LOWEST
    if known.all():
        return {"geometry": geometry, "nap": True}
    if not known.any():
        record.note(
            "warning", "imgeluid-no-height", tr("{name} has only markers such as -999 for its heights.", name=name)
        )
        return {"geometry": shapely.force_2d(geometry), "nap": False}
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(xyz[:, :2], axis=0).T))]
    xyz[~known, 2] = np.interp(along[~known], along[known], xyz[known, 2])
    if geometry.geom_type == "Polygon":
        xyz[len(geometry.exterior.coords) - 1] = xyz[0]
    record.note(
        "repair",
        "imgeluid-some-heights",
        tr("Heights of -999 in {name} are taken from the points beside them.", name=name),
    )
    return {"geometry": shapely.set_coordinates(geometry, xyz), "nap": True}


def mean_height(geometry: shapely.Geometry | None) -> float:
    if geometry is None or not geometry.has_z:
        return math.nan
    heights = shapely.get_coordinates(geometry, include_z=True)[:, 2]
    closing = geometry.geom_type == "Polygon"
    return round(float(heights[closing:].mean()), 2)


def above_ground(record: Record, name: str, height: float) -> dict[str, Any]:
    """A point in NAP that is `height` above the ground."""
    row = placed(record, name)
    if not row["nap"]:
        return {**row, "height": height}
    return {**row, "ground_level": round(mean_height(row["geometry"]) - height, 2)}


def lacks_height(record: Record, row: dict[str, Any]) -> bool:
    """For an object that is nothing without its height: whether it must be left out."""
    lacks = row["geometry"] is not None and not row["nap"]
    if lacks:
        record.note(
            "warning", "imgeluid-left-out", tr("Has no height and is left out."), tr("Give it z-values in NAP.")
        )
    return lacks
