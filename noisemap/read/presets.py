"""Well-known Dutch data sets: how to recognise them, and what their columns mean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from noisemap.model.language import Phrase, tr
from noisemap.model.matching import find_column
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError, Notes
from noisemap.model.table import attribute_names, features
from noisemap.model.values import MISSING_NUMBERS, as_text
from noisemap.read import bgt
from noisemap.read.files import Table

NO_PRESET = "none"
# LoD1.3 has a part for each step in the roof, and is what 3D Geluid is made of.
LEVELS_OF_DETAIL = ("lod13", "lod12", "lod22")


@dataclass(frozen=True)
class Reading:
    """A table that a preset is at work on. `columns` maps our names onto the table's."""

    table: Table
    siblings: Sequence[Table]
    columns: dict[str, str]
    given: Sequence[str]
    notes: Notes


@dataclass(frozen=True)
class Preset:
    """`columns` gives the data set's names for each of ours; the first entry is the one that identifies it."""

    name: str
    layer: str
    description: str
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    prepare: Callable[[pd.DataFrame, Reading], pd.DataFrame] = lambda frame, _: frame
    holds: Callable[[Table], bool] | None = None
    nap: bool = False

    def tables(self, tables: Sequence[Table]) -> list[Table]:
        if self.holds:
            return [table for table in tables if self.holds(table)]
        own, marks = next(iter(self.columns.items()))
        found = [t for t in tables if find_column(t.columns, *marks) and not find_column(t.columns, own, "lv_day")]
        by_detail = ([table for table in found if detail in table.name.lower()] for detail in LEVELS_OF_DETAIL)
        return next(filter(None, by_detail), found)

    def mapping(self, theirs: Sequence[str]) -> dict[str, str]:
        return {ours: name for ours, names in self.columns.items() if (name := find_column(theirs, *names))}


def _numbers(cells: pd.Series) -> pd.Series:
    values = pd.to_numeric(as_text(cells).str.replace(",", "."), errors="coerce").astype(float)
    return values.mask(values.isin(MISSING_NUMBERS))


def _used_up(frame: pd.DataFrame, reading: Reading, *names: str) -> pd.DataFrame:
    """Without the columns that a preset has read, which would otherwise be reported as not used."""
    read = {find_column(attribute_names(frame), name) for name in names} - {None, *reading.columns.values()}
    return frame.drop(columns=list(read))


