"""The Basisregistratie Grootschalige Topografie (BGT) as hard and soft ground, classified as in 3D Geluid."""

import re

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.matching import find_column
from noisemap.model.names import plain
from noisemap.model.notes import Notes
from noisemap.model.table import attribute_names, features
from noisemap.model.values import as_text
from noisemap.read.files import Table

HARD, SOFT = 0.0, 1.0
WHOLE_CLASSES = {
    **dict.fromkeys(("begroeidterreindeel", "ondersteunendwaterdeel"), SOFT),
    **dict.fromkeys(("waterdeel", "pand", "scheiding", "kunstwerkdeel", "overigbouwwerk", "overbruggingsdeel"), HARD),
}
PAVED = dict.fromkeys(("geslotenverharding", "openverharding", "halfverhard"), HARD)
BY_SURFACE = {
    "wegdeel": {**PAVED, "onverhard": SOFT},
    "ondersteunendwegdeel": {**PAVED, "onverhard": SOFT, "groenvoorziening": SOFT},
    "onbegroeidterreindeel": {**PAVED, "erf": HARD, "onverhard": SOFT, "zand": SOFT},
}
BY_FUNCTION = {"ruiterpad": SOFT, "berm": SOFT, "verkeerseiland": HARD}
MARKS = ("relatievehoogteligging", "bgt_status")
SURFACES = ("bgt_fysiekvoorkomen", "fysiekvoorkomen", "fysiek_voorkomen", "surfacematerial", "class")
FUNCTIONS = ("bgt_functie", "functie", "function")
ENDS = ("terminationdate", "objecteindtijd")
STATE = (*MARKS, "eindregistratie", *ENDS)


def bgt_class(table: Table) -> str | None:
    for name in (table.name, table.path.stem):
        word = re.sub("^bgt|(v|vlak)$", "", plain(name))
        if (word in WHOLE_CLASSES or word in BY_SURFACE) and find_column(table.columns, *MARKS):
            return word
    return None


def _words(frame: pd.DataFrame, *names: str) -> pd.Series:
    column = find_column(attribute_names(frame), *names)
    if column is None:
        return pd.Series("", index=frame.index)
    return as_text(frame[column]).fillna("").str.lower().str.replace(" ", "")


def current(frame: pd.DataFrame, origin: str, notes: Notes, ground_only: bool) -> pd.DataFrame:
    """The areas that exist today; a download also holds every earlier version of each."""
    level = _words(frame, "relatievehoogteligging")
    reasons = {
        tr("is a former version"): (_words(frame, "eindregistratie") != "") | (_words(frame, *ENDS) != ""),
        tr("is planned or gone"): _words(frame, "bgt_status").isin(("plan", "historie")),
        tr("is not at ground level"): ~level.isin(("", "0")) if ground_only else level.str.startswith("-"),
        tr("is a line or a point"): np.isin(shapely.get_dimensions(np.asarray(frame.geometry.values)), (0, 1)),
    }
    rows, kept = features(frame, origin, find_column(attribute_names(frame), "lokaalid")), np.ones(len(frame), bool)
    for reason, which in reasons.items():
        dropped = kept & np.asarray(which, dtype=bool)
        notes.about(rows, dropped, "info", "bgt-left-out", tr("Is left out: it {reason}.", reason=reason))
        kept &= ~dropped
    return frame[kept]


def absorption(frame: pd.DataFrame, kind: str) -> Array:
    """NaN where the BGT does not say, as for land in transitie."""
    surface = _words(frame, *SURFACES)
    if kind in WHOLE_CLASSES:
        return np.where(surface.str.endswith("transitie").to_numpy(dtype=bool), np.nan, WHOLE_CLASSES[kind])
    by_surface = surface.map(BY_SURFACE[kind]).astype(float)
    by_function = _words(frame, *FUNCTIONS).map(BY_FUNCTION).astype(float)
    # A bridleway is soft whatever its surface; a paved verge and a planted traffic island go by their surface.
    return (by_function.fillna(by_surface) if kind == "wegdeel" else by_surface.fillna(by_function)).to_numpy()
