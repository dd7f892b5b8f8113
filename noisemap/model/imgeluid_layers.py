"""What an object of the national register carries besides its acoustics, so that it can go back there."""

from noisemap.model.columns import Column, Layer
from noisemap.model.kinds import KINDS

COLLECTION_TYPES = {
    "determination": ("vaststelling",),
    "monitoring": ("monitoringresultaat",),
    "monitoring_data": ("brongegevens monitoring",),
    "forecast": ("prognose",),
}
RECEIVER_DATES = {
    "allowance_from": "beginTijdelijkeOntheffing",
    "allowance_until": "eindTijdelijkeOntheffing",
    "exempt_from": "beginVrijstelling",
    "exempt_until": "eindVrijstelling",
    "allowance_lnight_from": "beginTijdelijkeOntheffingLnight",
    "allowance_lnight_until": "eindTijdelijkeOntheffingLnight",
}


def _texts(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, (), "text") for name in names)


_VERSION = Column("register_version", (), "whole", low=0)
_OBJECT = (_VERSION, *_texts("register_collection"), Column("description", ("omschrijving",), "text"))
_SOURCE = (*_OBJECT, Column("situation_year", ("situatie_van",), "whole", low=1900, high=2200))
_SECTION = (*_SOURCE, Column("section_version", (), "whole", low=0), *_texts("section_register_id"))

LAYERS: tuple[Layer, ...] = (
    Layer(
        "collections",
        ("geluidgegevenscollecties",),
        (),
        (
            Column("source", (), "choice", choices={name: kind.aliases for name, kind in KINDS.items()}),
            Column("type", (), "choice", choices=COLLECTION_TYPES),
            Column("year", (), "whole", low=1900, high=2200),
            _VERSION,
            *_texts("geluidbron", "owner", "supplier", "registered", "ended"),
        ),
    ),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    **dict.fromkeys(("screens", "buildings", "ground", "vegetation", "installations"), _OBJECT),
    **dict.fromkeys(("bridges", "tunnels", "troughs", "canopies", "source_outlines", "roughness_spectra"), _OBJECT),
    **dict.fromkeys(("trains", "bridge_surcharges"), _texts("register_collection")),
    "sites": (*_OBJECT, *_texts("register_id")),
    "roads": _SECTION,
    "rails": _SECTION,
    "junctions": _SOURCE,
    "industry": _SOURCE,
    "wind_turbines": (*_SOURCE, *_texts("document")),
    "diffractors": (*_OBJECT, Column("floating", ("zwevend",), "flag")),
    "height_lines": (*_OBJECT, Column("line_type", ("hoogtelijntype",), "text")),
    "receivers": (
        *_OBJECT,
        Column("by_law", ("van_rechtswege",), "flag"),
        *_texts("register_id", "decisions", *RECEIVER_DATES),
    ),
}
