"""The findings of `check` as a table, and as layers to inspect in QGIS."""

from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from noisemap.model.notes import Note
from noisemap.write.geopackage import write_geopackage
from noisemap.write.tables import write_csv

COLUMNS = ("finding", "severity", "code", "origin", "feature", "column", "text", "remedy", "message")
_LAYERS = ("problem_points", "problem_lines", "problem_areas")


def findings_table(notes: Iterable[Note], crs: CRS) -> gpd.GeoDataFrame:
    """A row for each feature that a note names, and one for a note that names none."""
    rows, shapes = [], []
    for number, note in enumerate(notes, 1):
        features = note.features or (None,)
        about = (note.column, note.text, note.remedy, str(note))
        rows += [(number, note.severity, note.code, note.origin, feature, *about) for feature in features]
        shapes += _shapes(note, crs) or [None] * len(features)
    return gpd.GeoDataFrame(pd.DataFrame(rows, columns=COLUMNS), geometry=gpd.array.from_shapely(shapes, crs=crs))


def _shapes(note: Note, crs: CRS) -> list[shapely.Geometry | None]:
    if note.geometry is None or len(note.geometry) != len(note.features):
        return []
    geometry = gpd.GeoSeries(note.geometry)
    return list(geometry.to_crs(crs) if geometry.crs else geometry)


def write_findings(path: Path, findings: gpd.GeoDataFrame) -> None:
    """A GeoPackage gets the table `findings` with all, and a layer per kind of geometry with the problems."""
    table = pd.DataFrame(findings.drop(columns=["geometry", "message"]))
    if path.suffix.lower() == ".csv":
        write_csv(path, table)
        return
    geometry = shapely.force_2d(findings.geometry.to_numpy())
    shown = np.isfinite(shapely.bounds(geometry)).all(axis=1) & (table["severity"] != "info").to_numpy()
    parts, row = shapely.get_parts(np.where(shown, geometry, None), return_index=True)
    located = gpd.GeoDataFrame(table.iloc[row].reset_index(drop=True), geometry=parts, crs=findings.crs)
    # QGIS draws later rows on top, and errors matter most.
    layers = {name: located[shapely.get_dimensions(parts) == number][::-1] for number, name in enumerate(_LAYERS)}
    write_geopackage(path, {"findings": table} | {name: rows for name, rows in layers.items() if len(rows)})
