"""The GML of the BGT, the BAG and TOP10NL, read in one pass.

GDAL keeps only the last of an object's geometries: a house becomes its number's label, and a verge its crest line.
"""

import mmap
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from lxml import etree

from noisemap.model.language import tr
from noisemap.model.model import RD_NEW
from noisemap.model.notes import InputError
from noisemap.model.values import TEXT
from noisemap.read.completeness import COPY_AGAIN
from noisemap.read.crs import parsed_crs
from noisemap.read.gis import from_wkb
from noisemap.read.gml_shapes import DIMENSIONS, Element, as_wkb, local_name

NAMESPACES = {
    "bgt": rb"geostandaarden\.nl/imgeo",
    "bag": rb"kadaster\.nl/schemas/lvbag",
    "top10nl": rb"kadaster\.nl/(?:schemas/)?(?:imbrt/)?top10nl",
}
MEMBERS = ("cityObjectMember", "featureMember", "FeatureMember", "member", "bagObject")
# Labels and crest lines, with their texts and places.
SKIPPED = ("nummeraanduidingreeks", "kruinlijn", "boundedBy")
OBJECTS_AT_ONCE = 20_000
_FIRST_CHILD = rb"[^<>]{0,999}+>(?=\s*+(?:<!--.{0,999}?-->\s*+){0,9}+<(?:[\w.-]++:)?+([A-Z]\w*+))"
_NO_CLASSES = (*DIMENSIONS, *MEMBERS, "OrientableCurve", "OrientableSurface", "Solid")


def dataset_of(start: bytes) -> str:
    """The data set that a file with this start belongs to, or nothing."""
    if b"<!DOCTYPE" in start or b"featureMembers" in start:
        return ""
    if b"<CityModel" in start and b"cityObjectMember" not in start and start.rstrip().endswith((b"CityModel>", b"/>")):
        return "bgt"
    return next((name for name, mark in NAMESPACES.items() if re.search(rb"xmlns[^<>\s]{0,99}" + mark, start)), "")


class Document:
    """One file. Its classes are found without parsing it: most files of a download are never used."""

    def __init__(self, path: Path, origin: str, dataset: str) -> None:
        self.path, self.origin, self.dataset = path, origin, dataset
        pattern = re.compile((b"bagObject" if dataset == "bag" else b"ember") + _FIRST_CHILD, re.DOTALL)
        with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            names = dict.fromkeys(pattern.findall(data))
            self.classes = [name for name in map(bytes.decode, names) if name not in _NO_CLASSES]
            if not self.classes and data.find(b"posList") >= 0:
                raise InputError(
                    tr(
                        "{origin}: is a form of the {dataset} that is not read. Download it as GML or as an extract.",
                        origin=origin,
                        dataset=dataset.upper(),
                    )
                )

    @cached_property
    def frames(self) -> dict[str, gpd.GeoDataFrame]:
        """The objects of each class, with all values as text."""
        rows: dict[str, list[dict[str, str]]] = defaultdict(list)
        tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
        shapes: dict[str, list[bytes | None]] = defaultdict(list)
        labels: set[str] = set()
        for feature in self._objects():
            name, row, geometries = local_name(feature.tag), dict[str, str](), list[Element]()
            _collect(feature, row, geometries)
            main = max(geometries, key=_rank, default=None)
            shapes[name].append(None if main is None else as_wkb(main))
            labels.add("" if main is None else main.get("srsName", ""))
            rows[name].append(row)
            if len(rows[name]) == OBJECTS_AT_ONCE:
                tables[name].append(pd.DataFrame(rows.pop(name), dtype=TEXT))
        crs = self._crs(labels - {""})
        frames = {}
        for name in self.classes:
            table = pd.concat([*tables[name], pd.DataFrame(rows[name], dtype=TEXT)], ignore_index=True)
            geometry = gpd.array.GeometryArray(from_wkb(np.array(shapes[name], dtype=object)), crs=crs)
            frames[name] = gpd.GeoDataFrame(table.rename(columns={"geometry": "geometry_"}), geometry=geometry)
        return frames

    def _objects(self) -> Iterator[Element]:
        tags = [f"{{*}}{name}" for name in MEMBERS]
        try:
            with self.path.open("rb") as stream:
                for _, member in etree.iterparse(stream, tag=tags, resolve_entities=False, remove_comments=True):
                    yield from member
                    member.clear()
                    while member.getprevious() is not None:
                        del member.getparent()[0]
        except etree.XMLSyntaxError as error:
            text = tr("{origin}: is incomplete or damaged XML ({error}).", origin=self.origin, error=error.msg)
            raise InputError(f"{text} {COPY_AGAIN}") from None

    def _crs(self, labels: set[str]) -> object:
        """These data sets are in RD New by their standards, and often do not say so."""
        others = sorted(label for label in labels if not label.endswith(("28992", "7415")))
        return parsed_crs(others[0], self.origin) if others else RD_NEW


def objects_of(documents: list[Document], name: str) -> gpd.GeoDataFrame:
    """One class from the files that a download spreads it over, indexed from 1."""
    frames = [document.frames[name] for document in documents]
    frame = pd.concat([frame.to_crs(frames[0].crs) for frame in frames]) if len(frames) > 1 else frames[0]
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _collect(element: Element, row: dict[str, str], geometries: list[Element]) -> None:
    """Of a value that is repeated, the first counts."""
    for child in element:
        name = local_name(child.tag)
        if name in DIMENSIONS:
            geometries.append(child)
        elif len(child):
            if not name.startswith(SKIPPED):
                _collect(child, row, geometries)
        elif name and not name.startswith(SKIPPED) and (text := (child.text or "").strip()):
            row.setdefault(name.removeprefix("identificatie."), text)


def _rank(geometry: Element) -> tuple[int, bool]:
    return DIMENSIONS[local_name(geometry.tag)], local_name(geometry.getparent().tag).startswith("geometrie")
