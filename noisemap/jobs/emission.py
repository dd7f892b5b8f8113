"""The `emission` command."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import geopandas as gpd

from noisemap.jobs.base_year import under_own_names
from noisemap.jobs.job import Job
from noisemap.jobs.keywords import EmissionKeywords, Location
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.base_emission import base_emissions
from noisemap.products.kept_sources import with_needs
from noisemap.products.monitoring import has_base_emissions, monitor
from noisemap.products.result import Result
from noisemap.products.sections.step import REVIEW_LAYER, with_found_sections, with_sections
from noisemap.read.load import load
from noisemap.write.tables import TABLE_SUFFIXES, write_table


def emission(
    *inputs: Location,
    out: Location | None = None,
    base: Location | Sequence[Location] = (),
    **options: Unpack[EmissionKeywords],
) -> gpd.GeoDataFrame:
    """A row per section with `id` and its `emission` by bijlage IVd.

    With `base`, the input of the base year, or with a column `base_emission`, each section is compared with its base.
    `options` are layers and settings. `out` is a .csv or .xlsx file, or a .gpkg that can be a later year's `base`.
    The report comes beside it.
    """
    base_files = [base] if isinstance(base, str | os.PathLike) else list(base or ())
    with Job("emission", inputs, options) as job:
        target = job.output_file(out, *TABLE_SUFFIXES, beside=REPORT_FILES)
        job.reads(*base_files)
        model, review = with_sections(job.load(), job.settings)
        base_model = _base_year(base_files, job.settings.source) if base_files else None
        job.reads(*(base_model.files if base_model else ()))
        if base_model or has_base_emissions(model):
            base_model = base_model and under_own_names(base_model, model, job.settings)
            if base_model and job.settings.find_sections:
                base_model = with_found_sections(base_model, model, job.settings)
            name, result = "monitoring", monitor(model, base_model, job.settings)
        else:
            name, result = "emission", base_emissions(model, job.settings)
        record = _write(job, target, name, replace(result, layers=result.layers | review), model) if target else None
        job.finish(result, record)
    return result.layers[name]


def _base_year(files: Sequence[Location], source: str | None) -> Model:
    try:
        return load(files, source=source)
    except InputError as error:
        # The usual remedy, --roads FILE, would replace the later year.
        remedy = tr("Run noisemap emission on the base year's input with --out base.gpkg, and give that as the base.")
        notes = [replace(note, remedy=remedy) if note.code == "no-input" else note for note in error.notes]
        raise InputError(notes) from None


def check_input(model: Model, settings: Settings) -> None:
    base_emissions(with_sections(model, settings)[0], settings)


def _write(job: Job, path: Path, name: str, result: Result, model: Model) -> dict[str, Any]:
    """Returns the record of the run."""
    from noisemap.write.reports.emission import emission_report

    layers = {
        key: rows.drop(columns="origin", errors="ignore") for key, rows in with_needs(result.layers, model).items()
    }
    write_table(path, layers[name], name, layers)
    report = emission_report(model, layers, result.settings["source"], job.settings)
    present_project(job, path, [name, REVIEW_LAYER], report.title, report.maps[0].subtitle)
    record = job.record(result)
    present_report(job, report, record)
    return record
