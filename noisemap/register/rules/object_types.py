"""What each type of object in IMGeluid 3.1 holds, so that a file can be checked without the schema."""

from dataclasses import replace
from functools import cache
from itertools import product

from noisemap.model.acoustics import BANDS
from noisemap.register.rules.values import (
    DATE,
    FLAG,
    KVK,
    TEXT,
    TIME,
    UNBOUNDED,
    YEAR,
    Group,
    Link,
    Property,
    Shape,
    Value,
    number,
    numbered,
    one_of,
    optional,
    properties,
    repeated,
    text,
)

# The sources that each system (systematiek) serves.
SYSTEMS = {
    "GPP": ("rijksweg", "provinciale weg", "hoofdspoorweg", "lokale spoorweg", "industrieterrein"),
    "BGE": ("gemeenteweg", "waterschapsweg", "lokale spoorweg"),
    "anders": ("luchtvaart", "windturbine", "schiet- of springterrein"),
}
# The geluidbronsoort of the attention area of each source and system.
AREA_KINDS = {
    ("rijksweg", "GPP"): "rijkswegen",
    ("provinciale weg", "GPP"): "provinciale wegen",
    ("gemeenteweg", "BGE"): "gemeentewegen",
    ("waterschapsweg", "BGE"): "waterschapswegen",
    ("hoofdspoorweg", "GPP"): "hoofdspoorwegen",
    ("lokale spoorweg", "BGE"): "lokale spoorwegen met BGE",
    ("lokale spoorweg", "GPP"): "lokale spoorwegen met GPP",
    ("industrieterrein", "GPP"): "industrieterreinen",
}
_SURFACES = (
    "referentiewegdek; 1L ZOAB; akoestisch geoptimaliseerd 1L ZOAB; 2L ZOAB; 2L ZOAB fijn; SMA 0/5; SMA 0/8; "
    "akoestisch geoptimaliseerd SMA; uitgeborsteld beton; geoptimaliseerd uitgeborsteld beton; fijngebezemd beton; "
    "oppervlakbewerking; elementenverharding keperverband; elementenverharding niet in keperverband; "
    "stille elementenverharding; dunne deklagen A; dunne deklagen B"
)
_WAVELENGTHS = "630 500 400 315 250 200 160 125 100 80 63 50 40 31_5 25 20 16 12_5 10 8 6_3 5 4 3_15 2_5 2 1_6 1_25 1"

_LEVEL, _CHANGE, _FRACTION = number(0, 99.9, 1), number(-199.9, 199.9, 1), number(0, 1, 1)
_PERIOD, _CATEGORY, _ANGLE = one_of("dag", "avond", "nacht"), numbered(12), number(0, 360, 2)
_LINE, _HIGH_LINE = Shape("Curve", (2,)), Shape("Curve", (3,))
_AREA, _HIGH_AREA, _AREAS = Shape("Surface", (2,)), Shape("Surface", (3,)), Shape("MultiSurface", (2,))
_NAMED = {"naam": optional(TEXT), "omschrijving": optional(TEXT)}
_CALCULATION, _DOCUMENT = Link("Geluidberekeningobject"), Link("Documentverwijzing")


def _bands(wrapper: str, value: Value, if_empty: str) -> Group:
    return Group(properties(band31Hz=optional(value), **{f"band{band}Hz": value for band in BANDS}), wrapper, if_empty)


def _spectrum(if_empty: str) -> Group:
    return _bands("WaardePerOctaafband", number(-999.99, 999.99, 2), if_empty)


def _factors(if_empty: str) -> Group:
    return _bands("FactorPerOctaafband", number(0, 1, 2), if_empty)


def _sides(left: str, right: str) -> dict[str, Property]:
    return properties(reflectiefactorLinks=_factors(left), reflectiefactorRechts=_factors(right))


