"""The layer of a building plan, and the columns that it adds to the existing buildings."""

from noisemap.model.columns import Column, Layer, height_column
from noisemap.model.industry_layers import GIVEN_SOURCES

ROLES = {
    "building": ("gebouw", "pand"),
    "plot": ("kavel", "bouwvlak"),
    "dwelling": ("woning", "appartement"),
    "pitch": ("standplaats", "woonwagen"),
    "berth": ("ligplaats", "woonschip"),
}
HOURS = {"all": ("etmaal",), "day_evening": ("dag_avond",), "day": ("dag",)}
EXCEPTIONS = {
    "none": ("geen",),
    "replacement": ("vervangende_nieuwbouw", "5.78v"),
    "change_of_use": ("functiewijziging", "5.78w"),
    "seaport": ("zeehaven", "5.78x"),
    "other": ("anders", "overig", "5.78o", "5.78y", "5.78aa"),
}

# Free text, as the BAG and most municipalities have a column of this name with their own words in it.
_USE = Column("use", ("gebruiksdoel",), "text")
_DEMOLISH = Column("demolish", ("sloop", "slopen", "demolished"), "flag")

LAYERS: tuple[Layer, ...] = (
    Layer(
        "plan",
        ("bouwplan",),
        ("polygon",),
        (
            height_column(),
            Column("storeys", ("bouwlagen",), "whole", low=1, high=200),
            Column("dwellings", ("woningen",), low=0),
            Column("role", ("rol",), "choice", choices=ROLES),
            Column("storey", ("bouwlaag", "verdieping"), "whole", low=0, high=200),
            _USE,
            Column("sensitive", ("geluidgevoelig",), "flag"),
            Column("hours", ("gebruikstijd",), "choice", choices=HOURS),
            Column("exception", ("uitzondering",), "choice", choices=EXCEPTIONS),
            _DEMOLISH,
            Column("reflection", ("reflectiefactor",), low=0, high=1),
            *(Column(name, (dutch,), low=0, high=150, unit="dB") for name, dutch in GIVEN_SOURCES.items()),
        ),
        has_heights=True,
    ),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {"buildings": (_USE, _DEMOLISH)}
