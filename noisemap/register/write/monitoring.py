"""A monitoring result (monitoringresultaat): a year's value for each object of an earlier determination."""

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import InputError
from noisemap.register import mapping
from noisemap.register.read.links import own_part
from noisemap.register.write import industry
from noisemap.register.write.collection import write_calculation, write_collection, write_documents
from noisemap.register.write.determination import audible
from noisemap.register.write.document import Document
from noisemap.register.write.ids import SECTION_LABEL
from noisemap.register.write.markup import link
from noisemap.register.write.objects import Objects


def write_monitoring(document: Document, model: Model, rows: pd.DataFrame) -> Array:
    """`rows` are reference points with `lden` and `lnight`, or sections with their `difference`. Gives their gml:ids.

    Those without a `register_id` have the id that `deliver` started from.
    """
    kind, delivery = document.kind, document.delivery
    if rows.empty:
        raise InputError(
            tr("There is nothing to monitor: no section or point is in the determination. Check their ids.")
        )
    monitored = _earlier(document, rows, "gpp" if kind.has_ceilings else SECTION_LABEL)
    names = [own_part(gml_id) for gml_id in monitored]
    doubled = pd.Series(monitored).duplicated(keep=False)
    model.notes.about(
        rows, doubled, "error", "delivery-id", tr("Is monitored twice."), tr("Give each its own id."), "id"
    )
    own_names = [name.removeprefix(f"{document.ids.name}-") for name in names]
    results = Objects(document, rows.assign(id=own_names, register_version=np.nan), f"monitoring-{delivery.year}")

    calculations = [write_calculation(document)] if kind.layer != "industry" else []
    if "industry" in model:
        calculations.append(write_calculation(document, industry.air_absorption(model)))
    values = audible(results, "lden") if kind.has_ceilings else numbers(results.frame, "difference")
    text = tr("Has no emission to compare, so its result is delivered without a value.")
    results.note(np.isnan(values), "warning", "delivery-no-value", text, tr("Explain it in the report."))
    common = [
        results.field(mapping.MONITORED, values),
        link("verslagMonitoring", write_documents(document)[0]),
        np.array([link("gemonitordObject", gml_id, inside=False) for gml_id in monitored], dtype=object),
        *(link("geluidberekeningobject", calculation) for calculation in calculations),
    ]
    if kind.layer == "industry":
        night = results.field(mapping.MONITORED_LNIGHT, audible(results, "lnight"))
        results.write("MonitoringresultaatIndustrie", common, night)
        write_collection(document, link("terrein", _earlier(document, model["sites"], "terrein")[0], inside=False))
    else:
        results.write("Monitoringresultaat", common)
        write_collection(document)
    document.notes.raise_errors()
    return results.gml_ids


def _earlier(document: Document, rows: pd.DataFrame, label: str) -> list[str]:
    """The gml:ids that these rows have in the determination."""
    ids, version, given = document.ids, document.delivery.base_version, texts(rows, "register_id")
    text = tr(
        "Is taken to be in the register under the name '{ids}', with version {version}.", ids=ids.name, version=version
    )
    remedy = tr("Give the determination as delivery.base to be sure.")
    document.notes.about(rows, given == "", "assumption", "delivery-base", text, remedy)
    pairs = zip(given, texts(rows, "id"), strict=True)
    return [gml_id or ids.gml_id(ids.name_for(label, own), version) for gml_id, own in pairs]
