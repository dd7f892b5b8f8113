"""From users' files to a checked model."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import geopandas as gpd
import pandas as pd

from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.notes import Notes
from noisemap.read.crs import model_crs
from noisemap.read.files import Files
from noisemap.read.inputs import gather
from noisemap.read.parts import checked_part, opened_part


def load(
    inputs: Iterable[str | PathLike[str]] = (),
    layers: Mapping[str, Any] | None = None,
    nap: Sequence[str] = (),
    notes: Notes | None = None,
    strict: bool = True,
) -> Model:
    """Read, repair and check everything, and raise one InputError with all that is wrong.

    `inputs` are files with named layers, IMGeluid and project files. Each of `layers` is a path, a (Geo)DataFrame or
    a project's sources, and replaces that layer of the inputs. The heights of the layers in `nap` are NAP.
    Unless `strict`, errors stay in the notes and the model holds what could be read.
    """
    notes = Notes() if notes is None else notes
    with Files(notes) as files:
        found = gather(inputs, layers or {}, nap, files)
        parts = []
        for request in sorted(found.requests, key=lambda request: request.layer not in SOURCE_LAYERS):
            with notes.collecting():
                parts.append(opened_part(request, files))
    crs = model_crs([part.location for part in parts if part.location])
    checked: dict[str, list[gpd.GeoDataFrame]] = {}
    for part in parts:
        with notes.collecting():
            if len(part.table) and len(rows := checked_part(part, crs, notes)):
                checked.setdefault(part.layer.name, []).append(rows)
    merged = {name: _merged(frames) for name, frames in checked.items()}
    model = Model(merged, crs, notes, tuple(files.used), found.kind, found.surfaces)
    if strict:
        notes.raise_errors()
    return model


def _merged(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True).astype({"origin": "category"})
