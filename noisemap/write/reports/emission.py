"""The report of base emissions, and of a later year compared with them."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import pandas as pd

from noisemap.model.language import tr, tr_count
from noisemap.model.model import Model, texts
from noisemap.model.settings import Settings
from noisemap.products.base_emission import BASE_EMISSION_THRESHOLD
from noisemap.products.monitoring import ALLOWED_RISE
from noisemap.write.listings import Listing
from noisemap.write.pictures.maps import result_sheet
from noisemap.write.report import Report
from noisemap.write.reports.traffic import by_street, road_traffic, traffic_basis, traffic_listings, traffic_remark
from noisemap.write.words import Words


def emission_report(
    model: Model, layers: Mapping[str, gpd.GeoDataFrame], source: str | None, settings: Settings
) -> Report:
    """`layers` has `emission` or `monitoring`, the sources with their `section`, and perhaps `found_sections`."""
    words, name = Words(), "monitoring" if "monitoring" in layers else "emission"
    sections = layers[name]
    title = tr("Monitoring of the base emission") if name == "monitoring" else tr("Base emission")
    title = tr("{title} of {source}", title=title, source=words[source]) if source else title
    columns = ["id", "name", *(["type"] if "rails" in layers else []), "emission"]
    tables, rules = (
        [],
        ["law_base_emission", "law_threshold", *(f"law_{layer}" for layer in ("roads", "rails") if layer in layers)],
    )
    if name == "monitoring":
        conclusion, columns = list(_monitored(sections)), [*columns, "base_emission", "difference", "status"]
        exceeded = sections[sections["status"] == "exceeded"].sort_values("difference", ascending=False)
        tables.append(Listing(tr("Sections that exceed"), exceeded[[*columns[:-1], "growth"]]))
        rules += ["law_rise", "law_estimate"]
        subtitle = tr("The emission of each section against its base emission")
    else:
        conclusion, columns = list(_determined(sections)), [*columns, "above_threshold"]
        subtitle = tr("The emission in Lden of each section, by annex IVd")
    rows = pd.DataFrame(sections[columns])
    if "roads" in layers:
        rows = rows.join(road_traffic(layers["roads"], texts(layers["roads"], "section")), on="id")
    appendices = [Listing(tr("Sections"), by_street(rows), traffic_remark())]
    lines = traffic_listings(layers, model.layers.get("trains"))
    workbook = lines[:1] if "roads" in layers else []
    if "found_sections" in layers:
        found = layers["found_sections"]
        conclusion.append(_found(found))
        workbook.append(Listing(words["found_sections"], by_street(found)))
    return Report(
        title,
        conclusion,
        rules,
        list(traffic_basis(layers)),
        [result_sheet(model, name, layers, title, subtitle, settings)],
        tables,
        appendices=[*appendices, *(lines[-1:] if "rails" in layers else [])],
        workbook=workbook,
    )


def _determined(sections: pd.DataFrame) -> Iterator[str]:
    levels = sections["emission"].dropna()
    if len(levels):
        yield tr_count(
            "The emission of {count:,} section is from {low:.1f} to {high:.1f} dB.",
            "The emissions of {count:,} sections are from {low:.1f} to {high:.1f} dB.",
            len(levels),
            low=levels.min(),
            high=levels.max(),
        )
    yield tr_count(
        "{count:,} section needs a base emission: it carries over {limit:,} motor vehicles a day, or has rails.",
        "{count:,} sections need a base emission: they carry over {limit:,} motor vehicles a day, or have rails.",
        int(sections["above_threshold"].sum()),
        limit=BASE_EMISSION_THRESHOLD,
    )
    if without := len(sections) - len(levels):
        yield tr("Sections without an emission, as their traffic is unknown or silent: {count:,}.", count=without)


def _monitored(sections: pd.DataFrame) -> Iterator[str]:
    count = sections["status"].value_counts()
    exceeded, compared = int(count.get("exceeded", 0)), int(count.get("exceeded", 0) + count.get("within", 0))
    if exceeded:
        text = tr_count(
            "Of the {all:,} sections compared, {count:,} is more than {rise:g} dB above its base emission.",
            "Of the {all:,} sections compared, {count:,} are more than {rise:g} dB above their base emission.",
            exceeded,
            all=compared,
            rise=ALLOWED_RISE,
        )
        yield f"{text} {tr('There the authority has to weigh measures (Bkl art. 3.28).')}"
    elif compared:
        yield tr(
            "No section is more than {rise:g} dB above its base emission; {all:,} compared.",
            all=compared,
            rise=ALLOWED_RISE,
        )
    if compared < len(sections):
        others = {status: int(count.get(status, 0)) for status in ("new", "vanished", "unknown")}
        yield tr("Not compared: {new:,} new, {vanished:,} vanished and {unknown:,} without an emission.", **others)


def _found(found: pd.DataFrame) -> str:
    joined = found[found["lines"] > 1]
    return tr(
        "Sections that the program made of lines side by side: {joined:,}. Of those, {together:,} pass the threshold "
        "only together. Marked for review in the layer found_sections: {doubts:,}.",
        joined=len(joined),
        together=int(joined["only_together"].sum()),
        doubts=int((found["doubt"] != "none").sum()),
    )
