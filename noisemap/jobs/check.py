"""The `check` command."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import geopandas as gpd

from noisemap.engine.engine import Engine
from noisemap.jobs import deliver, emission
from noisemap.jobs.job import Job, without_idle_warnings
from noisemap.jobs.keywords import CheckKeywords, Location
from noisemap.jobs.run import inputs_of
from noisemap.model.accounts import Account, by_layer, described, summed
from noisemap.model.language import tr, tr_count
from noisemap.model.model import RD_NEW, SOURCE_LAYERS, Model
from noisemap.model.notes import Note, Notes, for_programs, log
from noisemap.model.settings import Settings
from noisemap.model.validation import validated
from noisemap.products import area, plan, reference_points
from noisemap.products.defaults import propagation_for
from noisemap.products.exposure.residents import residents
from noisemap.products.levels import REMEDIES
from noisemap.products.noise_map.grid import map_boundary
from noisemap.products.receivers import located_receivers
from noisemap.read.files import Files
from noisemap.read.load import load
from noisemap.read.project import Project
from noisemap.register.read import is_imgeluid
from noisemap.register.rules import check_file
from noisemap.write.findings import findings_table, write_findings

_OWN_CHECKS: dict[str, Callable[[Model, Settings], object]] = {
    "attention-area": area.check_input,
    "assess": plan.check_input,
    "emission": emission.check_input,
    "reference-points": reference_points.check_input,
}


def check(
    *inputs: Location, out: Location | None = None, schema: Location | None = None, **options: Unpack[CheckKeywords]
) -> gpd.GeoDataFrame:
    """All that was read, assumed, repaired and found wrong, without computing. Bad data raises nothing.

    Returns a row per finding and feature: `finding` (its number), `severity`, `code`, `origin`, `feature`, `column`,
    `text`, `remedy` and the whole `message`. `out` is a .gpkg or .csv file for them, and `schema` the XSD to
    validate IMGeluid files against. Of a project, each job is checked.
    """
    notes = Notes()
    with Job("check", inputs, options) as job:
        job.reads(*filter(None, [schema]))
        target = job.output_file(out, ".gpkg", ".csv")
        models = []
        if job.project:
            job.project.warn_of_schedulers(notes)
        with _untold(), Files(notes) as shelf:
            for command, paths, layers, settings in _cases(job, notes):
                found = Notes()
                _check_deliveries(paths, schema, found)
                with found.collecting():
                    models.append(
                        load(paths, layers, job.nap, found, strict=False, source=settings.source, shelf=shelf)
                    )
                    job.reads(*models[-1].files)
                    without_idle_warnings(models[-1], command, settings)
                    with found.collecting():
                        _check_methods(command, models[-1], settings, job.project)
                    _describe(models[-1])
                notes.extend(list(found))
        for note in notes:
            for_programs.info("%s", note, extra={"note": note})
        findings = findings_table(notes, models[0].crs if models else RD_NEW)
        if target:
            write_findings(target, findings)
        job.finish()
    return findings


def _cases(job: Job, notes: Notes) -> Iterator[tuple[str, Sequence[Path], Mapping[str, Any], Settings]]:
    """The command, inputs, layers and settings of each job of the project, or else of the call itself."""
    if job.project is None or not job.project.jobs:
        command = "attention-area" if job.settings.source else "check"
        yield "deliver" if job.project and job.project.delivery else command, job.inputs, job.layers, job.settings
        return
    others = [path for path in job.inputs if path.absolute() != job.project.path]
    for own in job.project.jobs:
        if own.command == "compare":
            # Its maps need not exist yet: earlier jobs may write them.
            with notes.collecting():
                inputs_of(own)
            continue
        settings = {name: value for name, value in own.settings.items() if name in Settings.model_fields}
        yield own.command, [*own.inputs, *others], own.layers | job.layers, validated(Settings, settings | job.given)


def _check_deliveries(paths: Sequence[Path], schema: Location | None, notes: Notes) -> None:
    deliveries = []
    for path in filter(Path.is_file, paths):
        with notes.collecting():
            if is_imgeluid(path):
                deliveries.append(path)
                found = Notes()
                check_file(path, found, schema=Path(schema) if schema else None)
                notes.extend([*found, *_verdict(path, found)])
    if schema and not deliveries:
        notes.add("warning", "schema-unused", tr("No input is an IMGeluid file, so the schema is not used."))


def _verdict(path: Path, found: Notes) -> list[Note]:
    if found.errors:
        return []
    text = tr("Passes the register's blocking rules, as far as one file can decide them.")
    return [Note("info", "rules-passed", text, origin=path.name)]


def _describe(model: Model) -> None:
    for name, accounts in by_layer(model).items():
        rows = model.layers.get(name)
        origins = dict.fromkeys(account.origin for account in accounts)
        for origin in origins:
            account = summed([account for account in accounts if account.origin == origin])
            _describe_rows(account, None if rows is None else rows[rows["origin"] == origin], origin, model.notes)
        if len(origins) > 1:
            _describe_rows(summed(accounts), rows, tr("Together"), model.notes)
    if model.layers:
        model.notes.add("info", "read", tr("Coordinates are in {crs}.", crs=model.crs.name))


def _describe_rows(account: Account, rows: gpd.GeoDataFrame | None, origin: str, notes: Notes) -> None:
    text = tr_count("{count:,} row as {name}", "{count:,} rows as {name}", account.used, name=account.layer)
    if rows is not None and account.layer in ("roads", "rails", "screens"):
        text += tr(", {length:,.1f} km", length=rows.length.sum() / 1000)
    notes.add("info", "read", f"{text}. {described(account, rows)}", origin=origin)


def _check_methods(command: str, model: Model, settings: Settings, project: Project | None) -> None:
    """Prepare each calculation, as the command would just before its work."""
    sources = [layer for layer in SOURCE_LAYERS if layer in model]
    if not sources:
        if not model.notes.errors:
            model.notes.add("info", "no-sources", tr("There are no sources of noise, so there is nothing to compute."))
    elif command == "deliver":
        _apart(model, lambda copy: deliver.check_input(copy, settings, project))
    elif command in _OWN_CHECKS:
        _apart(model, lambda copy: _OWN_CHECKS[command](copy, settings))
    elif command != "convert":
        if command == "map":
            _apart(model, lambda copy: map_boundary(copy, settings.spacing))
            if settings.facades and "buildings" in model:
                _apart(model, lambda copy: residents(copy["buildings"], settings.household_size, copy.notes))
        if command == "check" and "plan" in model:
            _apart(model, lambda copy: plan.Site(copy, settings))
        for layer in sources:
            _apart(model, partial(_prepare, command, layer, settings))


def _prepare(command: str, layer: str, settings: Settings, model: Model) -> None:
    with Engine(model, {layer: propagation_for(model, settings)[layer]}, threads=1) as engine:
        if command == "levels" or (command == "check" and "receivers" in model):
            for reason, which in located_receivers(engine, model["receivers"])[1].items():
                text = tr("Has no level: {reason}.", reason=reason)
                model.notes.about(model["receivers"], which, "warning", "no-result", text, REMEDIES[reason])


def _apart(model: Model, step: Callable[[Model], object]) -> None:
    """Run a step that stops at any error, in spite of the errors so far, and keep what it adds to them."""
    errors, notes = model.notes.errors, Notes()
    skipped = tr("Some checks of the method need input that has errors. Check again after mending those.")
    # A file or column that could not be read would make the method complain about every feature.
    if any(not error.features for error in errors):
        model.notes.add("info", "checks-skipped", skipped)
        return
    try:
        with notes.collecting():
            step(replace(model, notes=notes))
    except Exception:
        if not errors:
            raise
        model.notes.add("info", "checks-skipped", skipped)
    named = {(error.origin, feature) for error in errors for feature in error.features}
    repeats = [n for n in notes.errors if n.features and all((n.origin, feature) in named for feature in n.features)]
    model.notes.extend([note for note in notes if note not in repeats])


@contextmanager
def _untold() -> Iterator[None]:
    """The findings are shown together at the end, not as they come."""

    def is_no_note(record: logging.LogRecord) -> bool:
        return not hasattr(record, "note")

    log.addFilter(is_no_note)
    try:
        yield
    finally:
        log.removeFilter(is_no_note)
