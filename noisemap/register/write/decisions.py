"""A delivery replaces its whole collection, so a ceiling that has not changed brings its own decisions again."""

import json

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from noisemap.model.acoustics import Array
from noisemap.model.delivery import Document as Reference
from noisemap.model.language import tr
from noisemap.model.model import flags, numbers, texts
from noisemap.register.write.collection import write_document, write_documents
from noisemap.register.write.document import Document
from noisemap.register.write.ids import safe

# Half the step to which ceilings are rounded.
SAME_LEVEL = 0.05
_BY_ID = TypeAdapter(dict[str, Reference])


def is_unchanged(points: pd.DataFrame) -> Array:
    """Which points have the ceilings now computed for them, silence being delivered as 0 dB."""
    lden, lnight = (np.fmax(numbers(points, name), 0) for name in ("lden", "lnight"))
    same = np.abs(lden - numbers(points, "ceiling")) < SAME_LEVEL
    return same & ~(np.abs(lnight - numbers(points, "ceiling_lnight")) > SAME_LEVEL)


def write_decisions(document: Document, points: pd.DataFrame) -> list[list[str]]:
    """Write the earlier and the new documents. Gives for each point the gml:ids of its own."""
    unchanged = is_unchanged(points)
    earlier = [_earlier(document, points, text) for text in np.where(unchanged, texts(points, "decisions"), "")]
    kept = {name: reference for own in earlier for name, reference in own.items()}
    written = {name: write_document(document, document.ids.take(safe(name)), kept[name]) for name in kept}
    new = write_documents(document, {kept[name]: written[name] for name in kept})

    keeps = np.array([bool(own) for own in earlier], dtype=bool) | (unchanged & flags(points, "by_law"))
    notes, text = document.notes, tr("Has the same ceiling as before, and keeps its earlier decisions.")
    notes.about(points, keeps, "info", "decisions-kept", text)
    unknown = ~keeps & (texts(points, "decisions") == "") & (unchanged | np.isnan(numbers(points, "ceiling")))
    if document.delivery.version > 1 and document.delivery.base is None:
        text = tr("Its earlier decisions are not known, so it links to the documents of this delivery only.")
        remedy = tr("Give the earlier delivery as delivery.base, unless this ceiling is new.")
        notes.about(points, unknown, "warning", "decisions-unknown", text, remedy)
    return [[written[name] for name in own] if old else new for own, old in zip(earlier, keeps, strict=True)]


def _earlier(document: Document, points: pd.DataFrame, text: str) -> dict[str, Reference]:
    """The documents in a cell of the column `decisions`, by their local id."""
    try:
        return _BY_ID.validate_python(json.loads(text or "{}"))
    except (ValueError, ValidationError):
        which = texts(points, "decisions") == text
        problem = tr("An earlier decision lacks a valid name, link or date; the ceiling gets the new documents.")
        document.notes.about(points, which, "warning", "delivery-decision", problem, "", "decisions")
        return {}