_COUNTS = {"aantal": number(0, 100_000, 2), "snelheid": number(0, 1000, 0)}
_TRAFFIC = {
    f"{what}VerkeersgegevensWeg{period}{category}": Property(_COUNTS[what])
    for what, period, category in product(_COUNTS, ("Dag", "Avond", "Nacht"), ("Licht", "Middelzwaar", "Zwaar"))
}
_ROAD = properties(wegdektype=one_of(*_SURFACES.split("; ")), verkeersgegevens=Group(_TRAFFIC))
_ROUGHNESS = ("referentie", "geoptimaliseerdTot200kmu", "geoptimaliseerdVanaf200kmu")
_TRACK = properties(
    spoorstaafruwheidMiddelsCategorie=optional(one_of(*_ROUGHNESS, "trambaanInNormaleConditie", "geslepenTrambaan")),
    bovenbouwcode=numbered(16),
    spoorstaafonderbreking=numbered(4),
    spoorstaafruwheidMiddelsMeting=optional(Link("SpoorstaafruwheidWaarde")),
)
_TRAINS = properties(
    intensiteit=number(0, 999.99, 2),
    profieltypeSnelheid=one_of("doorgaand", "stoppend", "rangerend"),
    spoorvoertuigcategorie=_CATEGORY,
    dagdeel=_PERIOD,
    snelheid=number(0, 999, 0),
    remindicatie=FLAG,
    treintype=optional(one_of("reizigers", "goederen")),
    rijrichting=optional(one_of("oplopend", "aflopend")),
    naamMaterieeltype=optional(TEXT),
)
_RAIL = properties(wissel=FLAG, bovenbouw=Group(_TRACK), intensiteit=repeated(Group(_TRAINS)))
_SCREEN = properties(bovenkantScherm=_HIGH_LINE, onderkantScherm=optional(_HIGH_LINE))
_SCREEN_TYPES = ("brugwand", "geluidscherm", "geluidwal", "overkappingszijwand", "perronrand", "tunnelbakwand")
_LINE_TYPES = ("ballastbedlijn", "kantaardebaanlijn", "teentaludlijn", "referentiepuntenlijn", "tunnelbaklijn")
_TILT = optional(number(-45, 45, 1))
_VOLUME = properties(geometrie=_HIGH_AREA, maaiveld=optional(_HIGH_AREA))
_DUTY = Group(properties(bedrijfsduurcorrectiewaarde=_LEVEL, dagdeel=_PERIOD), "BedrijfsduurcorrectieWaarde")
_DIRECTION = Group(properties(openingshoek=_ANGLE, uitstralingsrichting=_ANGLE), "Uitstralingsrichtingwaarde")
_SURCHARGE = Group(properties(toeslag=_spectrum("CVGG164"), spoorvoertuigcategorie=_CATEGORY), if_empty="CVGG164")
_ID = Group(properties(namespace=TEXT, lokaalID=TEXT, versie=optional(TEXT)), "NEN3610ID")

_MEMBER, SOURCE, OBSTACLE = "GeluidgegevenscollectieElement", "Geluidemissieobject", "Geluidoverdrachtobject"
ABSTRACT = ("", _MEMBER, SOURCE, OBSTACLE, "GemonitordObject")

