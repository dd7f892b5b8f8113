"""The report of an attention area."""

from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from noisemap.model.kinds import Kind
from noisemap.model.language import tr, tr_count
from noisemap.model.model import Model
from noisemap.products.result import Result
from noisemap.write.legal_basis import area_rules
from noisemap.write.listings import Listing
from noisemap.write.pictures.sheet import Sheet
from noisemap.write.report import Report
from noisemap.write.reports.buildings import building_rows
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.words import Words


def area_report(model: Model, result: Result, kind: Kind, sheet: Sheet) -> Report:
    words, conclusion = Words(), [area_conclusion(result, kind)]
    appendices = traffic_listings(result.layers, model.layers.get("trains"))
    if "buildings" in model and len(result.layers["attention_area"]):
        buildings, area = model["buildings"], result.layers["attention_area"].union_all()
        shapely.prepare(area)
        inside = buildings[shapely.intersects(area, buildings.geometry.to_numpy())]
        text = tr_count(
            "Of the {all:,} buildings in the input, {count:,} lies wholly or partly in it.",
            "Of the {all:,} buildings in the input, {count:,} lie wholly or partly in it.",
            len(inside),
            all=len(buildings),
        )
        conclusion.append(f"{text} {tr('That does not mean that the standard value is exceeded on their facades.')}")
        rows = building_rows(inside, ["dwellings", "inhabitants"], model.layers)
        appendices.insert(0, Listing(tr("Buildings in the area"), rows))
    return Report(
        sheet.title,
        conclusion,
        area_rules(kind, result.layers),
        [*traffic_basis(result.layers), *area_basis(result.settings, kind)],
        [sheet],
        [Listing(words[name], table) for name, table in result.tables.items()],
        appendices=appendices,
        workbook=[Listing(words["attention_area"], result.layers["attention_area"])],
    )


def area_conclusion(result: Result, kind: Kind) -> str:
    words, area = Words(), result.figures["area_km2"]
    values = {"source": words[kind.name], "value": kind.standard_value, "area": words.number(area, 3)}
    return words.sentence("area_lead" if area else "area_lead_empty", **values)


def area_basis(settings: Mapping[str, Any], kind: Kind) -> Iterator[tuple[str, str]]:
    heights = Words().listed([Words().number(height) for height in settings["grid_heights"]])
    text = tr(
        "A grid at {heights} m above the ground. The buildings around the sources do not screen.", heights=heights
    )
    yield tr("Calculation of the area (annex IVc)"), text
