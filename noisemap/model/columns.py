"""How a layer and its columns are described."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from noisemap.model.language import current_language
from noisemap.model.names import plain

UNIT_SPELLINGS = {
    "km/h": ("km/u", "km/uur"),
    "vehicles per hour": ("mvt/u", "mvt/uur", "veh/h"),
    "vehicles per day": ("mvt/etm", "mvt/etmaal", "veh/day"),
    "degrees": ("graden", "°"),
}


@dataclass(frozen=True)
class Column:
    """`required` columns must exist; their cells may be empty only if `may_be_empty`."""

    name: str
    aliases: tuple[str, ...] = ()
    type: Literal["number", "whole", "text", "flag", "choice"] = "number"
    required: bool = False
    may_be_empty: bool = False
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def spellings(self) -> set[str]:
        return {plain(name) for name in (self.name, *self.aliases)}

    @property
    def spoken_name(self) -> str:
        """Its first alias is its Dutch name."""
        return self.aliases[0] if self.aliases and current_language() == "nl" else self.name

    @property
    def units(self) -> tuple[str, ...]:
        """The ways to write its unit, in lower case."""
        return (self.unit.lower(), *UNIT_SPELLINGS.get(self.unit, ())) if self.unit else ()


def height_column(name: str = "height", *aliases: str) -> Column:
    """Metres above the ground or in NAP."""
    return Column(name, aliases or ("hoogte",), low=-500, high=9000, unit="m")


ID = Column("id", ("identificatie", "kenmerk"), "text")


@dataclass(frozen=True)
class Layer:
    name: str
    aliases: tuple[str, ...]
    geometry: tuple[Literal["point", "line", "polygon"], ...]
    own_columns: tuple[Column, ...] = ()
    has_heights: bool = False

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        shared = [ID, Column("name", ("naam",), "text")]
        if self.has_heights:
            shared += [Column("nap", (), "flag"), height_column("ground_level", "maaiveld")]
        return (*shared, *self.own_columns)

    @cached_property
    def spellings(self) -> set[str]:
        return {plain(name) for name in (self.name, *self.aliases)}
