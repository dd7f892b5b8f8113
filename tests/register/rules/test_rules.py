"""Each rule of the register is broken once, in a delivery that is otherwise sound."""

import csv
import re
from datetime import date
from pathlib import Path

import pytest

from helpers.register_deliveries import (
    DELIVERIES,
    FLAT,
    HIGH,
    KVK,
    PARTS,
    SQUARE,
    Link,
    area,
    changed,
    document,
    edited,
    findings,
    gml_id,
    line,
    minus,
    notes_of,
    plus,
    polygon,
    replaced,
    track,
    xml,
)

SLOPING = polygon(8).replace("9 9 8", "9 9 8.5")
SHIFTED = polygon(0, [*SQUARE[1:], SQUARE[1]])
REVERSED = line(1, [(100.25, 0), (0, 0)])
BOW_TIE = polygon(points=[(0, 0), (9, 9), (9, 0), (0, 9), (0, 0)])
ARC = f"<gml:Curve {FLAT}><gml:segments><gml:Arc><gml:posList>0 0 1 1 2 0</gml:posList></gml:Arc></gml:segments></gml:Curve>"  # noqa: E501
LATER_VERSION = changed(PARTS["result"], gemonitordObject=Link(f"NL.img.{KVK}.elsewhere.2"))
EMPTY = {
    "155": ("industry", "calculation", "luchtabsorptiecoefficient"),
    "156": ("industry", "fan", "relevanteBronsterkte"),
    "157": ("wind", "turbine", "jaargemiddeldeGeluidemissieDag"),
    "158": ("wind", "turbine", "jaargemiddeldeGeluidemissieAvond"),
    "159": ("wind", "turbine", "jaargemiddeldeGeluidemissieNacht"),
    "160": ("province", "topped", "diffractoreffect"),
    "161": ("industry", "plant", "demping"),
    "162": ("industry", "wood", "demping"),
    "163": ("province", "diffractor", "diffractoreffect"),
    "165": ("province", "topped", "reflectiefactorLinks"),
    "166": ("province", "topped", "reflectiefactorRechts"),
    "167": ("province", "screen", "reflectiefactorLinks"),
    "168": ("province", "screen", "reflectiefactorRechts"),
    "169": ("industry", "building", "reflectiefactor"),
    "170": ("railway", "trough", "reflectiefactor"),
    "171": ("province", "flyover", "reflectiefactorLinks"),
    "172": ("province", "flyover", "reflectiefactorRechts"),
    "174": ("industry", "fan", "uitstralingsrichting"),
    "182 183": ("town", "calculation", "softwarepakketnaam"),
    "186": ("town", "document", "naam"),
    "187": ("industry", "site", "naam"),
}


def spoil(rules, base, name, **properties):
    return rules, name, edited(base, name, **properties)


