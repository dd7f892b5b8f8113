"""Industrial sites with their sources and objects, and wind turbines."""

import math

from noisemap.model.acoustics import DUTCH_PERIODS
from noisemap.model.industry_layers import SOURCE_TYPES
from noisemap.register import mapping
from noisemap.register.read.heights import above_ground, lacks_height, mean_height, placed
from noisemap.register.read.objects.rows import PERIODS, Mappings, Row, Rows, english
from noisemap.register.read.record import Record
from noisemap.register.read.stream import leaves

_SOURCE_TYPES = english(SOURCE_TYPES)


def _prism(record: Record, layer: str, columns: Row) -> Rows:
    row = placed(record)
    if not lacks_height(record, row):
        yield layer, {**row, "ground_level": mean_height(placed(record, "maaiveld")["geometry"]), **columns}


def _building(record: Record) -> Rows:
    columns = {
        **record.spectrum("reflectiefactor", "reflection"),
        "profile_correction": record.choice("profielcorrectie", {"0dB": 0.0, "2dB": 2.0}),
        "cylinder": record.flag("isCilindrisch"),
    }
    return _prism(record, "buildings", columns)


def _vegetation(record: Record) -> Rows:
    return _prism(record, "vegetation", record.spectrum("demping", "damping"))


def _installation(record: Record) -> Rows:
    columns = {**record.spectrum("demping", "damping"), "max_damping": record.number("maxDemping")}
    return _prism(record, "installations", columns)


def _industrial_source(record: Record) -> Rows:
    sector = record.group("uitstralingsrichting")
    running = {
        record.choice("dagdeel", PERIODS, group): record.number("bedrijfsduurcorrectiewaarde", group)
        for group in map(leaves, record.parts("bedrijfsduurcorrectie"))
    }
    yield (
        "industry",
        {
            **placed(record),
            "surface_level": record.number("reflectiepuntHoogte"),
            **record.spectrum("relevanteBronsterkte", "lw"),
            **{f"cb_{period}": running.get(period, math.nan) for period in DUTCH_PERIODS},
            "type": record.choice("bronType", _SOURCE_TYPES),
            "direction": record.number("uitstralingsrichting", sector),
            "opening": record.number("openingshoek", sector),
            "di_included": True,
            **{column: record.flag(name) for column, name in mapping.SOURCE_FLAGS.items()},
            "outline": record.link("lijnbronIndustrie", "vlakbronIndustrie"),
        },
    )


def _source_outline(record: Record) -> Rows:
    yield "source_outlines", {"geometry": record.shape(), "ignore_objects": record.flag("negeerOverdrachtsobjecten")}


def _site(record: Record) -> Rows:
    yield "sites", {"geometry": record.shape(), "absorption": record.number("standaardBodemabsorptiefractie")}


def _wind_turbine(record: Record) -> Rows:
    row = above_ground(record, "geometrie", record.number("turbineHoogte"))
    for period, dagdeel in DUTCH_PERIODS.items():
        row |= record.spectrum(f"jaargemiddeldeGeluidemissie{dagdeel.title()}", f"le_{period}")
    yield "wind_turbines", {**row, "document": record.text("linkNaarDocument")}


MAPPINGS: Mappings = {
    **dict.fromkeys(("LijnbronIndustrie", "VlakbronIndustrie"), _source_outline),
    "Bouwwerk": _building,
    "Vegetatiegebied": _vegetation,
    "Procesinstallatiegebied": _installation,
    "GeluidbronIndustrie": _industrial_source,
    "Industrieterrein": _site,
    "Windturbine": _wind_turbine,
}
