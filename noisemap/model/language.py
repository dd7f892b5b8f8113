"""Texts for users in the language of the run, from the gettext catalogue in `noisemap/locale`."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, Self

LANGUAGES = ("en", "nl")
VARIABLE = "NOISEMAP_LANGUAGE"
CATALOGUE = Path(__file__).parents[1] / "locale" / "nl.po"

_DUTCH_DIGITS = str.maketrans(",.", ".,")
_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def current_language() -> str:
    """The one chosen with `speaking`, else that of the environment (nl, NL or nl_NL), else English."""
    return _chosen.get() or ("nl" if os.environ.get(VARIABLE, "").strip().lower().startswith("nl") else "en")


@contextmanager
def speaking(language: str | None) -> Iterator[None]:
    """Texts made in this block are in `language`; None changes nothing. A new thread has to be told again."""
    token = _chosen.set(language or _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


def tr(message: str, /, **values: Any) -> str:
    """The message in the current language, with `values` in its {fields} and numbers written the local way."""
    if isinstance(message, Phrase):
        values = message.values | values
        message = message.message
    if current_language() == "nl":
        message = _dutch().get(message, [message])[0]
    return _FORMATTER.format(message, **values) if values else message


def tr_count(singular: str, plural: str, count: int, /, **values: Any) -> str:
    """As `tr`, in the form that fits `count`, which is also the value of the field {count}."""
    forms = [singular, plural]
    if current_language() == "nl":
        forms = _dutch().get((singular, plural), forms)
    return _FORMATTER.format(forms[int(count != 1)], count=count, **values)


def number(value: float, form: str = "g") -> str:
    """`format(value, form)`, with a decimal comma and points between thousands in Dutch."""
    text = format(value, form)
    return text.translate(_DUTCH_DIGITS) if current_language() == "nl" else text


class Phrase(str):
    """A text that is made before the language is known, such as a constant of a module.

    As a string it is the English text, so it can be a key or a value in a column. It is translated when it is
    formatted: by `tr`, as a value of `tr`, in an f-string or in a note.
    """

    message: str
    values: dict[str, Any]

    def __new__(cls, message: str, /, **values: Any) -> Self:
        with speaking("en"):
            phrase = super().__new__(cls, tr(message, **values))
        phrase.message, phrase.values = message, values
        return phrase

    def __format__(self, form: str) -> str:
        return format(tr(self), form)


class _LocalFormatter(Formatter):
    def convert_field(self, value: Any, conversion: str | None) -> Any:
        """`!t` translates a name of `model/terms.py`, or each of a list of them."""
        if conversion == "t":
            return "".join(map(tr, re.split("(, | or )", str(value))))
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        is_number: bool = isinstance(value, Real)
        return number(value, format_spec) if is_number else format(value, format_spec)


_FORMATTER = _LocalFormatter()


@cache
def _dutch() -> dict[str | tuple[str, str], list[str]]:
    """Read from the .po itself, as a compiled .mo could be out of date."""
    import polib

    forms: dict[str | tuple[str, str], list[str]] = {}
    for entry in polib.pofile(str(CATALOGUE), encoding="utf-8").translated_entries():
        if entry.msgid_plural:
            forms[entry.msgid, entry.msgid_plural] = [entry.msgstr_plural[0], entry.msgstr_plural[1]]
        else:
            forms[entry.msgid] = [entry.msgstr]
    return forms
