"""Finished tiles as a raster and as grid points, read from disk one at a time."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from pyproj import CRS

from noisemap.engine.resume import Tile
from noisemap.model.acoustics import Array
from noisemap.products.area.lattice import SPACING
from noisemap.products.area.survey import Survey
from noisemap.products.result import Points, Raster

POINTS_PER_BATCH = 100_000


def lden_raster(surveys: Sequence[Survey], crs: CRS) -> Raster:
    """A cell centred on each node of the lattice. Where the grids of several sites overlap, the highest counts."""
    cells = surveys[0].lattice.cells
    owners: dict[Tile, list[Survey]] = {}
    for survey in surveys:
        for tile in survey.tiles:
            owners.setdefault(tile, []).append(survey)
    (west, south), (east, north) = np.min(list(owners), axis=0).tolist(), np.max(list(owners), axis=0).tolist()

    def blocks() -> Iterator[tuple[int, int, Array]]:
        for tile in sorted(owners, key=lambda tile: (-tile[1], tile[0])):
            values = np.fmax.reduce([survey.store.load(tile)["lden"] for survey in owners[tile]])
            yield (north - tile[1]) * cells, (tile[0] - west) * cells, values[-2::-1, :-1]

    return Raster(
        left=(west * cells - 0.5) * SPACING,
        top=((north + 1) * cells - 0.5) * SPACING,
        spacing=SPACING,
        rows=(north - south + 1) * cells,
        columns=(east - west + 1) * cells,
        crs=crs,
        blocks=blocks,
    )


def grid_points(surveys: Mapping[str, Survey], crs: CRS, name_sites: bool) -> Iterator[Points]:
    """`lden` with the `height` at which it is highest, in batches."""
    for site, survey in surveys.items():
        for batch in _batches(survey):
            x, y, height, lden = np.concatenate([np.empty((4, 0)), *batch], axis=1)
            columns = {"lden": lden, "height": height} | ({"site": site} if name_sites else {})
            yield Points(x, y, pd.DataFrame(columns), crs)


def _batches(survey: Survey) -> Iterator[list[Array]]:
    batch: list[Array] = []
    count = 0
    for points in _distinct_points(survey):
        if count >= POINTS_PER_BATCH:
            yield batch
            batch, count = [], 0
        batch.append(points)
        count += points.shape[1]
    yield batch


def _distinct_points(survey: Survey) -> Iterator[Array]:
    """Per tile [x, y, height, lden]. A point on a border comes with the first tile that has it."""
    cells = survey.lattice.cells
    borders: dict[int, set[tuple[int, int, int]]] = {}
    for tile in survey.tiles:
        if tile[1] not in borders:
            borders = {tile[1] - 1: borders.get(tile[1] - 1, set()), tile[1]: set()}
        points = survey.store.load(tile)["grid_points"]
        i, j = points["i"].astype(int) + tile[0] * cells, points["j"].astype(int) + tile[1] * cells
        on_border = np.flatnonzero((i % cells == 0) | (j % cells == 0))
        nodes = list(zip(i[on_border].tolist(), j[on_border].tolist(), points["grid"][on_border].tolist(), strict=True))
        is_new = np.ones(len(points), dtype=bool)
        is_new[on_border] = [node not in borders[tile[1]] and node not in borders[tile[1] - 1] for node in nodes]
        borders[tile[1]].update(nodes)
        yield np.array([i * SPACING, j * SPACING, points["height"], points["lden"]])[:, is_new]
