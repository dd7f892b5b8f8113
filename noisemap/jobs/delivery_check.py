"""A written delivery, read back as the register and its users will read it."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.area import grid_levels
from noisemap.products.base_emission import base_emissions
from noisemap.products.reference_points import reference_levels
from noisemap.products.rounding import one_decimal
from noisemap.read.load import load
from noisemap.register.rules import check_file

# One step of the rounding.
TOLERANCE = 0.1
CONTOUR_POINTS = 200


class _Untold(Notes):
    """What is assumed in reading a delivery back would only bury the notes on the user's own input."""

    def tell(self) -> None:
        self.raise_errors()


def check_delivery(path: Path, notes: Notes) -> None:
    """Raise an InputError if the file breaks a blocking rule of the register."""
    findings = Notes()
    check_file(path, findings)
    notes.extend([note for note in findings if note.severity in ("error", "warning")])
    notes.raise_errors()


def compare_with_source_data(
    path: Path, given: Model, values: gpd.GeoDataFrame, area: gpd.GeoDataFrame, settings: Settings
) -> None:
    """Warn where the delivered source data do not give the delivered levels or area: IMGeluid cannot hold all input."""
    notes = given.notes
    try:
        model = load([path], notes=_Untold())
        _compare_areas(given, model, area, settings)
        if "emission" in values:
            column, again = "emission", base_emissions(model, settings).layers["emission"]
        else:
            column, again = "lden", reference_levels(model, settings).layers["reference_points"]
    except InputError as error:
        notes.add(
            "warning", "delivery-differs", tr("The delivery cannot be computed again: {notes}", notes=error.notes[0])
        )
        return
    local_ids = values["gml_id"].str.split(".").str[3]
    difference = np.abs(one_decimal(local_ids.map(again.set_index("id")[column]) - values[column]))
    differs = difference > TOLERANCE
    if differs.any():
        text = tr(
            "Computed from the delivery itself, its level differs by up to {difference:.1f} dB.",
            difference=difference[differs].max(),
        )
        remedy = tr("See the warnings about what IMGeluid cannot hold; for raised or sunken roads, add height lines.")
        notes.about(values, differs, "warning", "delivery-differs", text, remedy)


def _compare_areas(given: Model, delivered: Model, area: gpd.GeoDataFrame, settings: Settings) -> None:
    """Both have the same area if they have the same levels along its edge."""
    shares = (np.arange(CONTOUR_POINTS) + 0.5) / CONTOUR_POINTS
    xy = shapely.get_coordinates(shapely.line_interpolate_point(area.union_all().boundary, shares, normalized=True))
    levels = np.array([grid_levels(replace(model, notes=_Untold()), settings, xy) for model in (given, delivered)])
    # The edge of a site or a strip is no contour.
    on_contour = np.abs(levels[0] - area["standard_value"].iloc[0]) < 1
    difference = np.abs(np.diff(levels[:, on_contour], axis=0))[0]
    # A screen counts in a sector wholly or not at all, so rounding to centimetres can change a single point.
    if len(difference) and np.quantile(difference, 0.95) > TOLERANCE:
        text = tr(
            "Computed from the delivery itself, the level at the edge of the attention area differs by up to "
            "{difference:.1f} dB.",
            difference=difference.max(),
        )
        given.notes.add("warning", "delivery-area", text, tr("See the warnings about what IMGeluid cannot hold."))
