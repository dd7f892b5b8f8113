"""Tables of measurements, and the KNMI's hourly weather."""

import re
import tempfile
from collections.abc import Sequence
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
        location = locate(point, table.crs, origin, notes)
        shapes = projected(table, location, crs or model_crs([location]), origin, notes).geometry.values
    rows = checked_layer(table, form, origin, notes)
    named = find_column(attribute_names(table), "id", *form.columns[0].aliases)
    rows["item"] = as_text(table[named]).ffill().fillna("").to_numpy() if named else ""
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


def _moments(rows: pd.DataFrame, notes: Notes) -> pd.Series:
    """Dutch clock time, from 2025-03-31 14:00 or 31-3-2025 14:00, in one column or two."""
    date, time = (pd.Series(texts(rows, name), dtype="string") for name in ("date", "time"))
    text = (
        date.str.removesuffix(" 00:00:00") + " " + time.str.replace(r"^(\d\d?)\.(\d\d)$", r"\1:\2", regex=True)
    ).str.strip()
    text = text.str.replace(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})", r"\3-\2-\1", regex=True)
    text = text.where(text.str.match(r"(19|20)\d\d-?\d\d?-?\d"))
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
