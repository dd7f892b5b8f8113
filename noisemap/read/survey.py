"""A look into unknown files: which layers they seem to hold, and what those still lack."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_surfaces import surface_number
from noisemap.model.language import tr
from noisemap.model.layers import FLOWS, LAYERS
from noisemap.model.matching import find_column
from noisemap.model.model import RD_NEW, SOURCE_LAYERS, numbers, texts
from noisemap.model.notes import InputError, Note, Notes
from noisemap.model.table import attribute_names, has_geometry
from noisemap.read.coordinates import geometry_columns, with_geometry
from noisemap.read.datasets import bgt, cimlk, top10nl
from noisemap.read.files import NO_OBJECTS, Files, Table
from noisemap.read.formats import is_data, is_named_surface_model, shapefile_parts
from noisemap.read.guesses import guess_columns, guess_keys, guess_layer
from noisemap.read.inputs import IMGELUID_SUFFIXES, layer_requests, serves_another
from noisemap.read.load import load
from noisemap.read.parts import input_layer
from noisemap.read.presets import PRESETS, Preset
from noisemap.read.project_language import is_project
from noisemap.read.sources import SURFACE_MODEL, TERRAIN, Join, Source

ROAD_AUTHORITIES = {"G": "gemeentewegen", "W": "waterschapswegen", "P": "provinciale-wegen", "R": "rijkswegen"}
WITHOUT_HEIGHT = ("not-in-surface-model", "no-roof", "unusable")


@dataclass(eq=False)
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
    unknown_surfaces: list[str] = field(default_factory=list)

    def update(self, **changes: object) -> None:
        self.source = self.source.model_copy(update=changes)


@dataclass
class Survey:
    findings: list[Finding] = field(default_factory=list)
    imgeluid: list[Path] = field(default_factory=list)
    terrain: list[Path] = field(default_factory=list)
    surface_models: list[Path] = field(default_factory=list)
    unknown: list[tuple[Path, Table]] = field(default_factory=list)
    # Files of no kind that holds data, as a pattern such as * brings along.
    no_data: list[Path] = field(default_factory=list)
    # Buildings without heights, beside a better data set of them.
    passed_over: list[Finding] = field(default_factory=list)
    kind: str | None = None

    @property
    def layers(self) -> set[str]:
        return {finding.layer for finding in self.findings}

    @property
    def files(self) -> set[Path | None]:
        """Those that something is taken from."""
        sources = [finding.source for finding in self.findings]
        joined = [join.file for source in sources for join in source.join]
        return {*self.imgeluid, *self.terrain, *self.surface_models, *joined, *(source.file for source in sources)}

    @property
    def has_sources(self) -> bool:
        return bool(self.imgeluid or self.layers.intersection(SOURCE_LAYERS))


def survey(paths: Sequence[Path]) -> Survey:
    result, notes = Survey(), Notes()
    with Files(notes) as files:
        # A pattern such as wegen.* brings the parts of a shapefile along.
        parts = {part for path in paths for part in shapefile_parts(path)}
        no_data = [path for path in paths if path.is_file() and not (is_data(path) or is_project(path))]
        # If there is nothing else, each gets its own error.
        result.no_data = no_data if len(no_data) < len(paths) else []
        for path in dict.fromkeys(path for path in paths if path not in parts and path not in result.no_data):
            with notes.collecting():
                _look_into(files.use(path), result, files)
        _choose_among_rasters(result, files)
        notes.raise_errors()
        result.unknown = [(path, table) for path, table in result.unknown if not _joins(path, table, result, files)]
        for finding in result.findings:
            if not finding.preset or finding.preset.name == "bag":
                finding.update(columns=guess_columns(finding.names, input_layer(finding.layer)))
            _try_out(finding, result, files)
    _choose_among_datasets(result)
    return result


def _choose_among_datasets(result: Survey) -> None:
    """The national data sets each hold all buildings, so one is enough. Of ground the best comes last, on top."""
    ranks = {finding: PRESETS.index(finding.preset) if finding.preset else -1 for finding in result.findings}
    national = [finding for finding in result.findings if finding.layer == "buildings" and finding.preset]
    best = min(national, key=lambda finding: ranks[finding]).source.preset if national else None
    result.passed_over = [finding for finding in national if finding.source.preset in {"bag", "bgt"} - {best}]
    ground = sorted((f for f in result.findings if f.layer == "ground"), key=lambda finding: -ranks[finding])
    result.findings = [f for f in result.findings if f.layer != "ground" and f not in result.passed_over] + ground


def _look_into(path: Path, result: Survey, files: Files) -> None:
    if is_project(path):
        raise InputError(
            tr("{path}: is a project already. Give the data files; name the new project with --out.", path=path.name)
        )
    if path.suffix.lower() in IMGELUID_SUFFIXES:
        from noisemap.register.read import is_imgeluid

        if is_imgeluid(path):
            result.imgeluid.append(path)
            return
    with_tables, rasters = files.contents(path)
    for is_surface_model in {is_named_surface_model(name) for _, name in rasters}:
        (result.surface_models if is_surface_model else result.terrain).append(path)
    if with_tables or not rasters:
        _look_into_tables(path, files.tables(path), result)


def _choose_among_rasters(result: Survey, files: Files) -> None:
    """A surface model that its name does not give away has objects: many, or more than another sheet of that place."""
    if not result.terrain:
        return
    from noisemap.read.rasters import open_sheets
    from noisemap.read.surface_model import LIKELY, objects_in

    judged = {}
    for path in (path for path in result.terrain if path not in result.surface_models):
        with files.notes.collecting():
            sheets = open_sheets(TERRAIN, [Source(file=path)], RD_NEW, files)
            judged[path] = [(sheet, objects_in(sheet, sheet.bounds)) for sheet in sheets]
    bare = [shapely.box(*sheet.bounds) for pairs in judged.values() for sheet, found in pairs if found.share < LIKELY]
    for path, pairs in judged.items():
        if all(
            found.prove_surface_model(sheet.name)
            or (found.share >= LIKELY and shapely.intersects(bare, shapely.box(*sheet.bounds).centroid).any())
            for sheet, found in pairs
        ):
            result.terrain.remove(path)
            result.surface_models.append(path)


def _look_into_tables(path: Path, tables: list[Table], result: Survey) -> None:
    requests = {name: found for name in LAYERS if (found := layer_requests(name, tables, Source()))}
    for name, (first, *others) in requests.items():
        for request in (first, *(other for other in others if other.preset != first.preset)):
            assert isinstance(request.table, Table)
            preset, chosen = request.preset, None if request is first else request.table.name
            source = Source(file=path, layer=chosen, preset=preset.name if preset else None)
            result.findings.append(Finding(name, source, request.table.columns, preset))
            _choose_authority(result.findings[-1], request.table, result)
    used = [request.table for found in requests.values() for request in found]
    # The other layers in a data set's own file are left alone. An archive may hold the user's files beside it.
    of_presets = {r.table.path for found in requests.values() for r in found if r.preset and isinstance(r.table, Table)}
    used += [table for table in tables if serves_another(table, requests.get("buildings", ()))]
    for table in (table for table in tables if table not in used and table.name != NO_OBJECTS):
        is_left_alone = table.path in of_presets or table.dataset or top10nl.is_part_of_it(table)
        frame = None if is_left_alone or (len(tables) > 1 and not table.columns) else _with_shapes(table)
        name = table.name if len(tables) > 1 else f"{path.stem} {table.name}"
        # The BGT's spoor or wegdeel is no source, unless the user has added the columns of one.
        name = "" if frame is not None and bgt.is_part_of_it(table) else name
        layer = None if frame is None else guess_layer(name, frame)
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
    column = find_column(finding.names, *cimlk.AUTHORITY, "WEGBEHSRT") if finding.layer == "roads" else None
    if column and len(counts := table.read(Notes())[column].value_counts()):
        result.kind = ROAD_AUTHORITIES.get(counts.index[0])
        if len(counts) > 1:
            finding.update(where={column: (counts.index[0],)})


def _joins(path: Path, table: Table, result: Survey, files: Files) -> bool:
    """Whether a table without geometry could be joined to one of the layers."""
    if table.dataset or not table.columns or has_geometry(other := table.read(Notes())):
        return False
    for finding in result.findings:
        if not finding.source.file or finding.preset or not LAYERS[finding.layer].geometry:
            continue
        tables = files.tables(finding.source.file)
        named = [t for t in tables if t.name == finding.source.layer] if finding.is_guess and len(tables) > 1 else []
        own = named or [t for t in tables if len(tables) == 1 or (not t.dataset and t.columns == finding.names)]
        if own and (found := guess_keys(own[0].read(Notes()), other)):
            layer = table.name if len(files.tables(path)) > 1 else None
            finding.update(join=(*finding.source.join, Join(file=path, layer=layer, key=found[0], table_key=found[1])))
            finding.names = [*finding.names, *(name for name in table.columns if name != found[1])]
            return True
    return False


def _try_out(finding: Finding, result: Survey, files: Files) -> None:
    layers: dict[str, object] = {finding.layer: finding.source}
    if finding.layer == "buildings" and result.terrain and result.surface_models:
        layers |= {TERRAIN: result.terrain, SURFACE_MODEL: result.surface_models}
    model = load([], layers, strict=False, shelf=files)
    # A class of a download may well have nothing to add.
    finding.notes = [note for note in model.notes if not (finding.preset and note.code == "no-input")]
    if unseen := sum(account.left_out[code] for account in model.accounts for code in WITHOUT_HEIGHT):
        finding.empty = {"height": unseen}
    if finding.layer not in model:
        return
    rows = model[finding.layer]
    finding.features = len(rows)
    finding.unknown_surfaces = [name for name in pd.unique(texts(rows, "surface")) if name and not surface_number(name)]
    finding.empty |= {name: count for name, empty in _needs(finding.layer, rows).items() if (count := int(empty.sum()))}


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
