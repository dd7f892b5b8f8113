"""What is kept of each object for the rules about the whole file, and the rules for ids and links."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from noisemap.model.language import tr
from noisemap.register.read.stream import Feature
from noisemap.register.rules.findings import STANDARD, Findings, Place, shown
from noisemap.register.rules.object_types import is_a
from noisemap.register.rules.structure import Reference, Walk

MONITORING = ("monitoringresultaat", "brongegevens monitoring")
_KEPT = {
    *("jaar", "type", "geluidbron", "systematiek", "tijdstipRegistratie", "eindRegistratie", "geluidbronsoort"),
    *("situatieVan", "vaststellingVanRechtswege", "typeTerrein"),
    *("reflectiepuntHoogte", "bronType", "negeerGebouw", "negeerProcesinstallatiegebied", "negeerReflectie"),
}
# NL, img, the KvK number and the owner's own id; a version comes after these.
_PARTS_OF_ID = 4


@dataclass(frozen=True, slots=True)
class Record:
    place: Place
    type: str
    kvk: str
    values: dict[str, str]
    links: list[Reference]

    def targets(self, name: str) -> list[str]:
        return [link.target for link in self.links if link.name == name]


@dataclass
class Delivery:
    findings: Findings
    by_type: dict[str, list[Record]] = field(default_factory=dict)
    by_id: dict[str, Record] = field(default_factory=dict)
    owners: set[str] = field(default_factory=set)

    def keep(self, feature: Feature, walk: Walk, kvk: str) -> None:
        values = {name: text for name in _KEPT.intersection(feature.properties) if (text := feature.text(name))}
        record = Record(walk.place, feature.type, kvk, values, walk.links)
        self.by_type.setdefault(feature.type, []).append(record)
        first = self.by_id.setdefault(feature.gml_id, record)
        if feature.gml_id and first is not record:
            rules = "CVGG008 CVGG180" if is_a(feature.type, "GemonitordObject") else "CVGG008"
            walk.add(
                rules,
                tr("Has the gml:id of the object on line {line}.", line=first.place.line),
                tr("Give each its own."),
            )
        if feature.type == "Geluidgegevenscollectie":
            self.owners.update((owner.text or "").strip() for owner in feature.element.iter("{*}bronhouder"))

    def of(self, *types: str) -> list[Record]:
        """The objects of these types and of those that extend them."""
        return [record for name, records in self.by_type.items() if is_a(name, *types) for record in records]

    def __iter__(self) -> Iterator[Record]:
        return (record for records in self.by_type.values() for record in records)


def check_links(delivery: Delivery) -> None:
    add = delivery.findings.add
    monitors = any(record.values.get("type") in MONITORING for record in delivery.of("Geluidgegevenscollectie"))
    linked = set()
    for record in delivery:
        for link in record.links:
            target = delivery.by_id.get(link.target)
            if target is None:
                if not (monitors and is_a(link.wanted, "GemonitordObject", "Terrein")):
                    rules = "CVGG135 CVGG181" if record.type == "Geluidgegevenscollectie" else "CVGG135"
                    text = tr(
                        "'{link}' links to {target}, which is not in the file.",
                        link=link.name,
                        target=shown(link.target),
                    )
                    add(rules, record.place, text, tr("Add that object, or correct the link."))
                continue
            linked.add(link.target)
            if not is_a(target.type, link.wanted):
                add(
                    "CVGG116",
                    record.place,
                    tr("'{link}' links to a {type}.", link=link.name, type=target.type),
                    tr("Link to a {wanted}.", wanted=link.wanted),
                )
            if not link.href.startswith("#"):
                add(
                    STANDARD,
                    record.place,
                    tr("The link '{link}' does not start with #.", link=link.name),
                    tr("Write #<gml:id>."),
                )
    for record in delivery:
        if record.place.name not in linked and record.type != "Geluidgegevenscollectie":
            add(
                "CVGG136",
                record.place,
                tr("Nothing links to this {type}.", type=record.type),
                tr("Link to it, or remove it."),
            )
    _check_monitored_once(delivery)


def _check_monitored_once(delivery: Delivery) -> None:
    first_results: dict[str, Record] = {}
    for result in delivery.of("Monitoringresultaat"):
        for target in result.targets("gemonitordObject"):
            stem, _, version = target.rpartition(".")
            unversioned = stem if target.count(".") >= _PARTS_OF_ID and version.isdigit() else target
            first = first_results.setdefault(unversioned, result)
            if first is not result:
                text = tr("Monitors the same object as {place}.", place=shown(first.place.name))
                delivery.findings.add("CVGG175", result.place, text, tr("Give one result for each."))


def check_owner(delivery: Delivery, collection: Record) -> None:
    """Only the register knows who delivers, but that is one KvK number, of all ids and of a bronhouder."""
    counts = Counter(record.kvk for record in delivery if record.kvk)
    if not counts:
        return
    kvk = max(counts, key=lambda number: (number in delivery.owners, counts[number]))
    for record in delivery:
        if record.kvk not in ("", kvk):
            text = tr("Its id has the KvK number {kvk}, others have {kvk2}.", kvk=record.kvk, kvk2=kvk)
            delivery.findings.add("CVGG106", record.place, text, tr("Use that of the bronhouder who delivers."))
    if kvk not in delivery.owners:
        text = tr("The KvK number in the ids, {kvk}, is no 'bronhouder'.", kvk=kvk)
        delivery.findings.add("CVGG011", collection.place, text, tr("Give the bronhouder who delivers in both."))
