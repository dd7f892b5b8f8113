"""The commands, layers and columns as data, for another program's forms. See docs/reference/json.md."""

import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import click

from noisemap.cli.clients import FOR_CLIENTS
from noisemap.cli.help_pages import COMPUTING, LayerOption
from noisemap.methods.sources.road_surfaces import standard_surfaces
from noisemap.model.columns import ID, Column
from noisemap.model.kinds import KINDS
from noisemap.model.language import Phrase, current_language, tr
from noisemap.model.layers import LAYERS
from noisemap.model.model import RD_NEW
from noisemap.model.settings import Settings
from noisemap.read.parts import input_layer
from noisemap.write.column_titles import column_title
from noisemap.write.words import Words

Json = dict[str, Any]

# A command that is not here is called by the first sentence of its help.
COMMAND_TITLES = {
    "example": Phrase("Example town"),
    "init": Phrase("Make a project file"),
    "check": Phrase("Check the input"),
    "run": Phrase("Run a project"),
    "attention-area": Phrase("Noise attention area"),
    "map": Phrase("Noise map"),
    "assess": Phrase("Assess a building plan"),
    "measures": Phrase("Cost-effective measures"),
    "compare": Phrase("Compare two noise maps"),
    "levels": Phrase("Levels at receivers"),
    "explain": Phrase("Explain the level at a point"),
    "emission": Phrase("Base emission and monitoring"),
    "reference-points": Phrase("Levels at reference points"),
    "source-power": Phrase("Source power from measurements"),
    "measured": Phrase("Other measurements"),
    "deliver": Phrase("Delivery to the register (CVGG)"),
    "convert": Phrase("Import IMGeluid"),
}
PARAMETER_TITLES = {
    "inputs": Phrase("Project or input file"),
    "out": Phrase("Output"),
    "folder": Phrase("Folder"),
    "kind": Phrase("Kind of measurement"),
    "table": Phrase("Measurements"),
    "example": Phrase("Write an example to fill in"),
    "model": Phrase("Model to compute beside them"),
    "weather": Phrase("Hourly weather of the KNMI"),
    "per_authority": Phrase("Exposure per authority"),
    "aviation_lden": Phrase("Lden of aircraft"),
    "aviation_lnight": Phrase("Lnight of aircraft"),
    "before": Phrase("Folder of the map before"),
    "after": Phrase("Folder of the map after"),
    "base": Phrase("Base year"),
    "schema": Phrase("Schema of IMGeluid"),
    "nap": Phrase("Layers with heights in NAP"),
    "at": Phrase("Point"),
    "cross_section": Phrase("Path of the cross-section"),
    "background": Phrase("Background"),
    "terrain": Phrase("Terrain model (AHN)"),
    "surface_model": Phrase("Surface model (AHN), for buildings without a height"),
    "threads": Phrase("Processor cores"),
    "scheduler": Phrase("Address of a cluster"),
    "language": Phrase("Language"),
}
TYPES_BY_NAME = {"folder": "output-folder", "before": "folder", "after": "folder", "at": "point", "nap": "choice"}
TERMINAL_ONLY = ("quiet", "verbose")
SUFFIXES = re.compile(r"\.(?:gpkg|csv|xlsx|zip|toml)\b")

# What a form shows at once. A command's own arguments are always among it, and the rest is for experts.
_SOURCES = ("source", "roads", "rails", "trains", "industry", "sites")
_PROPAGATION = (*_SOURCES, "method", "buildings", "screens", "ground", "terrain", "default_ground")
USUAL_PARAMETERS = {
    "attention-area": (*_SOURCES, "screens", "boundary"),
    "map": (*_PROPAGATION, "boundary", "height", "spacing", "facades"),
    "assess": ("plan", *_PROPAGATION, "attention_areas", "quiet_side"),
    "measures": (
        *("source", "roads", "rails", "trains", "buildings", "screens", "ground", "terrain", "default_ground"),
        *("clusters", "screen_lines", "measures", "search"),
    ),
    "levels": (*_PROPAGATION, "receivers"),
    "explain": (*_PROPAGATION, "at"),
    "emission": ("source", "roads", "rails", "trains", "find_sections"),
    "reference-points": (*_SOURCES, "screens", "ground", "receivers"),
    "deliver": (),
}
USUAL_LAYERS = ("roads", "buildings", "screens", "ground", "receivers", "boundary")
USUAL_COLUMNS = re.compile(
    r"id|name|height|speed|surface|daily|share_[lmz]v|hourly_(day|evening|night)|absorption|profile|type|storeys"
    r"|inhabitants|dwellings|use|lw_\d+|cb_\w+|braking"
)


def description(group: click.Command) -> Json:
    words = Words()
    return {
        "language": current_language(),
        "crs": RD_NEW.to_string(),
        "id_spellings": sorted(ID.spellings),
        "kinds": {name: {"title": _capital(words[name]), "layer": kind.layer} for name, kind in KINDS.items()},
        "commands": dict(_commands(group, ())),
        "layers": {name: _layer(name, words) for name in LAYERS if name != "collections"},
    }


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _commands(command: click.Command, path: tuple[str, ...]) -> Iterator[tuple[str, Json]]:
    context = click.Context(command)
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            inner = command.get_command(context, name)
            if inner and inner not in FOR_CLIENTS:
                yield from _commands(inner, (*path, name))
        return
    name, text = " ".join(path), " ".join(tr(command.help or "").split())
    parameters = [
        _parameter(name, parameter)
        for parameter in command.get_params(context)
        if parameter.expose_value and parameter.name not in TERMINAL_ONLY
    ]
    title = tr(COMMAND_TITLES[name]) if name in COMMAND_TITLES else text.split(". ")[0].rstrip(".")
    heading = getattr(command, "group", COMPUTING).title
    grouped = {"group": tr(heading), "group_id": re.sub(r"\W+", "_", heading.lower())}
    yield name, {"title": title, "help": text, **grouped, "parameters": _in_order(name, parameters)}


