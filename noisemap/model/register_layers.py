"""The columns that base emissions and ceilings add to other layers."""

from noisemap.model.columns import Column, Layer


def _level(name: str, *aliases: str) -> Column:
    return Column(name, aliases, low=0, high=200, unit="dB")


_BASE_EMISSION = _level("base_emission", "basisgeluidemissie", "basisgeluidemissiewaarde", "bge")

LAYERS: tuple[Layer, ...] = ()
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    "roads": (_BASE_EMISSION, Column("unpaved", ("onverhard",), "flag"), Column("home_zone", ("erf",), "flag")),
    "rails": (_BASE_EMISSION,),
    "receivers": (
        Column("site", ("terrein",), "text"),
        _level("ceiling_lnight", "geluidproductieplafond_lnight", "gpp_lnight"),
        _level("allowance", "tijdelijke_ontheffingswaarde", "ontheffing"),
        _level("allowance_lnight", "tijdelijke_ontheffingswaarde_lnight", "ontheffing_lnight"),
    ),
}
