"""The terrain around a model, from its map sheets."""

import math
from collections.abc import Sequence

import numpy as np

from noisemap.model.acoustics import Bounds
from noisemap.model.language import tr
from noisemap.model.matching import listed
from noisemap.model.model import Elevations
from noisemap.model.notes import InputError, Notes
from noisemap.read.rasters import Sheet, mosaic
from noisemap.read.surface_model import check_is_terrain

MARGIN = 2_000
MAX_CELLS = 2_000_000


def read_terrain(sheets: Sequence[Sheet], around: Bounds, notes: Notes) -> Elevations:
    """The heights within MARGIN of the model, on at most MAX_CELLS cells; `x` and `y` ascend and z is [y, x]."""
    origin = listed([sheet.name for sheet in sheets])
    boxes = np.array([sheet.bounds for sheet in sheets])
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    start, end = np.maximum(low, np.subtract(around[:2], MARGIN)), np.minimum(high, np.add(around[2:], MARGIN))
    if not (start < end).all():
        raise InputError(
            tr("{origin}: does not cover the other layers. Check the map sheet and its CRS.", origin=origin)
        )
    for sheet in sheets:
        check_is_terrain(sheet, (*start, *end), notes)
    finest = min(sheet.cell for sheet in sheets)
    cell = finest * math.ceil(math.sqrt(np.prod(end - start) / MAX_CELLS) / finest)
    # The cells line up with the file's own, so that heights are copied and not interpolated.
    west = low[0] + (start[0] - low[0]) // cell * cell
    north = high[1] - (high[1] - end[1]) // cell * cell
    shape = (max(2, math.ceil((north - start[1]) / cell - 1e-6)), max(2, math.ceil((end[0] - west) / cell - 1e-6)))
    z = mosaic(sheets, west, north, cell, shape)
    if np.isnan(z).all():
        raise InputError(
            tr(
                "{origin}: has no heights near the other layers. Check the map sheet, and that it is in m.",
                origin=origin,
            )
        )

    if cell > finest:
        text = tr(
            "Its {finest:g} m cells are sampled every {cell:g} m; a narrower crest may be missed.",
            finest=finest,
            cell=cell,
        )
        notes.add("assumption", "terrain-thinned", text, tr("Give dikes and banks as height_lines."), origin)
    if (start > low + cell).any() or (end < high - cell).any():
        notes.add(
            "assumption",
            "terrain-window",
            tr("Is read up to {margin:,} m around the other layers.", margin=MARGIN),
            origin=origin,
        )
    if (low > np.add(around[:2], cell)).any() or (high < np.subtract(around[2:], cell)).any():
        notes.add(
            "warning", "terrain-partial", tr("Covers only part of the other layers."), tr("Add map sheets."), origin
        )
    x, y = west + cell * (np.arange(shape[1]) + 0.5), north - cell * (np.arange(shape[0]) + 0.5)
    return Elevations(x, y[::-1].copy(), z[::-1].copy(), origin)
