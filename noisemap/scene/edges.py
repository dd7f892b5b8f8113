"""Making edges, and the grid in which a ray finds them."""

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.scene.arrays import (
    CELL_ENTRY,
    EDGE,
    GROUND,
    NO_DECK,
    NO_MATERIAL,
    NO_OBJECT,
    NO_WALL,
    PADDING,
    SCREEN,
    WALL,
    EdgeGrid,
    padded,
    ranges,
)
from noisemap.scene.land import Land
from noisemap.scene.shapes import left_normals

# A cut leaves no piece of an edge shorter than this.
SHORTEST_PIECE = 0.02
CELL_SIZE = 48.0
MOST_CELLS = 4_000_000
# An edge on the border of a cell is listed on both sides.
CELL_MARGIN = 1e-3
# IVe 2.10: the ground at a screen is the mean of a strip of 5 m, which is the level in its middle.
STRIP_MIDDLE = 2.5
# It is read this far from an edge's end, or at a corner it would be that of the next edge's top.
OFF_CORNER = 0.1


class Spectra:
    """Collects the spectra that edges refer to by number."""

    def __init__(self) -> None:
        self._rows = [np.zeros((1, 8))]

    def add(self, rows: Array) -> Array:
        first = sum(map(len, self._rows))
        self._rows.append(rows)
        return first + np.arange(len(rows))

    def flat(self) -> Array:
        return np.concatenate(self._rows).astype(np.float32).ravel()


def new_edges(kind: int, start: Array, end: Array, feature: Array | int = -1) -> Array:
    """Edges that span every sector and reflect nothing."""
    edges = np.zeros(len(start), EDGE)
    edges["x0"], edges["y0"], edges["x1"], edges["y1"] = start[:, 0], start[:, 1], end[:, 0], end[:, 1]
    edges["kind"], edges["feature"], edges["object"] = kind, feature, NO_OBJECT
    edges["left"], edges["right"], edges["deck"] = NO_MATERIAL, NO_MATERIAL, NO_DECK
    return edges


def ends(edges: Array) -> tuple[Array, Array]:
    return np.column_stack((edges["x0"], edges["y0"])), np.column_stack((edges["x1"], edges["y1"]))


def segments(edges: Array) -> Array:
    return shapely.linestrings(np.stack(ends(edges), axis=1))


def middles(edges: Array) -> Array:
    return shapely.points(np.mean(ends(edges), axis=0))


def level_at(edges: Array, name: str, share: Array | float) -> Array:
    """The "top", "foot" or "ground" at a place from 0 to 1."""
    return edges[f"{name}0"] + share * (edges[f"{name}1"] - edges[f"{name}0"])


def cut_edges(edges: Array, which: Array, share: Array) -> Array:
    """The edges in their order, with the edges `which` cut at these places."""
    size = np.hypot(edges["x1"] - edges["x0"], edges["y1"] - edges["y0"])
    inside = np.minimum(share, 1 - share) * size[which] > SHORTEST_PIECE
    which, share = np.append(np.arange(len(edges)), which[inside]), np.append(np.zeros(len(edges)), share[inside])
    order = np.lexsort((share, which))
    which, share = which[order], share[order]
    distinct = (np.diff(which, prepend=-1) != 0) | (np.diff(share, prepend=0) * size[which] > SHORTEST_PIECE)
    which, share = which[distinct], share[distinct]
    whole, pieces, is_last = edges[which], edges[which], np.diff(which, append=-1) != 0
    for name in ("x", "y", "top", "foot", "ground"):
        pieces[f"{name}0"] = level_at(whole, name, share)
        pieces[f"{name}1"] = np.where(is_last, whole[f"{name}1"], np.roll(pieces[f"{name}0"], -1))
    return pieces


