"""What every command does around its product: options, reading, staged outputs and the record of the run."""

import os
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from noisemap.jobs.answers import answer
from noisemap.jobs.keywords import Location
from noisemap.model.kinds import KINDS
from noisemap.model.language import current_language, speaking, tr
from noisemap.model.layers import LAYERS, match_layer
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.names import suggestion
from noisemap.model.notes import InputError, log
from noisemap.model.settings import COMMAND_SETTINGS, Settings, checked_language
from noisemap.model.validation import validated
from noisemap.products.result import Result
from noisemap.read.datasets.reading import SCREENS_NOT_READ
from noisemap.read.load import load
from noisemap.read.project import Project, read_project
from noisemap.read.project_language import is_project, project_language
from noisemap.read.sources import RASTERS
from noisemap.write.inputs_record import InputsRecord
from noisemap.write.record import run_record, write_record
from noisemap.write.staging import Staging

RECORD = "run.json"


class Job:
    """One call of a command. `options` are layers, `nap` and settings; they win over those of a project file."""

    def __init__(
        self, command: str, inputs: Sequence[Location], options: Mapping[str, Any], needs_input: bool = True
    ) -> None:
        self.command = command
        with speaking(checked_language(options.get("language")) or project_language(inputs)):
            self.inputs = [_as_path(location) for location in inputs]
            self.layers, self.nap, self.given = _split(command, options)
            if needs_input and not self.inputs and not self.layers:
                raise InputError(
                    tr("There is no input. Name a GeoPackage, an IMGeluid file or a project, or give layers.")
                )
            self.project = _only_project(self.inputs)
            shared = self.project.settings_for(command) if self.project else {}
            self.settings = validated(Settings, {"language": current_language()} | shared | self.given)
        self._result: Result | None = None
        self.model: Model | None = None
        self._files: dict[Path, None] = {}
        self._inputs = InputsRecord()
        self._staging: Staging | None = None
        self._record_name = RECORD
        self._cleanup = ExitStack()
        self._started, self._clock = datetime.now().astimezone(), time.perf_counter()

    def __enter__(self) -> Self:
        self._cleanup.enter_context(speaking(self.settings.language))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def output_file(self, out: Location | None, *suffixes: str, beside: Sequence[str] = ()) -> Path | None:
        """Where to write the file that `finish` makes `out`. The files `beside` it begin with its name."""
        if out is None:
            return None
        path = Path(out)
        self._record_name = f"{path.stem}.{RECORD}"
        return (
            self._stage(Staging.of_file(path, suffixes, [f"{path.stem}.{name}" for name in (*beside, RECORD)]))
            / path.name
        )

    def output_folder(self, out: Location | None, *names: str) -> Path | None:
        """Where to write the files `names`, which `finish` moves to the folder `out`."""
        return None if out is None else self._stage(Staging(Path(out), [*names, RECORD]))

    def beside(self, name: str) -> Path:
        """Where to write a file that goes with the output: beside base.gpkg, 'report.html' is base.report.html."""
        assert self._staging, "the output comes first"
        return self._staging.new / (self._record_name.removesuffix(RECORD) + name)

    @property
    def folder(self) -> Path:
        """Where the outputs end up."""
        assert self._staging, "the output comes first"
        return self._staging.folder

    @cached_property
    def work(self) -> Path:
        """A folder for finished tiles. Beside an output it outlives a kill, and `finish` removes it."""
        if self._staging:
            return self._staging.work
        return Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))

    def reads(self, *files: Location) -> None:
        """Declare input files, which are then recorded and never overwritten."""
        paths = [Path(file).absolute() for file in files]
        if self._staging:
            self._staging.refuse_inputs(paths)
            self._inputs.add(paths)
        self._files.update(dict.fromkeys(paths))

    def load(self, whole_downloads: bool = False) -> Model:
        """With `whole_downloads`, a file of the register brings every kind of source, and its attention areas."""
        source = None if whole_downloads else self.settings.source
        self.model = load(self.inputs, self.layers, self.nap, source=source, register_areas=whole_downloads)
        self.reads(*self.model.files)
        without_idle_warnings(self.model, self.command, self.settings)
        if self.settings.cumulation:
            from noisemap.products.cumulation import table_path

            self.reads(table_path(self.settings.cumulation))
        if self.project and self.settings.scheduler:
            self.project.warn_of_schedulers(self.model.notes, only=self.settings.scheduler)
        if self.settings.background and any(layer in self.model for layer in SOURCE_LAYERS):
            from noisemap.read.background import check_background

            sources = self.model.bounds(*SOURCE_LAYERS)
            check_background(self.settings.background, sources, self.model.crs, self.model.notes)
            self.reads(self.settings.background)
        self.model.notes.tell()
        return self.model

    def record(self, result: Result) -> dict[str, Any]:
        """The content of run.json. Settings that the product reports replace those asked for."""
        assert self.model, "load comes first"
        self._result = result
        asked = self.settings.model_dump(include=set(COMMAND_SETTINGS[self.command]))
        result = replace(
            result, settings=result.settings | {key: asked[key] for key in asked if key not in result.settings}
        )
        seconds = time.perf_counter() - self._clock
        self._inputs.add(self._files)
        self._inputs.note_changes(self.model.notes)
        return run_record(self.command, self.model, result, self._inputs.entries.values(), self._started, seconds)

    def finish(self, result: Result | None = None, record: Mapping[str, Any] | None = None) -> None:
        """Put the outputs in place, with `record` or that of `result` beside them, and give the answer."""
        if self._staging and record is None and result is not None:
            record = self.record(result)
        if self.model:
            self.model.notes.tell()
        if self._staging:
            if record is not None:
                write_record(self._staging.new / self._record_name, record)
            self._staging.commit()
        told = answer(self.command, result or self._result, self._staging.targets if self._staging else ())
        if str(told):
            log.info("%s", told, extra={"answer": told})

    def _stage(self, staging: Staging) -> Path:
        self._staging = self._cleanup.enter_context(staging)
        named = [layer for layer in self.layers.values() if isinstance(layer, str | os.PathLike)]
        staging.refuse_inputs([*self.inputs, *map(Path, named), *self._files])
        return staging.new


