"""The buildings of CityJSON and CityJSONSeq, as footprints with the columns of the 3DBAG's GeoPackage."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.errors import GEOSException

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.matching import listed
from noisemap.model.notes import InputError, Notes
from noisemap.read.completeness import COPY_AGAIN
from noisemap.read.crs import parsed_crs
from noisemap.read.text import read_text

ROOF, GROUND = "b3_h_70p", "b3_h_maaiveld"
STATED_ROOFS, STATED_GROUNDS = ("b3_h_dak_70p", "h_dak_70p"), (GROUND, "h_maaiveld")
# LoD1.3 has a block for each step in the roof.
LEVELS_OF_DETAIL = ("1.3", "1.2", "1", "2", "3", "0")
# How many lists lie around those of the faces.
NESTING = {"MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2, "CompositeSolid": 2}
ROOF_PERCENTILE = 70
# In plan a wall is narrower than this, although its corners are rounded to millimetres.
WALL_WIDTH = 0.005
_MARK = re.compile(rb'"type"\s*:\s*"CityJSON(?:Feature)?"|"CityObjects"\s*:|"vertices"\s*:\s*\[\s*\[')
_SPACE = re.compile(r"[\s\x1e]*")

Json = dict[str, Any]


class Block(NamedTuple):
    footprint: shapely.Geometry | None
    roof: float = np.nan
    ground: float = np.nan


def is_cityjson(start: bytes) -> bool:
    return bool(_MARK.search(start)) and b'"FeatureCollection"' not in start


def read_cityjson(path: Path, origin: str, notes: Notes) -> gpd.GeoDataFrame:
    """A row for each block of each building, indexed from 1."""
    rows: list[Json] = []
    others: Counter[str] = Counter()
    try:
        header: Json = {}
        for document in _documents(read_text(path, origin, notes)):
            header = document if document.get("type") == "CityJSON" else header
            objects, vertices = document["CityObjects"], _vertices(document, header, origin)
            others.update(item["type"] for item in objects.values() if not item["type"].startswith("Building"))
            rows += [row for name in objects for row in _rows(name, objects, vertices)]
        code = re.search(r"\d+$", header.get("metadata", {}).get("referenceSystem", ""))
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
        GEOSException,
    ) as error:
        text = tr("{origin}: is incomplete or damaged CityJSON ({error}).", origin=origin, error=str(error)[:80])
        raise InputError(f"{text} {COPY_AGAIN}") from None
    if others:
        kinds = listed([f"{count} {kind}" for kind, count in others.most_common()])
        notes.add("info", "no-buildings", tr("Only buildings are read, not: {kinds}.", kinds=kinds), origin=origin)
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), None if rows else [ROOF, "geometry"])
    return gpd.GeoDataFrame(table, geometry="geometry", crs=parsed_crs(f"EPSG:{code[0]}", origin) if code else None)


def _documents(text: str) -> Iterator[Json]:
    """A sequence has one on each line."""
    decoder, position = json.JSONDecoder(), 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        document, position = decoder.raw_decode(text, space.end())
        yield document


def _vertices(document: Json, header: Json, origin: str) -> Array:
    if not header:
        text = tr("{origin}: lacks the first line of a CityJSONSeq, which says where it lies.", origin=origin)
        raise InputError(f"{text} {COPY_AGAIN}")
    transform = header.get("transform", {"scale": 1, "translate": 0})
    stored, scale, shift = (
        np.array(a, dtype=float) for a in (document["vertices"], transform["scale"], transform["translate"])
    )
    if not all((np.abs(values) < 1e15).all() for values in (stored, scale, shift)):
        raise ValueError("vertices")
    return stored.reshape(-1, 3) * scale + shift


def _rows(name: str, objects: Json, vertices: Array) -> Iterator[Json]:
    building = objects[name]
    has_parent = any(parent in objects for parent in building.get("parents", ()))
    if building["type"] != "Building" and (building["type"] != "BuildingPart" or has_parent):
        return
    given = building.get("attributes") or {}
    attributes = {key: value for key, value in given.items() if not isinstance(value, list | dict)}
    roof, ground = (_first_number(attributes, keys) for keys in (STATED_ROOFS, STATED_GROUNDS))
    blocks = _blocks([*_geometries(building, objects)], vertices) or [Block(None)]
    for block in blocks:
        yield (
            {"identificatie": name}
            | attributes
            | {
                # The stated roof is that of the whole building.
                ROOF: roof if len(blocks) == 1 and not np.isnan(roof) else block.roof,
                GROUND: block.ground if np.isnan(ground) else ground,
                "geometry": block.footprint,
            }
        )


def _first_number(attributes: Json, keys: tuple[str, ...]) -> float:
    return next((attributes[key] for key in keys if isinstance(attributes.get(key), int | float)), np.nan)


def _geometries(item: Json, objects: Json) -> Iterator[Json]:
    yield from (geometry for geometry in item.get("geometry") or () if geometry["type"] in NESTING)
    for child in (objects[name] for name in item.get("children", ()) if name in objects):
        if child["type"] == "BuildingPart":
            yield from _geometries(child, objects)


def _blocks(geometries: list[Json], vertices: Array) -> list[Block]:
    for detail in LEVELS_OF_DETAIL:
        if offered := sorted({str(item["lod"]) for item in geometries if str(item["lod"]).startswith(detail)}):
            chosen = [item for item in geometries if str(item["lod"]) == offered[-1]]
            return [block for item in chosen for block in _blocks_of(item, vertices, detail)]
    return []


def _blocks_of(geometry: Json, vertices: Array, detail: str) -> list[Block]:
    faces = geometry["boundaries"]
    for _ in range(NESTING[geometry["type"]]):
        faces = [inner for outer in faces for inner in outer]
    rings = [[vertices[ring] for ring in face if len(ring) > 2] for face in faces if len(face[0]) > 2]
    flat = [face for face in rings if not _is_wall(face[0])]
    if not flat:
        return []
    plans = np.array([shapely.Polygon(face[0][:, :2], [hole[:, :2] for hole in face[1:]]) for face in flat])
    plans = shapely.make_valid(plans, method="structure", keep_collapsed=False)
    z = np.array([face[0][:, 2].mean() for face in flat])
    ground = float(min(face[0][:, 2].min() for face in rings))
    is_roof = z > ground + 0.1
    if not is_roof.any():
        return [Block(shapely.union_all(plans))]
    if detail != "1.3":
        roof = np.percentile(z[is_roof], ROOF_PERCENTILE, weights=shapely.area(plans[is_roof]), method="inverted_cdf")
        footprint = shapely.union_all(plans[~is_roof] if not is_roof.all() else plans)
        return [Block(footprint, round(float(roof), 3), ground)]
    levels = defaultdict(list)
    for plan, level in zip(plans[is_roof], z[is_roof], strict=True):
        levels[round(float(level), 3)].append(plan)
    return [Block(shapely.union_all(parts), level, ground) for level, parts in levels.items()]


def _is_wall(ring: Array) -> bool:
    # Plain Python, as a tile has some 100,000 faces of four corners.
    x, y = (ring[:, :2] - ring[0, :2]).T.tolist()
    twice_area = sum(x[i - 1] * y[i] - x[i] * y[i - 1] for i in range(len(x)))
    return abs(twice_area) <= WALL_WIDTH * (max(x) - min(x) + max(y) - min(y))
