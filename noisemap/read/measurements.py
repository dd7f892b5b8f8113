"""Tables of measurements, and the KNMI's hourly weather."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from noisemap.model.columns import Layer
from noisemap.model.language import tr
from noisemap.model.matching import find_column, match_columns
from noisemap.model.model import RD_NEW, numbers, texts
from noisemap.model.notes import InputError, Notes
from noisemap.model.table import attribute_names, checked_layer, has_geometry, with_distinct_names
from noisemap.model.values import as_text
from noisemap.read.coordinates import geometry_columns, with_geometry
from noisemap.read.crs import locate, middle, model_crs, projected
from noisemap.read.files import Files
from noisemap.read.text import read_text
from noisemap.read.unpacking import Unpacker

NAMES = ("item", "receiver", "lane", "site", "part", "bridge_id")
CLOCK = "Europe/Amsterdam"
# Our name, the KNMI's, and its unit in ours.
KNMI_COLUMNS = (("wind", "FH", 0.1), ("temperature", "T", 0.1), ("rain", "RH", 0.1), ("humidity", "U", 1))


def read_measurements(source: Path | pd.DataFrame, form: Layer, files: Files, crs: CRS | None) -> pd.DataFrame:
    """Checked rows, with their date and time as `moment`. With coordinates, a GeoDataFrame in `crs` if that is given.

    `item` is the id, where a row without one goes with the row above it. It is empty if there are no ids.
    """
    notes = files.notes
    table, origin = (
        (with_distinct_names(source), form.name) if isinstance(source, pd.DataFrame) else _best(source, form, files)
    )
    if not len(table):
        raise InputError(tr("{origin}: is empty. Check that this is the right file.", origin=origin))
    if not has_geometry(table) and geometry_columns(table, {}, origin):
        table = with_geometry(table, {}, None, origin, notes)
        notes.raise_errors()
    shapes = None
    if has_geometry(table) and (point := middle(table.geometry)):
        location = locate(point, table.crs, origin, remarks := Notes())
        # No project file can state this table's CRS.
        notes.extend(
            [replace(note, severity="assumption", remedy="") if note.code == "no-crs" else note for note in remarks]
        )
        shapes = projected(table, location, crs or model_crs([location]), origin, notes).geometry.values
    rows = checked_layer(table, form, origin, notes)
    named = find_column(attribute_names(table), "id", *form.columns[0].aliases)
    rows["item"] = _items(rows, as_text(table[named]).reset_index(drop=True), notes) if named else ""
    rows = rows.assign(**{name: _one_spelling(rows, name, notes) for name in NAMES if name in rows})
    rows["moment"] = _moments(rows, notes)
    notes.raise_errors()
    return rows if shapes is None else gpd.GeoDataFrame(rows, geometry=shapes, crs=shapes.crs or RD_NEW)


def _best(path: Path, form: Layer, files: Files) -> tuple[pd.DataFrame, str]:
    """Of a workbook's sheets, the one with the most columns that we know."""
    found = files.tables(path)
    known = [len(match_columns(table.columns, form, {}, table.origin, Notes())) for table in found]
    best = found[int(np.argmax(known))]
    if len(found) > 1:
        files.notes.add("assumption", "one-sheet", tr("Only this table of the file is read."), origin=best.origin)
    return best.read(files.notes), best.origin


def _items(rows: pd.DataFrame, ids: pd.Series, notes: Notes) -> pd.Series:
    items = ids.ffill().fillna("")
    text = tr("Has rows without an id, which go with the row above them.")
    notes.about(rows.assign(id=items), ids.isna() & (items != ""), "assumption", "no-id", text)
    return items


def _one_spelling(rows: pd.DataFrame, name: str, notes: Notes) -> pd.Series:
    """Rows belong together by their names, which people type in more than one way."""
    words = rows[name].astype("string")
    first = words.groupby(words.str.normalize("NFKC").str.casefold().str.rstrip("."), dropna=False).transform("first")
    if (differs := (first != words).fillna(False)).any():
        text = tr("'{other}' is read as '{name}'.", other=words[differs].iloc[0], name=first[differs].iloc[0])
        notes.about(rows, differs, "repair", "name-spelling", text)
    return first


