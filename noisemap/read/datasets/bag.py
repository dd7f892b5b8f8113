"""The buildings of the BAG, and of the 3DBAG and 3D Geluid, which add heights to them."""

import numpy as np
import pandas as pd

from noisemap.model.language import tr
from noisemap.model.matching import find_column
from noisemap.model.names import plain
from noisemap.model.table import attribute_names, features
from noisemap.read.datasets.reading import Reading, any_filled, as_numbers, classified_only, has_ended, words
from noisemap.read.files import Table

ID = ("identificatie", "bag_id", "bagpandid")
COLUMNS_3DBAG = {
    "height": ("b3_h_70p", "b3_h_dak_70p", "h_dak_70p"),
    "ground_level": ("b3_h_maaiveld", "h_maaiveld"),
    "storeys": ("b3_bouwlagen",),
    "id": ID,
}
COLUMNS_3D_GELUID = {"ground_level": ("h_maaiveld",), "id": ID}
ROOFS_3D_GELUID = ("h_dak", "dd_h_dak_70p", "roof_elevation_70p")
STATUS = ("pandstatus", "status")
STANDING = (
    *("pandingebruik", "pandingebruiknietingemeten", "verbouwingpand"),
    *("sloopvergunningverleend", "pandbuitengebruik"),
)
NOT_YET = ("bouwvergunningverleend", "bouwgestart")
GONE = ("pandgesloopt", "nietgerealiseerdpand", "pandtenonrechteopgevoerd")
ENDS = (
    *("eindGeldigheid", "einddatumTijdvakGeldigheid", "einddatum"),
    *("eindRegistratie", "tijdstipInactief", "tijdstipNietBagLV"),
)
UNDERGROUND, QUALITY = "ondergronds_type", "kwaliteits_klasse"


def is_pand(table: Table) -> bool:
    if table.dataset:
        return table.name == "Pand"
    marks = (ID, STATUS, ("oorspronkelijkBouwjaar", "bouwjaar"))
    # A verblijfsobject repeats these of its building.
    is_dwelling = find_column(table.columns, "pandidentificatie", "huisnummer")
    return all(find_column(table.columns, *names) for names in marks) and not is_dwelling


