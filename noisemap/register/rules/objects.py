"""The register's rules that one object decides by itself."""

import re
from urllib.parse import urlsplit

import numpy as np
import shapely

from noisemap.model.language import tr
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
        remedy = tr("Give the namespace NL.img, and as lokaalID the KvK number, a dot and your own id.")
        walk.add("CVGG018", tr("Its identification is {text}.", text=shown(f"{namespace}.{local}")), remedy)
    elif not _PLAIN.fullmatch(match[2]) or len(local) > _LONGEST_ID:
        walk.add(
            STANDARD,
            tr("Its lokaalID is not plain."),
            tr("Use at most {longest_id} of A-Z a-z 0-9 _ and -.", longest_id=_LONGEST_ID),
        )
    if version and not (version.isascii() and version.isdigit()):
        walk.add(STANDARD, tr("Its version is {version}.", version=shown(version)), tr("Give a whole number."))
    expected = ".".join(part for part in (namespace, local, version) if part)
    if feature.gml_id != expected:
        walk.add(
            "CVGG100",
            tr("Its gml:id differs from its identification."),
            tr("Make it {expected}.", expected=shown(expected)),
        )
    if not _GML_ID.fullmatch(feature.gml_id):
        walk.add("CVGG102", tr("Its gml:id has the wrong form."), tr("Join namespace, lokaalID and version with dots."))
    return match[1] if match else ""


def check_object(feature: Feature, walk: Walk) -> None:
    """To be called after the walk, whose geometries and links it uses."""
    _check_heights(feature, walk)
    kind = feature.type
    if kind in _URL and (url := feature.text("linkNaarDocument")) and not _is_url(url):
        remedy = tr("Give a whole address such as https://example.org/besluit.pdf, with %20 for a space.")
        walk.add(_URL[kind], tr("{url} is no URL.", url=shown(url)), remedy)
    if is_a(kind, "Geluidproductieplafondobject"):
        for rule, given, needed in _CEILING_NEEDS:
            if feature.text(given) and not feature.text(needed):
                walk.add(
                    rule,
                    tr("Has '{given}' without '{needed}'.", given=given, needed=needed),
                    tr("Give both or neither."),
                )
        if feature.text("vaststellingVanRechtswege") in FALSE and not feature.links("besluit"):
            walk.add(
                "CVGG178", tr("Is not set by operation of law, yet has no 'besluit'."), tr("Link it to the decision.")
            )
    if (track := feature.first("bovenbouw")) is not None:
        by_category = bool(leaves(track).get("spoorstaafruwheidMiddelsCategorie"))
        if by_category == any(link.name == "spoorstaafruwheidMiddelsMeting" for link in walk.links):
            text = tr("Its rail roughness is given twice.") if by_category else tr("Has no rail roughness.")
            walk.add("CVGG130", text, tr("Give either a category or a link to a measurement."))
    if is_a(kind, "Terrein") and (feature.text("typeTerrein") == "industrieterrein") != (kind == "Industrieterrein"):
        remedy = tr("An Industrieterrein, and nothing else, has the type 'industrieterrein'.")
        walk.add(
            "CVGG132", tr("Is a {kind} of the type {text}.", kind=kind, text=shown(feature.text("typeTerrein"))), remedy
        )


def _check_heights(feature: Feature, walk: Walk) -> None:
    kind, shapes = feature.type, walk.shapes
    outline = shapes.get("geometrie")
    if kind == "Brug" and outline is not None and not outline.has_z:
        walk.add("CVGG117", tr("Is a bridge without heights."), tr("Give it a 3D geometry (EPSG:7415)."))
    if (
        kind in _LEVEL_TOP
        and outline is not None
        and np.ptp(shapely.get_coordinates(outline, include_z=True)[:, 2]) > 0
    ):
        walk.add(_LEVEL_TOP[kind], tr("Its top is not level."), tr("Give all its points the same z, or split it."))
    if kind in _UNDERSIDE:
        rule, upper, lower = _UNDERSIDE[kind]
        plans = [shapely.get_coordinates(shapes[name]) for name in (upper, lower) if name in shapes]
        if len(plans) == 2 and not np.array_equal(*plans):
            walk.add(
                rule,
                tr("'{lower}' does not follow '{upper}'.", lower=lower, upper=upper),
                tr("Give both the same x and y in the same order."),
            )
    if kind in _FLOATING and feature.text("statusZwevend") in TRUE:
        underside = feature.first("onderkantScherm")
        if underside is None or not len(underside):
            walk.add(_FLOATING[kind], tr("Floats, but has no 'onderkantScherm'."), tr("Add its lower edge."))
    if kind in _HEIGHT_LISTS and "geluidbronregisterlijn" in shapes:
        rule, name = _HEIGHT_LISTS[kind]
        points = shapely.get_num_coordinates(shapes["geluidbronregisterlijn"])
        if name in feature.properties and len((feature.text(name) or "").split()) != points:
            walk.add(
                rule,
                tr("'{name}' lacks a height for each point of the line.", name=name),
                tr("Give the heights as the line's z."),
            )


def _is_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = parts.hostname and parts.port != 0
    except ValueError:
        return False
    return bool(parts.scheme in ("http", "https", "ftp") and has_host and _URL_CHARACTERS.fullmatch(url))
