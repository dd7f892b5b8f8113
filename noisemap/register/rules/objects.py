"""The register's rules that one object decides by itself."""

import re
from urllib.parse import urlsplit

import numpy as np
import shapely

from noisemap.register.read.stream import Feature, leaves
from noisemap.register.rules.findings import STANDARD, shown
from noisemap.register.rules.object_types import is_a
from noisemap.register.rules.structure import Walk

TRUE, FALSE = ("true", "1"), ("false", "0")
_LOCAL_ID = re.compile(r"([0-9]{8})\.(.+)", re.DOTALL)
_PLAIN = re.compile(r"[A-Za-z0-9_-]+")
_GML_ID = re.compile(r"NL\.img\.[0-9]{8}\.[\w.-]+")
_URL_CHARACTERS = re.compile(r"(?:[^\s<>\"{}|\\^`%]|%[0-9A-Fa-f]{2})+")
_LONGEST_ID = 255

# Type -> rule.
_LEVEL_TOP = {"Bouwwerk": "CVGG131", "Procesinstallatiegebied": "CVGG150", "Vegetatiegebied": "CVGG151"}
_FLOATING = {"Geluidschermdeel": "CVGG133", "GeluidschermdeelMetDiffractor": "CVGG140"}
_URL = {"Documentverwijzing": "CVGG114", "Windturbine": "CVGG115"}
# Type -> rule, upper and lower geometry.
_UNDERSIDE = {
    "Bouwwerk": ("CVGG143", "geometrie", "maaiveld"),
    "Procesinstallatiegebied": ("CVGG144", "geometrie", "maaiveld"),
    "Vegetatiegebied": ("CVGG145", "geometrie", "maaiveld"),
    "Geluidschermdeel": ("CVGG134", "bovenkantScherm", "onderkantScherm"),
    "GeluidschermdeelMetDiffractor": ("CVGG139", "bovenkantScherm", "onderkantScherm"),
}
# These lists are no part of IMGeluid 3.1, but the register still has their rules.
_HEIGHT_LISTS = {"WegdeelGPP": ("CVGG118", "wegdeelhoogte"), "SpoordeelGPP": ("CVGG129", "spoordeelhoogte")}
# Rule, a property of a ceiling, and the one that it needs.
_CEILING_NEEDS = (
    ("CVGG066a", "tijdelijkeOntheffingswaarde", "beginTijdelijkeOntheffing"),
    ("CVGG066b", "tijdelijkeOntheffingswaardeLnight", "beginTijdelijkeOntheffingLnight"),
    ("CVGG070", "eindVrijstelling", "beginVrijstelling"),
)


def check_identity(feature: Feature, walk: Walk) -> str:
    """Returns the KvK number in the object's id, or nothing."""
    parts = leaves(feature.first("identificatie"))
    namespace, local, version = (parts.get(name, "") for name in ("namespace", "lokaalID", "versie"))
    match = _LOCAL_ID.fullmatch(local)
    if namespace != "NL.img" or match is None:
        remedy = "Give the namespace NL.img, and as lokaalID the KvK number, a dot and your own id."
        walk.add("CVGG018", f"Its identification is {shown(f'{namespace}.{local}')}.", remedy)
    elif not _PLAIN.fullmatch(match[2]) or len(local) > _LONGEST_ID:
        walk.add(STANDARD, "Its lokaalID is not plain.", f"Use at most {_LONGEST_ID} of A-Z a-z 0-9 _ and -.")
    if version and not (version.isascii() and version.isdigit()):
        walk.add(STANDARD, f"Its version is {shown(version)}.", "Give a whole number.")
    expected = ".".join(part for part in (namespace, local, version) if part)
    if feature.gml_id != expected:
        walk.add("CVGG100", "Its gml:id differs from its identification.", f"Make it {shown(expected)}.")
    if not _GML_ID.fullmatch(feature.gml_id):
        walk.add("CVGG102", "Its gml:id has the wrong form.", "Join namespace, lokaalID and version with dots.")
    return match[1] if match else ""


def check_object(feature: Feature, walk: Walk) -> None:
    """To be called after the walk, whose geometries and links it uses."""
    _check_heights(feature, walk)
    kind = feature.type
    if kind in _URL and (url := feature.text("linkNaarDocument")) and not _is_url(url):
        remedy = "Give a whole address such as https://example.org/besluit.pdf, with %20 for a space."
        walk.add(_URL[kind], f"{shown(url)} is no URL.", remedy)
    if is_a(kind, "Geluidproductieplafondobject"):
        for rule, given, needed in _CEILING_NEEDS:
            if feature.text(given) and not feature.text(needed):
                walk.add(rule, f"Has '{given}' without '{needed}'.", "Give both or neither.")
        if feature.text("vaststellingVanRechtswege") in FALSE and not feature.links("besluit"):
            walk.add("CVGG178", "Is not set by operation of law, yet has no 'besluit'.", "Link it to the decision.")
    if (track := feature.first("bovenbouw")) is not None:
        by_category = bool(leaves(track).get("spoorstaafruwheidMiddelsCategorie"))
        if by_category == any(link.name == "spoorstaafruwheidMiddelsMeting" for link in walk.links):
            text = "Its rail roughness is given twice." if by_category else "Has no rail roughness."
            walk.add("CVGG130", text, "Give either a category or a link to a measurement.")
    if is_a(kind, "Terrein") and (feature.text("typeTerrein") == "industrieterrein") != (kind == "Industrieterrein"):
        remedy = "An Industrieterrein, and nothing else, has the type 'industrieterrein'."
        walk.add("CVGG132", f"Is a {kind} of the type {shown(feature.text('typeTerrein'))}.", remedy)


def _check_heights(feature: Feature, walk: Walk) -> None:
    kind, shapes = feature.type, walk.shapes
    outline = shapes.get("geometrie")
    if kind == "Brug" and outline is not None and not outline.has_z:
        walk.add("CVGG117", "Is a bridge without heights.", "Give it a 3D geometry (EPSG:7415).")
    if (
        kind in _LEVEL_TOP
        and outline is not None
        and np.ptp(shapely.get_coordinates(outline, include_z=True)[:, 2]) > 0
    ):
        walk.add(_LEVEL_TOP[kind], "Its top is not level.", "Give all its points the same z, or split it.")
    if kind in _UNDERSIDE:
        rule, upper, lower = _UNDERSIDE[kind]
        plans = [shapely.get_coordinates(shapes[name]) for name in (upper, lower) if name in shapes]
        if len(plans) == 2 and not np.array_equal(*plans):
            walk.add(rule, f"'{lower}' does not follow '{upper}'.", "Give both the same x and y in the same order.")
    if kind in _FLOATING and feature.text("statusZwevend") in TRUE:
        underside = feature.first("onderkantScherm")
        if underside is None or not len(underside):
            walk.add(_FLOATING[kind], "Floats, but has no 'onderkantScherm'.", "Add its lower edge.")
    if kind in _HEIGHT_LISTS and "geluidbronregisterlijn" in shapes:
        rule, name = _HEIGHT_LISTS[kind]
        points = shapely.get_num_coordinates(shapes["geluidbronregisterlijn"])
        if name in feature.properties and len((feature.text(name) or "").split()) != points:
            walk.add(rule, f"'{name}' lacks a height for each point of the line.", "Give the heights as the line's z.")


def _is_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = parts.hostname and parts.port != 0
    except ValueError:
        return False
    return bool(parts.scheme in ("http", "https", "ftp") and has_host and _URL_CHARACTERS.fullmatch(url))
