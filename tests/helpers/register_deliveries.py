"""Small, valid IMGeluid deliveries with made-up data, and ways to spoil them.

A delivery maps each object's own id onto its type and its properties. A property is text, XML, a Link or a list.
"""

from typing import NamedTuple

from noisemap.model.notes import Notes
from noisemap.register.rules import check_file

KVK = "12345678"
FLAT = 'srsName="urn:ogc:def:crs:EPSG::28992" srsDimension="2"'
HIGH = 'srsName="urn:ogc:def:crs:EPSG::7415" srsDimension="3"'
SQUARE = [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]
WAVELENGTHS = "630 500 400 315 250 200 160 125 100 80 63 50 40 31_5 25 20 16 12_5 10 8 6_3 5 4 3_15 2_5 2 1_6 1_25 1"
NOT_MEMBERS = {"set", "area", "site", "calculation", "contour", "line", "plane", "zone"}


class Link(str):
    pass


class Object(NamedTuple):
    type: str
    properties: dict


def gml_id(name):
    return f"NL.img.{KVK}.{name}.1"


def xml(**properties):
    parts = []
    for name, values in properties.items():
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, Link):
                parts.append(f'<{name} xlink:href="#{value if "." in value else gml_id(value)}"/>')
            elif value is not None:
                parts.append(f"<{name}>{value}</{name}>")
    return "".join(parts)


def _numbers(points, z):
    return " ".join(str(value) for point in points for value in (*point, z) if value is not None)


def _system(z):
    return FLAT if z is None else HIGH


def point(z=None):
    return f"<gml:Point {_system(z)}><gml:pos>{_numbers([(5, 50)], z)}</gml:pos></gml:Point>"


def line(z=None, points=((0, 0), (100.25, 0))):
    return f"<gml:LineString {_system(z)}><gml:posList>{_numbers(points, z)}</gml:posList></gml:LineString>"


def polygon(z=None, points=SQUARE):
    ring = f"<gml:LinearRing><gml:posList>{_numbers(points, z)}</gml:posList></gml:LinearRing>"
    return f"<gml:Polygon {_system(z)}><gml:exterior>{ring}</gml:exterior></gml:Polygon>"


def multiple(kind, part, z=None):
    member = f"gml:{kind.lower()}Member"
    return f"<gml:Multi{kind} {_system(z)}><{member}>{part}</{member}></gml:Multi{kind}>"


def _bands(wrapper):
    return xml(**{wrapper: xml(**{f"band{band}Hz": 0.5 for band in (63, 125, 250, 500, 1000, 2000, 4000, 8000)})})


SPECTRUM, FACTORS = _bands("WaardePerOctaafband"), _bands("FactorPerOctaafband")
_SIDES = {"reflectiefactorLinks": FACTORS, "reflectiefactorRechts": FACTORS}
_TRAFFIC = {
    f"{what}VerkeersgegevensWeg{period}{category}": 50
    for what in ("aantal", "snelheid")
    for period in ("Dag", "Avond", "Nacht")
    for category in ("Licht", "Middelzwaar", "Zwaar")
}
_ROAD = {"wegdektype": "referentiewegdek", "verkeersgegevens": xml(**_TRAFFIC)}


def track(category="referentie", measured=None):
    roughness = {"spoorstaafruwheidMiddelsCategorie": category}
    return xml(**roughness, bovenbouwcode=1, spoorstaafonderbreking=1, spoorstaafruwheidMiddelsMeting=measured)


_TRAINS = xml(
    intensiteit=2.5,
    profieltypeSnelheid="doorgaand",
    spoorvoertuigcategorie=10,
    dagdeel="dag",
    snelheid=40,
    remindicatie=0,
)
_RAIL = {"wissel": "false", "bovenbouw": track(), "intensiteit": _TRAINS}
_SOFTWARE = {"softwarepakketnaam": "test", "softwarepakketversie": "1", "berekeningsdatum": "2025-01-01"}
_VOLUME = {"geometrie": polygon(8), "maaiveld": polygon(0)}
_SCREEN = {"bovenkantScherm": line(4), "onderkantScherm": line(1), **_SIDES}
_CEILING = {
    **{"geometrieReferentiepunt": point(4), "geluidproductieplafond": 55.5, "tijdelijkeOntheffingswaarde": 0.5},
    **{"beginTijdelijkeOntheffing": "2025-01-01", "beginVrijstelling": "2024-01-01", "eindVrijstelling": "2024-06-01"},
    **{"vaststellingVanRechtswege": "false", "berekening": Link("calculation"), "besluit": Link("document")},
}
_RESULT = {
    "monitoringwaarde": 55.1,
    "verslagMonitoring": Link("document"),
    "gemonitordObject": Link("elsewhere"),
    "geluidberekeningobject": Link("calculation"),
}
_DUTY = [
    xml(BedrijfsduurcorrectieWaarde=xml(bedrijfsduurcorrectiewaarde=0, dagdeel=period))
    for period in ("dag", "avond", "nacht")
]


