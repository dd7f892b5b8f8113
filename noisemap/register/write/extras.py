"""Features that count in the delivered levels or area, but for which IMGeluid has no object."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.model import Model, numbers, texts
from noisemap.register.remarks import Extra
from noisemap.register.write.document import Document
from noisemap.register.write.objects import Objects

# With a base emission the track is delivered in 2D, and without these, which change its attention area.
_STRUCTURES = {"tunnels": "tunnel", "canopies": "overkapping", "bridges": "brug"}
_HEIGHTS = ["height", "nap", "ground_level"]


def write_extras(
    document: Document, layer: str, frame: pd.DataFrame, label: str, warn: bool = True, links: str | None = None
) -> Objects:
    """The column `links` has a list of gml:ids for each feature, which gets a row for each."""
    text = tr("IMGeluid has no object for this. It is a comment in the file, which the register does not keep.")
    document.notes.about(frame, warn, "warning", "delivery-loses", text)
    objects = Objects(document, frame, label, frame["geometry"].to_numpy() if "geometry" in frame else None, True)
    rows = pd.DataFrame(objects.frame).assign(**{"geometry": objects.shapes} if "geometry" in frame else {})
    rows = rows.explode(links) if links else rows
    for index, row in zip(rows.index, _cells(layer, rows), strict=True):
        write_extra(document, layer, objects.local_ids[index], row)
    return objects


def write_extra(document: Document, layer: str, local_id: str, row: dict[str, object]) -> None:
    ids = document.ids
    collection = ids.gml_id(document.name_of("collectie"))
    document.extras.append(Extra(layer, ids.gml_id(local_id), f"{ids.owner}.{local_id}", ids.version, collection, row))


def _cells(layer: str, frame: pd.DataFrame) -> list[dict[str, object]]:
    """The filled cells of each row, without those that a reader derives from its ids."""
    known = ["geometry", *(column.name for column in LAYERS[layer].columns)]
    names = [name for name in known if name in frame and name != "id" and not name.startswith("register_")]
    return [{name: cell for name, cell in row.items() if pd.notna(cell)} for row in frame[names].to_dict("records")]


def write_fixed_area(document: Document, area: shapely.Geometry) -> None:
    """The declared areas and strips of IVc 1.1 and 1.4, which follow from no source data."""
    parts = shapely.get_parts(area)
    frame = gpd.GeoDataFrame({"id": np.arange(1, len(parts) + 1).astype(str), "origin": ""}, geometry=parts)
    write_extras(document, "declared_areas", frame, "vast-gebied", warn=False)


def write_wheel_roughness(document: Document, model: Model) -> None:
    if "roughness_spectra" in model:
        table = model["roughness_spectra"]
        write_extras(document, "roughness_spectra", table[~np.isnan(numbers(table, "wheel_category"))], "wielruwheid")


def write_flat_structures(document: Document, model: Model) -> None:
    for layer, label in _STRUCTURES.items():
        if layer not in model:
            continue
        frame = model[layer].drop(columns=_HEIGHTS, errors="ignore")
        written = write_extras(document, layer, frame.set_geometry(frame.force_2d()), label)
        if layer == "bridges" and "bridge_surcharges" in model:
            table, local_ids = (
                model["bridge_surcharges"],
                dict(zip(written.frame["id"], written.local_ids, strict=True)),
            )
            for bridge, row in zip(texts(table, "bridge_id"), _cells("bridge_surcharges", table), strict=True):
                if name := local_ids.get(bridge):
                    write_extra(document, "bridge_surcharges", name, row | {"bridge_id": document.ids.gml_id(name)})
