"""Where a layer comes from and how to read it: the [layers.NAME] tables of a project file."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool

from noisemap.model.names import plain
from noisemap.model.settings import Strict

TERRAIN = "terrain"
TERRAIN_NAMES = (TERRAIN, "terrein", "hoogtemodel", "ahn")

Value = StrictBool | int | float | str
Percent = Annotated[float, Field(ge=0, le=100)]
Percentages = Annotated[tuple[Percent, ...], Field(min_length=3, max_length=3)]


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _heights(word: Any) -> Any:
    return {"maaiveld": "ground", "aboveground": "ground"}.get(plain(word), plain(word))


class Traffic(Strict):
    """How daily totals spread over day, evening and night (percent per hour), and over lv, mv and zv (percent)."""

    hourly: Percentages | None = None
    hourly_lv: Percentages | None = None
    hourly_mv: Percentages | None = None
    hourly_zv: Percentages | None = None
    shares: Percentages | None = None


class Join(Strict):
    """A table whose `table_key` (by default also named `key`) matches the layer's column `key`."""

    file: Path
    layer: str | None = None
    key: str
    table_key: str | None = None


class Source(Strict):
    """Without `file` it applies to the layer of that name among the inputs."""

    file: Path | None = None
    layer: str | None = None
    preset: str | None = None
    crs: str | int | None = None
    heights: Annotated[Literal["ground", "nap"], BeforeValidator(_heights)] | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    values: dict[str, Value] = Field(default_factory=dict)
    where: dict[str, Annotated[tuple[Value, ...], BeforeValidator(as_list)]] = Field(default_factory=dict)
    join: Annotated[tuple[Join, ...], BeforeValidator(as_list)] = ()
    traffic: Traffic | None = None


Sources = Annotated[tuple[Source, ...], BeforeValidator(as_list)]