def standing(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The current version of what stands, for any layer of buildings that has the BAG's statuses."""
    column = find_column(attribute_names(frame), *STATUS)
    status = words(frame, *STATUS).str.replace(r"\W", "", regex=True)
    if column is None or not status.isin((*STANDING, *NOT_YET, *GONE)).any():
        return frame
    frame = reading.without(frame, {"former-version": (is_former := has_ended(frame, *ENDS))})
    if not any(find_column([column], name) for name in reading.chosen_by):
        reasons = {"not-there": status[~is_former].isin(GONE), "not-yet-there": status[~is_former].isin(NOT_YET)}
        frame = reading.without(frame, reasons, tr("Choose statuses yourself with 'where' in a project file."))
    return reading.used_up(frame, column, *ENDS)


def buildings_3dbag(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    for sibling in reading.siblings:
        if reading.table and sibling.path == reading.table.path and plain(sibling.name) == "pand":
            frame = frame if sibling == reading.table else _with_pand(frame, sibling, reading)
    return _storeys_per_part(_usable(standing(frame, reading), reading), reading)


def _with_pand(parts: pd.DataFrame, table: Table, reading: Reading) -> pd.DataFrame:
    """The GeoPackage keeps what is true of a whole building in its layer 'pand'."""
    pand = table.read(reading.notes)
    key, own_key = (find_column(attribute_names(frame), *ID) for frame in (pand, parts))
    if not key or not own_key:
        return parts
    by_id = pand.drop_duplicates(key).set_index(key)
    for name in ("b3_h_maaiveld", "b3_bouwlagen", "status", UNDERGROUND):
        if (column := find_column(attribute_names(by_id), name)) and not find_column(attribute_names(parts), name):
            parts = parts.assign(**{name: parts[own_key].map(by_id[column])})
    for ours in ("ground_level", "storeys"):
        if name_of_theirs := find_column(attribute_names(parts), *COLUMNS_3DBAG[ours]):
            reading.columns.setdefault(ours, name_of_theirs)
    if not reading.chosen_by:
        text = tr("Has no part with a roof in {origin}, so it does not count.", origin=reading.origin)
        absent = ~pand[key].isin(parts[own_key].unique()).to_numpy(dtype=bool)
        reading.notes.about(features(pand, table.origin), absent, "warning", "no-parts", text, tr("Add it yourself."))
    return parts


def _storeys_per_part(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The storeys are those of the whole building, so of its highest part. A lower part has fewer of that height."""
    columns = reading.columns
    if columns.get("storeys") != "b3_bouwlagen" or "id" not in columns:
        return frame
    ground = as_numbers(frame[columns["ground_level"]]) if "ground_level" in columns else np.nan
    roof, building = as_numbers(frame[columns["height"]]), frame[columns["id"]]
    highest = roof.groupby(building).transform("max")
    whole = as_numbers(frame["b3_bouwlagen"])
    own = (whole * (roof - ground) / (highest - ground)).round().clip(1, whole)
    is_lower = (roof < highest) & whole.notna()
    text = tr("Is a lower part of its building, and gets as many of its storeys as fit.")
    reading.notes.about(reading.features(frame), is_lower, "assumption", "part-storeys", text)
    return frame.assign(b3_bouwlagen=whole.mask(is_lower, own))


def buildings_3d_geluid(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    roof = reading.columns["height"]
    if plain(roof).startswith("roofelev"):
        frame = frame.assign(**{roof: frame[roof].mask(as_numbers(frame[roof]) == 0)})
    if find_column(attribute_names(frame), "bodemfactor"):
        frame = reading.used_up(reading.without(frame, {"other-layer": _is_ground(frame)}), "bodemfactor")
    return _usable(standing(frame, reading), reading)


def is_ground_3d_geluid(table: Table) -> bool:
    return bool(find_column(table.columns, "bodemfactor") and find_column(table.columns, "uuid", *ROOFS_3D_GELUID))


def ground_3d_geluid(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    return classified_only(reading.without(frame, {"other-layer": ~_is_ground(frame)}), reading)


def _is_ground(frame: pd.DataFrame) -> np.ndarray:
    """In a layer of both, ground has no roof. A building whose roof is unknown still has its id in the BAG."""
    roof = as_numbers(words(frame, *ROOFS_3D_GELUID))
    has_factor = as_numbers(words(frame, "bodemfactor")).notna()
    # A shapefile has 0 for an empty number.
    has_roof = roof.notna() & ((roof != 0) | ~has_factor)
    is_mixed = find_column(attribute_names(frame), *ROOFS_3D_GELUID) is not None
    return (~has_roof & (has_factor | ~(is_mixed & any_filled(frame, *ID)))).to_numpy(dtype=bool)


def _usable(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """What is marked 'discard' is mostly newer than the survey: its outline can serve if it gets another height."""
    frame = reading.without(frame, {"underground": words(frame, UNDERGROUND).isin(("1", "underground", "ondergronds"))})
    quality, roof = words(frame, QUALITY), reading.columns["height"]
    is_unusable, rows = (quality == "discard").to_numpy(dtype=bool), reading.features(frame)
    text = tr("Its maker asks for its height to be reviewed; it is used as it is.")
    reading.notes.about(rows, quality == "review", "assumption", "to-review", text)
    if "height" in reading.given:
        text = tr("Its height is marked as not usable, and counts as unknown.")
        reading.notes.about(rows, is_unusable, "warning", "unusable-height", text)
        frame = frame.assign(**{roof: frame[roof].mask(is_unusable)})
    else:
        remedy = tr("To keep it, give a height under values in a project file, or a surface model.")
        frame = reading.without(frame, {"unusable": is_unusable, "no-roof": _lacks_roof(frame, roof)}, remedy)
    return reading.used_up(frame, UNDERGROUND, QUALITY)


def _lacks_roof(frame: pd.DataFrame, roof: str) -> np.ndarray:
    """Most tiles have a few buildings that the survey missed. What is no number is refused later."""
    return (as_numbers(frame[roof]).isna() & words(frame, roof).str.fullmatch(r"[-\d.,]*")).to_numpy(dtype=bool)