# All the rules that the change breaks, the object that breaks them, and the delivery.
BROKEN = [
    *(spoil(rules, base, name, **{empty: " "}) for rules, (base, name, empty) in EMPTY.items()),
    spoil("164", "railway", "bridge", geluidtoeslag=xml(toeslag="", spoorvoertuigcategorie=8)),
    spoil("173", "industry", "fan", bedrijfsduurcorrectie=["", "", ""]),
    spoil("008", "town", "street", wegdektype=None),
    spoil("008", "town", "street", wegdektype="asfalt"),
    spoil("008", "town", "street", verkeersgegevens=""),
    spoil("008", "town", "street", rijlijn=""),
    spoil("008", "town", "street", rijlijn=polygon()),
    spoil("008", "town", "street", kleur="rood"),
    spoil("008", "town", "street", naam="After the traffic"),
    spoil("008", "town", "section", basisgeluidemissiewaarde=""),
    spoil("008", "town", "section", basisgeluidemissiewaarde=110.12),
    spoil("008", "town", "section", basisgeluidemissiewaarde=200),
    spoil("008", "town", "section", basisgeluidemissiewaarde="110,1"),
    spoil("008", "town", "document", datumBeginGeldigheid="2025-02-30"),
    spoil("011", "town", "set", herkomstCollectie=xml(bronhouder="87654321", leverancier=KVK)),
    spoil("012", "town", "street", rijlijn=ARC),
    spoil("012", "town", "street", rijlijn=line(points=[(0, 0)])),
    spoil("016", "town", "street", rijlijn=line(points=[(0, 0), (1.001, 0)])),
    spoil("016", "town", "street", rijlijn=line(points=[(0, 0), ("1e-3", 5)])),
    spoil("017a", "town", "street", rijlijn=line(0)),
    spoil("017a", "province", "road", geluidbronregisterlijn=line()),
    spoil("017b", "town", "street", rijlijn=line().replace(FLAT, "")),
    spoil("017b", "town", "street", rijlijn=line().replace("28992", "7415")),
    spoil("017b", "town", "street", rijlijn=line().replace("<gml:posList", f"<gml:posList {HIGH}")),
    ("018 102", "NL.xyz.12345678.turbine.1", replaced("wind", "NL.img", "NL.xyz")),
    spoil("025", "town", "set", tijdstipRegistratie="2025-01-01T00:00:00+01:00"),
    ("028 038a 038b 124", "ceiling", plus("town", "ceiling")),
    ("029a 120", "set", {**minus("town", "area"), "set": edited("town", "set", geluidaandachtsgebied=None)["set"]}),
    ("029b", "area", {**edited("forecast", "set", geluidaandachtsgebied=Link("area")), "area": area("gemeentewegen")}),
    ("030 044", "set", {**edited("town", "set", terrein=Link("site")), "site": PARTS["estate"]}),
    spoil("030 044", "site_results", "set", terrein=None),
    ("031", "result", plus("province", result=changed(PARTS["result"], gemonitordObject=Link("ceiling")))),
    ("032", "document", plus("traffic", "document")),
    ("034", "road", plus("results", "road")),
    ("034 055b", "ground", plus("results", "ground")),
    ("038b 039b 124", "ceiling", plus("industry", "ceiling")),
    ("039a 125", "site_ceiling", plus("province", "site_ceiling", site=PARTS["estate"])),
    ("040a", "section", {**edited("town", "section", geluidemissieobject=Link("road")), "road": PARTS["road"]}),
    ("040b", "section", {**edited("polder", "section", geluidemissieobject=Link("road")), "road": PARTS["road"]}),
    ("040c 042", "section", plus("tramway", "street", "section")),
    ("049", "tram", plus("polder", "tram")),
    ("055a", "ground", plus("railway", "ground")),
    spoil("064", "results", "set", jaar=None),
    spoil("066a", "province", "ceiling", beginTijdelijkeOntheffing=None),
    spoil("066b", "industry", "site_ceiling", beginTijdelijkeOntheffingLnight=None),
    spoil("070", "province", "ceiling", beginVrijstelling=None),
    spoil("077", "province", "road", situatieVan=None),
    spoil("078", "town", "street", situatieVan=None),
    spoil("079", "industry", "fan", bronType=None),
    spoil("080", "industry", "fan", reflectiepuntHoogte=None),
    spoil("081", "industry", "fan", negeerGebouw=None),
    spoil("082", "industry", "fan", negeerProcesinstallatiegebied=None),
    spoil("083", "industry", "fan", negeerReflectie=None),
    ("100", "street", replaced("town", "street</lokaalID><versie>1", "street</lokaalID><versie>2")),
    spoil("101", "town", "street", rijlijn=line().replace(FLAT, f'gml:id="line" {FLAT}')),
    ("100 102", "NL.img_12345678_tram", replaced("town", gml_id("tram"), "NL.img_12345678_tram")),
    ("106", "NL.img.87654321.tram.1", replaced("town", f"{KVK}.tram", "87654321.tram")),
    ("109", "result", plus("results", result=PARTS["site_result"])),
    spoil("114", "town", "document", linkNaarDocument="www.example.org"),
    spoil("114", "town", "document", linkNaarDocument="https://example.org/a b"),
    spoil("115", "wind", "turbine", linkNaarDocument="C:/besluit.pdf"),
    spoil("116", "results", "result", verslagMonitoring=Link("calculation")),
    spoil("008 116", "town", "section", geluidemissieobject=None),
    spoil("008 116", "province", "ceiling", besluit=[Link("document")] * 4),
    spoil("116", "results", "result", gemonitordObject=""),
    spoil("117", "railway", "bridge", geometrie=polygon()),
    spoil("008 118", "province", "road", wegdeelhoogte="1 2 3"),
    spoil("008 129", "railway", "rail", spoordeelhoogte="1"),
    ("119", None, minus("wind", "set")),
    ("119", None, plus("wind", second=DELIVERIES["wind"]["set"])),
    ("120", "set", plus("town", zone=area("gemeentewegen"))),
    ("121", "turbine", plus("airport", "turbine")),
    ("122", "screen", plus("town", "screen")),
    ("123", "contours", plus("industry", "contours", "contour")),
    ("126", "section", plus("province", section=changed(PARTS["section"], geluidemissieobject=Link("road")))),
    spoil("130", "railway", "rail", bovenbouw=track(measured=Link("roughness"))),
    spoil("130", "railway", "rail", bovenbouw=track(category=None)),
    spoil("131", "industry", "building", geometrie=SLOPING),
    spoil("132", "industry", "site", typeTerrein="luchthavengebied"),
    spoil("132 148a", "airport", "site", typeTerrein="industrieterrein"),
    spoil("133", "province", "screen", onderkantScherm=None),
    spoil("134", "province", "screen", onderkantScherm=REVERSED),
    spoil("135", "town", "section", geluidemissieobject=Link("elsewhere")),
    spoil("135", "results", "result", geluidberekeningobject=[Link("calculation"), Link("elsewhere")]),
    spoil("135 181", "wind", "set", featureMember=[Link("turbine"), Link("elsewhere")]),
    ("136", "turbine", edited("wind", "set", featureMember=None)),
    spoil("137", "results", "set", systematiek="BGE"),
    spoil("139", "province", "topped", onderkantScherm=REVERSED),
    spoil("140", "province", "topped", onderkantScherm=None),
    ("135 141 181", "set", minus("airport", "site")),
    spoil("143", "industry", "building", maaiveld=SHIFTED),
    spoil("144", "industry", "plant", maaiveld=SHIFTED),
    spoil("145", "industry", "wood", maaiveld=SHIFTED),
    spoil("146", "results", "set", jaar=date.today().year),
    spoil("148b", "range", "site", typeTerrein="luchthavengebied"),
    spoil("150", "industry", "plant", geometrie=SLOPING),
    spoil("151", "industry", "wood", geometrie=SLOPING),
    ("175", "again", plus("results", again=LATER_VERSION)),
    spoil("176", "traffic", "set", type="prognose"),
    spoil("177", "province", "ceiling", vaststellingVanRechtswege="true"),
    spoil("178", "province", "ceiling", besluit=None),
    ("179", "set", minus("town", "document")),
    ("008 180", "ceiling", re.sub(r"(<gml:featureMember><Geluidprod.*\n)", r"\1\1", document(plus("province")))),
    spoil("188", "province", "ground", geometrie=BOW_TIE),
    spoil("188", "province", "ground", geometrie=polygon(points=SQUARE[:-1])),
]
ABOUT_THE_FILE = {"CVGG001", "CVGG002", "CVGG005", "CVGG007"}
REGISTER_ONLY = {"CVGG149", "CVGG189", "CVGG190"}
TESTED = {f"CVGG{number}" for rules, _, _ in BROKEN for number in rules.split()} | ABOUT_THE_FILE


