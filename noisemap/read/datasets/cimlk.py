"""The road parts of CIMLK, the national monitoring of air quality, as CSV and as a shapefile."""

import pandas as pd

from noisemap.model.language import tr
from noisemap.model.matching import find_column
from noisemap.model.table import attribute_names
from noisemap.read.datasets.reading import SCREENS_NOT_READ, Reading, any_filled, as_numbers
from noisemap.read.files import Table

COLUMNS = {
    "lv_daily": ("intensiteitLichtVerkeer", "intLV"),
    "lv_dynamic_daily": ("intensiteitLichtVerkeerDynamisch", "intLVDyn"),
    "mv_daily": ("intensiteitMiddelzwaarVerkeer", "intMV"),
    "zv_daily": ("intensiteitZwaarVerkeer", "intZV"),
    "bus_daily": ("intensiteitBusVerkeer", "intBV"),
    "speed": ("maximumsnelheid", "maxsnlhd"),
    "dynamic_speed": ("maximumsnelheidDynamisch", "maxDyn"),
    "name": ("straatnaam",),
}
SCREENS = ("overdrachtLinksSoort", "overdrachtRechtsSoort", "overdrLSrt", "overdrRSrt")
AUTHORITY = ("typeOverheid", "typeOverhd")
# Most roads have no dynamic speed limit and no height of their own, which CIMLK writes as -999.
_MOSTLY_EMPTY = (COLUMNS["lv_dynamic_daily"], COLUMNS["dynamic_speed"], ("hoogte",))


def is_road_parts(table: Table) -> bool:
    long, short = COLUMNS["lv_daily"]
    # The older NSL has an int_lv too.
    is_shapefile = find_column(table.columns, short) and find_column(table.columns, "maxsnlhd", *AUTHORITY)
    is_ours = find_column(table.columns, "lv_daily", "lv_day")
    return bool(find_column(table.columns, long) or is_shapefile) and not is_ours


def roads(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    text = tr("Has a screen or bank beside it, which screens nothing: CIMLK does not give its line.")
    remedy = tr("Add those that matter as screens.")
    reading.notes.about(reading.features(frame), any_filled(frame, *SCREENS), "warning", SCREENS_NOT_READ, text, remedy)
    frame = _without_markers(frame, reading)
    factor = find_column(attribute_names(frame), "tunnelfactor")
    if factor is None or "tunnel" in reading.columns or find_column(attribute_names(frame), "tunnel"):
        return frame
    inside = (as_numbers(frame[factor]) == 0).to_numpy()
    text = tr("Has tunnelfactor 0 and is taken to be in a tunnel.")
    reading.notes.about(reading.features(frame), inside, "assumption", "tunnel-factor", text)
    return reading.used_up(frame.assign(tunnel=inside), factor)


def _without_markers(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    names = [name for spellings in _MOSTLY_EMPTY if (name := find_column(attribute_names(frame), *spellings))]
    marked = {name: is_marker for name in names if (is_marker := _is_marker(frame[name])).any()}
    if marked:
        text = tr("-999 is read as empty in {columns}.", columns=", ".join(marked))
        reading.notes.add("info", "missing-marker", text, origin=reading.origin)
    return frame.assign(**{name: frame[name].mask(is_marker) for name, is_marker in marked.items()})


def _is_marker(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells, errors="coerce").isin([-999])
