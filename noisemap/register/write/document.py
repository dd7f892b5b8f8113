"""One GML file in a ZIP, written object by object."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from noisemap.model.delivery import Delivery
from noisemap.model.kinds import Kind
from noisemap.model.notes import Notes
from noisemap.register.remarks import Extra, as_comment
from noisemap.register.write.ids import NAMESPACE, Ids
from noisemap.register.write.markup import element

_START = """<?xml version="1.0" encoding="UTF-8"?>
<gml:FeatureCollection xmlns:img="http://www.geluidgegevens.nl/IMGeluid/3.1" xmlns:gml="http://www.opengis.net/gml/3.2"
 xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
 xsi:schemaLocation="http://www.geluidgegevens.nl/IMGeluid/3.1
 https://register.geostandaarden.nl/gmlapplicatieschema/img/3.1.0/IMGeluid.xsd
 http://www.opengis.net/gml/3.2 http://schemas.opengis.net/gml/3.2.1/deprecatedTypes.xsd">
"""
_END = "</gml:FeatureCollection>\n"
# These are no GeluidgegevenscollectieElement: other links than the collection's featureMember lead to them.
_NO_MEMBERS = {
    *("Geluidgegevenscollectie", "Geluidaandachtsgebied", "Industrieterrein", "LijnbronIndustrie", "VlakbronIndustrie"),
    *("Geluidberekeningobject", "IndustrieRekeninstellingen"),
}


class Document:
    def __init__(self, stream: TextIO, delivery: Delivery, kind: Kind, notes: Notes) -> None:
        self._stream = stream
        self.delivery, self.kind, self.notes = delivery, kind, notes
        self.ids = Ids(delivery, kind)
        self.members: list[str] = []
        self.extras: list[Extra] = []
        self.counts: dict[str, int] = {}

    def write(self, type_name: str, local_id: str, markup: str) -> str:
        """Write an object whose `local_id` is taken from `ids`, and give its gml:id."""
        gml_id = self.ids.gml_id(local_id)
        identity = (
            element("namespace", NAMESPACE)
            + element("lokaalID", f"{self.ids.owner}.{local_id}")
            + element("versie", str(self.ids.version))
        )
        self._stream.write(
            f'<gml:featureMember><img:{type_name} gml:id="{gml_id}">'
            f"{element('identificatie', element('NEN3610ID', identity))}{markup}"
            f"</img:{type_name}></gml:featureMember>\n"
        )
        self.counts[type_name] = self.counts.get(type_name, 0) + 1
        if type_name not in _NO_MEMBERS:
            self.members.append(gml_id)
        return gml_id

    def name_of(self, label: str) -> str:
        """The local id of an object that is no row of a layer."""
        is_monitoring = self.delivery.type == "monitoring"
        return self.ids.name_for(f"monitoring-{self.delivery.year}-{label}" if is_monitoring else label)

    def write_one(self, type_name: str, label: str, markup: str) -> str:
        return self.write(type_name, self.ids.take(self.name_of(label)), markup)


@contextmanager
def zipped_document(path: Path, delivery: Delivery, kind: Kind, notes: Notes) -> Iterator[Document]:
    """The GML file is named as the ZIP and dated as the calculation, so the same input gives the same bytes."""
    day = delivery.calculated
    member = zipfile.ZipInfo(f"{path.stem}.gml", (min(max(day.year, 1980), 2107), day.month, day.day, 0, 0, 0))
    member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
    with (
        zipfile.ZipFile(path, "w") as archive,
        io.TextIOWrapper(archive.open(member, "w"), encoding="utf-8", newline="\n") as stream,
    ):
        stream.write(_START)
        yield (document := Document(stream, delivery, kind, notes))
        # Outside the root element, where they are in no other reader's way.
        stream.writelines([_END, *map(as_comment, document.extras)])
