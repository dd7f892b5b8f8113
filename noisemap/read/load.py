"""From users' files to a checked model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from noisemap.model.accounts import MAX_LOSS, Account, accounted_for, leave_out, refuse_large_losses, tally
from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.matching import listed
from noisemap.model.model import SOURCE_LAYERS, Model, numbers
from noisemap.model.notes import Notes
from noisemap.model.plausibility import flag_implausible
from noisemap.read.crs import model_crs
from noisemap.read.datasets.reading import SCREENS_NOT_READ
from noisemap.read.files import NO_OBJECTS, Files
from noisemap.read.formats import SHAPEFILE_PARTS
from noisemap.read.inputs import Found, Request, gather
from noisemap.read.own_results import mended
from noisemap.read.parts import Part, checked_part, opened_part
from noisemap.read.sources import SURFACE_MODEL, TERRAIN
from noisemap.read.surface_names import with_official_surfaces

# rasterio and scipy are slow to import, and most runs are flat.
if TYPE_CHECKING:
    from noisemap.read.rasters import Sheet
    from noisemap.read.surface_model import Roofs


def load(
    inputs: Iterable[str | PathLike[str]] = (),
    layers: Mapping[str, Any] | None = None,
    nap: Sequence[str] = (),
    notes: Notes | None = None,
    strict: bool = True,
    source: str | None = None,
    shelf: Files | None = None,
    register_areas: bool = False,
) -> Model:
    """Read, repair and check everything, and raise one InputError with all that is wrong.

    `inputs` are files with named layers, IMGeluid and project files. Each of `layers` is a path, a (Geo)DataFrame or
    a project's sources, and replaces that layer of the inputs. The heights of the layers in `nap` are NAP.
    `source` chooses among the kinds of source in a download from the register.
    Unless `strict`, errors stay in the notes and the model holds what could be read.
    `shelf` keeps what is unpacked and parsed, for a caller that loads the same files again.
    With `register_areas`, those in a download from the register are the layer `attention_areas`.
    """
    notes = Notes() if notes is None else notes
    with Files(notes, shelf) as files:
        paths = [inputs] if isinstance(inputs, str | PathLike) else inputs
        found = gather(paths, layers or {}, nap, files, register_areas)
        parts = _opened_parts(found.requests, notes)
        crs = model_crs([part.location for part in parts if part.location])
        terrain, roofs = _opened_rasters(found, crs, files)
        checked, accounts = _checked_layers(parts, crs, files, roofs)
        if "roads" in checked:
            checked["roads"] = with_official_surfaces(checked["roads"], found.surfaces, notes)
        model = Model(checked, crs, notes, kind=found.kind, surfaces=found.surfaces, accounts=tuple(accounts))
        model = accounted_for(model, mended(model, found.results), "track-not-kept") if found.results else model
        if "collections" in model:
            from noisemap.register.read import select_collections

            with notes.collecting():
                model = accounted_for(model, select_collections(model, source), "other-collection")
        flag_implausible(model)
        refuse_large_losses(model)
        if not model.layers and not notes.errors:
            _refuse_nothing(found, files)
        with notes.collecting():
            model = _with_terrain(model, terrain)
        files.refuse_changed()
    if strict:
        notes.raise_errors()
    return replace(model, files=tuple(files.used))


def _opened_parts(requests: list[Request], notes: Notes) -> list[Part]:
    parts = []
    # The sources come first: their CRS is preferred, and the other layers must lie near them.
    for request in sorted(requests, key=lambda request: request.layer not in SOURCE_LAYERS):
        own = Notes()
        with own.collecting():
            parts.append(opened_part(request, own))
        notes.extend(list(own))
    return parts


def _opened_rasters(found: Found, crs: CRS, files: Files) -> tuple["list[Sheet]", "Roofs | None"]:
    if not found.rasters:
        return [], None
    from noisemap.read.rasters import open_sheets
    from noisemap.read.surface_model import Roofs

    sheets = {}
    for layer, sources in found.rasters.items():
        with files.notes.collecting():
            sheets[layer] = open_sheets(layer, sources, crs, files)
    terrain, surface = sheets.get(TERRAIN, []), sheets.get(SURFACE_MODEL, [])
    origin = listed([sheet.name for sheet in surface])
    if surface and TERRAIN not in found.rasters:
        text = tr("Is a surface model (DSM). It gives buildings their heights, but only beside a terrain model.")
        remedy = tr("Add the DTM (of the AHN the sheet M_...) with --terrain.")
        files.notes.add("error", "surface-model", text, remedy, origin)
    elif surface and not any(request.layer == "buildings" for request in found.requests):
        text = tr("Is not used: a surface model only gives buildings their heights, and there are none.")
        files.notes.add("warning", "layer-unknown", text, origin=origin)
    return terrain, Roofs(surface, terrain) if surface and terrain else None


def _with_terrain(model: Model, terrain: "list[Sheet]") -> Model:
    if not terrain:
        return model
    from noisemap.read.surface_model import check_is_terrain
    from noisemap.read.terrain import read_terrain

    if placed := [name for name in model.layers if LAYERS[name].geometry]:
        return replace(model, elevations=read_terrain(terrain, model.bounds(*placed), model.notes))
    for sheet in terrain:
        check_is_terrain(sheet, sheet.bounds, model.notes)
    return model


def _checked_layers(
    parts: list[Part], crs: CRS, files: Files, roofs: "Roofs | None"
) -> tuple[dict[str, gpd.GeoDataFrame], list[Account]]:
    checked: dict[str, list[gpd.GeoDataFrame]] = {}
    accounts, seen = [], dict[str, set[int]]()
    has_screens = any(part.request.layer == "screens" for part in parts)
    for part in parts:
        request, source, kept = part.request, part.request.source, 0
        origin = request.origin
        with part.notes.collecting():
            rows = checked_part(part, crs, files, roofs) if len(part.table) else part.table
            if len(rows) and request.preset and request.layer not in SOURCE_LAYERS:
                rows = _without_copies(rows, seen.setdefault(request.layer, set()), part.notes)
            if kept := len(rows):
                checked.setdefault(request.layer, []).append(rows)
                origin = str(rows["origin"].iloc[0])
        files.notes.extend([note for note in part.notes if not (has_screens and note.code == SCREENS_NOT_READ)])
        max_loss = MAX_LOSS if source.max_loss is None else source.max_loss
        account = Account(request.layer, origin, request.file, part.in_file, max_loss=max_loss)
        accounts.append(tally(account, part.notes, kept))
    return {name: _merged(frames) for name, frames in checked.items()}, accounts


def _without_copies(rows: gpd.GeoDataFrame, seen: set[int], notes: Notes) -> gpd.GeoDataFrame:
    """Neighbouring downloads both hold the objects on their border."""
    shapes = np.asarray(rows.geometry.values)
    marks = np.column_stack((shapely.bounds(shapes), shapely.area(shapes), numbers(rows, "height", "absorption")))
    keys = pd.util.hash_pandas_object(pd.DataFrame(marks.round(2)).assign(id=rows["id"].to_numpy()), index=False)
    is_copy = keys.duplicated().to_numpy() | [key in seen for key in keys.tolist()]
    seen.update(keys.tolist())
    leave_out(rows, is_copy, "given-twice", notes)
    return rows[~is_copy].reset_index(drop=True)


def _refuse_nothing(found: Found, files: Files) -> None:
    origin = listed([path.name for path in files.used if path.suffix.lower() not in SHAPEFILE_PARTS[1:]], 3)
    if found.requests or {table.name for table in found.unknown} == {NO_OBJECTS}:
        remedy = tr("See what was left out with noisemap check.")
        files.notes.add("error", "no-input", tr("There are no features to work with."), remedy, origin)
    elif found.unknown:
        text = tr(
            "Nothing in it has the name of a layer; it holds: {unknown}.",
            unknown=listed([table.name for table in found.unknown]),
        )
        remedy = tr("Say what it is, as in --roads FILE, or let noisemap init FILE write a project for it.")
        files.notes.add("error", "no-input", text, remedy, origin)
    elif found.rasters:
        remedy = tr("Give a file, or a layer as in --roads FILE.")
        files.notes.add("error", "no-input", tr("Holds only heights, and there is nothing else."), remedy, origin)
    elif not found.kinds:
        files.notes.add(
            "error", "no-input", tr("There is no input."), tr("Give a file, or a layer as in --roads FILE."), origin
        )


def _merged(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True).astype({"origin": "category"})
