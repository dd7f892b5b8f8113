"""Which table of which file becomes which layer."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.layers import LAYER_NAMES, LAYERS, match_layer
from noisemap.model.matching import find_column, listed
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError
from noisemap.model.settings import SURFACES_TABLE, Surface
from noisemap.model.terms import term
from noisemap.model.validation import validated
from noisemap.read.coordinates import WKT_NAMES
from noisemap.read.datasets import bgt
from noisemap.read.files import NO_OBJECTS, Files, Table, named_table
from noisemap.read.formats import is_named_surface_model
from noisemap.read.own_results import RESULT_LAYERS, is_result, kept_surfaces
from noisemap.read.presets import Preset, recognised
from noisemap.read.project import layer_name, read_project
from noisemap.read.project_language import is_project
from noisemap.read.sources import RASTERS, SURFACE_MODEL, TERRAIN, Source
from noisemap.read.tables import EXCEL_SUFFIXES

IMGELUID_SUFFIXES = (".gml", ".xml", ".zip")
AREAS = "attention_areas"


@dataclass(frozen=True)
class Request:
    """One table to be read as (part of) a layer. `siblings` are the tables of the same file."""

    layer: str
    table: Table | pd.DataFrame
    origin: str
    source: Source = field(default_factory=Source)
    preset: Preset | None = None
    siblings: Sequence[Table] = ()

    @property
    def file(self) -> str:
        """The name of the archive that it came in, or else its origin."""
        return self.origin.partition("/")[0]


@dataclass
class Found:
    requests: list[Request] = field(default_factory=list)
    rasters: dict[str, list[Source]] = field(default_factory=dict)
    surfaces: dict[str, Surface] = field(default_factory=dict)
    kinds: list[Kind] = field(default_factory=list)
    unknown: list[Table] = field(default_factory=list)
    results: list[list[Table]] = field(default_factory=list)
    register_areas: bool = False

    @property
    def kind(self) -> Kind | None:
        return self.kinds[0] if len(set(self.kinds)) == 1 else None


def gather(
    inputs: Iterable[str | PathLike[str]],
    layers: Mapping[str, Any],
    nap: Sequence[str],
    files: Files,
    register_areas: bool = False,
) -> Found:
    """Errors go to the notes, so that one bad file does not hide the next."""
    found, notes = Found(register_areas=register_areas), files.notes
    paths = [Path(path) for path in inputs]
    of_projects, stated = _read_projects(paths, found, files)
    beside = [path for path in paths if not is_project(path)]
    given = {layer_name(name): value for name, value in layers.items() if value is not None}
    # A layer that a project takes from a file replaces that of the project's inputs, not of those given beside it.
    from_files = {name: sources for name, sources in stated.items() if any(source.file for source in sources)}
    described = {name: sources for name, sources in stated.items() if name not in from_files}
    seen = set()
    for data, replacements in ((of_projects, from_files), (beside, described), ([], given)):
        for path in data:
            with notes.collecting():
                if (real := files.use(path).resolve()) not in seen:
                    seen.add(real)
                    _add_input(path, found, files)
        for name, value in replacements.items():
            with notes.collecting():
                if replacements is given or name not in given:
                    _set_layer(name, value, found, files)
    for name in map(layer_name, nap):
        if name not in RASTERS and not LAYERS[name].has_heights and name != "height_lines":
            notes.add(
                "error", "input", tr("{name} have no heights.", name=name), tr("Leave them out of the layers in NAP.")
            )
        elif name not in RASTERS and not any(request.layer == name for request in found.requests):
            notes.add(
                "warning",
                "nap-unused",
                tr("The {name} are said to be in NAP, but there are none.", name=name),
                tr("Add them."),
            )
        found.requests = [_in_nap(request) if request.layer == name else request for request in found.requests]
    _note_unknown(found, files)
    return found


def _in_nap(request: Request) -> Request:
    return replace(request, source=request.source.model_copy(update={"heights": "nap"}))


def _read_projects(paths: list[Path], found: Found, files: Files) -> tuple[list[Path], dict[str, Any]]:
    """The inputs of the projects among `paths`, and the layers that they describe."""
    data: list[Path] = []
    stated: dict[str, Any] = {}
    for path in dict.fromkeys(files.use(path) for path in paths if is_project(path)):
        project = read_project(path, files.notes)
        if any(map(is_project, project.inputs)):
            raise InputError(
                tr("{path}: has a project file among its inputs. Name the data files themselves.", path=path.name)
            )
        data += project.inputs
        found.surfaces.update(project.surfaces)
        for name, sources in project.layers.items():
            stated[name] = (*stated.get(name, ()), *sources)
    return data, stated


def _add_input(path: Path, found: Found, files: Files) -> None:
    if (requests := _imgeluid(path, found, files)) is not None:
        found.requests += [request for request in requests if request.layer != AREAS or found.register_areas]
        return
    with_tables, rasters = files.contents(path)
    for layer in {SURFACE_MODEL if is_named_surface_model(name) else TERRAIN for _, name in rasters}:
        found.rasters.setdefault(layer, []).append(Source(file=path))
    if with_tables or not rasters:
        tables = files.tables(path)
        for name in LAYERS:
            found.requests += layer_requests(name, tables, Source())
        if found.register_areas:
            found.requests += _areas_among(tables, Source(), "register_areas")
        found.unknown += [table for table in tables if not (is_result(tables) and table.name == SURFACES_TABLE)]
        if is_result(tables):
            found.results.append(tables)
            found.surfaces = kept_surfaces(tables, files.notes) | found.surfaces


def _imgeluid(path: Path, found: Found, files: Files) -> list[Request] | None:
    if path.suffix.lower() not in IMGELUID_SUFFIXES:
        return None
    from noisemap.register import read as imgeluid

    if not imgeluid.is_imgeluid(path := files.use(path)):
        return None
    frames, kind = imgeluid.read_imgeluid(path, files.notes)
    found.kinds += [kind] if kind else []
    return [Request(name, frame, f"{path.name}, {term(name)}") for name, frame in frames.items()]


def _areas_among(tables: list[Table], source: Source, *names: str) -> list[Request]:
    return [Request(AREAS, table, table.origin, source) for table in tables if table.name in names]


def layer_requests(name: str, tables: list[Table], source: Source, chosen: Table | None = None) -> list[Request]:
    """The tables that a preset knows as this layer, or else the chosen one or those that have its name."""
    preset, picked = recognised(name, [chosen] if chosen else tables, source)
    named = [chosen] if chosen else [table for table in tables if _is_named(table, name, len(tables))]
    if preset and not source.preset:
        # In an archive the user's own files count beside a data set, as they would if it were unpacked.
        beside = [table for table in named if table.path not in {one.path for one in picked}]
        if preset.gives_way and (within := [table for table in named if table not in beside]):
            picked = [table for table in picked if table in within]
            beside += [table for table in within if table not in picked]
        named = beside
    elif preset:
        named = []
    readings = [*((table, preset) for table in picked), *((table, None) for table in named)]
    return [Request(name, table, table.origin, source, how, tables) for table, how in readings]


def _is_named(table: Table, name: str, tables_in_file: int) -> bool:
    layer = match_layer(table.name) or (match_layer(table.path.stem) if tables_in_file == 1 else None)
    return layer is not None and layer.name == name and not table.dataset


def _set_layer(name: str, value: Any, found: Found, files: Files) -> None:
    earlier = [request for request in found.requests if request.layer == name]
    found.requests = [request for request in found.requests if request.layer != name]
    if isinstance(value, pd.DataFrame) and name not in RASTERS:
        found.requests.append(Request(name, value, name))
        return
    sources = _as_sources(name, value)
    if name in RASTERS:
        found.rasters[name] = list(sources)
        return
    for source in sources:
        if source.file:
            found.requests += _from_file(name, source.file, source, found, files)
        elif source.layer:
            table = named_table(found.unknown, source.layer, Path(tr("The input")))
            found.requests += layer_requests(name, found.unknown, source, table)
        elif earlier:
            found.requests += [_described(request, source) for request in earlier]
        else:
            raise InputError(
                tr('[layers.{name}] has no file, and the inputs hold no {name}. Add file = "..." to it.', name=name)
            )


def _described(request: Request, source: Source) -> Request:
    if source.preset and isinstance(request.table, Table):
        request = replace(request, preset=recognised(request.layer, [request.table], source)[0])
    return replace(request, source=source)


def _as_sources(name: str, value: Any) -> Sequence[Source]:
    if isinstance(value, Source):
        return [value]
    if isinstance(value, list | tuple):
        return [source for item in value for source in _as_sources(name, item)]
    if not isinstance(value, str | PathLike):
        kinds = tr("the path of a GeoTIFF") if name in RASTERS else tr("a path or a GeoDataFrame")
        raise InputError(
            tr("{name}: a {type} cannot be read. Give {kinds}.", name=name, type=type(value).__name__, kinds=kinds)
        )
    return [validated(Source, {"file": value})]


def _from_file(name: str, file: Path, source: Source, found: Found, files: Files) -> list[Request]:
    if (requests := _imgeluid(file, found, files)) is not None:
        if not any(request.layer == name for request in requests):
            raise InputError(
                tr("{file}: holds no {name}. Check that this is the right file.", file=file.name, name=name)
            )
        return [replace(request, source=source) for request in requests if request.layer == name]
    tables = files.tables(file)
    chosen = named_table(tables, source.layer, file) if source.layer else tables[0] if len(tables) == 1 else None
    if requests := layer_requests(name, tables, source, chosen):
        return requests
    if name == AREAS and (requests := _areas_among(tables, source, "register_areas", "attention_area")):
        return requests
    if len(sheets := [table for table in tables if _is_sheet_of(table, name, source)]) == 1:
        text = tr("Is the only sheet with columns of {name}; the others are not used.", name=name)
        files.notes.add("assumption", "sheet", text, origin=sheets[0].origin)
        return layer_requests(name, tables, source, sheets[0])
    names = [table.name for table in tables if table.name != NO_OBJECTS] or [NO_OBJECTS]
    raise InputError(
        tr(
            "{file}: has no layer named '{name}', but: {tables}. "
            'Choose one as "{file}|{tables2}", or with layer = "{tables2}" in a project file.',
            file=file.name,
            name=name,
            tables=", ".join(names),
            tables2=names[0],
        )
    )


def _is_sheet_of(table: Table, layer: str, source: Source) -> bool:
    """A workbook often has a sheet of explanations beside its data."""
    if table.path.suffix.lower() not in EXCEL_SUFFIXES:
        return False
    wanted = [*source.columns.values(), "x", *WKT_NAMES, *(c.name for c in LAYERS[layer].own_columns)]
    return find_column(table.columns, *wanted) is not None


def _note_unknown(found: Found, files: Files) -> None:
    used = [request.table for request in found.requests if isinstance(request.table, Table)]
    joined = {join.layer for request in found.requests for join in request.source.join}
    joined_files = {join.file for request in found.requests for join in request.source.join}
    of_presets = {r.table.path: r.preset.name for r in found.requests if r.preset and isinstance(r.table, Table)}
    # The rest of a national download is named in one line.
    rest: dict[str, dict[str, None]] = defaultdict(dict)
    for table in found.unknown:
        is_joined = table.name in joined or (None in joined and table.path in joined_files)
        if table in used or table.name == NO_OBJECTS or is_joined or serves_another(table, found.requests):
            continue
        # Beside a data set's layer there may be one of the user's own, misspelt.
        hint = suggestion(table.name, LAYER_NAMES)
        if table.dataset or (table.path in of_presets and (not hint or bgt.is_part_of_it(table))):
            rest[table.dataset or of_presets[table.path]][table.name] = None
        elif table.name in RESULT_LAYERS or table.name.startswith("register_"):
            files.notes.add("info", "layer-result", tr("Is a result for viewing and is not used."), "", table.origin)
        elif layer := match_layer(table.name):
            files.notes.add(
                "assumption",
                "layer-replaced",
                tr("Is not used: other {layer} are given.", layer=layer.name),
                "",
                table.origin,
            )
        else:
            remedy = tr("{hint}To use it, rename it or give it as a layer, as in --roads FILE.", hint=hint)
            files.notes.add(
                "warning", "layer-unknown", tr("Is not a known layer and is not used."), remedy, table.origin
            )
    for dataset, names in rest.items():
        text = tr("Not used of the {dataset}: {names}.", dataset=dataset.upper(), names=listed(list(names), 40))
        files.notes.add("info", "layer-unknown", text)


def serves_another(table: Table, requests: Iterable[Request]) -> bool:
    """The 3DBAG's layer 'pand' is read for the parts beside it."""
    tiles = (r.table.path for r in requests if r.preset and r.preset.name == "3dbag" and isinstance(r.table, Table))
    return plain(table.name) == "pand" and table.path in tiles
