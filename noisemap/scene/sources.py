"""Roads and tracks laid on the land, and the source lines on them."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import flags, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import JUNCTION, LINE, Lines, padded, ranges
from noisemap.scene.land import SURVEYS_DIFFER, Land
from noisemap.scene.shapes import Polylines, in_range, polylines

BLOCK = 16


def lay_lines(frame: gpd.GeoDataFrame, land: Land, propagation: Propagation) -> Polylines:
    """The lines of a layer with the z of the road surface or the top of the rail."""
    land = land.surveyed
    lines = polylines(frame.geometry.values, land.drape_step)
    if propagation.purpose == "attention-area":
        raised = (numbers(frame, "height", default=0) != 0) | flags(frame, "nap")
        land.notes.about(frame, raised, "info", "laid-flat", tr("Is laid at ground level, as IVc 2.4.1 prescribes."))
        lines.xyz[:, 2] = 0
        return lines
    z, ground = land.place(frame, lines.row, lines.xyz, default_height=0), land.level(*lines.xyz[:, :2].T)
    may_sink = ((texts(frame, "structure") == "cutting") | flags(frame, "tunnel"))[lines.row]
    sunk = np.isin(np.arange(len(frame)), lines.row[~may_sink & (z < ground - SURVEYS_DIFFER)])
    remedy = tr("Check its height and whether that is in NAP, or give it the structure 'cutting'.")
    land.notes.about(frame, sunk, "warning", "below-ground", tr("Lies below the ground and is lifted onto it."), remedy)
    _note_structures(frame, lines.row, z - ground, land)
    lines.xyz[:, 2] = np.where(may_sink, z, np.maximum(z, ground))
    return lines


def _note_structures(frame: gpd.GeoDataFrame, row: Array, above: Array, land: Land) -> None:
    """Those that the heights of their vertices contradict."""
    structure = np.where(flags(frame, "tunnel"), "", texts(frame, "structure"))
    rises, sinks = (np.bincount(row, sign * above > SURVEYS_DIFFER, len(frame)) > 0 for sign in (1, -1))
    text, remedy = (
        tr("Is in a cutting, but lies above the ground and is computed there."),
        tr("Give a depth as a negative height."),
    )
    land.notes.about(
        frame, (structure == "cutting") & rises & ~sinks, "warning", "raised-cutting", text, remedy, "height"
    )
    # Terrain may hold an embankment or a cutting, but no bridge.
    needs_height = (structure != "") if land.is_flat else (structure == "bridge")
    text = tr("Has a structure, but no height above or below the ground; it is computed at ground level.")
    land.notes.about(frame, needs_height & ~rises & ~sinks, "assumption", "level-structure", text, "", "height")


@dataclass(frozen=True)
class SourceLines:
    """All source lines of a layer. A kernel gets those near its tile, always in the same order.

    They come in whole blocks, so that a line keeps its lane in a vector, and sums their rounding, in every tile.
    """

    line: Array
    xyz: Array
    power: Array
    junction: Array
    tree: shapely.STRtree

    def near(self, points: Array, reach: float) -> Lines:
        chosen = (in_range(self.tree, points, reach)[:, None] * BLOCK + np.arange(BLOCK)).ravel()
        chosen = chosen[chosen < len(self.line)]
        line = self.line[chosen]
        count = line["last"] - line["first"] + 1
        xyz = self.xyz[ranges(line["first"], count)]
        line["last"] = np.cumsum(count) - 1
        line["first"] = line["last"] - count + 1
        xyz[:, 2] += np.repeat(line["height"], count)
        x, y, z = (padded(values, np.float64) for values in xyz.T)
        return Lines(line, x, y, z, self.power[chosen].ravel(), self.junction)


def source_lines(laid: Polylines, emitter: Array, power: Array, junction: Array | None = None) -> SourceLines:
    """A source line on each part of each emitter's feature; silent emitters get none.

    `emitter` is a LINE array with `feature`, `height` and any of the fields after them filled in; a feature may
    have several. `power` has a row for each.
    """
    power = power.reshape(len(emitter), int(np.prod(power.shape[1:]))).astype(np.float32)
    heard = np.flatnonzero(power.any(axis=1))
    first_part, stop_part = (
        np.searchsorted(laid.feature, emitter["feature"][heard], side) for side in ("left", "right")
    )
    part, which = ranges(first_part, stop_part - first_part), np.repeat(heard, stop_part - first_part)
    first = np.searchsorted(laid.part, np.arange(len(laid.feature) + 1))
    line = emitter[which].astype(LINE)
    line["first"], line["last"] = first[part], first[part + 1] - 1
    boxes = np.empty(0, dtype=object)
    if len(line):
        line["xmin"], line["ymin"] = np.minimum.reduceat(laid.xyz[:, :2], first[:-1])[part].T
        line["xmax"], line["ymax"] = np.maximum.reduceat(laid.xyz[:, :2], first[:-1])[part].T
        line["length"], line["width"] = (values[part] for values in _lengths_and_widths(laid, first))
        order = _by_place((line["xmin"] + line["xmax"]) / 2, (line["ymin"] + line["ymax"]) / 2)
        line, which, blocks = line[order], which[order], np.arange(0, len(line), BLOCK)
        # An estimate takes a line to be as near as its spine less its width. Every tile must find it from there.
        margin = line["width"] + 1.0
        low = (np.minimum.reduceat(line[name] - margin, blocks) for name in ("xmin", "ymin"))
        boxes = shapely.box(*low, *(np.maximum.reduceat(line[name] + margin, blocks) for name in ("xmax", "ymax")))
    junction = np.zeros(0, JUNCTION) if junction is None else junction
    return SourceLines(line, laid.xyz, power[which], junction, shapely.STRtree(boxes))


def _lengths_and_widths(laid: Polylines, first: Array) -> tuple[Array, Array]:
    steps = np.linalg.norm(laid.xyz[laid.starts + 1] - laid.xyz[laid.starts], axis=1)
    start = laid.xyz[first[:-1], :2][laid.part]
    spine, offset = laid.xyz[first[1:] - 1, :2][laid.part] - start, laid.xyz[:, :2] - start
    share = ((offset * spine).sum(axis=1) / np.maximum((spine**2).sum(axis=1), 1e-12)).clip(0, 1)
    strays = np.hypot(*(offset - share[:, None] * spine).T)
    return np.bincount(laid.part[laid.starts], steps, len(first) - 1), np.maximum.reduceat(strays, first[:-1])


def _by_place(x: Array, y: Array) -> Array:
    """An order that keeps neighbours together."""
    side = max(np.ptp(x), np.ptp(y)) + 1
    square = (x.min(), y.min(), x.min() + side, y.min() + side)
    return np.argsort(gpd.GeoSeries.from_xy(x, y).hilbert_distance(square).to_numpy(), kind="stable")