@pytest.mark.parametrize("name", DELIVERIES)
def test_a_sound_delivery_has_no_findings(tmp_path, name):
    assert findings(tmp_path, DELIVERIES[name]) == []


@pytest.mark.parametrize(("rules", "name", "content"), BROKEN, ids=[rules.replace(" ", "+") for rules, _, _ in BROKEN])
def test_a_broken_rule_is_named_with_its_object(tmp_path, rules, name, content):
    features = () if name is None else (name if "." in name else gml_id(name),)
    notes = [note for note in findings(tmp_path, content) if note.features == features]
    assert {note.code for note in notes} == {f"CVGG{number}" for number in rules.split()}
    assert all(note.code in str(note) and note.remedy for note in notes)


@pytest.mark.parametrize(
    "content",
    [
        edited("railway", "rail", situatieVan=None, bovenbouw=track(None, Link("roughness"))),
        edited("railway", "ceiling", vaststellingVanRechtswege="true", besluit=None),
        edited("province", "screen", statusZwevend="false", onderkantScherm=None),
        edited("town", "street", rijlijn=line(points=[(0, 0), ("1.2300", "1.5e2")])),
        edited("town", "section", basisgeluidemissiewaarde=" +110.100 "),
        edited("forecast", "set", jaar=2040),
        plus("traffic", "roughness"),
        plus("railway", fan=changed(PARTS["fan"], bronType=None)),
        plus("results", other=changed(PARTS["result"], gemonitordObject=Link("further"))),
    ],
)
def test_what_the_rules_allow_passes(tmp_path, content):
    assert findings(tmp_path, content) == []


