"""How a property of IMGeluid, `name`, corresponds to a `column` of ours."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias


class Number(NamedTuple):
    """Written with `digits` decimals within `span`, and as `default` where our cell is empty."""

    name: str
    column: str
    digits: int
    span: tuple[float, float]
    optional: bool = False
    default: float = math.nan
    shown: str = ""  # in messages, in place of `name`


class Flag(NamedTuple):
    name: str
    column: str


class Text(NamedTuple):
    """Any text is read. With `allowed`, only those words are written."""

    name: str
    column: str
    allowed: tuple[str, ...] = ()


class Choice(NamedTuple):
    """`words` has IMGeluid's word for each of our values."""

    name: str
    column: str
    words: Mapping[Any, str]
    default: str = ""


class Spectrum(NamedTuple):
    """The columns `<column>_<band>`."""

    name: str
    column: str
    with_31: bool = True
    factors: bool = False


Field: TypeAlias = Number | Flag | Text | Choice | Spectrum
