"""Writes noisemap/jobs/keywords.py from the settings and the layers: python tools/keywords.py

Editors and type checkers read source text, so the keywords of the public functions have to stand in it.
"""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from noisemap.model.layers import LAYERS
from noisemap.model.settings import COMMAND_SETTINGS, Settings

MODULE = Path(__file__).parents[1] / "noisemap" / "jobs" / "keywords.py"
# These functions take no layers, and name their few settings themselves.
WITHOUT_LAYERS = ("convert", "compare", "source-power")
HEAD = '''"""The keywords of the public functions. None stands for not given.

Written by tools/keywords.py from `model/settings.py` and `model/layers.py`: change those and run `make generated`.
"""

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

import pandas as pd

Location: TypeAlias = str | PathLike[str]
Layer: TypeAlias = Location | pd.DataFrame | None


class Layers(TypedDict, total=False):
    """Each replaces that layer of the inputs."""

    terrain: Location | None
    """A GeoTIFF with the level of the ground."""
    surface_model: Location | None
    """A GeoTIFF with roofs and trees, which gives buildings without a height theirs."""
    nap: str | Sequence[str] | None
    """The layers whose heights are in NAP, not above the ground."""
'''


def spelt(kind: Any) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return spelt(parts[0])
    if origin in (Union, UnionType):
        return " | ".join(spelt(part) for part in parts if part is not NoneType)
    if origin is tuple:
        return f"Sequence[{spelt(parts[0])}]"
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, parts))}]".replace("'", '"')
    return "Location" if kind is Path else str(kind.__name__)


def keyword(name: str, kind: str, text: str) -> str:
    lines = textwrap.wrap(f'"""{text}"""', 120, initial_indent="    ", subsequent_indent="    ")
    return "".join(f"{line}\n" for line in (f"    {name}: {kind}", *lines))


def layer_keywords() -> Iterator[str]:
    for layer in LAYERS.values():
        shapes = " or ".join(f"{shape}s" for shape in layer.geometry).capitalize() or "A table without geometry"
        yield keyword(layer.name, "Layer", f"{shapes}; see docs/reference/columns.md#{layer.name}.")
        yield from (keyword(alias, "Layer", f"Dutch for `{layer.name}`.") for alias in layer.aliases)


def setting_keyword(name: str) -> str:
    field = Settings.model_fields[name]
    default = "" if field.default in (None, ()) else f" Default: {field.default!r}."
    return keyword(name, f"{spelt(field.annotation)} | None", f"{field.description}{default}")


def class_name(name: str) -> str:
    return name.title().replace("_", "").replace("-", "")


def module() -> str:
    commands = {name: settings for name, settings in COMMAND_SETTINGS.items() if name not in WITHOUT_LAYERS}
    # Settings that the same commands take are one class, so that each is written once.
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in Settings.model_fields:
        if takers := tuple(command for command in commands if name in commands[command]):
            groups.setdefault(takers, []).append(name)
    text = HEAD + "".join(layer_keywords())
    for names in groups.values():
        text += f"\n\nclass _{class_name(names[0])}(TypedDict, total=False):\n" + "".join(map(setting_keyword, names))
    for command in commands:
        bases = ["Layers", *(f"_{class_name(names[0])}" for takers, names in groups.items() if command in takers)]
        listed = "".join(f"    {base},\n" for base in bases)
        text += f'\n\nclass {class_name(command)}Keywords(\n{listed}):\n    """Those of `{command}`."""\n'
    return text


if __name__ == "__main__":
    MODULE.write_text(module(), encoding="utf-8", newline="\n")
