"""Each type of IMGeluid object as rows of our layers. A link stays a gml:id until the whole file is read."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import shapely
from shapely.affinity import translate

from noisemap.model.acoustics import DUTCH_PERIODS
from noisemap.model.imgeluid_layers import COLLECTION_TYPES, RECEIVER_DATES
from noisemap.model.industry_layers import SOURCE_TYPES
from noisemap.model.layers import PROFILES
from noisemap.model.rail_layers import MOVEMENTS, SCREEN_PARTS
from noisemap.read.imgeluid import terms
from noisemap.read.imgeluid.heights import lacks_height, mean_height, placed
from noisemap.read.imgeluid.record import Record
from noisemap.read.imgeluid.stream import HREF, leaves, local_name

Row: TypeAlias = dict[str, Any]
Rows: TypeAlias = Iterator[tuple[str, Row]]


def _english(choices: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {word: name for name, words in choices.items() for word in (*words, name)}


_PERIODS = {dagdeel: period for period, dagdeel in DUTCH_PERIODS.items()}
_PROFILES, _MOVEMENTS, _SOURCE_TYPES = _english(PROFILES), _english(MOVEMENTS), _english(SOURCE_TYPES)
_SCREEN_PARTS, _COLLECTION_TYPES = _english(SCREEN_PARTS), _english(COLLECTION_TYPES)
_KINDS = {(source, system): kind for kind, (source, system, _) in terms.SOURCES.items()}
_AREA_KINDS = {area: kind for kind, (_, _, area) in terms.SOURCES.items()}


def _link(record: Record, *names: str) -> str | None:
    return next((key for name in names for key in record.links(name)), None)


def _line(record: Record, flat_name: str) -> Row:
    """The line of a road or track part, which is 3D and has a correction if there are ceilings."""
    name = flat_name if record.type.endswith("BGE") else "geluidbronregisterlijn"
    return {**placed(record, name), "correction": record.number("plafondcorrectie")}


def _road(record: Record) -> Rows:
    group = record.group("verkeersgegevens")
    traffic = {column: record.number(name, group) for column, name in terms.TRAFFIC.items()}
    yield "roads", {**_line(record, "rijlijn"), "surface": record.text("wegdektype"), **traffic}


def _junction(record: Record) -> Rows:
    row = {
        "geometry": shapely.force_2d(record.shape()),
        "type": "junction" if record.type == "OptrektoeslagKruispunt" else "obstacle",
        "q": record.choice("kruispuntkental", terms.JUNCTION_FACTORS),
    }
    for road in record.links("wegdeelGPP"):
        yield "junctions", {**row, "road_id": road}
    if not record.links("wegdeelGPP"):
        record.note("warning", "imgeluid-link", "Names no road part, so it counts for the roads at its place.")
        yield "junctions", {**row, "road_id": None}


def _rail(record: Record) -> Rows:
    track, holder = record.group("bovenbouw"), record.feature.first("bovenbouw")
    measured = [] if holder is None else [link.rpartition("#")[2] for part in holder if (link := part.get(HREF))]
    yield (
        "rails",
        {
            **_line(record, "spoorbaandeel"),
            "track": record.number("bovenbouwcode", track),
            "joints": record.number("spoorstaafonderbreking", track),
            "switch": record.flag("wissel"),
            "roughness": track.get("spoorstaafruwheidMiddelsCategorie"),
            "measured_roughness": measured[0].strip() if measured else None,
        },
    )
    for group in map(leaves, record.parts("intensiteit")):
        braking = record.flag("remindicatie", group)
        yield (
            "trains",
            {
                "rail_id": record.key,
                "period": record.choice("dagdeel", _PERIODS, group),
                "category": record.number("spoorvoertuigcategorie", group),
                "units": record.number("intensiteit", group),
                "speed": record.number("snelheid", group),
                "braking": math.nan if braking is None else float(braking),
                "movement": record.choice("profieltypeSnelheid", _MOVEMENTS, group),
                "train_type": group.get("treintype"),
                "direction": group.get("rijrichting"),
                "name": group.get("naamMaterieeltype"),
            },
        )


def _roughness(record: Record) -> Rows:
    yield "roughness_spectra", {column: record.number(name) for column, name in terms.AMPLITUDES.items()}


def _bridge(record: Record) -> Rows:
    yield "bridges", {**placed(record), "steel": record.flag("indicatieToeslag")}
    for part in record.parts("geluidtoeslag"):
        if len(part):
            category = record.number("spoorvoertuigcategorie", leaves(part))
            surcharge = record.spectrum("geluidtoeslag", "surcharge", with_31=False, holder=part)
            yield "bridge_surcharges", {"bridge_id": record.key, "category": category, **surcharge}


def _trough(record: Record) -> Rows:
    factors = record.spectrum("reflectiefactor", "", with_31=False).values()
    yield "troughs", {"geometry": record.shape(), "absorption": round(1 - sum(factors) / len(factors), 2)}


def _absorption(record: Record) -> Row:
    return {
        column: round(1 - factor, 6)
        for side, name in terms.REFLECTING_SIDES.items()
        for column, factor in record.spectrum(name, f"absorption_{side}").items()
    }


def _screen(record: Record) -> Rows:
    row, foot, screen_type = (
        placed(record, "bovenkantScherm"),
        placed(record, "onderkantScherm"),
        record.text("schermtype"),
    )
    if lacks_height(record, row):
        return
    row |= {
        "type": "bank" if screen_type == "geluidwal" else "screen",
        "part": _SCREEN_PARTS.get(screen_type or ""),
        "profile": record.choice("profieltype", _PROFILES),
        "tilt": record.number("hellingshoek"),
        "floating": record.flag("statusZwevend"),
        "foot_line": foot["geometry"].wkt if foot["nap"] else None,
        **_absorption(record),
    }
    if record.type == "GeluidschermdeelMetDiffractor":
        row |= {"profile": "sharp", **record.spectrum("diffractoreffect", "diffractor", with_31=False)}
    yield "screens", row


def _flyover_side(record: Record) -> Rows:
    row, height = placed(record), record.number("hoogte")
    if math.isnan(height):
        record.refuse("hoogte is missing.")
    elif row["geometry"] is not None and not lacks_height(record, row):
        row |= {"geometry": translate(row["geometry"], zoff=height), "foot_line": row["geometry"].wkt}
        yield "screens", {**row, "type": "flyover", "floating": True, **_absorption(record)}


def _diffractor(record: Record) -> Rows:
    row = {"geometry": placed(record)["geometry"], "width": record.number("breedte")}
    effect = record.spectrum("diffractoreffect", "diffractor", with_31=False)
    yield "diffractors", {**row, "floating": record.flag("statusZwevend"), **effect}


def _height_line(record: Record) -> Rows:
    row = placed(record)
    if not lacks_height(record, row):
        yield "height_lines", {"geometry": row["geometry"], "line_type": record.text("hoogtelijntype")}


def _ground(record: Record) -> Rows:
    yield "ground", {"geometry": record.shape(), "absorption": record.number("absorptiefractie")}


def _prism(record: Record, layer: str, columns: Row) -> Rows:
    row = placed(record)
    if not lacks_height(record, row):
        yield layer, {**row, "ground_level": mean_height(placed(record, "maaiveld")["geometry"]), **columns}


def _building(record: Record) -> Rows:
    columns = {
        **record.spectrum("reflectiefactor", "reflection"),
        "profile_correction": record.choice("profielcorrectie", {"0dB": 0.0, "2dB": 2.0}),
        "cylinder": record.flag("isCilindrisch"),
    }
    return _prism(record, "buildings", columns)


def _vegetation(record: Record) -> Rows:
    return _prism(record, "vegetation", record.spectrum("demping", "damping"))


def _installation(record: Record) -> Rows:
    columns = {**record.spectrum("demping", "damping"), "max_damping": record.number("maxDemping")}
    return _prism(record, "installations", columns)


def _industrial_source(record: Record) -> Rows:
    sector = record.group("uitstralingsrichting")
    running = {
        record.choice("dagdeel", _PERIODS, group): record.number("bedrijfsduurcorrectiewaarde", group)
        for group in map(leaves, record.parts("bedrijfsduurcorrectie"))
    }
    yield (
        "industry",
        {
            **placed(record),
            "surface_level": record.number("reflectiepuntHoogte"),
            **record.spectrum("relevanteBronsterkte", "lw"),
            **{f"cb_{period}": running.get(period, math.nan) for period in DUTCH_PERIODS},
            "type": record.choice("bronType", _SOURCE_TYPES),
            "direction": record.number("uitstralingsrichting", sector),
            "opening": record.number("openingshoek", sector),
            "di_included": True,
            **{column: record.flag(name) for column, name in terms.SOURCE_FLAGS.items()},
            "outline": _link(record, "lijnbronIndustrie", "vlakbronIndustrie"),
        },
    )


def _source_outline(record: Record) -> Rows:
    yield "source_outlines", {"geometry": record.shape(), "ignore_objects": record.flag("negeerOverdrachtsobjecten")}


def _site(record: Record) -> Rows:
    yield "sites", {"geometry": record.shape(), "absorption": record.number("standaardBodemabsorptiefractie")}


def _above_ground(record: Record, name: str, height: float) -> Row:
    """A point in NAP that is `height` above the ground."""
    row = placed(record, name)
    if not row["nap"]:
        return {**row, "height": height}
    return {**row, "ground_level": round(mean_height(row["geometry"]) - height, 2)}


def _wind_turbine(record: Record) -> Rows:
    row = _above_ground(record, "geometrie", record.number("turbineHoogte"))
    for period, dagdeel in DUTCH_PERIODS.items():
        row |= record.spectrum(f"jaargemiddeldeGeluidemissie{dagdeel.title()}", f"le_{period}")
    yield "wind_turbines", {**row, "document": record.text("linkNaarDocument")}


def _ceiling(record: Record) -> Rows:
    height = record.number("hoogteReferentiepunt")
    if math.isnan(height):
        record.note("assumption", "imgeluid-height", "Has no hoogteReferentiepunt; the law's 4 m is taken.")
    yield (
        "receivers",
        {
            **_above_ground(record, "geometrieReferentiepunt", 4.0 if math.isnan(height) else height),
            "ceiling": record.number("geluidproductieplafond"),
            "ceiling_lnight": record.number("geluidproductieplafondLnight"),
            "allowance": record.number("tijdelijkeOntheffingswaarde"),
            "allowance_lnight": record.number("tijdelijkeOntheffingswaardeLnight"),
            "site": _link(record, "industrieterrein"),
            "by_law": record.flag("vaststellingVanRechtswege"),
            **{column: record.text(name) for column, name in RECEIVER_DATES.items()},
        },
    )


def _base_emission(record: Record) -> Rows:
    value = record.number("basisgeluidemissiewaarde")
    for part in record.links("geluidemissieobject"):
        yield "sections", {"part": part, "base_emission": value}


def _collection(record: Record) -> Rows:
    parties = record.feature.first("herkomstCollectie")
    owners = [] if parties is None else [part.text or "" for part in parties if local_name(part.tag) == "bronhouder"]
    yield (
        "collections",
        {
            "source": _KINDS.get((record.text("geluidbron") or "", record.text("systematiek") or "")),
            "geluidbron": record.text("geluidbron"),
            "type": record.choice("type", _COLLECTION_TYPES),
            "year": year(record, "jaar"),
            "owner": " ".join(owner.strip() for owner in owners),
            "supplier": leaves(parties).get("leverancier"),
            "registered": record.text("tijdstipRegistratie"),
            "ended": record.text("eindRegistratie"),
        },
    )


def year(record: Record, name: str) -> float:
    # An xs:gYear may carry a time zone.
    return record.number(name, {name: (record.text(name) or "")[:4]})


def _area(record: Record) -> Rows:
    yield "register_areas", {"geometry": record.shape(), "source": record.choice("geluidbronsoort", _AREA_KINDS)}


def _calculation(record: Record) -> Rows:
    names = {"organisation": "organisatie", "software": "softwarepakketnaam", "date": "berekeningsdatum"}
    names |= {"software_version": "softwarepakketversie", "model_version": "rekenmodelversie"}
    air = record.spectrum("luchtabsorptiecoefficient", "air") if record.type == "IndustrieRekeninstellingen" else {}
    yield "register_calculations", {column: record.text(name) for column, name in names.items()} | air


def _monitoring_result(record: Record) -> Rows:
    values = {"value": record.number("monitoringwaarde"), "value_lnight": record.number("monitoringwaardeLnight")}
    yield "register_monitoring", {"object": _link(record, "gemonitordObject"), **values}


def _contour(record: Record) -> Rows:
    yield "register_contours", {"geometry": record.shape("contourVlak"), "level": record.number("geluidniveau")}


def _outline(layer: str) -> Callable[[Record], Rows]:
    return lambda record: iter([(layer, {"geometry": record.shape()})])


def _texts(layer: str, **names: str) -> Callable[[Record], Rows]:
    return lambda record: iter([(layer, {column: record.text(name) for column, name in names.items()})])


MAPPINGS: dict[str, Callable[[Record], Rows]] = {
    **dict.fromkeys(("WegdeelBGE", "WegdeelGPP"), _road),
    **dict.fromkeys(("Optrektoeslagpunt", "OptrektoeslagKruispunt"), _junction),
    **dict.fromkeys(("SpoordeelBGE", "SpoordeelGPP"), _rail),
    **dict.fromkeys(("Geluidschermdeel", "GeluidschermdeelMetDiffractor"), _screen),
    **dict.fromkeys(("LijnbronIndustrie", "VlakbronIndustrie"), _source_outline),
    **dict.fromkeys(("Geluidproductieplafondobject", "GeluidproductieplafondobjectIndustrie"), _ceiling),
    **dict.fromkeys(("Geluidberekeningobject", "IndustrieRekeninstellingen"), _calculation),
    **dict.fromkeys(("Monitoringresultaat", "MonitoringresultaatIndustrie"), _monitoring_result),
    "SpoorstaafruwheidWaarde": _roughness,
    "Brug": _bridge,
    "Tunnel": _outline("tunnels"),
    "Tunnelbak": _trough,
    "Overkapping": _outline("canopies"),
    "FlyoverZijkant": _flyover_side,
    "Diffractor": _diffractor,
    "Hoogtelijn": _height_line,
    "Bodemvlak": _ground,
    "Bouwwerk": _building,
    "Vegetatiegebied": _vegetation,
    "Procesinstallatiegebied": _installation,
    "GeluidbronIndustrie": _industrial_source,
    "Industrieterrein": _site,
    "Windturbine": _wind_turbine,
    "Basisgeluidemissieobject": _base_emission,
    "Geluidgegevenscollectie": _collection,
    "Geluidaandachtsgebied": _area,
    "Geluidcontour": _contour,
    "Optrektoeslagvlak": _outline("register_junction_areas"),
    "Kunstwerk": _outline("register_structures"),
    "Terrein": _texts("register_grounds", type="typeTerrein"),
    "GeluidcontourSet": _texts("register_contour_sets", measure="typeMaat"),
    "Documentverwijzing": _texts(
        "register_documents", link="linkNaarDocument", type="type", date="datumBeginGeldigheid"
    ),
}
