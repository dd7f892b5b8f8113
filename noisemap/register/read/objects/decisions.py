"""Collections, and what is fixed or monitored in them."""

import math

from noisemap.model.imgeluid_layers import RECEIVER_DATES
from noisemap.register import mapping
from noisemap.register.read.heights import above_ground
from noisemap.register.read.objects.rows import Mappings, Rows, texts
from noisemap.register.read.record import Record
from noisemap.register.read.stream import leaves, local_name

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
            **record.columns(mapping.COLLECTION_TYPE),
            "year": record.year("jaar"),
            "owner": " ".join(owner.strip() for owner in owners),
            "supplier": leaves(parties).get("leverancier"),
            "registered": record.text("tijdstipRegistratie"),
            "ended": record.text("eindRegistratie"),
        },
    )


def _ceiling(record: Record) -> Rows:
    height = record.value(mapping.REFERENCE_HEIGHT)
    point = above_ground(record, "geometrieReferentiepunt", 4.0 if math.isnan(height) else height)
    yield (
        "receivers",
        {
            **point,
            "lacks_height": math.isnan(height),
            **record.columns(mapping.CEILING, mapping.CEILING_LNIGHT, mapping.ALLOWANCE, mapping.ALLOWANCE_LNIGHT),
            "decisions": record.links("besluit"),
            "site": record.link("industrieterrein"),
            **record.columns(mapping.BY_LAW),
            **{column: record.text(name) for column, name in RECEIVER_DATES.items()},
        },
    )


def _base_emission(record: Record) -> Rows:
    value = record.value(mapping.BASE_EMISSION)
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
    values = record.columns(mapping.MONITORED, mapping.MONITORED_LNIGHT)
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
