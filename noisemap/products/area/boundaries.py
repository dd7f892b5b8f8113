"""One attention area divided over a layer of boundaries, such as the municipalities of a region."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.model import texts
from noisemap.products.contours import polygonal


def divided(areas: gpd.GeoDataFrame, boundaries: gpd.GeoDataFrame, name_sites: bool) -> gpd.GeoDataFrame:
    """A row for each area and boundary that share any ground; `boundary` is the row of the latter."""
    outlines = shapely.force_2d(np.asarray(boundaries.geometry))
    boundary, area = areas.sindex.query(outlines, "intersects", sort=True)
    shapes = [polygonal(shape) for shape in shapely.intersection(np.asarray(areas.geometry)[area], outlines[boundary])]
    columns = {"id": texts(boundaries, "id")[boundary], "name": texts(boundaries, "name")[boundary]}
    if name_sites:
        columns["site"] = texts(areas, "id")[area]
    rows = gpd.GeoDataFrame(columns | {"boundary": boundary}, geometry=gpd.GeoSeries(shapes), crs=areas.crs)
    return rows[~rows.is_empty].reset_index(drop=True)


def summary(pieces: gpd.GeoDataFrame, boundaries: gpd.GeoDataFrame, sources: gpd.GeoDataFrame) -> pd.DataFrame:
    """A row for every boundary, also those without any attention area."""
    outlines = np.asarray(boundaries.geometry)
    covered = np.zeros(len(boundaries))
    for boundary, rows in pieces.groupby("boundary"):
        covered[boundary] = rows.union_all().area
    table = {
        "id": texts(boundaries, "id"),
        "name": texts(boundaries, "name"),
        "area_km2": covered / 1e6,
        "boundary_km2": shapely.area(outlines) / 1e6,
        "percent": 100 * covered / shapely.area(outlines),
    }
    if (shapely.get_dimensions(sources.geometry.values) == 1).all():
        table["source_km"] = np.array([_length_within(outline, sources) for outline in outlines]) / 1000
    return pd.DataFrame(table)


def _length_within(outline: shapely.Geometry, sources: gpd.GeoDataFrame) -> float:
    lines: Array = np.asarray(sources.geometry)[sources.sindex.query(outline, "intersects")]
    shapely.prepare(outline)
    crossing = ~shapely.contains(outline, lines)
    lines[crossing] = shapely.intersection(lines[crossing], outline)
    return float(shapely.length(lines).sum())
