"""The pages of --help, in explained groups and in the user's language."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import click

from noisemap.model.language import Phrase, current_language, tr
from noisemap.model.settings import REPORT_SETTINGS


class Group(NamedTuple):
    title: str
    explanation: str
    # Of options only: a command names its own group.
    members: tuple[str, ...] = ()


STARTING = Group(Phrase("Getting started"), Phrase("From your files to a project that can be run again."))
COMPUTING = Group(Phrase("Computing"), Phrase("One result at a time, from a project or straight from your files."))
EXAMINING = Group(Phrase("Examining a result"), Phrase("Where a level comes from, and what a change does."))
REGISTER = Group(Phrase("The national register"), Phrase("To and from the CVGG, in the format IMGeluid."))
AUTOMATING = Group(Phrase("For other programs"), Phrase("What an installer or the QGIS plugin calls."))
MEASURING = Group(Phrase("From measurements"), Phrase("Input for a model, or a check on it."))
COMMAND_GROUPS = (STARTING, COMPUTING, MEASURING, EXAMINING, REGISTER, AUTOMATING)

_OWN = Group(Phrase("What to compute and write"), Phrase("An option wins over the same setting in a project file."))
_OPTION_GROUPS = (
    _OWN,
    Group(
        Phrase("How sound travels"),
        Phrase("These change the levels. A run records what it used."),
        ("method", "default_ground", "max_distance", "reflections", "facade_angle", "temperature"),
    ),
    Group(
        Phrase("Speed and accuracy"),
        Phrase("The defaults suit most work."),
        ("estimate", "max_error", "terrain_tolerance", "contour_only", "threads", "scheduler"),
    ),
    Group(Phrase("The report"), Phrase("These change no level."), REPORT_SETTINGS),
    Group(
        Phrase("Messages"),
        Phrase("Warnings are always shown; routine remarks are counted."),
        ("language", "verbose", "quiet", "json", "help"),
    ),
)
_INPUT = Group(
    Phrase("Input"),
    Phrase(
        "INPUT is a GeoPackage with named layers, an IMGeluid .gml or .zip, or a project .toml. "
        "One layer can come from any GIS file, with FILE after any of these options:"
    ),
)
_VALUE_NAMES = {
    *(Phrase("FILE"), Phrase("DIR"), Phrase("INPUT"), Phrase("KIND"), Phrase("NAME"), Phrase("LAYER")),
    *(Phrase("ADDRESS"), Phrase("RATE"), Phrase("HEIGHT"), Phrase("BEFORE"), Phrase("AFTER"), Phrase("TABLE")),
    *(Phrase("TEXT"), Phrase("YEAR")),
}
FLAGS_PER_LINE = 4
_OPTION, _FIXED_HYPHEN = re.compile(r"--[\w-]+"), "\N{NON-BREAKING HYPHEN}"


class LayerOption(click.Option):
    """Listed together in the help, as there are many and they all work alike."""


def value_name(parameter: click.Parameter) -> str:
    """What stands for a parameter's value, such as FILE."""
    name = parameter.metavar or str(parameter.name).upper()
    return re.sub("[A-Z]+", lambda word: tr(word[0]) if word[0] in _VALUE_NAMES else word[0], name)


def write_usage(context: click.Context, formatter: click.HelpFormatter) -> None:
    arguments = [value_name(given) for given in context.command.get_params(context) if type(given) is click.Argument]
    rest = [tr("COMMAND"), "..."] if isinstance(context.command, click.Group) else [tr("[OPTIONS]"), *arguments]
    formatter.write_usage(context.command_path, " ".join(rest), prefix=tr("Usage: "))


def write_command_page(context: click.Context, formatter: click.HelpFormatter) -> None:
    _write_opening(context, formatter)
    options = [option for option in context.command.get_params(context) if isinstance(option, click.Option)]
    if layers := [option for option in options if isinstance(option, LayerOption)]:
        _write_input(layers, [option for option in options if option.name == "nap"], formatter)
    listed = [option for option in options if not option.hidden and option.name != "nap"]
    homes = {name: group for group in _OPTION_GROUPS for name in group.members}
    for group in _OPTION_GROUPS:
        rows = [
            _row(option)
            for option in listed
            if homes.get(max(option.opts, key=len)[2:].replace("-", "_"), _OWN) is group
        ]
        # Without settings there is no project file to speak of.
        _write_group(group if layers or group is not _OWN else group._replace(explanation=""), rows, formatter)


def write_main_page(context: click.Context, groups: Mapping[click.Command, Group], page: click.HelpFormatter) -> None:
    _write_opening(context, page)
    for group in COMMAND_GROUPS:
        commands = [command for command in groups if groups[command] is group and not command.hidden]
        # A command's first sentence is its summary.
        _write_group(group, [(str(one.name), tr(one.help or "").split(". ")[0].rstrip(".")) for one in commands], page)
    options = [option for option in context.command.get_params(context) if isinstance(option, click.Option)]
    _write_group(Group(tr("Options"), ""), map(_row, options), page)
    with page.section(tr("To try it")):
        page.write_text("noisemap example town")
        page.write_text("noisemap run town/project.toml")
    page.write_paragraph()
    page.write_text(tr("noisemap COMMAND --help explains a command. Exit status: 0 done, 2 bad input, 1 otherwise."))


def _write_opening(context: click.Context, formatter: click.HelpFormatter) -> None:
    write_usage(context, formatter)
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(tr(context.command.help or ""))


def _write_input(layers: list[LayerOption], others: list[click.Option], formatter: click.HelpFormatter) -> None:
    # A layer's second name is its Dutch one.
    flags = [option.opts[:2][-1 if current_language() == "nl" else 0] for option in layers]
    with formatter.section(tr(_INPUT.title)):
        formatter.write_text(tr(_INPUT.explanation))
        for start in range(0, len(flags), FLAGS_PER_LINE):
            formatter.write_text("  ".join(flags[start : start + FLAGS_PER_LINE]))
        formatter.write_dl(list(map(_row, others)))


def _write_group(group: Group, rows: Iterable[tuple[str, str]], formatter: click.HelpFormatter) -> None:
    if rows := list(rows):
        with formatter.section(tr(group.title)):
            if group.explanation:
                formatter.write_text(tr(group.explanation))
            # click would break a line within the name of an option.
            formatter.write_dl([(name, _OPTION.sub(_unbreakable, text)) for name, text in rows])
            formatter.buffer[:] = [part.replace(_FIXED_HYPHEN, "-") for part in formatter.buffer]


def _unbreakable(option: re.Match[str]) -> str:
    return option[0].replace("-", _FIXED_HYPHEN)


def _row(option: click.Option) -> tuple[str, str]:
    flags = " / ".join(filter(None, [", ".join(sorted(option.opts, key=len)), *option.secondary_opts]))
    text = tr("Show this help.") if "--help" in option.opts else tr(option.help or "")
    return flags if option.is_flag else f"{flags} {value_name(option)}", text + option.required * tr(" Required.")
