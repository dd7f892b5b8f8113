"""Project files: the inputs, settings and jobs of a study, in TOML."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from noisemap.model.language import Phrase, tr
from noisemap.model.layers import LAYER_NAMES, find_layer
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Note, Notes
from noisemap.model.settings import COMMAND_SETTINGS, Settings, Strict, Surface
from noisemap.model.validation import validated
from noisemap.read.sources import RASTERS, Source, Sources, Traffic, as_list, plain_key
from noisemap.read.toml import read_toml

FORMAT = 1
DUTCH_COMMANDS = {"aandachtsgebied": "attention-area", "geluidaandachtsgebied": "attention-area", "kaart": "map"}

Paths = Annotated[tuple[Path, ...], BeforeValidator(as_list)]


class _JobTable(Strict):
    command: str
    out: Path | None = None
    inputs: Paths = ()
    layers: dict[str, Sources] = Field(default_factory=dict)
    base: Paths = ()
    schema_file: Path | None = Field(None, alias="schema")


JOB_KEYS = [field.alias or name for name, field in _JobTable.model_fields.items()]
# These two start from a table of measurements, and not from a project.
JOB_COMMANDS = [name for name in COMMAND_SETTINGS if name not in ("source-power", "measured")]
FILE_ARGUMENTS = {"emission": ("base",), "check": ("schema",)}


class _Document(Strict):
    format: int
    name: str = ""
    inputs: Paths = ()
    layers: dict[str, Sources] = Field(default_factory=dict)
    surfaces: dict[str, Surface] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)
    jobs: Annotated[tuple[dict[str, Any], ...], BeforeValidator(as_list)] = ()
    delivery: dict[str, Any] = Field(default_factory=dict)


# A line belongs to the heading above it, so one that is added at the end of the file often lands in the wrong table.
_HOMES = {
    **{name: Phrase("to [layers.{name}]", name=name) for name in (*LAYER_NAMES, *chain(*RASTERS.values()))},
    **dict.fromkeys(Settings.model_fields, Phrase("under [settings] or [[jobs]]")),
    **dict.fromkeys(Source.model_fields, Phrase("right under the layer's [layers.NAME]")),
    **dict.fromkeys(Traffic.model_fields, Phrase("under [layers.roads.traffic]")),
    **dict.fromkeys(("command", "out"), Phrase("under [[jobs]]")),
    **dict.fromkeys(("format", "inputs"), Phrase("to the top of the file, above the first [heading]")),
}


@dataclass(frozen=True)
class Job:
    """One command of a project. `inputs` and `settings` are the project's, followed by its own."""

    command: str
    out: Path | None
    inputs: tuple[Path, ...]
    layers: dict[str, tuple[Source, ...]]
    settings: dict[str, Any]


@dataclass(frozen=True)
class Project:
    """All paths are absolute. `settings` holds only what the file states."""

    path: Path
    inputs: tuple[Path, ...]
    layers: dict[str, tuple[Source, ...]]
    surfaces: dict[str, Surface]
    settings: dict[str, Any]
    delivery: dict[str, Any]
    jobs: tuple[Job, ...] = ()

    def settings_for(self, command: str) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name in COMMAND_SETTINGS[command]}

    def warn_of_schedulers(self, notes: Notes, only: str | None = None) -> None:
        """A project may come from anyone, and its scheduler gets the whole model and can run code here."""
        for settings in (self.settings, *(job.settings for job in self.jobs)):
            if (address := settings.get("scheduler")) and only in (None, address):
                text = tr("Sends the model to the Dask scheduler at {address} to be computed.", address=address)
                remedy = tr("Remove 'scheduler' from the project unless you trust that computer.")
                notes.add("warning", "scheduler", text, remedy, self.path.name)


def layer_name(name: str) -> str:
    raster = next((raster for raster, names in RASTERS.items() if plain(name) in map(plain, names)), None)
    return raster or find_layer(name).name


def read_project(path: str | PathLike[str], notes: Notes | None = None) -> Project:
    """Raises one InputError with everything that is wrong in the file."""
    path = Path(path).absolute()
    content = _with_plain_keys(read_toml(path, Notes() if notes is None else notes), path.name)
    _check_format(content, path.name)
    problems: list[Note] = []
    document = _Document(format=FORMAT)
    with _collected(problems, path.name):
        document = validated(_Document, content, homes=_HOMES)
    if problems:
        # What is wrong among the settings and jobs is reported in the same go.
        with _collected([], path.name):
            rest: dict[str, Any] = {key: content[key] for key in ("format", "settings", "jobs") if key in content}
            document = validated(_Document, rest)

    folder, layers, settings, jobs = path.parent, {}, {}, []
    with _collected(problems, path.name):
        layers = _layers(document.layers, folder)
    with _collected(problems, f"{path.name}, [settings]"):
        settings = _settings(document.settings, folder)
    inputs = tuple(_located(file, folder) for file in document.inputs)
    project = Project(path, inputs, layers, document.surfaces, settings, document.delivery)
    for number, table in enumerate(document.jobs, 1):
        with _collected(problems, tr("{path}, job {number}", path=path.name, number=number)):
            jobs.append(_job(table, project))
    outs = [job.out for job in jobs if job.out]
    for out in {out for out in outs if outs.count(out) > 1}:
        problems.append(
            Note(
                "error", "setting", tr("Two jobs write to '{out}'.", out=out.name), tr("Give each its own."), path.name
            )
        )
    if problems:
        raise InputError(problems)
    return replace(project, jobs=tuple(jobs))


