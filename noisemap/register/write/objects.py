"""The rows of a layer as IMGeluid objects. Each property is a column of markup, checked against the schema's limits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.model import flags, numbers, texts
from noisemap.model.notes import Notes, Severity
from noisemap.register.fields import Choice, Field, Flag, Number, Spectrum
from noisemap.register.remarks import with_columns
from noisemap.register.write.document import Document
from noisemap.register.write.geometry import gml, in_centimetres
from noisemap.register.write.markup import decimal, element, latin, link, text_element

# The same for all rows, a string for each row, or several of either.
Markup: TypeAlias = str | Array | list[Any]


def group(name: str, *parts: Markup) -> Markup:
    return [f"<img:{name}>", *parts, f"</img:{name}>"]


def _flat(parts: Sequence[Markup]) -> Iterator[str | Array]:
    for part in parts:
        if isinstance(part, list):
            yield from _flat(part)
        else:
            yield part


class Properties:
    def __init__(self, frame: pd.DataFrame, notes: Notes) -> None:
        self.frame, self.notes = frame, notes

    def note(self, which: ArrayLike, severity: Severity, code: str, text: str, remedy: str = "") -> None:
        self.notes.about(self.frame, which, severity, code, text, remedy)

    def rows(self, *parts: Markup) -> Iterator[str]:
        columns = [np.broadcast_to(np.asarray(part, dtype=object), len(self.frame)) for part in _flat(parts)]
        return map("".join, zip(*columns, strict=True))

    def where(self, which: Array, *parts: Markup) -> Markup:
        return [np.where(which, np.asarray(part, dtype=object), "") for part in _flat(parts)]

    def number(
        self, name: str, values: ArrayLike, digits: int, span: tuple[float, float], optional: bool = False, of: str = ""
    ) -> Array:
        """`of` names the property in messages, if `name` is only a part of it."""
        values = np.broadcast_to(np.asarray(values, dtype=float), len(self.frame))
        rounded, (low, high), shown = np.round(values, digits), span, of or name
        outside = (rounded < low) | (rounded > high)
        self.note(
            outside,
            "error",
            "delivery-range",
            tr("IMGeluid takes {shown} from {low:g} to {high:g} only.", shown=shown, low=low, high=high),
        )
        self.note(
            np.isnan(values) & (not optional), "error", "delivery-empty", tr("IMGeluid needs its {shown}.", shown=shown)
        )
        text = tr(
            "Its {shown} is rounded to {digits:g} in the delivery, as IMGeluid requires.",
            shown=shown,
            digits=10.0 ** (-digits),
        )
        changed = ~outside & ~np.isclose(rounded, values, 0, 1e-6, equal_nan=True)
        if of:
            # Said once: a list of features for each part of the property would read as the same message again.
            for origin in self.frame["origin"][changed].unique():
                self.notes.add("repair", "delivery-rounded", text, origin=str(origin))
        else:
            self.note(changed, "repair", "delivery-rounded", text)
        codes, distinct = pd.factorize(rounded)
        return np.array([*(element(name, decimal(value, digits)) for value in distinct), ""], dtype=object)[codes]

    def text(self, name: str, values: ArrayLike) -> Array:
        codes, distinct = pd.factorize(np.asarray(values, dtype=object))
        changed = np.array([*(latin(text) != " ".join(text.splitlines()) for text in distinct), False])[codes]
        text = tr(
            "Its {name} has characters outside ISO 8859-1, which the register refuses; they are replaced.", name=name
        )
        self.note(changed, "repair", "delivery-characters", text)
        return np.array([*(text_element(name, text) for text in distinct), ""], dtype=object)[codes]

    def field(self, field: Field, values: Any = None) -> Markup:
        """A property from its column, or from `values` in our terms. A spectrum always needs `values`."""
        if isinstance(field, Spectrum):
            return self.spectrum(field.name, values, field.factors)
        if isinstance(field, Number):
            values = numbers(self.frame, field.column, default=field.default) if values is None else values
            return self.number(field.name, values, field.digits, field.span, field.optional, field.shown)
        if isinstance(field, Flag):
            values = flags(self.frame, field.column) if values is None else values
            return np.array([element(field.name, word) for word in ("false", "true")], dtype=object)[values.astype(int)]
        if isinstance(field, Choice):
            values = texts(self.frame, field.column, field.default) if values is None else values
            return self.text(field.name, [field.words.get(value, "") for value in values])
        values = texts(self.frame, field.column) if values is None else values
        return self.text(field.name, np.where(np.isin(values, field.allowed), values, "") if field.allowed else values)

    def fields(self, *fields: Field) -> Markup:
        return [self.field(field) for field in fields]

    def spectrum(self, name: str, values: Array, factors: bool = False) -> Markup:
        """`values` is [row, band], with eight bands or with nine; then that of 31 Hz may be NaN."""
        wrapper, span = ("FactorPerOctaafband", (0.0, 1.0)) if factors else ("WaardePerOctaafband", (-999.99, 999.99))
        bands = [
            self.number(f"band{band}Hz", column, 2, span, optional=band == 31, of=name)
            for band, column in zip(INDUSTRY_BANDS[-values.shape[1] :], values.T, strict=True)
        ]
        return group(name, group(wrapper, *bands))

    def cannot_hold(self, *columns: str) -> None:
        """Warn of columns that change the levels but have no place in IMGeluid."""
        for column in (name for name in columns if name in self.frame):
            cells = self.frame[column]
            filled = (cells.notna() & ~cells.isin([0, ""])).to_numpy(dtype=bool)
            text = tr("IMGeluid has no place for this, so the delivered source data lack it.")
            self.notes.about(self.frame, filled, "warning", "delivery-loses", text, "", column)


class Objects(Properties):
    """An object for each row, or for each part of its geometry in `shapes` unless `multiple` holds.

    `row` says from which row of the given frame each object comes. `label` goes into the ids.
    """

    def __init__(
        self, document: Document, frame: pd.DataFrame, label: str, shapes: Array | None = None, multiple: bool = False
    ) -> None:
        notes, self.row = document.notes, np.arange(len(frame))
        if shapes is not None:
            shapes, self.row = _deliverable(shapes, multiple)
            lost = ~np.isin(np.arange(len(frame)), self.row)
            notes.about(frame, lost, "warning", "delivery-tiny", tr("Is smaller than a centimetre and is left out."))
        super().__init__(frame.iloc[self.row].reset_index(drop=True), notes)
        self.document, self._multiple = document, multiple
        self._remarks: list[dict[str, object]] = [{} for _ in self.row]
        self.shapes = np.empty(0, dtype=object) if shapes is None else shapes

        versions = numbers(self.frame, "register_version")
        names = document.ids.names_for(label, texts(self.frame, "id"), ~np.isnan(versions))
        self.local_ids = [document.ids.take(name) for name in names]
        self.gml_ids = np.array([document.ids.gml_id(name) for name in self.local_ids], dtype=object)
        doubled = np.not_equal(names, self.local_ids, dtype=bool) if names else np.zeros(0, dtype=bool)
        text = tr("Shares its id with another feature, so its id in the delivery depends on their order.")
        self.note(
            doubled & (np.diff(self.row, prepend=-1) > 0), "warning", "delivery-id", text, tr("Give it its own id.")
        )
        text = tr(
            "Has version {version} or higher in the register, and a changed object needs a new one.",
            version=document.ids.version,
        )
        self.note(versions >= document.ids.version, "warning", "delivery-version", text, tr("Raise delivery.version."))

    def geometry(self, name: str = "geometrie", shapes: Array | None = None) -> Array:
        chosen = self.shapes if shapes is None else shapes
        return np.array([element(name, gml(shape, self._multiple)) if shape else "" for shape in chosen], dtype=object)

    def remark(self, *columns: str, which: ArrayLike = True, warn: bool = True) -> None:
        """Put columns that change the levels, but have no property in IMGeluid, in the description."""
        for column in (name for name in columns if name in self.frame):
            values = self.frame[column].to_numpy()
            self.remark_values(column, values, which, ~self.frame[column].isin([0, ""]).to_numpy(dtype=bool) & warn)

    def remark_values(self, column: str, values: Array, which: ArrayLike = True, warn: ArrayLike = True) -> None:
        filled = pd.notna(values) & np.asarray(which)
        for index in np.flatnonzero(filled):
            self._remarks[index][column] = values[index]
        text = tr("IMGeluid has no property for this. It is in the omschrijving, where only noisemap reads it.")
        self.notes.about(self.frame, filled & np.asarray(warn), "warning", "delivery-loses", text, "", column)

    def described(self) -> Markup:
        descriptions = map(with_columns, texts(self.frame, "description"), self._remarks)
        return [self.text("naam", texts(self.frame, "name")), self.text("omschrijving", list(descriptions))]

    def described_source(self) -> Markup:
        years = numbers(self.frame, "situation_year", default=self.document.delivery.year)
        return [self.described(), self.number("situatieVan", years, 0, (1000, 9999))]

    def write(self, type_name: str | Array, *parts: Markup) -> None:
        names = np.broadcast_to(type_name, len(self.frame))
        for name, local_id, markup in zip(names, self.local_ids, self.rows(*parts), strict=True):
            self.document.write(str(name), local_id, markup)

    def by(self, column: str) -> dict[str, list[str]]:
        """The gml:ids for each value of a column, such as all parts of the feature with some id."""
        found = defaultdict(list)
        for value, gml_id in zip(texts(self.frame, column), self.gml_ids, strict=True):
            found[value].append(gml_id)
        return dict(found)


def links(name: str, targets: Sequence[Sequence[str]]) -> Array:
    return np.array(["".join(link(name, gml_id) for gml_id in row) for row in targets], dtype=object)


def _deliverable(shapes: Array, multiple: bool) -> tuple[Array, Array]:
    """The rounded shapes that remain, and for each the index of the one it comes from."""
    shapes, row = np.asarray(shapes, dtype=object), np.arange(len(shapes))
    if not multiple:
        shapes, row = shapely.get_parts(shapes, return_index=True)
    shapes = in_centimetres(shapes)
    if not multiple:
        shapes, part = shapely.get_parts(shapes, return_index=True)
        row = row[part]
    kept = ~shapely.is_empty(shapes)
    return shapes[kept], row[kept]
