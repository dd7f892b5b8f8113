"""One table as CSV, workbook or GeoPackage."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import shapely

TABLE_SUFFIXES = (".csv", ".gpkg", ".xlsx")
ROWS_PER_PART = 20_000
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_NUMBER = r"^[+-]?\d+([.,]\d+)?$"


def write_table(path: Path, frame: pd.DataFrame, name: str, others: Mapping[str, pd.DataFrame] | None = None) -> None:
    """`name` is that of the layer in a GeoPackage, and selects its style. Only a GeoPackage gets the `others` too."""
    if path.suffix.lower() == ".csv":
        write_csv(path, frame)
    elif path.suffix.lower() == ".xlsx":
        from noisemap.write.workbook import write_workbook

        write_workbook(path, {name: _without_geometry(frame)})
    else:
        from noisemap.write.geopackage import write_geopackage

        write_geopackage(path, {name: frame, **(others or {})})


def _without_geometry(frame: pd.DataFrame) -> pd.DataFrame:
    """Points become `x` and `y`; other geometry is left out."""
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        geometry = frame.geometry.to_numpy()
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
        if len(frame) and (shapely.get_type_id(geometry) == shapely.GeometryType.POINT).all():
            frame = frame.assign(x=shapely.get_x(geometry), y=shapely.get_y(geometry))
    return frame


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """UTF-8 with commas and unrounded numbers."""
    table = pa.Table.from_pandas(_without_geometry(frame), preserve_index=False, nthreads=1)
    names = _as_plain_text(pa.array(table.column_names, pa.string())).to_pylist()
    table = pa.table([_as_plain_text(column) for column in table.columns], names)
    # Turning numbers into text takes the time, and Arrow does that without the GIL.
    with path.open("wb") as stream, ThreadPoolExecutor(pa.cpu_count()) as threads:
        stream.writelines(threads.map(partial(_lines, table), range(0, max(len(table), 1), ROWS_PER_PART)))


def _lines(table: pa.Table, first: int) -> pa.Buffer:
    text = pa.BufferOutputStream()
    pyarrow.csv.write_csv(table.slice(first, ROWS_PER_PART), text, pyarrow.csv.WriteOptions(include_header=not first))
    return text.getvalue()


def _as_plain_text(column: pa.Array) -> pa.Array:
    """An apostrophe keeps a spreadsheet from running text such as =SUM(1) as a formula."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return column
    risky = pc.match_substring_regex(column, _FORMULA)
    if not pc.any(risky).as_py():
        return column
    risky = pc.and_not(risky, pc.match_substring_regex(column, _NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(column, 0, 0, "'"), column)
