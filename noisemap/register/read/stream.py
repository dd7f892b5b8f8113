"""The objects of an IMGeluid file, one at a time, in constant memory."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

from lxml import etree

from noisemap.model.language import tr
from noisemap.model.notes import InputError
from noisemap.register.read.archive import NoDocumentError, documents

Element: TypeAlias = Any

NAMESPACE = re.compile(r"\{https?://www\.geluidgegevens\.nl/IMGeluid/([^}]*)\}")
GML = "{http://www.opengis.net/gml/3.2}"
GML_ID = f"{GML}id"
HREF = "{http://www.w3.org/1999/xlink}href"

MAX_DEPTH = 32
MAX_OBJECT = 128 << 20
MAX_PROLOG = 1 << 20

TYPES = (
    *("Geluidgegevenscollectie", "Geluidaandachtsgebied", "Documentverwijzing", "Terrein", "Industrieterrein"),
    *("Geluidberekeningobject", "IndustrieRekeninstellingen", "GeluidcontourSet", "Geluidcontour"),
    *("Geluidproductieplafondobject", "GeluidproductieplafondobjectIndustrie", "Basisgeluidemissieobject"),
    *("Monitoringresultaat", "MonitoringresultaatIndustrie"),
    *("WegdeelGPP", "WegdeelBGE", "Optrektoeslagpunt", "OptrektoeslagKruispunt", "Optrektoeslagvlak"),
    *("SpoordeelGPP", "SpoordeelBGE", "SpoorstaafruwheidWaarde"),
    *("Kunstwerk", "Brug", "Overkapping", "Tunnel", "Tunnelbak"),
    *("GeluidbronIndustrie", "LijnbronIndustrie", "VlakbronIndustrie", "Windturbine"),
    *("Geluidschermdeel", "GeluidschermdeelMetDiffractor", "Diffractor", "FlyoverZijkant", "Hoogtelijn"),
    *("Bodemvlak", "Bouwwerk", "Procesinstallatiegebied", "Vegetatiegebied"),
)
_SAFE = {"resolve_entities": False, "no_network": True, "load_dtd": False, "remove_comments": True, "remove_pis": True}


@lru_cache(maxsize=1024)
def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


class Feature:
    """One object. Its `element` is emptied when the next object is asked for."""

    def __init__(self, element: Element, origin: str) -> None:
        self.element = element
        self.origin = origin
        self.type = local_name(element.tag)
        self.gml_id: str = element.get(GML_ID, "")
        self.line: int = element.sourceline
        self.properties: dict[str, list[Element]] = {}
        for child in element:
            self.properties.setdefault(local_name(child.tag), []).append(child)

    def first(self, name: str) -> Element | None:
        found = self.properties.get(name)
        return found[0] if found else None

    def text(self, name: str) -> str | None:
        """A property's trimmed text; None if it is absent or empty."""
        found = self.properties.get(name)
        return ((found[0].text or "").strip() or None) if found else None

    def links(self, name: str) -> list[str]:
        """The gml:ids that a property refers to, written with or without '#'."""
        targets = (element.get(HREF) for element in self.properties.get(name, ()))
        return [target.strip().rpartition("#")[2] for target in targets if target]


def leaves(element: Element | None) -> dict[str, str]:
    """The trimmed texts of all elements in and below `element`, by name: a spectrum, an id, a road's traffic."""
    if element is None:
        return {}
    return {local_name(leaf.tag): text.strip() for leaf in element.iter() if (text := leaf.text)}


def features(path: Path) -> Iterator[Feature]:
    """Every object of a .gml file, or of all .gml files in a .zip, also those of an unknown type.

    An object written inside another comes first, and leaves a link in its place.
    """
    for origin, chunks in documents(path):
        try:
            yield from _features(origin, chunks)
        except etree.XMLSyntaxError as error:
            if "Excessive depth" in str(error):
                raise _too_deep(origin) from None
            raise InputError(
                tr(
                    "{origin}: is not well-formed XML: {msg}. Export or download it again.",
                    origin=origin,
                    msg=error.msg,
                )
            ) from None


def is_imgeluid(path: Path) -> bool:
    """Whether this is a .gml or .zip that names the IMGeluid namespace, in any version, near its start.

    An archive that cannot be opened raises an InputError, as does one beyond the limits.
    """
    if path.suffix.lower() not in (".gml", ".xml", ".zip"):
        return False
    try:
        starts = (next(chunks, b"").replace(b"\0", b"") for _, chunks in documents(path))
        return any(b"geluidgegevens.nl/IMGeluid" in start for start in starts)
    except NoDocumentError:
        return False


