"""A look into unknown files: which layers they seem to hold, and what those still lack."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.language import tr
from noisemap.model.layers import FLOWS, LAYERS
from noisemap.model.matching import find_column
from noisemap.model.model import SOURCE_LAYERS, numbers
from noisemap.model.notes import InputError, Note, Notes
from noisemap.model.table import attribute_names, has_geometry
from noisemap.read.coordinates import geometry_columns, with_geometry
from noisemap.read.files import Files, Table
from noisemap.read.formats import RASTER_SUFFIXES
from noisemap.read.guesses import guess_columns, guess_keys, guess_layer
from noisemap.read.inputs import IMGELUID_SUFFIXES, layer_requests
from noisemap.read.load import load
from noisemap.read.parts import input_layer
from noisemap.read.presets import Preset
from noisemap.read.project_language import is_project
from noisemap.read.sources import Join, Source

ROAD_AUTHORITIES = {"G": "gemeentewegen", "W": "waterschapswegen", "P": "provinciale-wegen", "R": "rijkswegen"}


@dataclass
class Finding:
    """A layer in a file. `empty` counts, for each column that it needs, the features without a value."""

    layer: str
    source: Source
    names: list[str]
    preset: Preset | None = None
    is_guess: bool = False
    features: int = 0
    empty: dict[str, int] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def update(self, **changes: object) -> None:
        self.source = self.source.model_copy(update=changes)


@dataclass
class Survey:
    findings: list[Finding] = field(default_factory=list)
    imgeluid: list[Path] = field(default_factory=list)
    terrain: list[Path] = field(default_factory=list)
    unknown: list[tuple[Path, Table]] = field(default_factory=list)
    kind: str | None = None

    @property
    def layers(self) -> set[str]:
        return {finding.layer for finding in self.findings}

    @property
    def has_sources(self) -> bool:
        return bool(self.imgeluid or self.layers.intersection(SOURCE_LAYERS))


def survey(paths: Sequence[Path]) -> Survey:
    result, notes = Survey(), Notes()
    with Files(notes) as files:
        for path in dict.fromkeys(paths):
            with notes.collecting():
                _look_into(files.use(path), result, files)
        notes.raise_errors()
        result.unknown = [(path, table) for path, table in result.unknown if not _joins(path, table, result, files)]
    for finding in result.findings:
        if not finding.preset:
            finding.update(columns=guess_columns(finding.names, input_layer(finding.layer)))
        _try_out(finding)
    return result


def _look_into(path: Path, result: Survey, files: Files) -> None:
    if is_project(path):
        raise InputError(
            tr("{path}: is a project already. Give the data files; name the new project with --out.", path=path.name)
        )
    if path.suffix.lower() in RASTER_SUFFIXES:
        result.terrain.append(path)
        return
    if path.suffix.lower() in IMGELUID_SUFFIXES:
        from noisemap.register.read import is_imgeluid

        if is_imgeluid(path):
            result.imgeluid.append(path)
            return
    tables = files.tables(path)
    requests = {name: found for name in LAYERS if (found := layer_requests(name, tables, Source()))}
    for name, (first, *_) in requests.items():
        assert isinstance(first.table, Table)
        source = Source(file=path, preset=first.preset.name if first.preset else None)
        result.findings.append(Finding(name, source, first.table.columns, first.preset))
        _choose_authority(result.findings[-1], first.table, result)
    used = [request.table for found in requests.values() for request in found]
    of_preset = any(found[0].preset for found in requests.values())
    for table in (table for table in tables if table not in used):
        frame = None if of_preset or (len(tables) > 1 and not table.columns) else _with_shapes(table)
        layer = None if frame is None else guess_layer(table.name if len(tables) > 1 else path.stem + table.name, frame)
        if frame is None or layer is None:
            result.unknown.append((path, table))
        else:
            source = Source(file=path, layer=table.name if len(tables) > 1 else None)
            result.findings.append(Finding(layer, source, attribute_names(frame), is_guess=True))
            _choose_authority(result.findings[-1], table, result)


def _with_shapes(table: Table) -> pd.DataFrame | None:
    frame = table.read(Notes())
    if has_geometry(frame):
        return frame
    return with_geometry(frame, {}, None, table.origin, Notes()) if geometry_columns(frame, {}, table.origin) else None


def _choose_authority(finding: Finding, table: Table, result: Survey) -> None:
    """An attention area is of one kind of road, and CIMLK and the NWB hold those of every authority."""
    column = find_column(finding.names, "typeOverheid", "WEGBEHSRT") if finding.layer == "roads" else None
    if column and len(counts := table.read(Notes())[column].value_counts()):
        result.kind = ROAD_AUTHORITIES.get(counts.index[0])
        if len(counts) > 1:
            finding.update(where={column: (counts.index[0],)})


def _joins(path: Path, table: Table, result: Survey, files: Files) -> bool:
    """Whether a table without geometry could be joined to one of the layers."""
    if not table.columns or has_geometry(other := table.read(Notes())):
        return False
    for finding in result.findings:
        if not finding.source.file or finding.preset or not LAYERS[finding.layer].geometry:
            continue
        tables = files.tables(finding.source.file)
        named = [t for t in tables if t.name == finding.source.layer] if finding.is_guess and len(tables) > 1 else []
        own = named or [t for t in tables if len(tables) == 1 or t.columns == finding.names]
        if own and (found := guess_keys(own[0].read(Notes()), other)):
            layer = table.name if len(files.tables(path)) > 1 else None
            finding.update(join=(*finding.source.join, Join(file=path, layer=layer, key=found[0], table_key=found[1])))
            finding.names = [*finding.names, *(name for name in table.columns if name != found[1])]
            return True
    return False


def _try_out(finding: Finding) -> None:
    model = load([], {finding.layer: finding.source}, strict=False)
    finding.notes = list(model.notes)
    if finding.layer not in model:
        return
    rows = model[finding.layer]
    finding.features = len(rows)
    finding.empty = {name: count for name, empty in _needs(finding.layer, rows).items() if (count := int(empty.sum()))}


def _needs(layer: str, rows: gpd.GeoDataFrame) -> dict[str, np.ndarray]:
    def empty(name: str) -> np.ndarray:
        return rows[name].isna().to_numpy() if name in rows else np.ones(len(rows), dtype=bool)

    needs = {column.name: empty(column.name) for column in input_layer(layer).columns if column.required}
    if layer == "roads":
        needs |= {name: empty(name) for name in FLOWS if name not in rows}
        needs |= {"speed": np.isnan(numbers(rows, "speed", "speed_lv", "speed_lv_day")), "surface": empty("surface")}
    if layer in ("buildings", "screens", "receivers", "industry", "wind_turbines"):
        needs["height"] = empty("height") & ~((numbers(rows, "nap") == 1) & rows.geometry.has_z.to_numpy())
    return needs
