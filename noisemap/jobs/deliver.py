"""The command `deliver`: a project as a ZIP that the national register (CVGG) accepts."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.jobs.base_year import registered_sections, under_own_names
from noisemap.jobs.delivery_check import check_delivery, compare_with_source_data
from noisemap.jobs.delivery_input import base_for, own_model, with_earlier_ceilings
from noisemap.jobs.delivery_name import delivery_name
from noisemap.jobs.delivery_template import warn_of_examples
from noisemap.jobs.job import Job
from noisemap.jobs.keywords import DeliverKeywords, Location
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report, sources_of
from noisemap.model.delivery import Delivery
from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.model.validation import validated
from noisemap.products.area import attention_area, fixed_area
from noisemap.products.area import check_input as check_area_input
from noisemap.products.base_emission import base_emissions
from noisemap.products.defaults import kind_of
from noisemap.products.kept_sources import with_needs
from noisemap.products.monitoring import monitor
from noisemap.products.reference_points import reference_levels
from noisemap.products.result import Result
from noisemap.products.rounding import one_decimal
from noisemap.products.sections.step import REVIEW_LAYER, with_sections
from noisemap.read.project import Project
from noisemap.register.write import determination
from noisemap.register.write.document import Document, zipped_document
from noisemap.register.write.extras import write_fixed_area
from noisemap.register.write.monitoring import write_monitoring

CONTENTS = "contents.gpkg"
# CVGG005 allows 40 characters, the ending included.
_FILE_NAME = re.compile(r"[A-Za-z0-9_-]{1,36}")


def deliver(*inputs: Location, out: Location, **options: Unpack[DeliverKeywords]) -> gpd.GeoDataFrame:
    """Write the IMGeluid 3.1 delivery that a project's `[delivery]` section describes, to the ZIP file `out`.

    Gives what it delivers: a row for each base emission, ceiling or monitored object. Nothing is written if the
    delivery would break a rule of the register. Beside it come a report, and its contents to look at in QGIS.
    """
    with Job("deliver", inputs, options) as job:
        delivery = _delivery(job.project)
        if not _FILE_NAME.fullmatch(Path(out).stem):
            raise InputError(
                tr("{out}: the register takes names of at most 36 of A-Z a-z 0-9 _ and -. Choose another.", out=out)
            )
        target = job.output_file(out, ".zip", beside=(CONTENTS, *REPORT_FILES))
        assert target is not None
        job.reads(*filter(None, [delivery.base]))
        model, base, kind, delivery = _input(job.load(), job.settings, delivery)
        warn_of_examples(job.project, delivery, model.notes)
        whole = model
        model, review = (model, {}) if kind.has_ceilings else with_sections(model, job.settings)
        with zipped_document(target, delivery, kind, model.notes) as document:
            if delivery.type == "monitoring":
                values, result = _monitoring(document, model, base, job.settings)
            else:
                values, result = _determination(document, model, whole, job)
        check_delivery(target, model.notes)
        if delivery.type == "determination":
            compare_with_source_data(target, whole, values, result.layers["attention_area"], job.settings)
        result = replace(
            result,
            layers=sources_of(model, kind) | result.layers | review,
            settings=result.settings | _stated(delivery, kind, job.settings),
            figures=result.figures | {"objects": document.counts},
        )
        job.finish(result, _present(job, model, result, kind, delivery, target.name))
    return values.drop(columns="origin")


def _stated(delivery: Delivery, kind: Kind, settings: Settings) -> dict[str, Any]:
    particulars = {"author": settings.author or delivery.organisation, "year": settings.year or delivery.year}
    return {"source": kind.name, "delivery": delivery.model_dump(mode="json"), **particulars}


def _present(job: Job, model: Model, result: Result, kind: Kind, delivery: Delivery, file: str) -> dict[str, Any]:
    """Returns the record of the run."""
    from noisemap.write.geopackage import write_geopackage
    from noisemap.write.reports.delivery import delivery_report

    layers = {name: rows.drop(columns="origin", errors="ignore") for name, rows in result.layers.items()}
    write_geopackage(job.beside(CONTENTS), layers)
    report = delivery_report(model, result, kind, delivery, file, job.settings)
    answer = ["reference_points", "monitoring", "emission", REVIEW_LAYER, "attention_area"]
    present_project(job, job.beside(CONTENTS), answer, report.title)
    record = job.record(result)
    present_report(job, report, record)
    return record


def check_input(model: Model, settings: Settings, project: Project | None) -> None:
    """What `deliver` finds wrong before it computes: in the `[delivery]` section, its base and the source data."""
    delivery = _delivery(project)
    model, _, kind, delivery = _input(model, settings, delivery)
    warn_of_examples(project, delivery, model.notes)
    model = model if kind.has_ceilings else with_sections(model, settings)[0]
    if delivery.type == "determination":
        if not kind.has_ceilings:
            base_emissions(model, settings)
        with Path(os.devnull).open("w", encoding="utf-8") as nowhere:
            determination.write_source_data(Document(nowhere, delivery, kind, model.notes), model)
        check_area_input(model, settings)


def _input(model: Model, settings: Settings, delivery: Delivery) -> tuple[Model, Model | None, Kind, Delivery]:
    """What the delivery is about, the determination that it monitors or replaces, and the delivery with its name."""
    kind = kind_of(model, settings)
    if kind is None:
        raise InputError(
            tr("A delivery needs its kind of source. Set source to one of: {kinds}.", kinds=", ".join(KINDS))
        )
    base = base_for(delivery, kind, model) if delivery.base else None
    own = own_model(model, base, kind, delivery)
    delivery = delivery.model_copy(update={"name": delivery_name(delivery, kind, own, base)})
    if base and delivery.type == "determination":
        own = with_earlier_ceilings(own, base, kind, delivery)
    return own, base, kind, delivery


def _delivery(project: Project | None) -> Delivery:
    if project is None or not project.delivery:
        raise InputError(
            tr("A delivery needs a project file with a [delivery] section. 'noisemap example DIR' writes one to copy.")
        )
    delivery = validated(Delivery, project.delivery, f"{project.path.name}, [delivery]")
    return delivery.model_copy(update={"base": project.path.parent / delivery.base}) if delivery.base else delivery


def _determination(document: Document, model: Model, whole: Model, job: Job) -> tuple[gpd.GeoDataFrame, Result]:
    """The quick steps come first, so that what the register cannot take is known before the long one.

    `whole` is the model before its lines were cut into sections.
    """
    write_fixed_area(document, fixed_area(whole, job.settings))
    if document.kind.has_ceilings:
        data = determination.write_source_data(document, model)
        model.notes.tell()
        values = _reference_points(model, job.settings)
        _note_changes(model, values, "lden", "ceiling")
        values["gml_id"] = determination.write_ceilings(document, data, values)
        # The new ceilings decide where the area needs its low grid (IVc 1.3).
        ceilings = values[["id", "origin", "height", "geometry"]].assign(ceiling=values["lden"].fillna(0))
        whole, layers = whole.with_layers(receivers=ceilings), {"reference_points": _as_fixed(values)}
    else:
        layers = base_emissions(model, job.settings).layers
        values = _sections(layers.pop("emission"), document, model)
        for layer, lines in layers.items():
            _note_changes(model, lines.assign(given=numbers(model[layer], "base_emission")), "base_emission", "given")
        data = determination.write_source_data(document, model.with_layers(**layers))
        values["gml_id"] = determination.write_base_emissions(document, data, values)
        layers = with_needs(layers, model) | {"emission": values}
    model.notes.tell()
    area = attention_area(whole, job.settings, job.work)
    determination.finish_determination(document, data, area.layers["attention_area"].union_all())
    return values, Result(area.layers | layers, settings=area.settings, figures=area.figures)


def _as_fixed(points: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """These levels become the ceilings, so a comparison with those of the input is no part of the result."""
    return points.drop(columns=points.filter(regex="^(status|ceiling|excess)").columns)


def _sections(sections: gpd.GeoDataFrame, document: Document, model: Model) -> gpd.GeoDataFrame:
    sections = sections[sections["emission"].notna()].assign(origin=model[document.kind.layer]["origin"].iloc[0])
    below = ~sections["above_threshold"].to_numpy(dtype=bool, na_value=True)
    if document.delivery.all_sections:
        remedy = tr("Set delivery.all_sections = false to leave those out.")
        text = tr("Needs no base emission by Bkl art. 3.26, and is delivered with one all the same.")
        model.notes.about(sections, below, "info", "below-threshold", text, remedy)
        return sections.reset_index(drop=True)
    text = tr("Needs no base emission by Bkl art. 3.26, and is delivered as source data only.")
    model.notes.about(sections, below, "info", "below-threshold", text)
    return sections[~below].reset_index(drop=True)


def _reference_points(model: Model, settings: Settings) -> gpd.GeoDataFrame:
    """The levels, with the columns of the receivers that they belong to."""
    if "receivers" in model:
        receivers = model["receivers"]
        remedy = tr("Give each reference point its own id: the register knows it by that for good.")
        model.notes.about(
            receivers, receivers["id"].duplicated(), "error", "delivery-id", tr("Occurs twice."), remedy, "id"
        )
        model.notes.raise_errors()
    points = reference_levels(model, settings).layers["reference_points"]
    model.notes.about(
        points.assign(origin=tr("reference points")),
        points["height"] < 0,
        "error",
        "below-ground",
        tr("Lies below the ground, so it can have no ceiling."),
        tr("Check its height and the terrain."),
    )
    if "receivers" not in model:
        return points.assign(origin=tr("placed points"))
    given = pd.DataFrame(model["receivers"])
    return points.merge(given[["id", *given.columns.difference([*points.columns, "nap"])]], on="id")


def _note_changes(model: Model, values: gpd.GeoDataFrame, computed: str, given: str) -> None:
    changed = np.abs(one_decimal(numbers(values, computed) - numbers(values, given))) > 0
    text = tr("Is delivered with the level that is computed now, which is not the one that the input has for it.")
    model.notes.about(values, changed, "warning", "delivery-changed", text)


def _monitoring(
    document: Document, model: Model, base: Model | None, settings: Settings
) -> tuple[gpd.GeoDataFrame, Result]:
    if document.kind.has_ceilings:
        if "receivers" not in model:
            raise InputError(tr("There are no reference points to monitor. Give the determination as delivery.base."))
        text = tr("A ceiling correction is no part of a year's real traffic and is left out.")
        lines = {layer: model[layer] for layer in ("roads", "rails") if layer in model and "correction" in model[layer]}
        for rows in lines.values():
            model.notes.about(rows, numbers(rows, "correction", default=0) != 0, "info", "no-correction", text)
        model = model.with_layers(**{layer: rows.drop(columns="correction") for layer, rows in lines.items()})
        values = _reference_points(model, settings)
        name, layers = "reference_points", {}
    else:
        base = base and under_own_names(base, model, settings)
        name, layers = "monitoring", monitor(model, base, settings).layers
        values = layers[name].assign(
            origin="sections", register_id=layers[name]["id"].map(registered_sections(base or model))
        )
        # A base may also have lines without a base emission, which the register cannot monitor.
        values = values[values["register_id" if base else "base_emission"].notna()].reset_index(drop=True)
    values["gml_id"] = write_monitoring(document, model, values)
    return values, Result(layers | {name: values}, figures={"monitored": len(values)})
