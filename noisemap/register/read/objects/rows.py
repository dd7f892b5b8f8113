"""What the mappings of all types share."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from noisemap.register.read.record import Record

Row: TypeAlias = dict[str, Any]
Rows: TypeAlias = Iterator[tuple[str, Row]]
Mappings: TypeAlias = dict[str, Callable[[Record], Rows]]


def english(choices: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {word: name for name, words in choices.items() for word in (*words, name)}


def outline(layer: str) -> Callable[[Record], Rows]:
    return lambda record: iter([(layer, {"geometry": record.shape()})])


def texts(layer: str, **names: str) -> Callable[[Record], Rows]:
    return lambda record: iter([(layer, {column: record.text(name) for column, name in names.items()})])
