"""The columns that only the count of people exposed (bijlage XXXIII 2.6) reads."""

from noisemap.model.columns import Column, Layer

# How the dwellings lie in a building, which decides the facade points that get them.
LAYOUTS = {
    "whole_floor": ("hele_verdieping", "grondgebonden"),
    "one_facade": ("eenzijdig",),
    "several_facades": ("meerzijdig",),
}

LAYERS: tuple[Layer, ...] = ()
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    **dict.fromkeys(("roads", "rails", "industry"), (Column("authority", ("bronbeheerder", "beheerder"), "text"),)),
    "buildings": (
        Column("dwelling_layout", ("woningindeling",), "choice", choices=LAYOUTS),
        Column("insulated_dwellings", ("geisoleerde_woningen", "geïsoleerde_woningen"), low=0),
        Column("sensitive", ("geluidgevoelig",), "flag"),
    ),
}
