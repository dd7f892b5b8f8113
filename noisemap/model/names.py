"""Matching the names that people type."""

import difflib
import re
from collections.abc import Iterable

from noisemap.model.language import tr


def plain(name: object) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def suggestion(name: object, known: Iterable[str], closeness: float = 0.75) -> str:
    """A sentence that offers the closest known name, or nothing."""
    by_plain = {plain(option): option for option in known}
    close = difflib.get_close_matches(plain(name), by_plain, n=1, cutoff=closeness)
    return tr("Did you mean '{by_plain}'? ", by_plain=by_plain[close[0]]) if close else ""