def _3dbag(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """The GeoPackage keeps the ground level and the storeys in its layer 'pand'."""
    wanted = {"ground_level": "b3_h_maaiveld", "storeys": "b3_bouwlagen"}
    for sibling in reading.siblings:
        if sibling.path == reading.table.path and plain(sibling.name) == "pand" and "id" in reading.columns:
            pand = sibling.read(reading.notes)
            key = find_column(attribute_names(pand), "identificatie")
            for ours, name in wanted.items():
                if key and ours not in reading.columns and (column := find_column(attribute_names(pand), name)):
                    by_id = pand.drop_duplicates(key).set_index(key)[column]
                    frame, reading.columns[ours] = frame.assign(**{name: frame[reading.columns["id"]].map(by_id)}), name
    return frame


def _zero_is_unknown(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    roof = reading.columns["height"]
    return frame.assign(**{roof: frame[roof].mask(_numbers(frame[roof]) == 0)})


def _datum_unconfirmed(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    text = tr("That dd_h_dak heights are NAP is not confirmed.")
    reading.notes.add("provisional", "roof-datum", text, tr('If not, give heights = "ground".'), reading.table.origin)
    return frame


def _classified_only(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    if "absorption" in reading.given:
        return frame
    unknown = as_text(frame[reading.columns["absorption"]]).isna().to_numpy()
    text = tr("Is neither hard nor soft, and takes the default ground.")
    rows = features(frame, reading.table.origin, reading.columns.get("id"))
    reading.notes.about(rows, unknown, "warning", "ground-unknown", text, tr("Give absorption under values to choose."))
    return frame[~unknown]


def _bgt_ground(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    frame = bgt.current(frame, reading.table.origin, reading.notes, ground_only=True)
    reading.columns.setdefault("absorption", "absorption")
    if "absorption" not in frame:
        frame = frame.assign(absorption=bgt.absorption(frame, bgt.bgt_class(reading.table) or ""))
    return _used_up(_classified_only(frame, reading), reading, *bgt.STATE, *bgt.SURFACES, *bgt.FUNCTIONS)


def _bgt_buildings(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    return _used_up(bgt.current(frame, reading.table.origin, reading.notes, ground_only=False), reading, *bgt.STATE)


def _cimlk(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    factor = find_column(attribute_names(frame), "tunnelfactor")
    if factor is None or "tunnel" in reading.columns or find_column(attribute_names(frame), "tunnel"):
        return frame
    inside = (_numbers(frame[factor]) == 0).to_numpy()
    rows = features(frame, reading.table.origin)
    reading.notes.about(
        rows, inside, "assumption", "tunnel-factor", tr("Has tunnelfactor 0 and is taken to be in a tunnel.")
    )
    return _used_up(frame.assign(tunnel=inside), reading, factor)


_BAG_ID = ("identificatie", "bag_id", "bagpandid")
_3DBAG = {
    "height": ("b3_h_70p", "b3_h_dak_70p", "h_dak_70p"),
    "ground_level": ("b3_h_maaiveld", "h_maaiveld"),
    "storeys": ("b3_bouwlagen",),
    "id": _BAG_ID,
}
_3D_GELUID = {"ground_level": ("h_maaiveld",), "id": _BAG_ID}
_BGT_PAND = {"height": ("measuredHeight",), "ground_level": ("min-height-surface",), "id": ("lokaalid", "lokaal_id")}
_CIMLK = {
    "lv_daily": ("intensiteitLichtVerkeer",),
    "mv_daily": ("intensiteitMiddelzwaarVerkeer",),
    "zv_daily": ("intensiteitZwaarVerkeer",),
    "bus_daily": ("intensiteitBusVerkeer",),
    "speed": ("maximumsnelheid",),
    "name": ("straatnaam",),
}
PRESETS = (
    Preset(
        "3dbag", "buildings", Phrase("3DBAG, with the 70th percentile of the roof in NAP"), _3DBAG, _3dbag, nap=True
    ),
    Preset(
        "3d-geluid", "buildings", Phrase("3D Geluid, with roofs in NAP"), {"height": ("h_dak",), **_3D_GELUID}, nap=True
    ),
    Preset(
        "3d-geluid",
        "buildings",
        Phrase("3D hoogtestatistieken, with the 70th percentile of the roof in NAP"),
        {"height": ("dd_h_dak_70p",), **_3D_GELUID},
        _datum_unconfirmed,
        nap=True,
    ),
    Preset(
        "3d-geluid",
        "buildings",
        Phrase("3D Geluid, with the 70th percentile of the roof above the ground"),
        {"height": ("roof_elevation_70p",), **_3D_GELUID},
        _zero_is_unknown,
    ),
    Preset(
        "3d-geluid",
        "ground",
        Phrase("3D Geluid bodemvlakken"),
        {"absorption": ("bodemfactor",), "id": ("uuid",)},
        _classified_only,
        lambda table: all(find_column(table.columns, name) for name in ("bodemfactor", "uuid")),
    ),
    Preset(
        "bgt",
        "buildings",
        Phrase("BGT panden, with measuredHeight as the roof in NAP"),
        _BGT_PAND,
        _bgt_buildings,
        lambda table: bgt.bgt_class(table) == "pand",
        nap=True,
    ),
    Preset(
        "bgt",
        "ground",
        Phrase("BGT, hard or soft by class and surface"),
        {"id": _BGT_PAND["id"]},
        _bgt_ground,
        lambda table: bgt.bgt_class(table) is not None,
    ),
    Preset("cimlk", "roads", Phrase("CIMLK wegdelen, with traffic per day"), _CIMLK, _cimlk),
)


def recognised(layer: str, tables: Sequence[Table], name: str | None) -> tuple[Preset | None, list[Table]]:
    """The preset that finds this layer among the tables, and the tables that hold it. `name` insists on one."""
    if name and plain(name) == NO_PRESET:
        return None, []
    offered = [preset for preset in PRESETS if preset.layer == layer]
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
        origin=reading.table.origin,
    )
    for ours, name in preset.mapping(attribute_names(frame)).items():
        reading.columns.setdefault(ours, name)
    frame = preset.prepare(frame, reading)
    if preset.nap and not datum_stated and "height" in reading.columns:
        # A height that the project gives for unknown roofs is above the ground.
        frame = frame.assign(nap=_numbers(frame[reading.columns["height"]]).notna().to_numpy())
    return frame
