"""Collections, and what is fixed or monitored in them."""

import math

from noisemap.model.imgeluid_layers import COLLECTION_TYPES, RECEIVER_DATES
from noisemap.register import mapping
from noisemap.register.read.heights import above_ground
from noisemap.register.read.objects.rows import Mappings, Rows, english, texts
from noisemap.register.read.record import Record
from noisemap.register.read.stream import leaves, local_name

_COLLECTION_TYPES = english(COLLECTION_TYPES)
_KINDS = {(source, system): kind for kind, (source, system, _) in mapping.SOURCES.items()}
_AREA_KINDS = {area: kind for kind, (_, _, area) in mapping.SOURCES.items()}


def _collection(record: Record) -> Rows:
    parties = record.feature.first("herkomstCollectie")
    owners = [] if parties is None else [part.text or "" for part in parties if local_name(part.tag) == "bronhouder"]
    yield (
        "collections",
        {
            "source": _KINDS.get((record.text("geluidbron") or "", record.text("systematiek") or "")),
            "geluidbron": record.text("geluidbron"),
            "type": record.choice("type", _COLLECTION_TYPES),
            "year": record.year("jaar"),
            "owner": " ".join(owner.strip() for owner in owners),
            "supplier": leaves(parties).get("leverancier"),
            "registered": record.text("tijdstipRegistratie"),
            "ended": record.text("eindRegistratie"),
        },
    )


def _ceiling(record: Record) -> Rows:
    height = record.number("hoogteReferentiepunt")
    point = above_ground(record, "geometrieReferentiepunt", 4.0 if math.isnan(height) else height)
    yield (
        "receivers",
        {
            **point,
            "lacks_height": math.isnan(height),
            "ceiling": record.number("geluidproductieplafond"),
            "ceiling_lnight": record.number("geluidproductieplafondLnight"),
            "allowance": record.number("tijdelijkeOntheffingswaarde"),
            "allowance_lnight": record.number("tijdelijkeOntheffingswaardeLnight"),
            "site": record.link("industrieterrein"),
            "by_law": record.flag("vaststellingVanRechtswege"),
            **{column: record.text(name) for column, name in RECEIVER_DATES.items()},
        },
    )


def _base_emission(record: Record) -> Rows:
    value = record.number("basisgeluidemissiewaarde")
    for part in record.links("geluidemissieobject"):
        yield "sections", {"part": part, "base_emission": value}


def _area(record: Record) -> Rows:
    yield "register_areas", {"geometry": record.shape(), "source": record.choice("geluidbronsoort", _AREA_KINDS)}


def _calculation(record: Record) -> Rows:
    names = {"organisation": "organisatie", "software": "softwarepakketnaam", "date": "berekeningsdatum"}
    names |= {"software_version": "softwarepakketversie", "model_version": "rekenmodelversie"}
    air = record.spectrum("luchtabsorptiecoefficient", "air") if record.type == "IndustrieRekeninstellingen" else {}
    yield "register_calculations", {column: record.text(name) for column, name in names.items()} | air


def _monitoring_result(record: Record) -> Rows:
    values = {"value": record.number("monitoringwaarde"), "value_lnight": record.number("monitoringwaardeLnight")}
    yield "register_monitoring", {"object": record.link("gemonitordObject"), **values}


def _contour(record: Record) -> Rows:
    yield "register_contours", {"geometry": record.shape("contourVlak"), "level": record.number("geluidniveau")}


MAPPINGS: Mappings = {
    **dict.fromkeys(("Geluidproductieplafondobject", "GeluidproductieplafondobjectIndustrie"), _ceiling),
    **dict.fromkeys(("Geluidberekeningobject", "IndustrieRekeninstellingen"), _calculation),
    **dict.fromkeys(("Monitoringresultaat", "MonitoringresultaatIndustrie"), _monitoring_result),
    "Basisgeluidemissieobject": _base_emission,
    "Geluidgegevenscollectie": _collection,
    "Geluidaandachtsgebied": _area,
    "Geluidcontour": _contour,
    "Terrein": texts("register_grounds", type="typeTerrein"),
    "GeluidcontourSet": texts("register_contour_sets", measure="typeMaat"),
    "Documentverwijzing": texts(
        "register_documents", link="linkNaarDocument", type="type", date="datumBeginGeldigheid"
    ),
}