def _iso_dates(text: pd.Series, rows: pd.DataFrame, notes: Notes) -> pd.Series:
    """The day comes before the month, unless slashes and the numbers themselves say otherwise."""
    serial = pd.to_numeric(text.str.extract(r"^([3-6]\d{4}(?:[.,]\d+)?)$")[0].str.replace(",", ".")).astype(float)
    text = text.mask(
        serial.notna(), (pd.Timestamp("1899-12-30") + pd.to_timedelta(serial, "D")).dt.round("s").astype(str)
    )
    first, second = text.str.extract(r"^(\d\d?)/(\d\d?)/\d{4}").astype(float).max()
    if max(first, second) <= 12:
        remark, remedy = (
            tr("Dates such as 1/2/2025 are read with the day first."),
            tr("If that is wrong, write them as 2025-01-02."),
        )
        notes.add("warning", "day-first", remark, remedy, rows["origin"].iloc[0])
    order = r"\3-\1-\2" if first <= 12 < second else r"\3-\2-\1"
    text = text.str.replace(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})", order, regex=True).str.replace("/", "-")
    text = text.str.replace(r"^(\d{4})(\d\d)(\d\d)", r"\1-\2-\3", regex=True)
    return text.where(text.str.match(r"(19|20)\d\d-(0?\d|1[012])-\d"))


def _moments(rows: pd.DataFrame, notes: Notes) -> pd.Series:
    """Dutch clock time, from 2025-03-31 14:00 or 31-3-2025 14:00, in one column or two."""
    date, time = (pd.Series(texts(rows, name), dtype="string") for name in ("date", "time"))
    clock = time.str.replace(r"^(\d\d?)\.(\d\d)$", r"\1:\2", regex=True)
    text = _iso_dates((date.str.removesuffix(" 00:00:00") + " " + clock).str.strip(), rows, notes)
    has_zone = text.str.contains(r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d:?\d\d)$", na=False)
    parsed = pd.to_datetime(text, errors="coerce", format="mixed", yearfirst=True, utc=True)
    moments = parsed.dt.tz_localize(None).mask(has_zone, parsed.dt.tz_convert(CLOCK).dt.tz_localize(None))
    unread = moments.isna() & ((date != "") | (time != ""))
    remedy = tr("Write it as 2025-03-31 14:00 or 31-3-2025 14:00.")
    notes.about(rows, unread, "error", "bad-time", tr("Is no date with a time."), remedy, "time")
    return moments


def with_weather(rows: pd.DataFrame, paths: Sequence[Path], files: Files) -> pd.DataFrame:
    """Empty cells filled from the first station of the KNMI. Rain is the most of all stations (IVe 3.2)."""
    hours = pd.concat([_knmi_hours(files.use(path), files.notes) for path in paths])
    weather = hours.groupby("start").first().assign(rain=hours.groupby("start")["rain"].max())
    start = rows["moment"].dt.floor("h")
    utc = start.dt.tz_localize(CLOCK, ambiguous=~start.duplicated().to_numpy(), nonexistent="NaT").dt.tz_convert("UTC")
    weather = weather.reindex(utc)
    if weather.isna().all(axis=None) and utc.notna().any():
        raise InputError(tr("{file}: has none of the measured hours. Download the right years.", file=paths[0].name))
    weather["variable_wind"] *= np.isnan(numbers(rows, "wind_direction"))
    return rows.assign(**{name: numbers(rows, name, default=weather[name].to_numpy()) for name in weather})


def _knmi_hours(path: Path, notes: Notes) -> pd.DataFrame:
    """A file of uurgegevens, as text or zipped. Hour 1 is that from 0 to 1 UT."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        parts = [path]
        if path.suffix.lower() == ".zip":
            parts = [part for part, _ in Unpacker(path, Path(folder)).contents() if part.suffix == ".txt"]
        text = "\n".join(read_text(part, path.name, notes) for part in parts)
    header = re.search(r"^[# ]*(STN, *YYYYMMDD, *HH? *,.*)$", text, re.MULTILINE)
    names = [name.strip() for name in header[1].split(",")] if header else []
    lines = re.findall(r"^ *\d+, *\d{8},.*$", text, re.MULTILINE)
    cells = [cells for line in lines if len(cells := line.split(",")) == len(names)]
    if not cells or not {"DD", "FH"} <= set(names):
        raise InputError(
            tr("{file}: is no file of the KNMI's uurgegevens with DD and FH. Download one.", file=path.name)
        )
    table = pd.DataFrame(cells, columns=names).apply(lambda column: pd.to_numeric(column.str.strip(), errors="coerce"))
    day = pd.to_datetime(table["YYYYMMDD"].astype(str), format="%Y%m%d", utc=True, errors="coerce")
    hours = pd.DataFrame({ours: numbers(table, theirs) * unit for ours, theirs, unit in KNMI_COLUMNS}).round(1)
    # 0 is calm and 990 is variable: neither has a component downwind, but the second has a speed.
    direction, snow_or_fog = numbers(table, "DD"), np.fmax(numbers(table, "S"), numbers(table, "M"))
    return hours.assign(
        start=day + pd.to_timedelta(table[names[2]] - 1, "h"),
        rain=hours["rain"].clip(lower=0),
        wind_direction=np.where(direction > 360, np.nan, direction),
        variable_wind=1.0 * np.isin(direction, (0, 990)),
        disturbed=snow_or_fog,
    )
