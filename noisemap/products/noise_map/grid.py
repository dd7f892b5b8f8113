"""The map's grid: nodes at whole multiples of the spacing, computed and kept on disk tile by tile."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.engine.resume import Tile
from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.noise_map.indicators import Indicators
from noisemap.products.receivers import IN_BUILDING, SILENT, Roofs
from noisemap.products.result import Raster

TILE = 16
# Tiles are read in square blocks of this many.
TILES_PER_BLOCK = 16
BLOCK = TILE * TILES_PER_BLOCK
DEFAULT_MARGIN = 100.0
# The Netherlands at 10 m has 400 million.
MOST_NODES = 1_000_000_000


def map_boundary(model: Model, spacing: float) -> shapely.Geometry:
    if "boundary" in model:
        boundary, origin = shapely.force_2d(model["boundary"].union_all()), str(model["boundary"]["origin"].iloc[0])
    else:
        boundary = shapely.box(*np.add(model.bounds(*SOURCE_LAYERS), DEFAULT_MARGIN * np.array([-1, -1, 1, 1])))
        text, origin = (
            tr(
                "The map covers the extent of the sources and {default_margin:g} m around it.",
                default_margin=DEFAULT_MARGIN,
            ),
            "",
        )
        model.notes.add("assumption", "default-boundary", text, tr("Choose with --boundary."))
    west, south, east, north = boundary.bounds
    if (east - west) * (north - south) / spacing**2 > MOST_NODES:
        raise InputError(
            tr(
                "{origin}: a map of {east:,.0f} by {north:,.0f} km at {spacing:g} m has more than {most_nodes:,} "
                "points. Look for a stray coordinate, or give a smaller --boundary or a wider --spacing.",
                origin=origin or tr("The input"),
                east=(east - west) / 1000,
                north=(north - south) / 1000,
                spacing=spacing,
                most_nodes=MOST_NODES,
            )
        )
    return boundary


class MapGrid:
    """Making it computes it. Node (column, row) lies at (column, row) × spacing, so rows run northwards."""

    def __init__(
        self, engine: Engine, roofs: Roofs, boundary: shapely.Geometry, settings: Settings, indicators: Indicators
    ) -> None:
        self.boundary, self.spacing, self.crs = boundary, settings.spacing, engine.model.crs
        self._land, self._roofs, self._height, self._indicators = engine.land, roofs, settings.height, indicators
        # Every cell that the boundary touches needs its four corners.
        self._covered = shapely.buffer(boundary, 1.45 * self.spacing)
        shapely.prepare([self._covered, self.boundary])
        low, high = np.reshape(boundary.bounds, (2, 2)) / self.spacing
        self._low, self._high = np.floor(low).astype(int), np.ceil(high).astype(int)
        self._tiles = dict.fromkeys(self._touched(TILE))
        self.blocks = self._touched(BLOCK)
        key = ("map", self._height, self.spacing, self._covered.wkb_hex)
        self._store = engine.stored_energies(self._tiles, self._points, key, tr("Computing the grid"))
        self._block = lru_cache(maxsize=32)(self._read_block)

        self.computed = 0
        self.no_result: dict[str, int] = {}
        for block in self.blocks:
            levels, mapped = self._block(block)
            self.computed += int(np.count_nonzero(~np.isnan(levels["lden"])))
            for reason, which in ((IN_BUILDING, np.isnan(levels["lden"])), (SILENT, np.isinf(levels["lden"]))):
                if count := int(np.count_nonzero(which & mapped)):
                    self.no_result[reason] = self.no_result.get(reason, 0) + count

    def _touched(self, size: int) -> list[Tile]:
        found = []
        columns = np.arange(self._low[0] // size, self._high[0] // size + 1)
        side = size * self.spacing
        for row in range(self._low[1] // size, self._high[1] // size + 1):
            boxes = shapely.box(columns * side, row * side, (columns + 1) * side, (row + 1) * side)
            found += [(int(column), row) for column in columns[shapely.intersects(self._covered, boxes)]]
        return found

    def _nodes(self, tile: Tile) -> tuple[Array, Array]:
        """All nodes of a tile as points, row by row, and which of them are computed."""
        row, column = np.mgrid[:TILE, :TILE].reshape(2, -1) + np.array([[tile[1]], [tile[0]]]) * TILE
        x, y = column * self.spacing, row * self.spacing
        points = points_at(x, y, self._land.level(x, y) + self._height)
        in_extent = (
            (column >= self._low[0]) & (column <= self._high[0]) & (row >= self._low[1]) & (row <= self._high[1])
        )
        return points, in_extent & shapely.intersects_xy(self._covered, x, y) & ~self._roofs.within(points)

    def _points(self, tile: Tile) -> Array:
        points, computed = self._nodes(tile)
        return points[computed]

    def _read_block(self, block: Tile) -> tuple[dict[str, Array], Array]:
        """Levels as [row, column], with minus infinity for silence, and which nodes lie within the boundary."""
        levels = {name: np.full((BLOCK, BLOCK), np.nan, dtype=np.float32) for name in self._indicators.names}
        mapped = np.zeros((BLOCK, BLOCK), dtype=bool)
        for j, i in np.ndindex(TILES_PER_BLOCK, TILES_PER_BLOCK):
            tile = (block[0] * TILES_PER_BLOCK + i, block[1] * TILES_PER_BLOCK + j)
            if tile in self._tiles:
                points, computed = self._nodes(tile)
                part = np.s_[j * TILE : (j + 1) * TILE, i * TILE : (i + 1) * TILE]
                mapped[part] = shapely.intersects_xy(self.boundary, points["x"], points["y"]).reshape(TILE, TILE)
                for name, level in self._indicators.of(self._store.load(tile), points[computed]).items():
                    levels[name][part][computed.reshape(TILE, TILE)] = np.where(np.isnan(level), -np.inf, level)
        return levels, mapped

    def around(self, block: Tile, name: str) -> Array:
        """The levels of a block and of its eight neighbours, with NaN where none was computed."""
        column, row = block
        return np.block([[self._block((column + i, row + j))[0][name] for i in (-1, 0, 1)] for j in (-1, 0, 1)])

    def raster(self, name: str) -> Raster:
        """A cell around each node within the boundary."""
        (west, south), (east, north) = self._low, self._high

        def blocks() -> Iterator[tuple[int, int, Array]]:
            for column, row in self.blocks:
                levels, mapped = self._block((column, row))
                values = np.where(mapped & np.isfinite(levels[name]), levels[name], np.nan)
                left, right = max(column * BLOCK, west), min((column + 1) * BLOCK - 1, east)
                bottom, top = max(row * BLOCK, south), min((row + 1) * BLOCK - 1, north)
                part = values[bottom % BLOCK : top % BLOCK + 1, left % BLOCK : right % BLOCK + 1]
                yield int(north - top), int(left - west), part[::-1].astype(np.float32)

        left, top = float((west - 0.5) * self.spacing), float((north + 0.5) * self.spacing)
        return Raster(left, top, self.spacing, int(north - south + 1), int(east - west + 1), self.crs, blocks)
