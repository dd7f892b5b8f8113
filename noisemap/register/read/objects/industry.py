"""Industrial sites with their sources and objects, and wind turbines."""

import math

from noisemap.model.acoustics import DUTCH_PERIODS
from noisemap.register import mapping
from noisemap.register.read.heights import above_ground, lacks_height, mean_height, placed
from noisemap.register.read.objects.rows import Mappings, Row, Rows
from noisemap.register.read.record import Record
from noisemap.register.read.stream import leaves


def _prism(record: Record, layer: str, columns: Row) -> Rows:
    row = placed(record)
    if not lacks_height(record, row):
        yield layer, {**row, "ground_level": mean_height(placed(record, "maaiveld")["geometry"]), **columns}


def _building(record: Record) -> Rows:
    return _prism(record, "buildings", record.columns(mapping.REFLECTION, mapping.PROFILE_CORRECTION, mapping.CYLINDER))


def _vegetation(record: Record) -> Rows:
    return _prism(record, "vegetation", record.columns(mapping.DAMPING))


def _installation(record: Record) -> Rows:
    return _prism(record, "installations", record.columns(mapping.DAMPING, mapping.MAX_DAMPING))


def _industrial_source(record: Record) -> Rows:
    running = {
        record.value(mapping.PERIOD, group): record.value(mapping.OPERATING_TIME, group)
        for group in map(leaves, record.parts("bedrijfsduurcorrectie"))
    }
    yield (
        "industry",
        {
            **placed(record),
            **record.columns(mapping.SURFACE_LEVEL, mapping.POWER),
            **{f"cb_{period}": running.get(period, math.nan) for period in DUTCH_PERIODS},
            **record.columns(*mapping.SOURCE_OPTIONS),
            **record.columns(*mapping.SECTOR, group=record.group("uitstralingsrichting")),
            "di_included": True,
            "outline": record.link("lijnbronIndustrie", "vlakbronIndustrie"),
        },
    )


def _source_outline(record: Record) -> Rows:
    yield "source_outlines", {"geometry": record.shape(), **record.columns(mapping.IGNORES_OBJECTS)}


def _site(record: Record) -> Rows:
    yield "sites", {"geometry": record.shape(), **record.columns(mapping.SITE_ABSORPTION)}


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
