"""The report of a delivery: that of what it holds, and what goes to the register."""

from dataclasses import replace

from noisemap.model.delivery import Delivery
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.model.settings import Settings
from noisemap.products.result import Result
from noisemap.write.legal_basis import area_rules
from noisemap.write.listings import Listing, Table
from noisemap.write.pictures.maps import area_sheet
from noisemap.write.report import Report, Section
from noisemap.write.reports.attention_area import area_basis, area_conclusion
from noisemap.write.reports.emission import emission_report
from noisemap.write.reports.reference_points import reference_report
from noisemap.write.words import Words


def delivery_report(
    model: Model, result: Result, kind: Kind, delivery: Delivery, file: str, settings: Settings
) -> Report:
    """`result` has the layers of what is delivered, and the `objects` of the file among its figures."""
    words, layers = Words(), result.layers
    if kind.has_ceilings:
        report = reference_report(model, layers, kind, settings)
    else:
        report = emission_report(model, layers, kind.name, settings)
    if "attention_area" in layers:
        report = replace(
            report,
            conclusion=[area_conclusion(result, kind), *report.conclusion],
            rules=list(dict.fromkeys([*report.rules, *area_rules(kind, layers)])),
            basis=[*report.basis, *area_basis(result.settings, kind)],
            maps=[area_sheet(model, result, kind, None, settings), *report.maps],
        )
    passed = tr(
        "The file {file} passes the register's blocking rules, as far as one file can decide them. It has yet to be "
        "sent in.",
        file=file,
    )
    what = tr("determination") if delivery.type == "determination" else tr("monitoring result")
    identity = [
        [tr("File"), file],
        [tr("KvK number of the owner"), ", ".join([delivery.owner, *delivery.co_owners])],
        [tr("Version"), str(delivery.version)],
        *([document.name, f"{document.link} ({document.date.isoformat()})"] for document in delivery.documents),
    ]
    objects = [[name, words.number(count)] for name, count in result.figures["objects"].items()]
    tables: list[Table | Listing] = [
        Table(tr("The delivery"), [], identity, [False, False]),
        Table(tr("Objects in IMGeluid"), [], objects),
    ]
    return replace(
        report,
        title=tr("Delivery to the noise register: {what}, {source}", what=what, source=words[kind.name]),
        conclusion=[*report.conclusion, passed],
        rules=[*report.rules, "law_register"],
        sections=[Section(tr("The delivery"), tables=tables)],
    )