def stand_on(land: Land, edges: Array) -> None:
    """Put each edge's foot on the ground, and note the lower of the ground levels beside it."""
    if land.is_flat:
        return
    edges["foot0"], edges["foot1"] = (land.level(*xy.T) for xy in ends(edges))
    edges["ground0"], edges["ground1"] = ground_beside(land, edges)


def ground_beside(land: Land, edges: Array) -> list[Array]:
    """At the edges' starts and at their ends, the lower of the ground levels on their two sides."""
    start, end = ends(edges)
    aside, size = left_normals(start, end) * STRIP_MIDDLE, np.hypot(*(end - start).T)[:, None]
    inwards = (end - start) * np.minimum(OFF_CORNER / size, 0.5)
    places = start + inwards, end - inwards
    return [np.minimum(land.level(*(xy + aside).T), land.level(*(xy - aside).T)) for xy in places]


def edge_grid(edges: Array) -> EdgeGrid:
    if not len(edges):
        nothing = np.zeros((4, PADDING), dtype=np.float32)
        return EdgeGrid(
            0.0, 0.0, CELL_SIZE, 0, 0, np.zeros(1, dtype=np.int32), edges, nothing[0], np.zeros(0, CELL_ENTRY), *nothing
        )
    start, end = ends(edges)
    # An odd margin keeps edges at round coordinates off the cells' borders.
    low = np.minimum(start, end).min(axis=0) - np.pi
    extent = np.maximum(start, end).max(axis=0) + 1 - low
    size = max(CELL_SIZE, float(np.sqrt(extent.prod() / MOST_CELLS)))
    columns, rows = (int(cells) + 1 for cells in extent // size)

    # A piece of half a cell touches at most the four cells of its box's corners.
    pieces = (np.hypot(*(end - start).T) / (size / 2)).astype(int) + 1
    edge = np.repeat(np.arange(len(edges)), pieces)
    step = ((end - start) / pieces[:, None])[edge]
    begin = start[edge] - low + step * ranges(np.zeros_like(pieces), pieces)[:, None]
    least = ((np.minimum(begin, begin + step) - CELL_MARGIN) // size).astype(np.int64)
    most = ((np.maximum(begin, begin + step) + CELL_MARGIN) // size).astype(np.int64)
    corners = [(y[:, 1] * columns + x[:, 0]) * len(edges) + edge for x in (least, most) for y in (least, most)]
    cell, edge = np.divmod(np.unique(np.concatenate(corners)), len(edges))

    entry = np.zeros(len(edge), CELL_ENTRY)
    is_ground = edges["kind"] == GROUND
    entry["edge"], entry["top0"] = edge, np.where(is_ground, np.nan, edges["top0"])[edge]
    entry["top1"] = np.where(is_ground, edges["step"], edges["top1"])[edge]
    corner = {"x": low[0] + cell % columns * size, "y": low[1] + cell // columns * size}
    in_cell = [padded(edges[name][edge] - corner[name[0]], np.float32) for name in ("x0", "y0", "x1", "y1")]
    beside = np.where(edges["kind"] == WALL, edges["roof_beside"], NO_WALL)
    first = np.searchsorted(cell, np.arange(columns * rows + 1)).astype(np.int32)
    return EdgeGrid(float(low[0]), float(low[1]), size, columns, rows, first, edges, beside, entry, *in_cell)


def feature_ids(model: Model) -> dict[str, Array]:
    """Of the layers that a path can start from or meet."""
    return {name: texts(model[name], "id") for name in (*SOURCE_LAYERS, "screens", "buildings") if name in model}


def edge_name(edges: Array, index: int, ids: dict[str, Array]) -> str:
    """The layer and the id of the feature that an edge belongs to."""
    if index < 0:
        return ""
    kind, feature = edges["kind"][index], edges["feature"][index]
    layer = {WALL: "buildings", SCREEN: "screens"}.get(kind, SOURCE_LAYERS[edges["layer"][index]])
    return "terrain" if feature < 0 else f"{layer} {ids[layer][feature]}"