def _features(origin: str, chunks: Iterator[bytes]) -> Iterator[Feature]:
    start, root_tag = _prolog(origin, chunks)
    # Without a DTD huge_tree only lifts the limit of 10 MB on one text, which a long ring passes.
    parser = etree.XMLPullParser(
        ("start", "end"),
        tag=[root_tag, *(f"{{*}}{name}" for name in TYPES)],
        huge_tree=True,
        remove_blank_text=True,
        collect_ids=False,
        **_SAFE,
    )
    root, unfinished, open_objects, found = None, 0, 0, False
    for chunk in chain(start, chunks):
        parser.feed(chunk)
        unfinished += len(chunk)
        events = list(parser.read_events())
        if root is None and events:
            root = events[0][1]
        if root is None:
            continue
        # A long object is searched when it ends; until then only its newest branch, so that time stays linear.
        if _is_too_deep(root, "*" if events else "*[last()]"):
            raise _too_deep(origin)
        for event, element in events:
            if not _is_object(element.tag, origin):
                continue
            open_objects += 1 if event == "start" else -1
            if event == "end":
                yield Feature(element, origin)
                unfinished, found = 0, True
                if open_objects:
                    element.getparent().set(HREF, "#" + element.get(GML_ID, ""))
                element.clear(keep_tail=True)
        if unfinished > MAX_OBJECT:
            raise InputError(
                tr(
                    "{origin}: holds an object of more than {max_object} MB, the limit. Split it.",
                    origin=origin,
                    max_object=MAX_OBJECT >> 20,
                )
            )
        if not unfinished:
            yield from _sweep(root, origin, finished=False)
    root = parser.close()
    if not found:
        raise InputError(
            tr("{origin}: holds no IMGeluid objects. Give a delivery or a download of the register.", origin=origin)
        )
    yield from _sweep(root, origin, finished=True)


def _sweep(parent: Element, origin: str, finished: bool) -> Iterator[Feature]:
    """Free the members that are done with, and report the objects of unknown types in them."""
    while parent is not None and not NAMESPACE.match(parent.tag):
        for member in parent[:] if finished else parent[:-1]:
            for element in member.iter():
                if element.get(GML_ID) and NAMESPACE.match(element.tag) and local_name(element.tag) not in TYPES:
                    yield Feature(element, origin)
            parent.remove(member)
        parent = parent[-1] if len(parent) else None


def _prolog(origin: str, chunks: Iterator[bytes]) -> tuple[list[bytes], str]:
    """The chunks up to the root element, and its tag. A DTD is refused before anything can refer to it."""
    parser = etree.XMLPullParser(("start",), **_SAFE)
    read: list[bytes] = []
    for chunk in chunks:
        read.append(chunk)
        for piece in re.findall(rb"[^>]+>?|>", chunk):
            parser.feed(piece)
            for _, root in parser.read_events():
                if root.getroottree().docinfo.doctype:
                    raise InputError(
                        tr("{origin}: has a DOCTYPE, which IMGeluid does not use. Remove it.", origin=origin)
                    )
                return read, root.tag
        if sum(map(len, read)) > MAX_PROLOG:
            break
    raise InputError(tr("{origin}: is empty or no XML. Export or download it again.", origin=origin))


def _is_object(tag: str, origin: str) -> bool:
    version = _version(tag)
    if version is not None and version.partition(".")[0] != "3":
        raise InputError(
            tr(
                "{origin}: is IMGeluid {version}; only 3.x is read. Export it as 3.1.",
                origin=origin,
                version=version[:20],
            )
        )
    return version is not None and local_name(tag) in TYPES


@lru_cache(maxsize=1024)
def _version(tag: str) -> str | None:
    match = NAMESPACE.match(tag)
    return match[1] if match else None


def _is_too_deep(root: Element, step: str) -> bool:
    return bool(root.xpath(f"boolean({'/'.join([step] * MAX_DEPTH)})"))


def _too_deep(origin: str) -> InputError:
    return InputError(
        tr(
            "{origin}: nests its elements more than {max_depth} deep, the limit. IMGeluid needs 12.",
            origin=origin,
            max_depth=MAX_DEPTH,
        )
    )