def _in_order(command: str, parameters: list[Json]) -> list[Json]:
    """Positional arguments keep their order. Layers come before settings, and the output is last."""
    usual = list(USUAL_PARAMETERS.get(command, _PROPAGATION))

    def place(parameter: Json) -> tuple[bool, bool, int]:
        is_listed = parameter["name"] in usual
        return parameter["name"] == "out", bool(parameter["flag"]), usual.index(parameter["name"]) if is_listed else 99

    return sorted(parameters, key=place)


def _parameter(command: str, parameter: click.Parameter) -> Json:
    name = str(parameter.name)
    is_option = isinstance(parameter, click.Option)
    is_shared = isinstance(parameter, LayerOption) or name in Settings.model_fields or name == "nap"
    described = {
        "name": name,
        "title": tr(PARAMETER_TITLES[name]) if name in PARAMETER_TITLES else Words()[name],
        "help": tr(getattr(parameter, "help", None) or ""),
        "flag": parameter.opts[0] if is_option else None,
        "required": parameter.required or name == "at",
        "multiple": (parameter.multiple or parameter.nargs == -1) and not isinstance(parameter, LayerOption),
        "usual": not is_shared or name in USUAL_PARAMETERS.get(command, _PROPAGATION),
    }
    described |= _kind_of_value(parameter)
    return described | ({"type": TYPES_BY_NAME[name]} if name in TYPES_BY_NAME else {})


def _kind_of_value(parameter: click.Parameter) -> Json:
    name, metavar = str(parameter.name), parameter.metavar
    if isinstance(parameter, LayerOption):
        return {"type": "layer", "geometry": LAYERS[name].geometry} if name in LAYERS else {"type": "raster"}
    if isinstance(parameter, click.Option) and parameter.is_flag:
        default = Settings.model_fields[name].default if name in Settings.model_fields else False
        return {"type": "flag", "default": default, "off": next(iter(parameter.secondary_opts), None)}
    if name == "out" and metavar == "DIR":
        return {"type": "output-folder"}
    if name == "out":
        suffixes = dict.fromkeys(SUFFIXES.findall(f"{metavar} {getattr(parameter, 'help', '')}"))
        return {"type": "output-file", "suffixes": sorted(suffixes, key=lambda suffix: suffix != ".gpkg")}
    if name == "table":
        return {"type": "layer", "geometry": []}
    if name == "nap":
        return {"choices": [layer.name for layer in LAYERS.values() if layer.has_heights]}
    if name in Settings.model_fields:
        return _setting(name)
    if isinstance(parameter.type, click.Choice):
        return {"type": "choice", "choices": list(parameter.type.choices)}
    is_file = isinstance(parameter, click.Argument) or metavar in ("FILE", "XSD", "TABLE")
    return {"type": "file" if is_file else "folder" if metavar == "DIR" else "text"}


def _setting(name: str) -> Json:
    """From its JSON schema, which has the alternatives of an optional setting side by side."""
    schema = _settings_schema()[name]
    schema = schema | schema.get("anyOf", [{}])[0]
    if name == "at":
        return {"crs": RD_NEW.to_string()}
    if name == "source" or "enum" in schema:
        return {"type": "choice", "choices": list(map(str, schema.get("enum", KINDS)))}
    if schema.get("type") in ("number", "integer"):
        limits = {"low": ("minimum", "exclusiveMinimum"), "high": ("maximum", "exclusiveMaximum")}
        given = {side: schema[key] for side, keys in limits.items() for key in keys if key in schema}
        return {"type": "whole" if schema["type"] == "integer" else "number", **given}
    return {"type": "file" if schema.get("format") == "path" else "text"}


@cache
def _settings_schema() -> Json:
    return Settings.model_json_schema()["properties"]


def _layer(name: str, words: Words) -> Json:
    layer = input_layer(name)
    return {
        "title": words[name],
        "geometry": layer.geometry,
        "usual": name in USUAL_LAYERS,
        "columns": {column.name: _column(column, words) for column in layer.columns},
    }


def _column(column: Column, words: Words) -> Json:
    choices = {
        value: (others or (value,))[0] if words.language == "nl" else value for value, others in column.choices.items()
    }
    if column.name == "surface":
        choices = {str(number): f"{number}. {name}" for number, (name, _) in standard_surfaces().items()}
    limits = {side: value for side, value in (("low", column.low), ("high", column.high)) if math.isfinite(value)}
    return {
        "title": column_title(column.name),
        "type": column.type,
        "unit": tr(column.unit),
        "required": column.required and not column.may_be_empty,
        "usual": column.required or bool(USUAL_COLUMNS.fullmatch(column.name)),
        "choices": choices,
        **limits,
    }