@contextmanager
def _collected(problems: list[Note], origin: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems.extend(replace(note, origin=origin) for note in error.notes)


def _with_plain_keys(table: Mapping[str, Any], origin: str) -> dict[str, Any]:
    renamed = {plain_key(key): value for key, value in table.items()}
    if len(renamed) < len(table):
        raise InputError(
            tr(
                "{origin}: one of {table} is given twice, in two spellings. Remove one.",
                origin=origin,
                table=", ".join(table),
            )
        )
    return renamed


def _check_format(content: Mapping[str, Any], origin: str) -> None:
    version = content.get("format")
    version = int(version) if isinstance(version, str) and re.fullmatch("[0-9]{1,9}", version) else version
    if type(version) is int and version > FORMAT:
        raise InputError(
            tr(
                "{origin}: has format {version}, but this noisemap reads format {format}. Upgrade noisemap.",
                origin=origin,
                version=version,
                format=FORMAT,
            )
        )
    if type(version) is not int or version != FORMAT:
        raise InputError(
            tr(
                "{origin}: does not state its format. Make its first line: format = {format}",
                origin=origin,
                format=FORMAT,
            )
        )


def _located(path: Path, folder: Path) -> Path:
    name = str(path).strip().replace("\\", "/")
    if any(character < " " for character in name):
        raise InputError(tr("The path {name!r} has a control character. Write it with forward slashes.", name=name))
    return Path.home() / name[2:] if name.startswith("~/") else folder / name


def _layers(tables: Mapping[str, tuple[Source, ...]], folder: Path) -> dict[str, tuple[Source, ...]]:
    layers: dict[str, tuple[Source, ...]] = {}
    for typed, sources in tables.items():
        name = layer_name(typed)
        for source in sources:
            if source.traffic and name != "roads":
                raise InputError(
                    tr("[layers.{typed}] has 'traffic', which is for roads. Move it to [layers.roads].", typed=typed)
                )
            joins = tuple(join.model_copy(update={"file": _located(join.file, folder)}) for join in source.join)
            file = source.file and _located(source.file, folder)
            layers[name] = (*layers.get(name, ()), source.model_copy(update={"file": file, "join": joins}))
    return layers


def _settings(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    settings = validated(Settings, _with_plain_keys(table, "settings"), homes=_HOMES)
    given = {name: value for name, value in settings if name in settings.model_fields_set}
    files = ("aviation_lden", "aviation_lnight", "ceilings")
    given |= {name: _located(given[name], folder) for name in files if given.get(name)}
    if given.get("cumulation") and given["cumulation"].suffix:  # A name without an extension is a table of our own.
        given["cumulation"] = _located(given["cumulation"], folder)
    if given.get("background"):
        given["background"] = _located(given["background"], folder)
    return given


def _varied(of_project: tuple[Source, ...], of_job: tuple[Source, ...]) -> tuple[Source, ...]:
    """A job's layer without a file is the project's, with the job's keys laid over it."""
    if not of_project or len(of_job) != 1 or of_job[0].file:
        return of_job
    changes = {key: value for key, value in of_job[0] if value}
    return tuple(
        source.model_copy(
            update={key: getattr(source, key) | new if isinstance(new, dict) else new for key, new in changes.items()}
        )
        for source in of_project
    )


def _job(table: Mapping[str, Any], project: Project) -> Job:
    folder, table = project.path.parent, _with_plain_keys(table, "jobs")
    job = validated(_JobTable, {key: value for key, value in table.items() if key in JOB_KEYS})
    command = ({plain(name): name for name in JOB_COMMANDS} | DUTCH_COMMANDS).get(plain(job.command))
    if command is None:
        hint = suggestion(job.command, JOB_COMMANDS)
        raise InputError(
            tr(
                "'{command}' is no command. {hint}Use one of: {command_settings}.",
                command=job.command,
                hint=hint,
                command_settings=", ".join(JOB_COMMANDS),
            )
        )
    own = _settings({key: value for key, value in table.items() if key not in JOB_KEYS}, folder)
    if job.base:
        own["base"] = [_located(file, folder) for file in job.base]
    if job.schema_file:
        own["schema"] = _located(job.schema_file, folder)
    allowed = (*COMMAND_SETTINGS[command], *FILE_ARGUMENTS.get(command, ()))
    if foreign := [name for name in own if name not in allowed]:
        raise InputError(
            tr(
                "{command} does not take {foreign}. Remove it. It takes: {allowed}.",
                command=command,
                foreign=", ".join(foreign),
                allowed=", ".join(allowed),
            )
        )
    return Job(
        command,
        job.out and _located(job.out, folder),
        (project.path, *(_located(file, folder) for file in job.inputs)),
        {name: _varied(project.layers.get(name, ()), own) for name, own in _layers(job.layers, folder).items()},
        project.settings_for(command) | own,
    )
