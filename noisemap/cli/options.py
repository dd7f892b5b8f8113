"""The options for layers and settings, made from the model's own tables."""

import re
from typing import Any

import click

from noisemap.model.kinds import KINDS
from noisemap.model.layers import LAYERS
from noisemap.model.settings import COMMAND_SETTINGS, Settings

# The name of each setting's value, and its help.
_HELP = {
    "source": ("KIND", f"The kind of source (geluidbronsoort): {', '.join(KINDS)}. An IMGeluid file brings its own."),
    "method": ("NAME", "omgevingswet, or cnossos for EU noise maps."),
    "default_ground": ("0..1", "Absorption outside the ground polygons: 0 hard, 1 soft. Default: 0."),
    "max_distance": (
        "M",
        "Leave out sources farther away than this. The default depends on the source; a run states it.",
    ),
    "reflections": ("N", "The most reflections on one path."),
    "max_error": (
        "DB",
        "What skipping weak paths may cost a level; 0 skips none. No bound with --method cnossos: there roads and "
        "railways are divided by a fan of rays, with a measured error of up to about 0.6 dB. Below 0.1 that fan is "
        "five times finer and slower.",
    ),
    "terrain_tolerance": ("M", "How far the simplified terrain may differ from the raster."),
    "temperature": ("CELSIUS", "The annual mean air temperature, for road emission by --method cnossos."),
    "threads": ("N", "Default: one for each core."),
    "scheduler": ("ADDRESS", "Compute on this Dask cluster."),
    "extra_heights": ("M,M", "Grids at these heights too, besides those that the law prescribes."),
    "contour_only": ("", "Compute the grid only where the contour can be: the same area, sooner."),
    "per_boundary": ("", "An area for each polygon of the boundary layer."),
    "cumulation": ("FILE", "A table of coefficients for annoyance-weighted cumulation."),
    "household_size": ("N", "Inhabitants per dwelling (CBS), for buildings that give only one of the two."),
    "incidence": ("RATE", "Cases of ischaemic heart disease per person per year, to count those due to roads."),
    "language": ("en|nl", "The language of pictures, legends and the report."),
    "height": ("M", "The height of the grid above the ground."),
    "spacing": ("M", "The distance between grid points."),
    "facades": ("", "Levels on the facades of buildings."),
    "storey_height": ("M", "The height of a storey, for facade points."),
    "at": ("X,Y,HEIGHT", "The point to explain."),
}
_LISTS = ("extra_heights", "at")


class LayerOption(click.Option):
    """Listed together in the help, as there are many and they all work alike."""


def setting_options(command: str) -> list[click.Option]:
    return [_setting_option(name) for name in COMMAND_SETTINGS[command]]


def layer_options() -> list[click.Option]:
    spellings = {
        layer.name: (layer.name, *layer.aliases) for layer in LAYERS.values() if layer.name != "collections"
    } | {"terrain": ("terrain",)}
    options: list[click.Option] = [
        LayerOption([*map(_flag, names), name], hidden=True, multiple=True, callback=_once)
        for name, names in spellings.items()
    ]
    nap = "This layer's heights are in NAP, not above the ground. May be repeated."
    return [*options, click.Option(["--nap"], metavar="LAYER", multiple=True, help=nap)]


def _flag(name: str) -> str:
    return "--" + re.sub(r"[\s_]", "-", name)


def _setting_option(name: str) -> click.Option:
    """Values stay text, and None when not given: `Settings` checks them and a project file may set them."""
    metavar, text = _HELP.get(name, ("VALUE", ""))
    default, flag = Settings.model_fields[name].default, _flag(name)
    if isinstance(default, bool):
        text += " Default: on." if default else ""
        return click.Option([f"{flag}/--no-{flag[2:]}"], default=None, help=text)
    if default not in (None, ()):
        text += f" Default: {default:g}." if isinstance(default, float) else f" Default: {default}."
    return click.Option([flag], metavar=metavar, help=text, callback=_as_list if name in _LISTS else _decimal_point)


def _once(context: click.Context, option: click.Parameter, files: tuple[str, ...]) -> str | None:
    if len(files) > 1:
        raise click.BadParameter("is given twice. Give one file, or name several in a project file.")
    return files[0] if files else None


def _as_list(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    values = [value.replace(",", ".").strip() for value in text.split(";" if ";" in text else ",")]
    if option.name == "at" and len(values) != 3:
        raise click.BadParameter("needs three numbers, such as 155000,463000,4.")
    return values


def _decimal_point(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    """0,5 is a half. 1,500 could be either number, and is refused later."""
    return text.replace(",", ".") if text and re.fullmatch(r"\d+,\d{1,2}", text) else text
