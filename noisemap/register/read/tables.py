"""The objects of IMGeluid files as tables with our column names, their links resolved."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
from lxml import etree

from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.model import RD_NEW
from noisemap.model.notes import Notes
from noisemap.register.read.archive import documents
from noisemap.register.read.links import DETAILS, Tables, resolve
from noisemap.register.read.objects import MAPPINGS
from noisemap.register.read.objects.rows import Row
from noisemap.register.read.record import Findings, Record
from noisemap.register.read.stream import features
from noisemap.register.remarks import columns_in, extras_in

BATCH = 20_000
_LINKS = etree.XPath("*/@x:href | */*/@x:href", namespaces={"x": "http://www.w3.org/1999/xlink"}, smart_strings=False)


class _Rows:
    """Gathers rows into columns in batches, as a dict per row would take ten times the memory."""

    def __init__(self) -> None:
        self._batches: list[pd.DataFrame] = []
        self._rows: list[Row] = []

    def add(self, row: Row) -> None:
        if len(self._rows) == BATCH:
            self._batches.append(pd.DataFrame(self._rows))
            self._rows = []
        self._rows.append(row)

    def table(self) -> pd.DataFrame:
        return pd.concat([*self._batches, pd.DataFrame(self._rows)], ignore_index=True)


def read_tables(paths: Sequence[Path], notes: Notes) -> Tables:
    """Our layers, not yet checked, and tables named `register_...` with what no calculation uses."""
    findings = Findings()
    rows: dict[str, _Rows] = defaultdict(_Rows)
    identities: dict[str, tuple[str, int]] = {}
    links: dict[str, list[str]] = {}
    for path in paths:
        for feature in features(path):
            record = Record(feature, findings)
            if record.type not in MAPPINGS:
                record.note("warning", "imgeluid-unknown", tr("Is no type of IMGeluid 3.1 and is left out."))
            elif record.key in identities:
                record.note("warning", "imgeluid-repeated", tr("Occurs again with the same gml:id; the first is used."))
            else:
                identities[record.key] = (record.local_id, record.version)
                if targets := _LINKS(feature.element):
                    links[record.key] = [target.strip().rpartition("#")[2] for target in targets]
                for layer, row in MAPPINGS[record.type](record):
                    rows[layer].add({"key": record.key} | (row if layer in DETAILS else _described(record, layer, row)))
        extras = (extra for document in documents(path) for extra in extras_in(*document))
        for extra in [extra for extra in extras if extra.key not in identities]:
            identities[extra.key] = (extra.local_id, extra.version)
            links.setdefault(extra.collection, []).append(extra.key)
            rows[extra.layer].add(extra.row | {"key": extra.key})
    findings.tell(notes)
    notes.raise_errors()
    origin = ", ".join(path.name for path in paths)
    tables = resolve({layer: found.table() for layer, found in rows.items()}, identities, links, origin, notes)
    notes.raise_errors()
    return {layer: _finished(layer, table) for layer, table in tables.items() if len(table)}


def _described(record: Record, layer: str, row: Row) -> Row:
    remarked = columns_in(record.text("omschrijving"), layer)
    if remarked.get("di_included") is False:
        row = row | {"direction": None}
    return {
        "name": record.text("naam"),
        "description": record.text("omschrijving"),
        "situation_year": record.year("situatieVan"),
        **row,
        **remarked,
    }


def _finished(layer: str, table: pd.DataFrame) -> pd.DataFrame:
    """Without columns that say nothing, and with whole numbers and flags typed as such."""
    columns = {column.name: column for column in LAYERS[layer].columns} if layer in LAYERS else {}
    needed = {"geometry", *(name for name, column in columns.items() if column.required)}
    kept = [name for name, filled in table.notna().any().items() if name in needed or (filled and name != "key")]
    if "nap" in table and not table["nap"].any():
        kept.remove("nap")
    table = table[sorted(kept, key=lambda name: name != "id")].reset_index(drop=True)
    for name in table.columns.intersection(list(columns)):
        if columns[name].type == "flag":
            table[name] = table[name].astype("boolean")
        elif columns[name].type in ("number", "whole"):
            table[name] = table[name].astype(float)
    return gpd.GeoDataFrame(table, geometry="geometry", crs=RD_NEW) if "geometry" in table else table
