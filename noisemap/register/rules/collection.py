"""The register's rules that depend on the type, source and system of the delivery's collection."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from noisemap.model.language import tr
from noisemap.register.rules.delivery import MONITORING, Delivery, Record
from noisemap.register.rules.findings import STANDARD, shown
from noisemap.register.rules.object_types import AREA_KINDS, OBSTACLE, SOURCE, SYSTEMS, is_a
from noisemap.register.rules.objects import TRUE

_CEILING, _INDUSTRY_CEILING = "Geluidproductieplafondobject", "GeluidproductieplafondobjectIndustrie"
_AREA, _DOCUMENT, _CALCULATION = "Geluidaandachtsgebied", "Documentverwijzing", "Geluidberekeningobject"
_CONTOURS = ("GeluidcontourSet", "Geluidcontour")
# Source -> rule, and the typeTerrein that it asks for.
_CONTOUR_SITES = {
    "luchtvaart": ("CVGG148a", "luchthavengebied"),
    "schiet- of springterrein": ("CVGG148b", "schiet- of springterrein"),
}
# CVGG032 does not name these, but the register's guide (Toelichting 0.5) has them in source data for monitoring.
_PARTS_OF_SOURCES = ("SpoorstaafruwheidWaarde", "LijnbronIndustrie", "VlakbronIndustrie", "Optrektoeslagvlak")
# Type of collection -> rule, and all that it may hold.
_CONTENTS = {
    "vaststelling": (
        "CVGG031",
        (
            *(SOURCE, OBSTACLE, "GemonitordObject", _AREA, _DOCUMENT, _CALCULATION, "Terrein", *_CONTOURS),
            *_PARTS_OF_SOURCES,
        ),
    ),
    "brongegevens monitoring": ("CVGG032", (SOURCE, OBSTACLE, *_PARTS_OF_SOURCES)),
    "monitoringresultaat": ("CVGG034", ("Monitoringresultaat", _CALCULATION, _DOCUMENT)),
}
# Source -> rules, and the lines that a base emission may consist of.
_SECTION_LINES = {
    "gemeenteweg": ("CVGG040a", ("WegdeelBGE", "SpoordeelBGE")),
    "waterschapsweg": ("CVGG040b", ("WegdeelBGE",)),
    "lokale spoorweg": ("CVGG040c CVGG042", ("SpoordeelBGE",)),
}
_ON_INDUSTRIAL_SITES = {
    "bronType": "CVGG079",
    "reflectiepuntHoogte": "CVGG080",
    "negeerGebouw": "CVGG081",
    "negeerProcesinstallatiegebied": "CVGG082",
    "negeerReflectie": "CVGG083",
}


@dataclass(frozen=True)
class Collection:
    record: Record
    type: str
    source: str
    system: str

    @property
    def is_determination(self) -> bool:
        return self.type == "vaststelling"

    def __str__(self) -> str:
        return tr("a '{type}' of '{source}' under '{system}'", type=self.type, source=self.source, system=self.system)


def check_collection(delivery: Delivery, record: Record) -> None:
    collection = Collection(record, *(record.values.get(name, "") for name in ("type", "geluidbron", "systematiek")))
    is_known = collection.type in (*_CONTENTS, "prognose") and collection.system in SYSTEMS
    if not is_known or not any(collection.source in sources for sources in SYSTEMS.values()):
        return  # Reported as a bad value; these rules would only add noise.
    for rules, text, remedy in _collection_faults(delivery, collection):
        delivery.findings.add(rules, record.place, text, remedy)
    for name, records in delivery.by_type.items():
        rules = " ".join(_rules_against(name, collection))
        for stray in records if rules else ():
            delivery.findings.add(
                rules,
                stray.place,
                tr("A {name} does not belong in {collection}.", name=name, collection=collection),
                tr("Remove it."),
            )
    for rules, member, text, remedy in _member_faults(delivery, collection):
        delivery.findings.add(rules, member.place, text, remedy)


def _collection_faults(delivery: Delivery, collection: Collection) -> Iterator[tuple[str, str, str]]:
    source, system, year = collection.source, collection.system, collection.record.values.get("jaar", "")[:4]
    if source not in SYSTEMS[system]:
        fitting = tr(" or ").join(name for name, sources in SYSTEMS.items() if source in sources)
        yield (
            "CVGG137",
            tr("The source '{source}' does not fall under '{system}'.", source=source, system=system),
            tr("Give the systematiek {fitting}.", fitting=fitting),
        )
    if collection.type == "prognose" and system != "BGE":
        yield (
            "CVGG176",
            tr("Is a forecast under '{system}'.", system=system),
            tr("Only sources under BGE can deliver one."),
        )
    if not collection.is_determination and not year:
        yield "CVGG064", tr("A '{type}' needs a 'jaar'.", type=collection.type), tr("Add the year that it describes.")
    if collection.type in MONITORING and year.isdecimal() and int(year) >= date.today().year:
        yield "CVGG146", tr("Monitors {year}, which is not over yet.", year=year), tr("Give a past year.")
    areas = len(delivery.of(_AREA))
    if collection.is_determination and system != "anders" and areas != 1:
        yield (
            "CVGG120" if areas else "CVGG029a CVGG120",
            tr("Has {areas} attention areas.", areas=areas),
            tr("Give one {area}.", area=_AREA),
        )
    if collection.is_determination and system == "BGE" and not delivery.of(_DOCUMENT):
        yield (
            "CVGG179",
            tr("Determines base emissions without a document."),
            tr("Add a {document}.", document=_DOCUMENT),
        )

    sites, has_site = collection.record.targets("terrein"), source == "industrieterrein" or source in _CONTOUR_SITES
    if len(sites) != has_site:
        remedy = tr("Link 'terrein' to its one site.") if has_site else tr("Remove 'terrein'.")
        yield (
            "CVGG030 CVGG044",
            tr("Links to {count} sites, but its source is '{source}'.", count=len(sites), source=source),
            remedy,
        )
    delivered = {site.place.name for site in delivery.of("Terrein")}
    if collection.is_determination and has_site and not delivered.intersection(sites):
        yield "CVGG141", tr("Its site is not in the file."), tr("Add the Terrein, and link 'terrein' to it.")


def _rules_against(name: str, collection: Collection) -> Iterator[str]:
    """The rules that forbid objects of the type `name` in this collection."""
    source, system, determines = collection.source, collection.system, collection.is_determination
    is_industry, has_contours = source == "industrieterrein", source in _CONTOUR_SITES
    sets_ceilings = determines and system == "GPP"
    if collection.type in _CONTENTS:
        rule, allowed = _CONTENTS[collection.type]
        if not is_a(name, "Geluidgegevenscollectie", *allowed):
            yield rule
    permitted = (
        ("CVGG028 CVGG038a", is_a(name, _CEILING), sets_ceilings),
        ("CVGG038b CVGG124", name == _CEILING, sets_ceilings and source in SYSTEMS["GPP"] and not is_industry),
        ("CVGG039b", name == _CEILING, not is_industry),
        ("CVGG039a CVGG125", name == _INDUSTRY_CEILING, determines and is_industry),
        ("CVGG126", name == "Basisgeluidemissieobject", determines and system == "BGE"),
        ("CVGG029b", name == _AREA, determines and system != "anders"),
        ("CVGG049", name == "SpoordeelBGE", system == "BGE" and source in ("gemeenteweg", "lokale spoorweg")),
        ("CVGG055a", name == "Bodemvlak", is_industry or source in ("rijksweg", "provinciale weg")),
        ("CVGG055b", name == "Bodemvlak", collection.type != "monitoringresultaat"),
        ("CVGG109", name == "MonitoringresultaatIndustrie", is_industry and collection.type == "monitoringresultaat"),
        ("CVGG121", is_a(name, SOURCE), not has_contours),
        ("CVGG122", is_a(name, OBSTACLE), system == "GPP"),
        ("CVGG123", name in _CONTOURS, determines and has_contours),
    )
    yield from (rules for rules, applies, may_be_there in permitted if applies and not may_be_there)


def _member_faults(delivery: Delivery, collection: Collection) -> Iterator[tuple[str, Record, str, str]]:
    source, system = collection.source, collection.system
    is_regional = source in ("provinciale weg", "lokale spoorweg")
    if (system == "GPP" and is_regional) or (system == "BGE" and collection.is_determination):
        for record in delivery.of(SOURCE):
            if "situatieVan" not in record.values:
                rule = "CVGG077" if system == "GPP" else "CVGG078"
                yield rule, record, tr("Has no 'situatieVan'."), tr("Add the year that its traffic describes.")
    for record in delivery.of("GeluidbronIndustrie") if source == "industrieterrein" else ():
        for name, rule in _ON_INDUSTRIAL_SITES.items():
            if name not in record.values:
                yield rule, record, tr("Has no '{name}'.", name=name), tr("A source on an industrial site needs it.")
    for record in delivery.of(_CEILING) if is_regional or source == "industrieterrein" else ():
        if record.values.get("vaststellingVanRechtswege") in TRUE:
            text = tr("The law itself sets no ceilings for a '{source}'.", source=source)
            yield "CVGG177", record, text, tr("Make 'vaststellingVanRechtswege' false.")
    for record in delivery.of("Terrein") if source in _CONTOUR_SITES else ():
        rule, wanted = _CONTOUR_SITES[source]
        if (given := record.values.get("typeTerrein")) != wanted:
            yield (
                rule,
                record,
                tr("Has the type {given}.", given=shown(given)),
                tr("A site of '{source}' is a '{wanted}'.", source=source, wanted=wanted),
            )
    for record in delivery.of("Basisgeluidemissieobject") if source in _SECTION_LINES else ():
        rules, allowed = _SECTION_LINES[source]
        for line in filter(None, map(delivery.by_id.get, record.targets("geluidemissieobject"))):
            if line.type not in allowed:
                yield (
                    rules,
                    record,
                    tr("Links to a {type}.", type=line.type),
                    tr("For a '{source}' use {allowed}.", source=source, allowed=tr(" or ").join(allowed)),
                )
    for record in delivery.of(_AREA) if (source, system) in AREA_KINDS else ():
        if (given := record.values.get("geluidbronsoort")) != AREA_KINDS[source, system]:
            text = tr("Is an area of {given} in {collection}.", given=shown(given), collection=collection)
            yield STANDARD, record, text, tr("Make it '{area_kinds}'.", area_kinds=AREA_KINDS[source, system])
