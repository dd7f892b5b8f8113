"""The Basisregistratie Grootschalige Topografie (BGT): buildings, and ground classified as in 3D Geluid."""

import re

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.matching import find_column
from noisemap.model.names import plain
from noisemap.read.datasets.reading import HARD, SOFT, Reading, any_filled, classified_only, words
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
ENDS = ("eindregistratie", "terminationdate", "objecteindtijd")


def bgt_class(table: Table) -> str | None:
    """A download names the class in each object. An export may in its names, or in those of its columns."""
    if table.dataset:
        return CLASSES.get(plain(table.name))
    if not find_column(table.columns, LEVEL, STATUS[0]) or _BESIDE_A_CLASS.search(plain(table.name)):
        return None
    for name in (table.name, table.path.stem, *table.columns):
        if named := _CLASS_IN_NAME.search(re.sub("bagpnd", "pand", plain(name))):
            return CLASSES[named[0]]
    return ANY_CLASS if find_column(table.columns, *SURFACES[:-1]) else None


def buildings(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    return _current(frame, reading, "pand", {"underground": words(frame, LEVEL).str.startswith("-")})


def ground(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    kind = (reading.table and bgt_class(reading.table)) or ANY_CLASS
    frame = _current(frame, reading, kind, {"not-at-ground-level": ~words(frame, LEVEL).isin(("", "0"))})
    return reading.used_up(classified_only(frame, reading, _absorption(frame, kind)), *SURFACES, *FUNCTIONS)


def _current(frame: pd.DataFrame, reading: Reading, kind: str, by_level: dict[str, pd.Series]) -> pd.DataFrame:
    """The areas that exist today; a download also holds every earlier version of each."""
    status = words(frame, *STATUS)
    reasons = {"former-version": any_filled(frame, *ENDS), "not-yet-there": status == "plan"}
    frame = reading.without(frame, reasons | {"not-there": status == "historie"} | by_level)
    is_no_area = np.isin(shapely.get_dimensions(np.asarray(frame.geometry.values)), (0, 1))
    if kind in MAY_BE_LINES:
        frame = reading.without(frame, {"line-or-point": is_no_area})
    else:
        remedy = tr("An export can keep the house number or the crest line instead. Give the download itself.")
        frame = reading.without(frame, {"outline-lost": is_no_area}, remedy)
    return reading.used_up(frame, LEVEL, *STATUS, *ENDS)


def _absorption(frame: pd.DataFrame, kind: str) -> Array:
    """NaN where the BGT does not say, as for land in transitie."""
    surface = words(frame, *SURFACES)
    if kind in WHOLE_CLASSES:
        return np.where(surface.str.endswith("transitie").to_numpy(dtype=bool), np.nan, WHOLE_CLASSES[kind])
    by_surface = surface.map(BY_SURFACE[kind]).astype(float)
    by_function = words(frame, *FUNCTIONS).map(BY_FUNCTION).astype(float)
    # A bridleway is soft whatever its surface; a paved verge and a planted traffic island go by their surface.
    return (by_function.fillna(by_surface) if kind == "wegdeel" else by_surface.fillna(by_function)).to_numpy()
