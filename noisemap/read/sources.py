"""Where a layer comes from and how to read it: the [layers.NAME] tables of a project file."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from noisemap.model.language import tr
from noisemap.model.names import plain
from noisemap.model.settings import Strict
from noisemap.model.validation import typed_number

TERRAIN, SURFACE_MODEL = "terrain", "surface_model"
# The layers that are GeoTIFFs, with all their names.
RASTERS = {
    TERRAIN: (TERRAIN, "terrein", "hoogtemodel", "ahn", "dtm"),
    SURFACE_MODEL: (SURFACE_MODEL, "oppervlaktemodel", "dsm"),
}
NO_PRESET = "none"


def _single(value: Any) -> Any:
    if not isinstance(value, bool | int | float | str):
        raise ValueError(tr("Give one number, one text between quotes, true or false."))
    return value


def _column_name(name: Any) -> Any:
    if not isinstance(name, str):
        raise ValueError(
            tr("Give the name of your column, between quotes. A value for all features goes under 'values'.")
        )
    if not name.strip():
        raise ValueError(tr("Is empty. Fill in the name of your column, or remove the line."))
    return name


Value = Annotated[StrictBool | int | float | str, BeforeValidator(_single)]
ColumnName = Annotated[str, BeforeValidator(_column_name)]
Percent = Annotated[float, Field(ge=0, le=100), BeforeValidator(typed_number)]
Percentages = Annotated[tuple[Percent, ...], Field(min_length=3, max_length=3)]


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _heights(word: Any) -> Any:
    return {"maaiveld": "ground", "aboveground": "ground"}.get(plain(word), plain(word))


def plain_key(key: str) -> str:
    """A key may be typed like the option: Default-Ground is default_ground."""
    return key.strip().lower().replace("-", "_").replace(" ", "_")


class _Typed(Strict):
    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, table: Any) -> Any:
        if "file" in cls.model_fields and isinstance(table, str | PathLike):
            table = {"file": table}
        if not isinstance(table, Mapping):
            return table
        entries = {plain_key(key): value for key, value in table.items()}
        if len(entries) < len(table):
            raise ValueError(tr("A key is given twice, in two spellings. Remove one."))
        # QGIS shows a layer's source as file|layername=name.
        file, *parts = str(entries.get("file")).split("|")
        if len(parts) > 1 or any(part.startswith(("subset=", "layerid=", "geometrytype=")) for part in parts):
            raise ValueError(
                tr("Only a layer's name may follow '{file}|'. Choose features with 'where' in a project.", file=file)
            )
        return {"layer": parts[0].removeprefix("layername=") or None, **entries, "file": file} if parts else entries


class Traffic(_Typed):
    """How daily totals spread over day, evening and night (percent per hour), and over lv, mv and zv (percent)."""

    hourly: Percentages | None = None
    hourly_lv: Percentages | None = None
    hourly_mv: Percentages | None = None
    hourly_zv: Percentages | None = None
    shares: Percentages | None = None


class Join(_Typed):
    """A table whose `table_key` (by default also named `key`) matches the layer's column `key`."""

    file: Path
    layer: str | None = None
    key: str
    table_key: str | None = None


class Source(_Typed):
    """Without `file` it applies to the layer of that name among the inputs."""

    file: Path | None = None
    layer: str | None = None
    preset: str | None = None
    crs: str | int | None = None
    heights: Annotated[Literal["ground", "nap"], BeforeValidator(_heights)] | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, ColumnName] = Field(default_factory=dict)
    values: dict[str, Value] = Field(default_factory=dict)
    override: dict[str, Value] = Field(default_factory=dict)
    codes: dict[str, dict[str, Value]] = Field(default_factory=dict)
    where: dict[str, Annotated[tuple[Value, ...], BeforeValidator(as_list)]] = Field(default_factory=dict)
    join: Annotated[tuple[Join, ...], BeforeValidator(as_list)] = ()
    traffic: Traffic | None = None
    max_loss: Percent | None = None


Sources = Annotated[tuple[Source, ...], BeforeValidator(as_list)]
