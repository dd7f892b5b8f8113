"""From users' files to a checked model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.matching import listed
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.notes import Notes
from noisemap.model.plausibility import flag_implausible
from noisemap.read.crs import model_crs
from noisemap.read.files import Files
from noisemap.read.formats import SHAPEFILE_PARTS
from noisemap.read.inputs import Found, Request, gather
from noisemap.read.own_results import mended
from noisemap.read.parts import checked_part, opened_part


def load(
    inputs: Iterable[str | PathLike[str]] = (),
    layers: Mapping[str, Any] | None = None,
    nap: Sequence[str] = (),
    notes: Notes | None = None,
    strict: bool = True,
    source: str | None = None,
) -> Model:
    """Read, repair and check everything, and raise one InputError with all that is wrong.

    `inputs` are files with named layers, IMGeluid and project files. Each of `layers` is a path, a (Geo)DataFrame or
    a project's sources, and replaces that layer of the inputs. The heights of the layers in `nap` are NAP.
    `source` chooses among the kinds of source in a download from the register.
    Unless `strict`, errors stay in the notes and the model holds what could be read.
    """
    notes = Notes() if notes is None else notes
    with Files(notes) as files:
        found = gather([inputs] if isinstance(inputs, str | PathLike) else inputs, layers or {}, nap, files)
        checked, crs = _checked_layers(found.requests, files)
        model = Model(checked, crs, notes, kind=found.kind, surfaces=found.surfaces)
        model = mended(model, found.results) if found.results else model
        if "collections" in model:
            from noisemap.register.read import select_collections

            with notes.collecting():
                model = select_collections(model, source)
        flag_implausible(model)
        if not model.layers and not notes.errors:
            _refuse_nothing(found, files)
        if found.terrain and (placed := [name for name in model.layers if LAYERS[name].geometry]):
            from noisemap.read.terrain import read_terrain

            with notes.collecting():
                model = replace(model, elevations=read_terrain(found.terrain, model.bounds(*placed), crs, files))
        files.refuse_changed()
    if strict:
        notes.raise_errors()
    return replace(model, files=tuple(files.used))


def _checked_layers(requests: list[Request], files: Files) -> tuple[dict[str, gpd.GeoDataFrame], CRS]:
    parts = []
    # The sources come first: their CRS is preferred, and the other layers must lie near them.
    for request in sorted(requests, key=lambda request: request.layer not in SOURCE_LAYERS):
        with files.notes.collecting():
            parts.append(opened_part(request, files.notes))
    crs = model_crs([part.location for part in parts if part.location])
    checked: dict[str, list[gpd.GeoDataFrame]] = {}
    for part in parts:
        with files.notes.collecting():
            if len(part.table) and len(rows := checked_part(part, crs, files)):
                checked.setdefault(part.request.layer, []).append(rows)
    return {name: _merged(frames) for name, frames in checked.items()}, crs


def _refuse_nothing(found: Found, files: Files) -> None:
    origin = listed([path.name for path in files.used if path.suffix.lower() not in SHAPEFILE_PARTS[1:]], 3)
    if found.requests:
        remedy = tr("See what was left out with noisemap check.")
        files.notes.add("error", "no-input", tr("There are no features to work with."), remedy, origin)
    elif found.unknown:
        text = tr(
            "Nothing in it has the name of a layer; it holds: {unknown}.",
            unknown=listed([table.name for table in found.unknown]),
        )
        remedy = tr("Say what it is, as in --roads FILE, or let noisemap init FILE write a project for it.")
        files.notes.add("error", "no-input", text, remedy, origin)
    elif not found.kinds:
        files.notes.add(
            "error", "no-input", tr("There is no input."), tr("Give a file, or a layer as in --roads FILE."), origin
        )


def _merged(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True).astype({"origin": "category"})
