"""The kinds of value that a property of IMGeluid can have."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, TypeAlias

from noisemap.model.language import Phrase

UNBOUNDED = 1 << 62
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])[0-9]*(?:\.([0-9]*?)0*)?")
_ZONE = r"(?:Z|[+-][0-9]{2}:[0-9]{2})?"


@dataclass(frozen=True)
class Value:
    """`wanted` completes 'Give ...'. `if_empty` are the rules that an empty value breaks."""

    fits: Callable[[str], object]
    wanted: str
    if_empty: str = "CVGG008"


@dataclass(frozen=True)
class Link:
    target: str


@dataclass(frozen=True)
class Shape:
    form: Literal["Point", "MultiPoint", "Curve", "MultiCurve", "Surface", "MultiSurface"]
    dimensions: tuple[int, ...]


@dataclass(frozen=True)
class Group:
    """Properties inside a property, some within one more element named `wrapper`."""

    members: Mapping[str, "Property"]
    wrapper: str = ""
    if_empty: str = "CVGG008"


Content: TypeAlias = Value | Link | Shape | Group


@dataclass(frozen=True)
class Property:
    content: Content
    least: int = 1
    most: int = 1


def optional(content: Content, most: int = 1) -> Property:
    return Property(content, 0, most)


def repeated(content: Content, most: int = UNBOUNDED) -> Property:
    return Property(content, 1, most)


def properties(**members: Content | Property) -> dict[str, Property]:
    """In the order in which a file has to give them; a bare content is required once."""
    return {name: member if isinstance(member, Property) else Property(member) for name, member in members.items()}


def number(low: float, high: float, decimals: int) -> Value:
    def fits(value: str) -> bool:
        match = _DECIMAL.fullmatch(value)
        return match is not None and len(match[1] or "") <= decimals and low <= float(value) <= high

    kind = (
        (
            Phrase("a number with at most {decimals} decimals", decimals=decimals)
            if decimals > 1
            else Phrase("a number with at most 1 decimal")
        )
        if decimals
        else Phrase("a whole number")
    )
    return Value(fits, Phrase("{kind} from {low:g} to {high:g}", kind=kind, low=low, high=high))


def one_of(*words: str) -> Value:
    return Value(frozenset(words).__contains__, Phrase("one of: {words}", words=", ".join(words)))


def numbered(last: int) -> Value:
    return Value(one_of(*map(str, range(1, last + 1))).fits, Phrase("a whole number from 1 to {last}", last=last))


def text(if_empty: str = "CVGG008") -> Value:
    return Value(bool, Phrase("a text"), if_empty)


def _moment(pattern: str, parse: Callable[[str], object], wanted: str) -> Value:
    def fits(value: str) -> object:
        match = re.fullmatch(f"({pattern}){_ZONE}", value)
        try:
            return match and parse(match[1])
        except ValueError:
            return False

    return Value(fits, wanted)


TEXT = text()
FLAG = Value(one_of("true", "false", "1", "0").fits, Phrase("true or false"))
KVK = Value(re.compile("[0-9]{8}").fullmatch, Phrase("a KvK number of 8 digits"))
YEAR = _moment("[0-9]{4}", int, Phrase("a year such as 2026"))
DATE = _moment("[0-9]{4}-[0-9]{2}-[0-9]{2}", date.fromisoformat, Phrase("a date such as 2026-12-31"))
TIME = _moment("[0-9-]{10}T[0-9:.]{8,}", datetime.fromisoformat, Phrase("a time such as 2026-12-31T12:00:00"))
