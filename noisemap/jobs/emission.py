"""The `emission` command."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import geopandas as gpd

from noisemap.jobs.base_year import under_own_names
from noisemap.jobs.job import Job
from noisemap.jobs.keywords import EmissionKeywords, Location
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.notes import InputError
from noisemap.products.base_emission import base_emissions
from noisemap.products.kept_sources import with_needs
from noisemap.products.monitoring import has_base_emissions, monitor
from noisemap.products.result import Result
from noisemap.read.load import load
from noisemap.write.tables import write_csv


def emission(
    *inputs: Location,
    out: Location | None = None,
    base: Location | Sequence[Location] = (),
    **options: Unpack[EmissionKeywords],
) -> gpd.GeoDataFrame:
    """A row per section with `id` and its `emission` by bijlage IVd.

    With `base`, the input of the base year, or with a column `base_emission`, each section is compared with its base.
    `options` are layers and settings. `out` is a .csv file, or a .gpkg that can be a later year's `base`.
    """
    base_files = [base] if isinstance(base, str | os.PathLike) else list(base or ())
    with Job("emission", inputs, options) as job:
        target = job.output_file(out, ".csv", ".gpkg")
        job.reads(*base_files)
        model = job.load()
        base_model = _base_year(base_files, job.settings.source) if base_files else None
        job.reads(*(base_model.files if base_model else ()))
        if base_model or has_base_emissions(model):
            base_model = base_model and under_own_names(base_model, model, job.settings)
            name, result = "monitoring", monitor(model, base_model, job.settings)
        else:
            name, result = "emission", base_emissions(model, job.settings)
        if target and target.suffix.lower() == ".csv":
            write_csv(target, result.layers[name])
        elif target:
            _write_with_sources(target, result, model)
        job.finish(result)
    return result.layers[name]


def _base_year(files: Sequence[Location], source: str | None) -> Model:
    try:
        return load(files, source=source)
    except InputError as error:
        # The usual remedy, --roads FILE, would replace the later year.
        remedy = tr("Run noisemap emission on the base year's input with --out base.gpkg, and give that as the base.")
        notes = [replace(note, remedy=remedy) if note.code == "no-input" else note for note in error.notes]
        raise InputError(notes) from None


def _write_with_sources(path: Path, result: Result, model: Model) -> None:
    from noisemap.write.geopackage import write_geopackage

    kept = with_needs(result.layers, model)
    layers = {name: rows.drop(columns="origin", errors="ignore") for name, rows in kept.items()}
    write_geopackage(path, layers)
