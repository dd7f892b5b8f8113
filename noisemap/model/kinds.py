"""The kinds of source (geluidbronsoorten) and what bijlage IVc prescribes for each."""

import math
from dataclasses import dataclass

from noisemap.model.language import Phrase, tr
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError


@dataclass(frozen=True)
class GridRule:
    """Table 1.3 of bijlage IVc: the height, and the spacing within and beyond 50 m of a source."""

    height: float
    near: int
    far: int


LOW_GRID = GridRule(10.0, 10, 20)
HIGH_GRID = GridRule(30.0, 20, 50)
NEAR_ZONE = 50.0


@dataclass(frozen=True)
class Kind:
    name: str
    english: str
    layer: str
    standard_value: float
    limit_source_change: float
    limit_new_building: float
    has_ceilings: bool
    max_distance: float
    ground: float
    aliases: tuple[str, ...] = ()

    @property
    def grid(self) -> GridRule:
        return HIGH_GRID if self.has_ceilings else LOW_GRID


# Values in Lden: Bkl tables 3.34, 3.35 and 5.78u. Range and ground: bijlage IVc 2.3 and 2.6.
_KINDS = (
    Kind("gemeentewegen", Phrase("municipal roads"), "roads", 53, 70, 70, False, 1500, 0.0, ("gemeenteweg",)),
    Kind("waterschapswegen", Phrase("water-board roads"), "roads", 53, 70, 70, False, 1500, 0.0, ("waterschapsweg",)),
    Kind("provinciale-wegen", Phrase("provincial roads"), "roads", 50, 65, 60, True, 3500, 0.5, ("provinciale weg",)),
    Kind("rijkswegen", Phrase("national roads"), "roads", 50, 65, 60, True, 5000, 0.5, ("rijksweg", "motorways")),
    Kind(
        "hoofdspoorwegen",
        Phrase("main railways"),
        "rails",
        55,
        70,
        65,
        True,
        5000,
        0.5,
        ("hoofdspoorweg", "hoofdspoor"),
    ),
    Kind("lokale-spoorwegen-bge", Phrase("local railways with a base emission"), "rails", 55, 70, 65, False, 1500, 0.0),
    Kind("lokale-spoorwegen-gpp", Phrase("local railways with ceilings"), "rails", 55, 70, 65, True, 5000, 0.5),
    Kind(
        "industrieterreinen",
        Phrase("industrial sites"),
        "industry",
        50,
        60,
        55,
        True,
        math.inf,
        0.0,
        ("industrieterrein",),
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
# The kind that a layer of sources is taken for when nothing says which it is.
USUAL_KINDS = {"roads": "gemeentewegen", "rails": "hoofdspoorwegen", "industry": "industrieterreinen"}


def find_kind(name: str) -> Kind:
    for kind in KINDS.values():
        if plain(name) in map(plain, (kind.name, kind.english, *kind.aliases)):
            return kind
    raise InputError(
        tr(
            "'{name}' is no kind of source. {hint}Use one of: {kinds}.",
            name=name,
            hint=suggestion(name, KINDS),
            kinds=", ".join(KINDS),
        )
    )