@pytest.mark.parametrize(
    "content",
    [
        edited("province", "ground", geometrie=polygon(points=SQUARE[::-1])),
        edited("town", "document", naam="Besluit €"),
        edited("town", "area", geluidbronsoort="rijkswegen"),
        replaced("town", '"#NL', '"NL'),
        replaced("town", f"{KVK}.tram", f"{KVK}.tram.a"),
    ],
)
def test_the_exchange_standard_gives_warnings(tmp_path, content):
    assert {(note.code, note.severity) for note in findings(tmp_path, content)} == {("exchange-standard", "warning")}


def test_many_findings_name_every_object(tmp_path):
    streets = {f"s{number}": changed(PARTS["street"], situatieVan=None) for number in range(100)}
    notes = findings(tmp_path, plus("town", **streets))
    assert len(notes) < 25
    assert sorted(name for note in notes for name in note.features) == sorted(map(gml_id, streets))


def test_the_docs_list_every_rule():
    text = (Path(__file__).parents[3] / "docs/reference/register-rules.md").read_text(encoding="utf-8")
    checked, _, left = text.partition("## Rules that only the register can check")
    assert set(re.findall(r"CVGG\d+[a-c]?", checked)) == TESTED
    assert set(re.findall(r"CVGG\d+", left)) >= REGISTER_ONLY


def test_every_rule_in_force_is_covered_with_its_severity(tmp_path, shared):
    with (shared / "formats/imgeluid/cvgg-rules.csv").open(encoding="utf-8") as file:
        rules = {row["rule"]: row["severity"] for row in csv.DictReader(file) if not row["severity"].startswith("Verv")}
    assert set(rules) == TESTED | REGISTER_ONLY
    for _, _, content in BROKEN:
        for note in findings(tmp_path, content):
            assert (note.severity == "error") == (rules.get(note.code) in ("Blokkerend", "Niet conform IMGeluid")), note


@pytest.mark.parametrize(
    "name", ["gemeenteweg", "provincialeweg", "rijksweg", "hoofdspoor", "industrieterrein", "rijksweg-monitoring"]
)
def test_the_official_examples_pass(shared, name):
    assert notes_of(shared / f"data/imgeluid/{name}.gml", shared / "formats/imgeluid/xsd/IMGeluid.xsd") == []