def _as_path(location: Location) -> Path:
    if not isinstance(location, str | os.PathLike):
        raise InputError(
            tr(
                "An input is a path, not a {type}. Give a table under the name of its layer: roads=...",
                type=type(location).__name__,
            )
        )
    return Path(location)


def _only_project(inputs: Sequence[Path]) -> Project | None:
    projects = [path for path in inputs if is_project(path)]
    if len(projects) > 1:
        raise InputError(
            tr("{projects}: a command takes one project file. Use 'noisemap run' for several.", projects=projects[1])
        )
    return read_project(projects[0]) if projects else None


def _split(command: str, options: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...], dict[str, Any]]:
    """The layers, the names of those with heights in NAP, and the settings."""
    layers: dict[str, Any] = {}
    settings = {}
    nap = options.get("nap") or ()
    for name, value in options.items():
        if value is None or name == "nap":
            continue
        if name in COMMAND_SETTINGS[command]:
            settings[name] = value
        elif any(name in names for names in RASTERS.values()):
            layers[name] = value
        elif layer := match_layer(name):
            if layer.name in layers:
                raise InputError(
                    tr(
                        "The {layer} are given twice, the second time as '{name}'. Leave one out.",
                        layer=layer.name,
                        name=name,
                    )
                )
            layers[layer.name] = value
        else:
            known = COMMAND_SETTINGS[command]
            hint = suggestion(name, [*known, *LAYERS, *RASTERS, "nap"])
            raise InputError(
                tr(
                    "{command} takes no '{name}'. {hint}Besides layers it takes: {known}.",
                    command=command,
                    name=name,
                    hint=hint,
                    known=", ".join(known),
                )
            )
    return layers, (nap,) if isinstance(nap, str) else tuple(nap), settings


def without_idle_warnings(model: Model, command: str, settings: Settings) -> None:
    """Screens play no part in an emission, nor in the attention area of a source without ceilings."""
    kind = KINDS.get(settings.source or "")
    if command == "emission" or (command in ("attention-area", "deliver") and kind and not kind.has_ceilings):
        model.notes.withdraw(SCREENS_NOT_READ)
