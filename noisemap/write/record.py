"""`run.json`: what was computed, from what and how."""

import json
import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from noisemap.model.accounts import account_records
from noisemap.model.model import Model
from noisemap.model.notes import Note
from noisemap.model.version import RESULTS_FORMAT, __version__
from noisemap.products.result import Result

FEATURES_RECORDED = 1000


def run_record(
    command: str, model: Model, result: Result, inputs: Iterable[Mapping[str, Any]], started: datetime, seconds: float
) -> dict[str, Any]:
    figures = dict(result.figures)
    record = {
        "format": RESULTS_FORMAT,
        "version": __version__,
        "command": command,
        "started": started.isoformat(timespec="seconds"),
        "seconds": round(seconds, 2),
        "crs": model.crs.to_string(),
        "settings": result.settings,
        "inputs": list(inputs),
        "layers": {name: len(rows) for name, rows in model.layers.items()},
        "accounts": account_records(model),
        "points": figures.pop("points", 0),
        "no_result": figures.pop("no_result", {}),
        "figures": figures,
        "notes": [_note_record(note) for note in model.notes],
    }
    return {key: _plain(value) for key, value in record.items()}


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    # A file name that is not valid Unicode comes out as JSON escapes.
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def _note_record(note: Note) -> dict[str, Any]:
    named = {"count": len(note.features), "features": note.features[:FEATURES_RECORDED]}
    return {**note.record(), "remedy": note.remedy, **named}


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN: they become null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)
