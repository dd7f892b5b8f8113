"""IMGeluid 3.x, the exchange format of the national register (CVGG)."""

from pathlib import Path

import pandas as pd

from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.notes import Notes
from noisemap.register.read.selection import only_kind, select_collections
from noisemap.register.read.stream import is_imgeluid
from noisemap.register.read.tables import read_tables

__all__ = ["is_imgeluid", "read_imgeluid", "select_collections"]


def read_imgeluid(path: Path, notes: Notes) -> tuple[dict[str, pd.DataFrame], Kind | None]:
    """The layers of a .gml or .zip file with our column names, not yet checked, and its kind if it has just one."""
    tables = read_tables([path], notes)
    for name in {"register_contours", "register_structures"} & tables.keys():
        text = tr(
            "{count} {name} play no part in a calculation.",
            count=len(tables[name]),
            name=name.removeprefix("register_"),
        )
        notes.add("info", "imgeluid-unused", text, tr("See them with `noisemap convert`."), path.name)
    layers = {name: table for name, table in tables.items() if name in LAYERS}
    if "register_areas" in tables:
        layers["attention_areas"] = tables["register_areas"].filter(["id", "source", "geometry"])
    return layers, only_kind(tables.get("collections"))