def _object(kind, /, **properties):
    return Object(kind, properties)


# fmt: off
PARTS = {
    "document": _object(
        "Documentverwijzing", naam="Besluit", linkNaarDocument="https://example.org/a%20b?c=1&amp;d", type="besluit",
        datumBeginGeldigheid="2025-01-01"),
    "calculation": _object("Geluidberekeningobject", **_SOFTWARE),
    "settings": _object("IndustrieRekeninstellingen", **_SOFTWARE, luchtabsorptiecoefficient=SPECTRUM),
    "street": _object("WegdeelBGE", situatieVan=2025, rijlijn=line(), **_ROAD),
    "tram": _object("SpoordeelBGE", situatieVan=2025, spoorbaandeel=line(), **_RAIL),
    "road": _object("WegdeelGPP", situatieVan=2025, geluidbronregisterlijn=line(0), plafondcorrectie=1.5, **_ROAD),
    "rail": _object("SpoordeelGPP", situatieVan=2025, geluidbronregisterlijn=line(0), plafondcorrectie=1.5, **_RAIL),
    "roughness": _object("SpoorstaafruwheidWaarde", **{f"amplitudeVoorGolflengte{w}": 1 for w in WAVELENGTHS.split()}),
    "section": _object(
        "Basisgeluidemissieobject", basisgeluidemissiewaarde=110.1, metadataBerekening=Link("calculation"),
        geluidemissieobject=Link("street")),
    "ceiling": _object("Geluidproductieplafondobject", **_CEILING),
    "site_ceiling": _object(
        "GeluidproductieplafondobjectIndustrie", **_CEILING, geluidproductieplafondLnight=45,
        tijdelijkeOntheffingswaardeLnight=1, beginTijdelijkeOntheffingLnight="2025-01-01",
        industrieterrein=Link("site")),
    "result": _object("Monitoringresultaat", **_RESULT),
    "site_result": _object("MonitoringresultaatIndustrie", **_RESULT, monitoringwaardeLnight=44),
    "screen": _object("Geluidschermdeel", **_SCREEN, profieltype="scherp", statusZwevend="true"),
    "topped": _object("GeluidschermdeelMetDiffractor", **_SCREEN, diffractoreffect=SPECTRUM, statusZwevend="true"),
    "diffractor": _object("Diffractor", geometrie=line(0), diffractoreffect=SPECTRUM, breedte=1, statusZwevend=0),
    "flyover": _object("FlyoverZijkant", geometrie=line(6), **_SIDES, hoogte=1),
    "ground": _object("Bodemvlak", geometrie=polygon(), absorptiefractie=0.5),
    "bridge": _object(
        "Brug", geometrie=polygon(5), geluidtoeslag=xml(toeslag=SPECTRUM, spoorvoertuigcategorie=8),
        indicatieToeslag="true"),
    "trough": _object("Tunnelbak", geometrie=polygon(), reflectiefactor=FACTORS),
    "building": _object("Bouwwerk", **_VOLUME, reflectiefactor=FACTORS, profielcorrectie="0dB", isCilindrisch=0),
    "plant": _object("Procesinstallatiegebied", **_VOLUME, demping=SPECTRUM, maxDemping=10),
    "wood": _object("Vegetatiegebied", **_VOLUME, demping=SPECTRUM),
    "fan": _object(
        "GeluidbronIndustrie", geometrie=multiple("Point", point(3), 3), reflectiepuntHoogte=0,
        relevanteBronsterkte=SPECTRUM,
        uitstralingsrichting=xml(Uitstralingsrichtingwaarde=xml(openingshoek=360, uitstralingsrichting=0)),
        bedrijfsduurcorrectie=_DUTY, bronType="normalePuntbron", negeerGebouw=0, negeerProcesinstallatiegebied=0,
        negeerReflectie=0),
    "turbine": _object(
        "Windturbine", geometrie=point(100), turbineHoogte=100, linkNaarDocument="https://example.org",
        **{f"jaargemiddeldeGeluidemissie{period}": SPECTRUM for period in ("Dag", "Avond", "Nacht")}),
    "estate": _object(
        "Industrieterrein", naam="Oost", typeTerrein="industrieterrein", geometrie=multiple("Surface", polygon()),
        standaardBodemabsorptiefractie=0),
    "airport": _object("Terrein", naam="Veld", typeTerrein="luchthavengebied"),
    "range": _object("Terrein", naam="Baan", typeTerrein="schiet- of springterrein"),
    "contours": _object(
        "GeluidcontourSet", typeMaat="lden", geluidcontour=Link("contour"), cumulatiebesluit=Link("document"),
        terrein=Link("site"), berekening=Link("calculation")),
    "contour": _object(
        "Geluidcontour", contourLijn=multiple("Curve", line()), contourVlak=multiple("Surface", polygon()),
        geluidniveau=48),
}
# fmt: on