# Type -> the type that it extends, and the properties that it adds.
# fmt: off
TYPES: dict[str, tuple[str, dict[str, Property]]] = {
    _MEMBER: ("", {}),
    SOURCE: (_MEMBER, properties(**_NAMED, situatieVan=optional(YEAR))),
    OBSTACLE: (_MEMBER, _NAMED),
    "GemonitordObject": (_MEMBER, {}),
    "Geluidgegevenscollectie": ("", properties(
        jaar=optional(YEAR), type=one_of("vaststelling", "brongegevens monitoring", "prognose", "monitoringresultaat"),
        geluidbron=one_of(*dict.fromkeys(source for sources in SYSTEMS.values() for source in sources)),
        herkomstCollectie=Group(properties(bronhouder=repeated(KVK), leverancier=KVK)),
        tijdstipRegistratie=optional(TIME), eindRegistratie=optional(TIME), systematiek=one_of(*SYSTEMS),
        geluidaandachtsgebied=optional(Link("Geluidaandachtsgebied")), terrein=optional(Link("Terrein")),
        featureMember=optional(Link(_MEMBER), UNBOUNDED))),
    "Geluidaandachtsgebied": ("", properties(geometrie=_AREAS, geluidbronsoort=one_of(*AREA_KINDS.values()))),
    "Documentverwijzing": (_MEMBER, properties(
        naam=text("CVGG186"), linkNaarDocument=text("CVGG114"),
        type=one_of("besluit", "melding", "monitoringrapportage"), datumBeginGeldigheid=DATE)),
    "Geluidberekeningobject": ("", properties(
        organisatie=optional(TEXT), rekenmodelversie=optional(TEXT), softwarepakketnaam=text("CVGG182 CVGG183"),
        softwarepakketversie=text("CVGG182"), berekeningsdatum=DATE)),
    "IndustrieRekeninstellingen": ("Geluidberekeningobject", properties(
        luchtabsorptiecoefficient=_spectrum("CVGG155"))),
    "Terrein": ("", properties(
        naam=text("CVGG187"), omschrijving=optional(TEXT),
        typeTerrein=one_of("industrieterrein", "luchthavengebied", "schiet- of springterrein"))),
    "Industrieterrein": ("Terrein", properties(geometrie=_AREAS, standaardBodemabsorptiefractie=_FRACTION)),
    "Geluidproductieplafondobject": ("GemonitordObject", properties(
        geometrieReferentiepunt=Shape("Point", (3,)), hoogteReferentiepunt=optional(number(3.5, 4.5, 1)),
        geluidproductieplafond=_LEVEL, tijdelijkeOntheffingswaarde=optional(_LEVEL),
        beginTijdelijkeOntheffing=optional(DATE), eindTijdelijkeOntheffing=optional(DATE),
        beginVrijstelling=optional(DATE), eindVrijstelling=optional(DATE), vaststellingVanRechtswege=FLAG,
        berekening=repeated(_CALCULATION, 2), besluit=optional(_DOCUMENT, 3))),
    "GeluidproductieplafondobjectIndustrie": ("Geluidproductieplafondobject", properties(
        geluidproductieplafondLnight=_LEVEL, tijdelijkeOntheffingswaardeLnight=optional(_LEVEL),
        beginTijdelijkeOntheffingLnight=optional(DATE), eindTijdelijkeOntheffingLnight=optional(DATE),
        industrieterrein=Link("Industrieterrein"))),
    "Basisgeluidemissieobject": ("GemonitordObject", properties(
        basisgeluidemissiewaarde=number(0, 199.9, 1), metadataBerekening=_CALCULATION,
        geluidemissieobject=repeated(Link(SOURCE)))),
    "Monitoringresultaat": (_MEMBER, properties(
        monitoringwaarde=optional(_CHANGE), verslagMonitoring=_DOCUMENT, gemonitordObject=Link("GemonitordObject"),
        geluidberekeningobject=repeated(_CALCULATION, 2))),
    "MonitoringresultaatIndustrie": ("Monitoringresultaat", properties(monitoringwaardeLnight=_LEVEL)),
    "GeluidcontourSet": (_MEMBER, properties(
        **_NAMED, typeMaat=one_of("lden", "ke", "bs"), geluidcontour=repeated(Link("Geluidcontour")),
        cumulatiebesluit=repeated(_DOCUMENT), terrein=Link("Terrein"), berekening=_CALCULATION)),
    "Geluidcontour": ("", properties(
        contourLijn=Shape("MultiCurve", (2,)), contourVlak=_AREAS, geluidniveau=number(0, 99, 0))),
    "WegdeelGPP": (SOURCE, properties(geluidbronregisterlijn=_HIGH_LINE, plafondcorrectie=_CHANGE, **_ROAD)),
    "WegdeelBGE": (SOURCE, properties(rijlijn=_LINE, **_ROAD)),
    "Optrektoeslagpunt": (SOURCE, properties(
        geometrie=Shape("Point", (2,)), optrektoeslagvlak=optional(Link("Optrektoeslagvlak")),
        wegdeelGPP=repeated(Link("WegdeelGPP")))),
    "OptrektoeslagKruispunt": ("Optrektoeslagpunt", properties(kruispuntkental=one_of("1/2", "2/3", "1"))),
    "Optrektoeslagvlak": ("", properties(**_NAMED, geometrie=_AREA)),
    "SpoordeelGPP": (SOURCE, properties(geluidbronregisterlijn=_HIGH_LINE, plafondcorrectie=_CHANGE, **_RAIL)),
    "SpoordeelBGE": (SOURCE, properties(spoorbaandeel=_LINE, **_RAIL)),
    "SpoorstaafruwheidWaarde": (_MEMBER, properties(
        **{f"amplitudeVoorGolflengte{length}": number(-99.9, 99.9, 1) for length in _WAVELENGTHS.split()})),
    "GeluidbronIndustrie": (SOURCE, properties(
        geometrie=Shape("MultiPoint", (3,)), reflectiepuntHoogte=optional(number(-100, 1000, 1)),
        relevanteBronsterkte=_spectrum("CVGG156"), uitstralingsrichting=replace(_DIRECTION, if_empty="CVGG174"),
        bedrijfsduurcorrectie=Property(replace(_DUTY, if_empty="CVGG173"), 3, 3),
        bronType=optional(one_of("normalePuntbron", "uitstralendeGevel", "uitstralendDak")),
        negeerGebouw=optional(FLAG), negeerProcesinstallatiegebied=optional(FLAG), negeerReflectie=optional(FLAG),
        lijnbronIndustrie=optional(Link("LijnbronIndustrie")), vlakbronIndustrie=optional(Link("VlakbronIndustrie")))),
    "LijnbronIndustrie": ("", properties(**_NAMED, geometrie=_HIGH_LINE)),
    "VlakbronIndustrie": ("", properties(**_NAMED, geometrie=_HIGH_AREA, negeerOverdrachtsobjecten=FLAG)),
    "Windturbine": (SOURCE, properties(
        geometrie=Shape("Point", (3,)), turbineHoogte=number(0, 999.9, 1), linkNaarDocument=text("CVGG115"),
        jaargemiddeldeGeluidemissieDag=_spectrum("CVGG157"), jaargemiddeldeGeluidemissieAvond=_spectrum("CVGG158"),
        jaargemiddeldeGeluidemissieNacht=_spectrum("CVGG159"))),
    "Geluidschermdeel": (OBSTACLE, properties(
        **_SCREEN, **_sides("CVGG167", "CVGG168"), hellingshoek=_TILT,
        profieltype=one_of("scherp", "stomp", "perron", "middenberm", "t-top"), statusZwevend=FLAG,
        schermtype=optional(one_of(*_SCREEN_TYPES)))),
    "GeluidschermdeelMetDiffractor": (OBSTACLE, properties(
        **_SCREEN, **_sides("CVGG165", "CVGG166"), diffractoreffect=_spectrum("CVGG160"), hellingshoek=_TILT,
        statusZwevend=FLAG)),
    "Diffractor": (OBSTACLE, properties(
        geometrie=Shape("Curve", (2, 3)), diffractoreffect=_spectrum("CVGG163"), breedte=number(0, 9.9, 1),
        statusZwevend=FLAG)),
    "FlyoverZijkant": (OBSTACLE, properties(
        geometrie=Shape("Curve", (2, 3)), **_sides("CVGG171", "CVGG172"), hoogte=number(0, float("inf"), 1))),
    "Hoogtelijn": (OBSTACLE, properties(geometrie=_HIGH_LINE, hoogtelijntype=optional(one_of(*_LINE_TYPES)))),
    "Bodemvlak": (OBSTACLE, properties(geometrie=_AREA, absorptiefractie=_FRACTION)),
    "Bouwwerk": (OBSTACLE, properties(
        **_VOLUME, reflectiefactor=_factors("CVGG169"), profielcorrectie=one_of("0dB", "2dB"), isCilindrisch=FLAG)),
    "Procesinstallatiegebied": (OBSTACLE, properties(
        **_VOLUME, demping=_spectrum("CVGG161"), maxDemping=number(0, 999.99, 2))),
    "Vegetatiegebied": (OBSTACLE, properties(**_VOLUME, demping=_spectrum("CVGG162"))),
    "Kunstwerk": (OBSTACLE, properties(geometrie=Shape("Surface", (2, 3)))),
    "Brug": ("Kunstwerk", properties(geluidtoeslag=optional(_SURCHARGE, 12), indicatieToeslag=FLAG)),
    "Overkapping": ("Kunstwerk", {}),
    "Tunnel": ("Kunstwerk", {}),
    "Tunnelbak": ("Kunstwerk", properties(reflectiefactor=_factors("CVGG170"))),
}
# fmt: on


@cache
def all_properties(name: str) -> dict[str, Property]:
    if not name:
        return properties(identificatie=_ID)
    parent, own = TYPES[name]
    return {**all_properties(parent), **own}


def is_a(name: str, *ancestors: str) -> bool:
    """Whether a type is, or extends, one of these."""
    return name in ancestors or (name in TYPES and is_a(TYPES[name][0], *ancestors))
