"""Refusals of a grid that no real input asks for."""

import numpy as np

from noisemap.engine.engine import Engine
from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import lden
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.notes import InputError

# The Netherlands measure 265 by 315 km.
WIDEST_EXTENT = 400_000.0
WIDEST_FEATURE = 200_000.0
FARTHEST_CONTOUR = 25_000.0


def check_extent(model: Model) -> None:
    frames = [model[layer] for layer in SOURCE_LAYERS if layer in model]
    boxes = [frame.bounds.to_numpy() for frame in frames]
    every = np.concatenate(boxes)
    is_too_wide = (every[:, 2:].max(axis=0) - every[:, :2].min(axis=0)).max() > WIDEST_EXTENT
    middle = np.tile(np.median(every.reshape(-1, 2), axis=0), 2)
    remedy = tr("Look for a stray coordinate, or split the input.")
    for frame, box in zip(frames, boxes, strict=True):
        is_long = (box[:, 2:] - box[:, :2]).max(axis=1) > WIDEST_FEATURE
        text = tr(
            "Spans more than {widest_feature:g} km, the limit for one feature.", widest_feature=WIDEST_FEATURE / 1000
        )
        model.notes.about(frame, is_long, "error", "grid-too-large", text, remedy)
        is_far = is_too_wide & ~is_long & (np.abs(box - middle).max(axis=1) > WIDEST_EXTENT / 2)
        text = tr(
            "Lies far from the other sources, so the grid would pass its limit of {widest_extent:g} km.",
            widest_extent=WIDEST_EXTENT / 1000,
        )
        model.notes.about(frame, is_far, "error", "grid-too-large", text, remedy)


def check_contour_closes(engine: Engine, kind: Kind) -> None:
    """Without a limit on the range, an absurd sound power would make the grid grow for days."""
    if kind.max_distance <= FARTHEST_CONTOUR:
        return
    west, south, east, north = engine.model.bounds(kind.layer)
    radius = FARTHEST_CONTOUR + np.hypot(east - west, north - south) / 2
    angle = np.radians(np.arange(0, 360, 15))
    x, y = (west + east) / 2 + radius * np.sin(angle), (south + north) / 2 + radius * np.cos(angle)
    level = lden(engine.calculations[kind.layer].energies(points_at(x, y, kind.grid.height))).max()
    if level >= kind.standard_value:
        raise InputError(
            tr(
                "{origin}: the level is still {level:.0f} dB at {farthest_contour:g} km from the sources, the limit "
                "of the grid. Check the sound powers.",
                origin=engine.model[kind.layer]["origin"].iloc[0],
                level=level,
                farthest_contour=FARTHEST_CONTOUR / 1000,
            )
        )
