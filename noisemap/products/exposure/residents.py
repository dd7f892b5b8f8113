"""Who lives in each building, from what the input says."""

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.language import tr
from noisemap.model.model import flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.products.exposure.assignment import SEVERAL_FACADES, WHOLE_FLOOR

# What is shared out over facade points.
AMOUNTS = ("inhabitants", "dwellings", "insulated_dwellings")


def residents(buildings: gpd.GeoDataFrame, household_size: float | None, notes: Notes) -> gpd.GeoDataFrame:
    """The noise-sensitive buildings, under their own index, with those of `AMOUNTS` that the input gives."""
    people, homes = numbers(buildings, "inhabitants"), numbers(buildings, "dwellings")
    lived_in, flagged = (people > 0) | (homes > 0), flags(buildings, "sensitive")
    if lived_in.any():
        unknown = np.isnan(people) & np.isnan(homes) & np.isnan(numbers(buildings, "sensitive"))
        text = tr("Has no number of inhabitants or dwellings, so nobody is taken to live there.")
        notes.about(buildings, unknown, "assumption", "no-residents", text, "", "inhabitants")
    if household_size:
        text = tr(
            "Its inhabitants or dwellings follow from a household size of {household_size:g}.",
            household_size=household_size,
        )
        notes.about(buildings, lived_in & np.isnan(people + homes), "assumption", "household-size", text)
        people = np.where(np.isnan(people), homes * household_size, people)
        homes = np.where(np.isnan(homes), people / household_size, homes)

    counted = buildings[["id", "origin", "geometry"]].copy()
    for name, values in (("inhabitants", people), ("dwellings", homes)):
        text = tr("Is lived in but has no number of {name}, so those are missing from the counts.", name=name)
        remedy = tr("Fill the column, or give the average household size of the CBS with --household-size.")
        notes.about(buildings, lived_in & np.isnan(values), "warning", "no-household-size", text, remedy, name)
        if not np.isnan(values[lived_in]).all():
            counted[name] = np.nan_to_num(values)
    if "insulated_dwellings" in buildings:
        counted["insulated_dwellings"] = insulated = numbers(buildings, "insulated_dwellings", default=0)
        text, remedy = tr("Has more insulated dwellings than dwellings."), tr("Correct either number.")
        too_many = insulated > np.nan_to_num(homes)
        notes.about(buildings, too_many, "warning", "insulated", text, remedy, "insulated_dwellings")

    layout = texts(buildings, "dwelling_layout")
    is_house = ~lived_in | ((homes > 0) & (homes <= 1))
    text = tr(
        "May hold several dwellings, in places unknown: they are shared over the louder half of its facade points."
    )
    notes.about(buildings, (layout == "") & ~is_house, "assumption", "layout", text, "", "dwelling_layout")
    counted["dwelling_layout"] = np.where(layout == "", np.where(is_house, WHOLE_FLOOR, SEVERAL_FACADES), layout)
    counted["residential"] = lived_in
    return counted[lived_in | flagged]


def amounts_of(buildings: pd.DataFrame) -> list[str]:
    return [name for name in AMOUNTS if name in buildings]
