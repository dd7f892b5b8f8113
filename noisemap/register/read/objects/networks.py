"""Roads and railways, with their junctions and structures."""

import math

import shapely

from noisemap.model.language import tr
from noisemap.register import mapping
from noisemap.register.read.heights import placed
from noisemap.register.read.objects.rows import Mappings, Row, Rows, outline
from noisemap.register.read.record import Record
from noisemap.register.read.stream import HREF, leaves


def _line(record: Record, flat_name: str) -> Row:
    """The line of a road or track part, which is 3D and has a correction if there are ceilings."""
    name = flat_name if record.type.endswith("BGE") else "geluidbronregisterlijn"
    return {**placed(record, name), **record.columns(mapping.CORRECTION)}


def _road(record: Record) -> Rows:
    traffic = record.columns(*mapping.TRAFFIC, group=record.group("verkeersgegevens"))
    yield "roads", {**_line(record, "rijlijn"), **record.columns(mapping.SURFACE), **traffic}


def _junction(record: Record) -> Rows:
    row = {
        "geometry": shapely.force_2d(record.shape()),
        "type": "junction" if record.type == "OptrektoeslagKruispunt" else "obstacle",
        **record.columns(mapping.JUNCTION_FACTOR),
    }
    for road in record.links("wegdeelGPP"):
        yield "junctions", {**row, "road_id": road}
    if not record.links("wegdeelGPP"):
        record.note("warning", "imgeluid-link", tr("Names no road part, so it counts for the roads at its place."))
        yield "junctions", {**row, "road_id": None}


def _rail(record: Record) -> Rows:
    track, holder = record.group("bovenbouw"), record.feature.first("bovenbouw")
    measured = [] if holder is None else [link.rpartition("#")[2] for part in holder if (link := part.get(HREF))]
    yield (
        "rails",
        {
            **_line(record, "spoorbaandeel"),
            **record.columns(*mapping.TRACK, group=track),
            **record.columns(mapping.SWITCH),
            **record.columns(mapping.ROUGHNESS, group=track),
            "measured_roughness": measured[0].strip() if measured else None,
        },
    )
    for group in map(leaves, record.parts("intensiteit")):
        braking = record.value(mapping.BRAKING, group)
        yield (
            "trains",
            {
                "rail_id": record.key,
                **record.columns(*mapping.TRAINS, group=group),
                "braking": math.nan if braking is None else float(braking),
                **record.columns(mapping.TRAIN_TYPE, mapping.TRAIN_DIRECTION, mapping.TRAIN_NAME, group=group),
            },
        )


def _roughness(record: Record) -> Rows:
    yield "roughness_spectra", record.columns(*mapping.AMPLITUDES)


def _bridge(record: Record) -> Rows:
    yield "bridges", {**placed(record), **record.columns(mapping.STEEL)}
    for part in record.parts("geluidtoeslag"):
        if len(part):
            category = record.value(mapping.VEHICLE_CATEGORY, leaves(part))
            surcharge = record.spectrum("geluidtoeslag", "surcharge", with_31=False, holder=part)
            yield "bridge_surcharges", {"bridge_id": record.key, "category": category, **surcharge}


def _trough(record: Record) -> Rows:
    factors = record.spectrum("reflectiefactor", "", with_31=False).values()
    yield "troughs", {"geometry": record.shape(), "absorption": round(1 - sum(factors) / len(factors), 2)}


MAPPINGS: Mappings = {
    **dict.fromkeys(("WegdeelBGE", "WegdeelGPP"), _road),
    **dict.fromkeys(("Optrektoeslagpunt", "OptrektoeslagKruispunt"), _junction),
    **dict.fromkeys(("SpoordeelBGE", "SpoordeelGPP"), _rail),
    "Optrektoeslagvlak": outline("register_junction_areas"),
    "SpoorstaafruwheidWaarde": _roughness,
    "Brug": _bridge,
    "Tunnel": outline("tunnels"),
    "Tunnelbak": _trough,
    "Overkapping": outline("canopies"),
    "Kunstwerk": outline("register_structures"),
}
