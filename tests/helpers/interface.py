"""The public interface as a listing. At a release: python tests/helpers/interface.py RESULTS > interface.json"""

import inspect
import json
import sys
from pathlib import Path

import click
import pandas as pd
import pyogrio

import noisemap
from noisemap.cli.commands import group
from noisemap.model.layers import LAYERS
from noisemap.model.settings import COMMAND_SETTINGS


def commands():
    return {
        name: sorted(
            flag
            for option in command.get_params(click.Context(command))
            for flag in (*option.opts, *option.secondary_opts)
        )
        for name, command in group.commands.items()
    }


def functions():
    """Positional arguments with their place, and named keywords."""
    found = {name: getattr(noisemap, name) for name in noisemap.__all__}
    return {name: list(_arguments(value)) if inspect.isfunction(value) else [] for name, value in found.items()}


def _arguments(function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{place}:{argument.name}"
        elif argument.kind is argument.VAR_POSITIONAL:
            yield "*"
        elif argument.kind is argument.KEYWORD_ONLY and argument.name not in ("source", "at"):
            yield argument.name


def outputs(folder):
    """The columns of every table in a folder of results, the keys of its records, and its other files."""
    found = {}
    for path in sorted(path for path in Path(folder).rglob("*") if path.is_file()):
        name = path.relative_to(folder).as_posix()
        if path.suffix == ".gpkg":
            layers = [layer for layer, _ in pyogrio.list_layers(path) if layer != "layer_styles"]
            found |= {f"{name}|{layer}": list(pyogrio.read_info(path, layer)["fields"]) for layer in layers}
        elif path.suffix == ".csv":
            found[name] = list(pd.read_csv(path))
        else:
            found[name] = list(json.loads(path.read_text(encoding="utf-8"))) if path.suffix == ".json" else []
    return found


def listing():
    return {
        "commands": commands(),
        "functions": functions(),
        "settings": {command: list(names) for command, names in COMMAND_SETTINGS.items()},
        "layers": {layer.name: list(layer.aliases) for layer in LAYERS.values()},
        "columns": {layer.name: [column.name for column in layer.columns] for layer in LAYERS.values()},
    }


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(key)}: {json.dumps(names)}" for key, names in rows.items()) + "}"
        for part, rows in (listing() | {"outputs": outputs(sys.argv[1])}).items()
    ]
    print("{" + ",\n".join(parts) + "}")
