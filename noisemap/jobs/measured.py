"""The `measured` command, and what it shares with `source-power`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import pandas as pd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location, MeasuredKeywords
from noisemap.jobs.presenting import REPORT_FILES, present_report
from noisemap.model.language import tr
from noisemap.model.measured_tables import MEASURED, SURVEY
from noisemap.model.model import RD_NEW, Model
from noisemap.model.names import suggestion
from noisemap.model.notes import InputError
from noisemap.products.measured import Study, measurement_results
from noisemap.products.measured.example_tables import example_table
from noisemap.read.files import Files
from noisemap.read.measurements import read_measurements, with_weather
from noisemap.write.measured import write_measured
from noisemap.write.tables import TABLE_SUFFIXES, write_table

WITH_MODEL = ("comparison", "lden", "bridge")


def measured(
    kind: str,
    table: Location | pd.DataFrame | None = None,
    *,
    out: Location | None = None,
    model: Location | Sequence[Location] = (),
    weather: Location | Sequence[Location] = (),
    example: bool = False,
    **options: Unpack[MeasuredKeywords],
) -> dict[str, pd.DataFrame]:
    """The results of one `kind` of measurements, the main table first, with their `conditions` and `working`.

    The kinds are level, comparison, transfer, lden, surface, bridge, shooting and screen. `model` is the input to
    compute beside them, and `weather` the KNMI's hours for lden. `out` is a .csv, .xlsx or .gpkg file.
    With `example` the one table is a made-up input to fill in.
    """
    models, stations = _paths(model), _paths(weather)
    with Job("measured", models, options, needs_input=False) as job:
        if kind not in MEASURED:
            text = tr(
                "'{kind}' is no kind of measurement. {hint}Use one of: {kinds}.",
                kind=kind,
                hint=suggestion(kind, MEASURED),
                kinds=", ".join(MEASURED),
            )
            raise InputError(text)
        if ((models or job.layers) and kind not in WITH_MODEL) or (stations and kind != "lden"):
            raise InputError(tr("--model is for comparison, lden and bridge, and --weather for lden. Leave it out."))
        return examples(job, table, out, kind) if example else worked_out(job, kind, table, out, stations)


def _paths(given: Location | Sequence[Location]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else [*map(Path, given or ())]


def examples(job: Job, table: object, out: Location | None, kind: str, *others: str) -> dict[str, pd.DataFrame]:
    """The `others` are written beside `out`, under their names."""
    if table is not None:
        raise InputError(tr("--example reads no table. Name the file to write with --out."))
    tables = {name: example_table(name) for name in (kind, *others)}
    if target := job.output_file(out, ".csv", ".xlsx"):
        names = [target.name, *(f"{target.stem}-{name}{target.suffix}" for name in others)]
        for name, rows in zip(names, tables.values(), strict=True):
            if (earlier := Path(out or "").with_name(name)).exists():
                raise InputError(
                    tr("{file}: exists already, and you may have filled it in. Choose a new name.", file=earlier)
                )
            write_table(target.with_name(name), rows, kind)
    job.finish()
    return tables


def worked_out(
    job: Job, kind: str, table: Location | pd.DataFrame | None, out: Location | None, weather: Sequence[Path] = ()
) -> dict[str, pd.DataFrame]:
    if table is None:
        raise InputError(tr("There is no table of measurements. Name one, or get one to fill in with --example."))
    target, source = (
        job.output_file(out, *TABLE_SUFFIXES, beside=REPORT_FILES),
        table if isinstance(table, pd.DataFrame) else Path(table),
    )
    model = job.load() if job.inputs or job.layers else None
    job.model = model or Model({}, RD_NEW)
    with Files(job.model.notes) as files:
        rows = read_measurements(source, MEASURED.get(kind, SURVEY), files, model.crs if model else None)
        rows = with_weather(rows, weather, files) if weather else rows
    job.reads(*files.used)
    job.model = model or Model({}, getattr(rows, "crs", RD_NEW), files.notes)
    result = measurement_results(kind, Study(rows, files.notes, job.settings, model))
    record = job.record(result)
    if target:
        from noisemap.write.reports.measured import measured_report

        write_measured(target, result.tables)
        present_report(job, measured_report(kind, result.tables), record)
    job.finish(result, record)
    return result.tables
