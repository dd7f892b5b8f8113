"""The Basisregistratie Grootschalige Topografie (BGT): buildings, and ground classified as in 3D Geluid."""

import re

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.matching import find_column
from noisemap.model.names import plain
from noisemap.model.table import attribute_names
from noisemap.read.datasets.reading import HARD, SCREENS_NOT_READ, SOFT, Reading, classified_only, has_ended, words
from noisemap.read.files import Table

ID = ("lokaalid", "identificatie.lokaalID")
PAND = {"height": ("measuredHeight",), "ground_level": ("min-height-surface",), "id": ID}
MAY_BE_LINES = ("scheiding", "kunstwerkdeel", "overigbouwwerk")
WHOLE_CLASSES = {
    **dict.fromkeys(("begroeidterreindeel", "ondersteunendwaterdeel"), SOFT),
    **dict.fromkeys(("waterdeel", "pand", "overbruggingsdeel", *MAY_BE_LINES), HARD),
}
PAVED = dict.fromkeys(("geslotenverharding", "openverharding", "halfverhard"), HARD)
PLANTED = (
    *("groenvoorziening", "graslandoverig", "graslandagrarisch", "bouwland", "boomteelt", "fruitteelt", "struiken"),
    *("loofbos", "naaldbos", "gemengdbos", "houtwal", "heide", "duin", "moeras", "rietland", "kwelder"),
)
# For an export whose names do not tell its class.
ANY_CLASS = "any"
BY_SURFACE = {
    "wegdeel": {**PAVED, "onverhard": SOFT},
    "ondersteunendwegdeel": {**PAVED, "onverhard": SOFT, "groenvoorziening": SOFT},
    "onbegroeidterreindeel": {**PAVED, "erf": HARD, "onverhard": SOFT, "zand": SOFT},
    ANY_CLASS: {**PAVED, "erf": HARD, **dict.fromkeys(("onverhard", "zand", *PLANTED), SOFT)},
}
BY_FUNCTION = {"ruiterpad": SOFT, "berm": SOFT, "verkeerseiland": HARD}
CLASSES = {
    **{name: name for name in (*WHOLE_CLASSES, *BY_SURFACE) if name != ANY_CLASS},
    "buildingpart": "pand",
    "trafficarea": "wegdeel",
    "auxiliarytrafficarea": "ondersteunendwegdeel",
    "plantcover": "begroeidterreindeel",
    "bridgeconstructionelement": "overbruggingsdeel",
}
# The longest first: an ondersteunend wegdeel is no wegdeel.
_CLASS_IN_NAME = re.compile("|".join(sorted(CLASSES, key=len, reverse=True)))
_BESIDE_A_CLASS = re.compile("kruinlijn|nummeraanduiding|label|overigescheiding")
LEVEL, STATUS = "relatievehoogteligging", ("bgt_status", "status")
SURFACES = ("bgt_fysiekvoorkomen", "fysiekvoorkomen", "surfacematerial", "class")
FUNCTIONS = ("bgt_functie", "functie", "function")
TYPES = ("bgt_type", "type")
ENDS = ("eindregistratie", "terminationdate", "objecteindtijd")


def is_part_of_it(table: Table) -> bool:
    return table.dataset == "bgt" if table.dataset else find_column(table.columns, LEVEL, STATUS[0]) is not None


def bgt_class(table: Table) -> str | None:
    """A download names the class in each object. An export may in its names, or in those of its columns."""
    if table.dataset:
        return CLASSES.get(plain(table.name))
    if not is_part_of_it(table) or _BESIDE_A_CLASS.search(plain(table.name)):
        return None
    for name in (table.name, table.path.stem, *table.columns):
        if named := _CLASS_IN_NAME.search(re.sub("bagpnd", "pand", plain(name))):
            return CLASSES[named[0]]
    return ANY_CLASS if find_column(table.columns, *SURFACES[:-1]) else None


def buildings(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    frame = current(frame, reading)
    return _areas(frame, reading, "pand", {"underground": words(frame, LEVEL).str.startswith("-")})


def screens(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    frame, column = current(frame, reading), find_column(attribute_names(frame), *TYPES)
    if column and not any(find_column([column], name) for name in reading.chosen_by):
        remedy = tr("Choose types yourself with 'where' in a project file.")
        frame = reading.without(frame, {"no-screen": ~_is_screen(frame)}, remedy)
    return reading.used_up(frame, LEVEL, *TYPES)


def _is_screen(frame: pd.DataFrame) -> pd.Series:
    return words(frame, *TYPES) == "geluidsscherm"


def ground(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    kind = (reading.table and bgt_class(reading.table)) or ANY_CLASS
    frame = current(frame, reading)
    if kind == "scheiding":
        text = tr("Is a noise screen, but screens nothing: the BGT does not give its height.")
        remedy = tr("Give the download as screens too, with a height under values in a project file.")
        reading.notes.about(reading.features(frame), _is_screen(frame), "warning", SCREENS_NOT_READ, text, remedy)
    frame = _areas(frame, reading, kind, {"not-at-ground-level": ~words(frame, LEVEL).isin(("", "0"))})
    return reading.used_up(classified_only(frame, reading, _absorption(frame, kind)), *SURFACES, *FUNCTIONS)


def current(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The objects that exist today; a download also holds every earlier version of each."""
    status, column = words(frame, *STATUS), find_column(attribute_names(frame), *STATUS)
    reasons = {"former-version": has_ended(frame, *ENDS)}
    if not any(column and find_column([column], name) for name in reading.chosen_by):
        reasons |= {"not-yet-there": status == "plan", "not-there": status == "historie"}
    return reading.used_up(reading.without(frame, reasons), *STATUS, *ENDS)


def _areas(frame: pd.DataFrame, reading: Reading, kind: str, by_level: dict[str, pd.Series]) -> pd.DataFrame:
    frame = reading.without(frame, by_level)
    is_no_area = np.isin(shapely.get_dimensions(np.asarray(frame.geometry.values)), (0, 1))
    if kind in MAY_BE_LINES:
        frame = reading.without(frame, {"line-or-point": is_no_area})
    else:
        remedy = tr("An export can keep the house number or the crest line instead. Give the download itself.")
        frame = reading.without(frame, {"outline-lost": is_no_area}, remedy)
    return reading.used_up(frame, LEVEL)


def _absorption(frame: pd.DataFrame, kind: str) -> Array:
    """NaN where the BGT does not say, as for land in transitie."""
    surface = words(frame, *SURFACES)
    if kind in WHOLE_CLASSES:
        return np.where(surface.str.endswith("transitie").to_numpy(dtype=bool), np.nan, WHOLE_CLASSES[kind])
    by_surface = surface.map(BY_SURFACE[kind]).astype(float)
    by_function = words(frame, *FUNCTIONS).map(BY_FUNCTION).astype(float)
    # A bridleway is soft whatever its surface; a paved verge and a planted traffic island go by their surface.
    return (by_function.fillna(by_surface) if kind == "wegdeel" else by_surface.fillna(by_function)).to_numpy()
