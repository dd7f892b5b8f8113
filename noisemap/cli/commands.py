"""The commands and their own arguments. Nothing heavy is imported until one is chosen."""

from typing import NoReturn

import click

from noisemap.cli.clients import FOR_CLIENTS, JSON_OPTION
from noisemap.cli.help_pages import (
    COMPUTING,
    EXAMINING,
    MEASURING,
    REGISTER,
    STARTING,
    Group,
    write_command_page,
    write_main_page,
    write_usage,
)
from noisemap.cli.usage import mistakes_reported
from noisemap.jobs.functions import function_of
from noisemap.model.language import Phrase, current_language, tr
from noisemap.model.names import suggestion
from noisemap.model.version import __version__


class Command(click.Command):
    """Calls the public function of its name. With `reads_model` it takes inputs, layers and settings.

    Its texts, and those of its options, are phrases. What it prints at the end comes from `jobs/answers.py`.
    """

    def __init__(
        self, name: str, summary: str, *own: click.Parameter, reads_model: bool = True, group: Group = COMPUTING
    ) -> None:
        super().__init__(name, help=summary, short_help=summary.split(". ")[0].rstrip("."))
        self._own, self._reads_model, self.group = own, reads_model, group
        self._by_language: dict[str, list[click.Parameter]] = {}

    def _parameters(self) -> list[click.Parameter]:
        from noisemap.cli.options import layer_options, setting_options

        own = {parameter.name for parameter in self._own}
        settings = [option for option in setting_options(str(self.name)) if option.name not in own]
        if not self._reads_model:
            return [*self._own, *settings, *_MESSAGES]
        return [_inputs("INPUT..."), *self._own, *settings, *layer_options(), *_MESSAGES]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if current_language() not in self._by_language:
            self._by_language[current_language()] = self._parameters()
        return [*self._by_language[current_language()], *super().get_params(ctx)]

    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_usage(ctx, formatter)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_command_page(ctx, formatter)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args:
            _show_help(ctx)
        ctx.allow_extra_args = True
        with mistakes_reported(ctx):
            if extra := super().parse_args(ctx, args):
                text = tr("There is no place for '{extra}'. Put a name with spaces between quotes.", extra=extra[0])
                raise click.UsageError(text)
        return []

    def invoke(self, ctx: click.Context) -> None:
        from noisemap.cli.messages import reporting

        options = {name: value for name, value in ctx.params.items() if value not in (None, ())}
        if ctx.parent and ctx.parent.params.get("language"):
            options.setdefault("language", ctx.parent.params["language"])
        quiet, verbose = options.pop("quiet"), options.pop("verbose")
        with reporting(quiet, verbose):
            returned = function_of(str(self.name))(*options.pop("inputs", ()), **options)
        if self.name in ("check", "run"):
            from noisemap.cli import summaries

            ctx.exit(getattr(summaries, self.name)(returned, quiet))


def _show_help(context: click.Context) -> NoReturn:
    click.echo(context.get_help(), err=True)
    context.exit(2)


def _inputs(metavar: str, required: bool = False) -> click.Argument:
    return click.Argument(["inputs"], nargs=-1, metavar=metavar, required=required)


def _out(metavar: str, text: str, required: bool = True) -> click.Option:
    return click.Option(["--out", "-o"], metavar=metavar, required=required, help=text)


