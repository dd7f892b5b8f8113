"""An object's properties as numbers, flags and geometry, with a note for each that cannot be read."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, TypeVar

import shapely

from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import Phrase, tr
from noisemap.model.notes import Note, Notes, Severity
from noisemap.register.fields import Choice, Field, Flag, Number, Spectrum
from noisemap.register.read.shapes import ShapeError, shape
from noisemap.register.read.stream import Element, Feature, leaves

T = TypeVar("T")
BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
EXPORT_AGAIN = Phrase("Correct it, or ask the file's maker to.")


class Findings:
    """Gathers the objects with the same problem into one note."""

    def __init__(self) -> None:
        self._features: dict[tuple[Severity, str, str, str, str], list[str]] = defaultdict(list)

    def add(self, severity: Severity, code: str, text: str, remedy: str, origin: str, feature: str) -> None:
        self._features[severity, code, text, remedy, origin].append(feature)

    def tell(self, notes: Notes) -> None:
        notes.extend([Note(*key, features=tuple(dict.fromkeys(ids))) for key, ids in self._features.items()])


class Record:
    """One object. `key` is its gml:id, which links refer to."""

    def __init__(self, feature: Feature, findings: Findings) -> None:
        self.feature, self.findings = feature, findings
        self.type, self.text, self.links = feature.type, feature.text, feature.links
        identity = leaves(feature.first("identificatie"))
        self.local_id = identity.get("lokaalID") or feature.gml_id or f"{feature.origin}-line-{feature.line}"
        version = identity.get("versie", "")
        self.version = int(version) if version.isdecimal() and len(version) < 16 else 1
        self.key = feature.gml_id or f"NL.img.{self.local_id}.{self.version}"

    def note(self, severity: Severity, code: str, text: str, remedy: str = "") -> None:
        self.findings.add(severity, code, text, remedy, f"{self.feature.origin}, {self.type}", self.local_id)

    def refuse(self, text: str) -> None:
        self.note("error", "imgeluid-value", text, EXPORT_AGAIN)

    def parts(self, name: str) -> list[Element]:
        return self.feature.properties.get(name, [])

    def link(self, *names: str) -> str | None:
        """The first link among these properties."""
        return next((key for name in names for key in self.links(name)), None)

    def group(self, name: str) -> dict[str, str]:
        return leaves(self.feature.first(name))

    def number(self, name: str, group: Mapping[str, str] | None = None) -> float:
        """A property of the object, or of a `group` in it; NaN if it is absent."""
        text = self.text(name) if group is None else group.get(name)
        if not text:
            return math.nan
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            self.refuse(tr("{name} is not a number with a decimal point.", name=name))
        return value

    def year(self, name: str) -> float:
        # An xs:gYear may carry a time zone.
        return self.number(name, {name: (self.text(name) or "")[:4]})

    def choice(self, name: str, options: Mapping[str, T], group: Mapping[str, str] | None = None) -> T | None:
        text = self.text(name) if group is None else group.get(name)
        if text and text not in options:
            self.refuse(tr("{name} is not one of: {options}.", name=name, options=", ".join(options)))
        return options.get(text) if text else None

    def spectrum(self, name: str, column: str, with_31: bool = True, holder: Element = None) -> dict[str, Any]:
        """The columns `<column>_<band>`. Only the band of 31 Hz is optional."""
        group = self.group(name) if holder is None else leaves(holder)
        values = {band: self.number(f"band{band}Hz", group) for band in INDUSTRY_BANDS[0 if with_31 else 1 :]}
        if any(math.isnan(value) for band, value in values.items() if band != 31):
            self.note(
                "warning", "imgeluid-spectrum", tr("{name} is empty in some or all bands.", name=name), EXPORT_AGAIN
            )
        return {f"{column}_{band}": value for band, value in values.items()}

    def columns(self, *fields: Field, group: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Our columns for these properties of the object, or of a `group` in it."""
        row: dict[str, Any] = {}
        for field in fields:
            if isinstance(field, Spectrum):
                row |= self.spectrum(field.name, field.column, field.with_31)
            else:
                row[field.column] = self.value(field, group)
        return row

    def value(self, field: Field, group: Mapping[str, str] | None = None) -> Any:
        if isinstance(field, Number):
            return self.number(field.name, group)
        if isinstance(field, Flag):
            return self.choice(field.name, BOOLEANS, group)
        if isinstance(field, Choice):
            return self.choice(field.name, {word: ours for ours, word in field.words.items()}, group)
        return self.text(field.name) if group is None else group.get(field.name)

    def shape(self, name: str = "geometrie") -> shapely.Geometry | None:
        try:
            return shape(self.feature.first(name))
        except ShapeError as error:
            self.note("error", "imgeluid-geometry", f"{name} {error}.", EXPORT_AGAIN)
            return None
