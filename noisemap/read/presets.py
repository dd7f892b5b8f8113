"""Well-known Dutch data sets: how to recognise them, and what their columns mean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from noisemap.model.language import Phrase, tr
from noisemap.model.matching import find_column
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError
from noisemap.model.table import attribute_names
from noisemap.read.datasets import bag, bgt, cimlk, top10nl
from noisemap.read.datasets.reading import Reading, as_numbers
from noisemap.read.files import NO_OBJECTS, Table
from noisemap.read.sources import NO_PRESET, Source

# LoD1.3 has a part for each step in the roof, and is what 3D Geluid is made of.
LEVELS_OF_DETAIL = ("lod13", "lod12", "lod22")


@dataclass(frozen=True)
class Preset:
    """`columns` gives the data set's names for each of ours; the first entry is the one that identifies it.

    One that `gives_way` is not looked for beside a table that has the name of its layer.
    One that is `on_request` is only looked for in a file that is given as that layer.
    """

    name: str
    layer: str
    description: str
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    prepare: Callable[[pd.DataFrame, Reading], pd.DataFrame] = lambda frame, _: frame
    holds: Callable[[Table], bool] | None = None
    nap: bool = False
    gives_way: bool = False
    on_request: bool = False

    def tables(self, tables: Sequence[Table]) -> list[Table]:
        tables = [table for table in tables if table.dataset in ("", self.name)]
        if self.holds:
            return [table for table in tables if self.holds(table)]
        own, marks = next(iter(self.columns.items()))
        found = [t for t in tables if find_column(t.columns, *marks) and not find_column(t.columns, own)]
        best = {table.path: _detail(table) for table in sorted(found, key=_detail, reverse=True)}
        return [table for table in found if _detail(table) == best[table.path]]

    def mapping(self, theirs: Sequence[str]) -> dict[str, str]:
        """A name that a shapefile has cut short may fit several of ours, and goes to the first."""
        found: dict[str, str] = {}
        for ours, names in self.columns.items():
            if name := find_column([name for name in theirs if name not in found.values()], *names):
                found[ours] = name
        return found


def _detail(table: Table) -> int:
    return next((n for n, detail in enumerate(LEVELS_OF_DETAIL) if detail in table.name.lower()), len(LEVELS_OF_DETAIL))


def _3d_geluid(description: str, roof: str, nap: bool) -> Preset:
    columns = {"height": (roof,), **bag.COLUMNS_3D_GELUID}
    return Preset("3d-geluid", "buildings", description, columns, bag.buildings_3d_geluid, nap=nap)


# For each layer, the best first.
PRESETS = (
    Preset(
        "3dbag",
        "buildings",
        Phrase("3DBAG, with the 70th percentile of the roof in NAP"),
        bag.COLUMNS_3DBAG,
        bag.buildings_3dbag,
        nap=True,
    ),
    _3d_geluid(Phrase("3D Geluid, with roofs in NAP"), "h_dak", nap=True),
    _3d_geluid(Phrase("3D hoogtestatistieken, with the 70th percentile of the roof in NAP"), "dd_h_dak_70p", nap=True),
    _3d_geluid(
        Phrase("3D Geluid, with the 70th percentile of the roof above the ground"), "roof_elevation_70p", nap=False
    ),
    Preset(
        "bag",
        "buildings",
        Phrase("BAG panden, as far as they stand today"),
        {"id": bag.ID},
        holds=bag.is_pand,
        gives_way=True,
    ),
    Preset(
        "bgt",
        "buildings",
        Phrase("BGT panden, as far as they stand today"),
        bgt.PAND,
        bgt.buildings,
        lambda table: bgt.bgt_class(table) == "pand",
        nap=True,
    ),
    Preset(
        "3d-geluid",
        "ground",
        Phrase("3D Geluid bodemvlakken"),
        {"absorption": ("bodemfactor",), "id": ("uuid",)},
        bag.ground_3d_geluid,
        bag.is_ground_3d_geluid,
    ),
    Preset(
        "bgt",
        "ground",
        Phrase("BGT, hard or soft by class and surface"),
        {"id": bgt.ID},
        bgt.ground,
        lambda table: bgt.bgt_class(table) is not None,
    ),
    Preset(
        "top10nl",
        "ground",
        Phrase("TOP10NL, hard or soft by land use"),
        {"id": ("lokaalID",)},
        top10nl.ground,
        top10nl.is_land_use,
        gives_way=True,
    ),
    Preset(
        "bgt",
        "screens",
        Phrase("BGT geluidsschermen, as far as they stand today"),
        {"id": bgt.ID},
        bgt.screens,
        lambda table: table.name == "Scheiding" and table.dataset == "bgt",
        on_request=True,
    ),
    Preset(
        "cimlk",
        "roads",
        Phrase("CIMLK wegdelen, with traffic per day"),
        cimlk.COLUMNS,
        cimlk.roads,
        cimlk.is_road_parts,
    ),
)


def recognised(layer: str, tables: Sequence[Table], source: Source) -> tuple[Preset | None, list[Table]]:
    """The preset that finds this layer among the tables, and the tables that hold it. The source may insist on one."""
    name = source.preset
    if (name and plain(name) == NO_PRESET) or all(table.name == NO_OBJECTS for table in tables):
        return None, []
    offered = [preset for preset in PRESETS if preset.layer == layer]
    offered = [preset for preset in offered if not preset.on_request or source.file or source.layer or name]
    candidates = [preset for preset in offered if not name or plain(name) == plain(preset.name)]
    for preset in candidates:
        if found := preset.tables(tables):
            return preset, found
    if name and not candidates:
        names = [*dict.fromkeys(preset.name for preset in offered), NO_PRESET]
        raise InputError(
            tr(
                "'{name}' is no preset for {layer}. {hint}Use: {names}.",
                name=name,
                layer=layer,
                hint=suggestion(name, names),
                names=", ".join(names),
            )
        )
    if name:
        raise InputError(
            tr(
                "{origin}: does not have the layers or columns of {description}. "
                "Remove the preset and name the columns under [layers.{layer}.columns].",
                origin=tables[0].origin,
                description=candidates[0].description,
                layer=layer,
            )
        )
    return None, []


def applied(preset: Preset, frame: pd.DataFrame, reading: Reading, datum_stated: bool) -> pd.DataFrame:
    """The table as the preset prepares it; `reading.columns` gains the preset's names beside the user's."""
    reading.notes.add(
        "assumption",
        "preset",
        tr("Is read as {description}.", description=preset.description),
        origin=reading.origin,
    )
    for ours, name in preset.mapping(attribute_names(frame)).items():
        reading.columns.setdefault(ours, name)
    frame = preset.prepare(frame, reading)
    if preset.nap and not datum_stated and "height" in reading.columns:
        # A height that the project gives for unknown roofs is above the ground.
        frame = frame.assign(nap=as_numbers(frame[reading.columns["height"]]).notna().to_numpy())
    return frame