def area(kind):
    return _object("Geluidaandachtsgebied", geometrie=multiple("Surface", polygon()), geluidbronsoort=kind)


def changed(part, **properties):
    return Object(part.type, {**part.properties, **properties})


def delivery(source, system, names, kind=None, type="vaststelling", site=None, **others):
    objects = {name: PARTS[name] for name in names.split()} | others
    objects |= {"area": area(kind)} if kind else {}
    objects |= {"site": PARTS[site]} if site in PARTS else {}
    collection = _object(
        "Geluidgegevenscollectie",
        jaar=None if type == "vaststelling" else 2024,
        type=type,
        geluidbron=source,
        herkomstCollectie=xml(bronhouder=KVK, leverancier="87654321"),
        tijdstipRegistratie=None,
        systematiek=system,
        geluidaandachtsgebied=kind and Link("area"),
        terrein=site and Link("site"),
    )
    return {"set": collection, **objects}


_BASICS, _OBSTACLES = "document calculation", "screen topped diffractor flyover ground"
_TRAMWAY = changed(PARTS["section"], geluidemissieobject=Link("tram"))
# fmt: off
DELIVERIES = {
    "town": delivery("gemeenteweg", "BGE", f"{_BASICS} street tram section", "gemeentewegen"),
    "polder": delivery("waterschapsweg", "BGE", f"{_BASICS} street section", "waterschapswegen"),
    "tramway": delivery("lokale spoorweg", "BGE", f"{_BASICS} tram", "lokale spoorwegen met BGE", section=_TRAMWAY),
    "province": delivery("provinciale weg", "GPP", f"{_BASICS} road ceiling {_OBSTACLES}", "provinciale wegen"),
    "railway": delivery("hoofdspoorweg", "GPP", f"{_BASICS} rail roughness ceiling bridge trough", "hoofdspoorwegen"),
    "industry": delivery(
        "industrieterrein", "GPP", "document fan site_ceiling building plant wood", "industrieterreinen", site="estate",
        calculation=PARTS["settings"]),
    "wind": delivery("windturbine", "anders", "turbine"),
    "airport": delivery("luchtvaart", "anders", f"{_BASICS} contours contour", site="airport"),
    "range": delivery("schiet- of springterrein", "anders", f"{_BASICS} contours contour", site="range"),
    "results": delivery("rijksweg", "GPP", f"{_BASICS} result", type="monitoringresultaat"),
    "site_results": delivery(
        "industrieterrein", "GPP", f"{_BASICS} site_result", type="monitoringresultaat", site="elsewhere"),
    "traffic": delivery("rijksweg", "GPP", "road screen", type="brongegevens monitoring"),
    "forecast": delivery("gemeenteweg", "BGE", "street", type="prognose"),
}
# fmt: on


def document(objects):
    members = [Link(name) for name in objects if name not in NOT_MEMBERS]
    lines = []
    for name, (kind, properties) in objects.items():
        identity = xml(NEN3610ID=xml(namespace="NL.img", lokaalID=f"{KVK}.{name}", versie=1))
        own = {"identificatie": identity, **properties}
        if name == "set":
            own.setdefault("featureMember", members)
        lines.append(f'<gml:featureMember><{kind} gml:id="{gml_id(name)}">{xml(**own)}</{kind}></gml:featureMember>')
    return (
        '<gml:FeatureCollection xmlns="http://www.geluidgegevens.nl/IMGeluid/3.1" '
        'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink">\n'
        + "\n".join(lines)
        + "\n</gml:FeatureCollection>"
    )


def edited(base, name, **properties):
    return {**DELIVERIES[base], name: changed(DELIVERIES[base][name], **properties)}


def plus(base, *names, **others):
    return {**DELIVERIES[base], **{name: PARTS[name] for name in names}, **others}


def minus(base, name):
    return {key: part for key, part in DELIVERIES[base].items() if key != name}


def replaced(base, old, new):
    text = document(DELIVERIES[base])
    assert old in text
    return text.replace(old, new)


def findings(folder, content, schema=None, name="delivery.gml"):
    path = folder / name
    path.write_text(content if isinstance(content, str) else document(content), encoding="utf-8")
    return notes_of(path, schema)


def notes_of(path, schema=None):
    notes = Notes()
    check_file(path, notes, schema)
    return list(notes)
