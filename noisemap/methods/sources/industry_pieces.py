"""Point, line and area sources as points that each carry a share of the power (bijlage IVh 3.2.2)."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers
from noisemap.scene.arrays import ranges
from noisemap.scene.land import Land
from noisemap.scene.shapes import polylines

MOST_CELLS = 40_000
# The point that stands for something upright lies at this share of its height (Handleiding, A 7.2.2).
ACOUSTIC_CENTRE = 2 / 3
# A surface closer under a source than this is a copy of the source's own level, rounded to a decimal.
LEAST_CLEARANCE = 0.051
PIECE = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("z", "f8"),
        ("height", "f8"),  # hb
        ("share", "f8"),  # of its source's power
        ("size", "f8"),  # its largest dimension; infinite if it may never stand for its parts
        ("first_face", "i8"),  # in `Emitters.faces`
        ("stop_face", "i8"),
        ("long_x", "f4"),  # the two sides of an undivided piece; a line has only the first
        ("long_y", "f4"),
        ("wide", "f4"),
        ("normal_x", "f4"),  # out of the source's own wall, or 0
        ("normal_y", "f4"),
        ("gap", "f4"),  # to that wall
        ("row", "i4"),
        ("source", "i4"),  # a line, an area, or one point of a row
        ("skip", "i4"),  # in a tree: the next piece that is no part of this one
    ],
    align=True,
)


def split_sources(model: Model, land: Land, size: float, layer: str = "industry") -> Array:
    """Pieces in the order of their rows: lines in stretches and areas in squares of at most `size` metres.

    The squares of a very large area are larger, so that it has at most MOST_CELLS.
    """
    frame = model[layer]
    shapes = np.asarray(frame.geometry.values)
    dimension = shapely.get_dimensions(shapes)
    kinds = []
    for number, split in enumerate((_points, _stretches, _squares)):
        rows = np.flatnonzero(dimension == number)
        if len(rows):
            kinds.append(split(shapes[rows], size))
            kinds[-1]["row"] = rows[kinds[-1]["row"]]
    pieces = np.concatenate(kinds).astype(PIECE)
    pieces = pieces[np.argsort(pieces["row"], kind="stable")]
    row = pieces["row"]
    pieces["source"] = np.cumsum((np.diff(row, prepend=-1) != 0) | (dimension[row] == 0)) - 1
    pieces["share"] /= np.bincount(pieces["source"], pieces["share"])[pieces["source"]]
    _set_heights(pieces, frame, land)
    return pieces


def merged(leaves: Array) -> Array:
    """For each source a binary tree, depth first, in which a piece stands for all those up to its `skip`."""
    start = np.flatnonzero(np.diff(leaves["source"], prepend=-1))
    count = np.diff(start, append=len(leaves))
    tree = np.zeros(2 * len(leaves) - len(start), PIECE)
    node, levels = 2 * start - np.arange(len(start)), []
    while len(node):
        tree[node] = leaves[start]
        tree["skip"][node] = node + 2 * count - 1
        node, start, count = node[count > 1], start[count > 1], count[count > 1]
        half = count // 2
        levels.append((node, node + 1, node + 2 * half))
        node, start = np.append(node + 1, node + 2 * half), np.append(start, start + half)
        count = np.append(half, count - half)

    centre = np.column_stack((tree["x"], tree["y"], tree["z"]))
    extent = np.column_stack((np.abs(tree["long_x"]), np.abs(tree["long_y"]) + tree["wide"], np.zeros(len(tree))))
    low, high = centre - extent / 2, centre + extent / 2
    for node, first, second in reversed(levels):
        a, b = tree[first], tree[second]
        tree["share"][node] = a["share"] + b["share"]
        for name in ("x", "y", "z", "height"):
            tree[name][node] = a[name] + (b[name] - a[name]) * b["share"] / tree["share"][node]
        tree["gap"][node] = np.maximum(a["gap"], b["gap"])
        low[node], high[node] = np.minimum(low[first], low[second]), np.maximum(high[first], high[second])
        turns = np.hypot(a["normal_x"] - b["normal_x"], a["normal_y"] - b["normal_y"]) > 1e-3
        apart = turns | np.isinf(a["size"]) | np.isinf(b["size"])
        tree["size"][node] = np.where(apart, np.inf, np.linalg.norm(high[node] - low[node], axis=1))
    return tree


def _pieces(xyz: Array, row: Array, share: Array | float) -> Array:
    pieces = np.zeros(len(row), PIECE)
    pieces["x"], pieces["y"], pieces["z"] = xyz.T
    pieces["row"], pieces["share"] = row, share
    return pieces


def _points(shapes: Array, size: float) -> Array:
    xyz, row = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    return _pieces(xyz, row, 1.0)


def _stretches(shapes: Array, size: float) -> Array:
    lines = polylines(shapes, size)
    start, end = lines.xyz[lines.starts], lines.xyz[lines.starts + 1]
    step = (end - start)[:, :2]
    pieces = _pieces((start + end) / 2, lines.row[lines.starts], np.hypot(*step.T))
    pieces["long_x"], pieces["long_y"], pieces["size"] = step[:, 0], step[:, 1], pieces["share"]
    return pieces


def _squares(shapes: Array, size: float) -> Array:
    bounds = shapely.bounds(shapes)
    extent = bounds[:, 2:] - bounds[:, :2]
    cells = np.ceil(extent / np.maximum(size, np.sqrt(extent.prod(axis=1) / MOST_CELLS))[:, None]).astype(int)
    row = np.repeat(np.arange(len(shapes)), cells.prod(axis=1))
    place = np.column_stack(np.divmod(ranges(np.zeros(len(shapes), dtype=int), cells.prod(axis=1)), cells[row, 1]))
    place = place[np.lexsort((_interleaved(place), row))]
    side = (extent / cells)[row]
    corner = bounds[row, :2] + place * side
    parts = shapely.box(*corner.T, *(corner + side).T)
    flat = shapely.force_2d(shapes)
    shapely.prepare(flat)
    touches = shapely.intersects(flat[row], parts)
    parts, row = parts[touches], row[touches]
    cut = ~shapely.covers(flat[row], parts)
    parts[cut] = shapely.intersection(parts[cut], flat[row[cut]])
    area = shapely.area(parts)
    parts, row, area = parts[area > 0], row[area > 0], area[area > 0]

    corners, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    level = np.bincount(owner, corners[:, 2]) / np.bincount(owner)
    pieces = _pieces(np.column_stack((shapely.get_coordinates(shapely.centroid(parts)), level[row])), row, area)
    # A cut square is taken to be a rectangle with its area and the proportions of its box.
    sides = np.diff(shapely.bounds(parts).reshape(-1, 2, 2), axis=1)[:, 0]
    sides *= np.sqrt(area / sides.prod(axis=1))[:, None]
    pieces["long_x"], pieces["wide"], pieces["size"] = sides[:, 0], sides[:, 1], np.hypot(*sides.T)
    return pieces


def _interleaved(place: Array) -> Array:
    """The Morton code, in whose order neighbours stay close together."""
    bits = range(int(place.max()).bit_length() + 1)
    return np.sum([((place[:, axis] >> bit) & 1) << (2 * bit + axis) for bit in bits for axis in (0, 1)], axis=0)


def _set_heights(pieces: Array, frame: gpd.GeoDataFrame, land: Land) -> None:
    notes, row = land.notes, pieces["row"]
    xyz = np.column_stack((pieces["x"], pieces["y"], pieces["z"]))

    def rows_of(which: Array) -> Array:
        return np.bincount(row, which, len(frame)) > 0

    z, bottom = land.place(frame, row, xyz), land.place(frame, row, xyz, column="bottom")
    notes.about(
        frame, rows_of(np.isnan(z)), "error", "no-height", tr("Has no height."), tr("Give it in metres."), "height"
    )
    text, remedy = tr("Its bottom is above its top."), tr("Give the top in 'height'.")
    notes.about(frame, rows_of(bottom > z), "error", "bottom-above-top", text, remedy, "bottom")
    notes.raise_errors()
    z = np.where(np.isnan(bottom), z, bottom + ACOUSTIC_CENTRE * (z - bottom))

    ground = land.level(xyz[:, 0], xyz[:, 1])
    text, remedy = tr("Lies below the ground and is put on it."), tr("Check its height and whether that is in NAP.")
    notes.about(frame, rows_of(z < ground - 0.01), "warning", "below-ground", text, remedy, "height")
    z = np.maximum(z, ground)
    surface = land.place(frame, row, xyz, column="surface_level")
    usable = z - surface > LEAST_CLEARANCE
    text = tr("The surface under it is not below it, so its height counts from the ground.")
    unusable = rows_of(~usable) & ~np.isnan(numbers(frame, "surface_level"))
    notes.about(frame, unusable, "warning", "surface-too-high", text, "", "surface_level")
    pieces["z"], pieces["height"] = z, z - np.where(usable, surface, ground)
