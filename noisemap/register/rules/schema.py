"""Validation against an XML schema on disk. Nothing is fetched."""

import re
from pathlib import Path
from typing import Any

from lxml import etree

from noisemap.model.language import tr
from noisemap.model.notes import InputError
from noisemap.register.read.archive import documents
from noisemap.register.read.stream import Feature
from noisemap.register.rules.findings import Findings, Place

_REMOTE = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+://", re.IGNORECASE)
_NAMESPACE = re.compile(r"\{[a-z]+:[^}]*\}")
_LONGEST_MESSAGE = 400


class _LocalFiles(etree.Resolver):
    def __init__(self) -> None:
        super().__init__()
        self.refused: list[str] = []

    def resolve(self, url: str, public_id: str, context: Any) -> Any:
        if not _REMOTE.match(url):
            return None
        self.refused.append(url)
        return self.resolve_string("<remote/>", context)


class Schema:
    def __init__(self, path: Path, findings: Findings) -> None:
        self._findings, self._all_valid = findings, True
        files = _LocalFiles()
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        parser.resolvers.add(files)
        try:
            self._schema = etree.XMLSchema(etree.fromstring(path.read_bytes(), parser, base_url=str(path.resolve())))
        except OSError as error:
            raise InputError(
                tr(
                    "{path}: cannot be read ({strerror}). Give the file IMGeluid.xsd.",
                    path=path,
                    strerror=error.strerror,
                )
            ) from None
        except etree.LxmlError as error:
            if files.refused:
                raise InputError(
                    tr(
                        "{path}: needs {refused}, but nothing is downloaded. "
                        "Save the schemas that it imports beside it, and point its schemaLocation at them.",
                        path=path.name,
                        refused=files.refused[0],
                    )
                ) from None
            raise InputError(
                tr("{path}: is no usable XML schema: {error}. Give the file IMGeluid.xsd.", path=path.name, error=error)
            ) from None

    def check_object(self, feature: Feature, place: Place) -> None:
        if not self._schema.validate(feature.element):
            self._all_valid = False
            for error in self._schema.error_log:
                self._add(place._replace(line=error.line), error.message)

    def check_frame(self, path: Path) -> None:
        """What lies around the objects. This finds only the first fault, so it waits until they are all valid."""
        for origin, chunks in documents(path) if self._all_valid else ():
            parser = etree.XMLPullParser(schema=self._schema, resolve_entities=False, no_network=True, huge_tree=True)
            try:
                for chunk in chunks:
                    parser.feed(chunk)
                    for _, element in parser.read_events():
                        element.clear()
                parser.close()
            except etree.XMLSyntaxError as error:
                self._add(Place(origin), error.msg)

    def _add(self, place: Place, message: str) -> None:
        text = " ".join(_NAMESPACE.sub("", message).split())[:_LONGEST_MESSAGE]
        self._findings.add("CVGG008", place, tr("The schema says: {text}", text=text), "")
