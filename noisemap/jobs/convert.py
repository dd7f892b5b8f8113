"""The command `convert`: IMGeluid as a GeoPackage to look at, edit and compute again."""

from pathlib import Path

import pandas as pd

from noisemap.jobs.keywords import Location
from noisemap.model.kinds import find_kind
from noisemap.model.language import number, speaking, tr
from noisemap.model.model import texts
from noisemap.model.notes import InputError, Notes, log
from noisemap.model.settings import checked_language
from noisemap.model.terms import term
from noisemap.register.read.selection import only_collections
from noisemap.register.read.tables import read_tables
from noisemap.write.geopackage import write_geopackage
from noisemap.write.staging import staged_file


def convert(
    *inputs: Location, out: Location | None = None, source: str | None = None, language: str | None = None
) -> dict[str, pd.DataFrame]:
    """The layers of IMGeluid files (.gml or .zip), also written to the GeoPackage `out`.

    `source` keeps only the collections of that kind. Values are not judged, so that wrong ones can be mended in
    the result.
    """
    with speaking(checked_language(language)):
        paths = [Path(location) for location in inputs]
        if not paths:
            raise InputError(tr("There is no input. Name an IMGeluid file (.gml or .zip)."))
        for path in paths:
            if path.suffix.lower() not in (".gml", ".xml", ".zip"):
                raise InputError(tr("{path}: convert reads IMGeluid files only. Give a .gml or .zip file.", path=path))
        if out is None:
            return _layers(paths, source)
        with staged_file(out, [".gpkg"], paths) as target:
            layers = _layers(paths, source)
            write_geopackage(target, layers)
        counts = ", ".join(f"{term(name)} ({number(len(rows), ',')})" for name, rows in layers.items())
        log.info(tr("Wrote {out}: {items}", out=out, items=counts))
        return layers


def _layers(paths: list[Path], source: str | None) -> dict[str, pd.DataFrame]:
    kind, notes = find_kind(source) if source else None, Notes()
    layers = read_tables(paths, notes)
    notes.tell()
    if kind is None:
        return layers
    collections = layers.get("collections", pd.DataFrame(columns=["id"]))
    kinds = texts(collections, "source")
    if kind.name not in kinds:
        present = ", ".join(sorted(set(kinds) - {""})) or tr("none")
        raise InputError(
            tr(
                "{paths}: has no collection of {kind}. Its kinds of source: {present}.",
                paths=paths[0].name,
                kind=kind.name,
                present=present,
            )
        )
    layers = only_collections(layers, collections[kinds == kind.name])
    return {name: rows for name, rows in layers.items() if len(rows)}
