"""Hashes that tell whether stored or remote results come from the same input, settings and code."""

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from noisemap.model.model import Model

PACKAGE = Path(__file__).resolve().parents[1]
# What only presents results cannot change a tile.
PRESENTATION = ("cli", "example_town", "jobs", "write")
ROWS_AT_ONCE = 20_000


def fingerprint(*parts: object) -> str:
    """Of arrays, and of anything whose `repr` tells it apart."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            # Field by field, because the padding in a record is not defined.
            for values in [part[name] for name in part.dtype.names] if part.dtype.names else [part]:
                digest.update(f"{values.dtype}{values.shape}".encode())
                digest.update(np.ascontiguousarray(values).data)
        else:
            digest.update(repr(part).encode() + b"\0")
    return digest.hexdigest()


@cache
def code_fingerprint() -> str:
    """Of the code and tables themselves, since a version number does not change with every edit."""
    names = sorted(
        path.relative_to(PACKAGE).as_posix() for pattern in ("*.py", "*.csv") for path in PACKAGE.rglob(pattern)
    )
    texts = [
        (name, (PACKAGE / name).read_text(encoding="utf-8")) for name in names if name.split("/")[0] not in PRESENTATION
    ]
    return fingerprint(texts, version("numba"), version("numpy"))


def model_fingerprint(model: Model) -> str:
    """Of what the model holds, whichever files it came from."""
    raster = () if model.elevations is None else (model.elevations.x, model.elevations.y, model.elevations.z)
    layers = [(name, list(_layer_fingerprints(model[name]))) for name in sorted(model.layers)]
    return fingerprint(model.crs.to_wkt(), model.kind, sorted(model.surfaces.items()), layers, *raster)


def _layer_fingerprints(layer: pd.DataFrame) -> Iterator[str]:
    for name in layer.columns.drop(["origin", "geometry"], errors="ignore"):
        yield fingerprint(name, pd.util.hash_pandas_object(layer[name], index=False).to_numpy())
    if "geometry" in layer:
        for start in range(0, len(layer), ROWS_AT_ONCE):
            shapes = layer["geometry"].values[start : start + ROWS_AT_ONCE]
            yield hashlib.sha256(b"".join(shape or b"" for shape in shapely.to_wkb(shapes))).hexdigest()
