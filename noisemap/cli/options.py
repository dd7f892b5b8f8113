"""The options for layers and settings, made from the model's own tables."""

import re
from typing import Any

import click

from noisemap.cli.help_pages import LayerOption
from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.settings import COMMAND_SETTINGS, Settings
from noisemap.read.sources import RASTERS

_LISTS = ("extra_heights", "screen_heights", "at")


def setting_options(command: str) -> list[click.Option]:
    return [_setting_option(name) for name in COMMAND_SETTINGS.get(command, ()) if name != "language"]


def layer_options() -> list[click.Option]:
    spellings = {
        layer.name: (layer.name, *layer.aliases) for layer in LAYERS.values() if layer.name != "collections"
    } | RASTERS
    options: list[click.Option] = [
        LayerOption([*map(_flag, names), name], hidden=True, multiple=True, callback=_once)
        for name, names in spellings.items()
    ]
    nap = tr("This layer's heights are in NAP, not above the ground. May be repeated.")
    return [*options, click.Option(["--nap"], metavar="LAYER", multiple=True, help=nap)]


def _flag(name: str) -> str:
    return "--" + re.sub(r"[\s_]", "-", name)


def _setting_option(name: str) -> click.Option:
    """Values stay text, and None when not given: `Settings` checks them and a project file may set them."""
    field, flag = Settings.model_fields[name], _flag(name)
    metavar, text, default = field.title, tr(field.description or ""), field.default
    if field.annotation in (bool, bool | None):
        text += tr(" Default: on.") if default else ""
        return click.Option([f"{flag}/--no-{flag[2:]}"], default=None, help=text)
    if default not in (None, ()):
        text += (
            tr(" Default: {default:g}.", default=default)
            if isinstance(default, float)
            else tr(" Default: {default}.", default=default)
        )
    return click.Option([flag], metavar=metavar, help=text, callback=_as_list if name in _LISTS else _decimal_point)


def _once(context: click.Context, option: click.Parameter, files: tuple[str, ...]) -> str | None:
    if len(files) > 1:
        raise click.BadParameter(tr("is given twice. Give one file, or name several in a project file."))
    return files[0] if files else None


def _as_list(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    values = [value.replace(",", ".").strip() for value in text.split(";" if ";" in text else ",")]
    if option.name == "at" and len(values) != 3:
        raise click.BadParameter(tr("needs three numbers, such as 155000,463000,4."))
    return values


def _decimal_point(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    """0,5 is a half. 1,500 could be either number, and is refused later."""
    return text.replace(",", ".") if text and re.fullmatch(r"\d+,\d{1,2}", text) else text
