"""Screens, diffractors, height lines and ground."""

import math

from shapely.affinity import translate

from noisemap.model.language import tr
from noisemap.model.rail_layers import SCREEN_PARTS
from noisemap.register import mapping
from noisemap.register.read.heights import lacks_height, placed
from noisemap.register.read.objects.rows import Mappings, Row, Rows, english
from noisemap.register.read.record import Record

_SCREEN_PARTS = english(SCREEN_PARTS)


def _absorption(record: Record) -> Row:
    return {
        column: round(1 - factor, 6)
        for side, name in mapping.REFLECTING_SIDES.items()
        for column, factor in record.spectrum(name, f"absorption_{side}").items()
    }


def _screen(record: Record) -> Rows:
    row, foot, screen_type = (
        placed(record, "bovenkantScherm"),
        placed(record, "onderkantScherm"),
        record.text("schermtype"),
    )
    if lacks_height(record, row):
        return
    row |= {
        "type": "bank" if screen_type == "geluidwal" else "screen",
        "part": _SCREEN_PARTS.get(screen_type or ""),
        **record.columns(mapping.PROFILE, mapping.TILT, mapping.FLOATING),
        "foot_line": foot["geometry"].wkt if foot["nap"] else None,
        **_absorption(record),
    }
    if record.type == "GeluidschermdeelMetDiffractor":
        row |= {"profile": "sharp", **record.columns(mapping.DIFFRACTOR_EFFECT)}
    yield "screens", row


def _flyover_side(record: Record) -> Rows:
    row, height = placed(record), record.number("hoogte")
    if math.isnan(height):
        record.refuse(tr("hoogte is missing."))
    elif row["geometry"] is not None and not lacks_height(record, row):
        row |= {"geometry": translate(row["geometry"], zoff=height), "foot_line": row["geometry"].wkt}
        yield "screens", {**row, "type": "flyover", "floating": True, **_absorption(record)}


def _diffractor(record: Record) -> Rows:
    columns = record.columns(mapping.DIFFRACTOR_WIDTH, mapping.FLOATING, mapping.DIFFRACTOR_EFFECT)
    yield "diffractors", {"geometry": placed(record)["geometry"], **columns}


def _height_line(record: Record) -> Rows:
    row = placed(record)
    if not lacks_height(record, row):
        yield "height_lines", {"geometry": row["geometry"], **record.columns(mapping.LINE_TYPE)}


def _ground(record: Record) -> Rows:
    yield "ground", {"geometry": record.shape(), **record.columns(mapping.ABSORPTION)}


MAPPINGS: Mappings = {
    **dict.fromkeys(("Geluidschermdeel", "GeluidschermdeelMetDiffractor"), _screen),
    "FlyoverZijkant": _flyover_side,
    "Diffractor": _diffractor,
    "Hoogtelijn": _height_line,
    "Bodemvlak": _ground,
}