_LANGUAGE = click.Option(
    ["--language"],
    metavar="en|nl",
    help=Phrase(
        "The language of messages, pictures and reports. Default: the project's, else NOISEMAP_LANGUAGE, else en."
    ),
)
_MESSAGES = (
    _LANGUAGE,
    click.Option(["--verbose", "-v"], is_flag=True, help=Phrase("Show every assumption and remark.")),
    click.Option(["--quiet", "-q"], is_flag=True, help=Phrase("Show only the answer and what needs attention.")),
)
_TABLE = _out("FILE", Phrase("A .csv, .gpkg or .xlsx file."))
_FOLDER = _out("DIR", Phrase("The folder for the results."))
_MEASUREMENTS = (
    click.Argument(["table"], metavar="TABLE", required=False),
    _out("FILE", Phrase("A .gpkg, .csv or .xlsx file.")),
    click.Option(["--example"], is_flag=True, help=Phrase("Write a made-up table to fill in, as .xlsx or .csv.")),
)
COMMANDS = (
    Command(
        "example",
        Phrase("A made-up town to try noisemap on. Writes its data, project.toml and delivery.toml to DIR."),
        click.Argument(["folder"], metavar="DIR"),
        reads_model=False,
        group=STARTING,
    ),
    Command(
        "init",
        Phrase(
            "A project file for your own data. Looks into the files and writes its guesses and what is still missing."
        ),
        _inputs("FILE...", required=True),
        _out("FILE", Phrase("Default: project.toml."), required=False),
        reads_model=False,
        group=STARTING,
    ),
    Command(
        "check",
        Phrase("All problems, repairs and assumptions in the input. Computes nothing."),
        _out("FILE", Phrase("Also write the findings: a .gpkg to inspect in QGIS, or a .csv."), required=False),
        click.Option(
            ["--schema"], metavar="XSD", help=Phrase("Validate IMGeluid files against this IMGeluid.xsd too.")
        ),
        group=STARTING,
    ),
    Command(
        "run",
        Phrase("The jobs of each project. One that fails does not stop the rest."),
        _inputs("PROJECT.toml...", required=True),
        click.Option(["--threads"], metavar="N", help=Phrase("For every job, in place of the project's.")),
        click.Option(["--scheduler"], metavar="ADDRESS", help=Phrase("Compute every job on this Dask cluster.")),
        reads_model=False,
        group=STARTING,
    ),
    Command(
        "attention-area",
        Phrase("The geluidaandachtsgebied of one kind of source. Writes it with its grid, a picture and a report."),
        _FOLDER,
    ),
    Command(
        "map",
        Phrase(
            "A noise map with levels on facades and the people exposed. "
            "Writes rasters, 5 dB bands, tables and a report."
        ),
        _FOLDER,
    ),
    Command(
        "assess",
        Phrase(
            "A building plan against the standard and limit values. Give its buildings or plots with --plan FILE. "
            "Writes the level on every facade and storey, the verdicts and a report."
        ),
        _FOLDER,
    ),
    Command(
        "measures",
        Phrase(
            "Which screen, surface or dampers are cost-effective. Tests your variants and searches for the best, for "
            "the buildings in --clusters FILE or in proposed clusters. Writes the variants, the screen and a report."
        ),
        _FOLDER,
    ),
    Command(
        "compare",
        Phrase(
            "What changes between two noise maps. BEFORE and AFTER are folders that 'map' wrote. "
            "Writes a difference map, the change in people per class and a report."
        ),
        click.Argument(["before"]),
        click.Argument(["after"]),
        _FOLDER,
        reads_model=False,
        group=EXAMINING,
    ),
    Command("levels", Phrase("Levels at the receivers. Lden, Lday, Levening and Lnight, unrounded."), _TABLE),
    Command(
        "explain",
        Phrase("Every path to one point, with every term. Writes tables, a layer and a picture."),
        click.Option(["--out", "-o"], metavar="DIR", default="explain", help=Phrase("Default: the folder 'explain'.")),
        group=EXAMINING,
    ),
    Command(
        "emission",
        Phrase("The basisgeluidemissie per section. With --base, the monitoring of a later year."),
        _TABLE,
        click.Option(
            ["--base"],
            metavar="FILE",
            multiple=True,
            help=Phrase("The base year: its input, an earlier emission .gpkg or its delivery."),
        ),
    ),
    Command(
        "reference-points",
        Phrase("Levels at geluidreferentiepunten. At the receivers, or at points placed by law."),
        _TABLE,
    ),
    Command(
        "source-power",
        Phrase(
            "Sound power from the measurements of a survey. Writes a layer of industry, "
            "or the power curves of wind turbines, with a sheet for each source."
        ),
        *_MEASUREMENTS,
        reads_model=False,
        group=MEASURING,
    ),
    Command(
        "measured",
        Phrase(
            "Other measurements, worked out by the law. KIND is level (industry at a receiver), "
            "comparison (with a model, per band), transfer (method I), "
            "lden (long measurements of a road or railway), surface (a road surface's correction), "
            "bridge (a steel bridge's surcharge), shooting (an indoor range) or screen (the ratings of a rail screen)."
        ),
        click.Argument(
            ["kind"],
            metavar="KIND",
            type=click.Choice(("level", "comparison", "transfer", "lden", "surface", "bridge", "shooting", "screen")),
        ),
        *_MEASUREMENTS,
        click.Option(
            ["--model"],
            metavar="FILE",
            multiple=True,
            help=Phrase("For comparison, lden and bridge: the input or project to compute beside them."),
        ),
        click.Option(
            ["--weather"],
            metavar="FILE",
            multiple=True,
            help=Phrase("For lden: the KNMI's uurgegevens, the nearest station first."),
        ),
        reads_model=False,
        group=MEASURING,
    ),
    Command(
        "deliver",
        Phrase("An IMGeluid delivery for the national register. INPUT is a project with a [delivery] table."),
        _out("FILE.zip", Phrase("The delivery.")),
        group=REGISTER,
    ),
    Command(
        "convert",
        Phrase("IMGeluid as a GeoPackage. To see and edit in QGIS, and to compute again."),
        _inputs("IMGELUID...", required=True),
        _out("FILE", Phrase("A .gpkg file.")),
        click.Option(["--source"], metavar="KIND", help=Phrase("Keep only the collections of this kind of source.")),
        reads_model=False,
        group=REGISTER,
    ),
)


class _Program(click.Group):
    def format_usage(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_usage(ctx, formatter)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = {command: getattr(command, "group", EXAMINING) for command in self.commands.values()}
        write_main_page(ctx, groups, formatter)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with mistakes_reported(ctx):
            return super().parse_args(ctx, args)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            from noisemap.read.project import DUTCH_COMMANDS

            with mistakes_reported(ctx):
                if cmd_name.lower() not in DUTCH_COMMANDS:
                    hint = suggestion(cmd_name, self.commands)
                    raise click.UsageError(tr("No such command '{name}'. {hint}", name=cmd_name, hint=hint))
            cmd_name = DUTCH_COMMANDS[cmd_name.lower()]
        return super().get_command(ctx, cmd_name)


@click.pass_context
def _require_command(context: click.Context, /, language: str | None) -> None:
    if context.invoked_subcommand is None:
        _show_help(context)


group = _Program(
    "noisemap",
    (*COMMANDS, *FOR_CLIENTS),
    params=[_LANGUAGE, JSON_OPTION],
    callback=_require_command,
    invoke_without_command=True,
    help=Phrase("Noise attention areas (geluidaandachtsgebieden) and noise maps by the Dutch Omgevingsregeling."),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
click.version_option(__version__, message="%(prog)s %(version)s", help=Phrase("Show the version."))(group)
