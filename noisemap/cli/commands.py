"""The commands and their own arguments. Nothing heavy is imported until one is chosen."""

from collections.abc import Sequence
from functools import cached_property

import click

from noisemap.jobs.functions import function_of
from noisemap.model.version import __version__

INPUT_HELP = (
    "INPUT is a GeoPackage with named layers, an IMGeluid .gml or .zip, or a project .toml. "
    "One layer can come from any GIS file, with FILE after any of these options:"
)


class Command(click.Command):
    """Calls the public function of its name. With `reads_model` it takes inputs, layers and settings."""

    def __init__(self, name: str, summary: str, *own: click.Parameter, reads_model: bool = True) -> None:
        super().__init__(name, help=summary, short_help=summary.split(". ")[0].rstrip("."), no_args_is_help=True)
        self._own, self._reads_model = own, reads_model

    @cached_property
    def _parameters(self) -> Sequence[click.Parameter]:
        quiet = click.Option(["--quiet", "-q"], is_flag=True, help="Leave out assumptions and information.")
        if not self._reads_model:
            return [*self._own, quiet]
        from noisemap.cli.options import layer_options, setting_options

        return [_inputs("INPUT..."), *self._own, *setting_options(str(self.name)), *layer_options(), quiet]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*self._parameters, *super().get_params(ctx)]

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self._reads_model:
            from noisemap.cli.options import LayerOption

            flags = [option.opts[0] for option in self._parameters if isinstance(option, LayerOption)]
            with formatter.section("Input"):
                formatter.write_text(INPUT_HELP)
                for start in range(0, len(flags), 4):
                    formatter.write_text("  ".join(flags[start : start + 4]))

    def invoke(self, ctx: click.Context) -> None:
        from noisemap.cli.messages import reporting

        options = {name: value for name, value in ctx.params.items() if value not in (None, ())}
        quiet = options.pop("quiet")
        with reporting(quiet):
            returned = function_of(str(self.name))(*options.pop("inputs", ()), **options)
        if self.name in ("check", "run", "explain", "compare"):
            from noisemap.cli import summaries

            ctx.exit(getattr(summaries, self.name)(returned, quiet))


def _inputs(metavar: str, required: bool = False) -> click.Argument:
    return click.Argument(["inputs"], nargs=-1, metavar=metavar, required=required)


def _out(metavar: str, text: str, required: bool = True) -> click.Option:
    return click.Option(["--out", "-o"], metavar=metavar, required=required, help=text)


_TABLE = _out("FILE", "A .csv or .gpkg file.")
_FOLDER = _out("DIR", "The folder for the results.")
COMMANDS = (
    Command(
        "example",
        "A made-up town to try noisemap on. Writes its data, project.toml and delivery.toml to DIR.",
        click.Argument(["folder"], metavar="DIR"),
        reads_model=False,
    ),
    Command(
        "init",
        "A project file for your own data. Looks into the files and writes its guesses and what is still missing.",
        _inputs("FILE...", required=True),
        _out("FILE", "Default: project.toml.", required=False),
        reads_model=False,
    ),
    Command(
        "check",
        "All problems, repairs and assumptions in the input. Computes nothing.",
        _out("FILE", "Also write the findings: a .gpkg to inspect in QGIS, or a .csv.", required=False),
        click.Option(["--schema"], metavar="XSD", help="Validate IMGeluid files against this IMGeluid.xsd too."),
    ),
    Command(
        "run",
        "The jobs of each project. One that fails does not stop the rest.",
        _inputs("PROJECT.toml...", required=True),
        click.Option(["--threads"], metavar="N", help="For every job, in place of the project's."),
        click.Option(["--scheduler"], metavar="ADDRESS", help="Compute every job on this Dask cluster."),
        reads_model=False,
    ),
    Command(
        "attention-area",
        "The geluidaandachtsgebied of one kind of source. Writes it with its grid, a picture and a report.",
        _FOLDER,
    ),
    Command(
        "map",
        "A noise map with levels on facades and the people exposed. Writes rasters, 5 dB bands, tables and a report.",
        _FOLDER,
    ),
    Command(
        "compare",
        "What changes between two noise maps. BEFORE and AFTER are folders that 'map' wrote. Writes a difference map, "
        "the change in people per class and a report.",
        click.Argument(["before"]),
        click.Argument(["after"]),
        _FOLDER,
        click.Option(["--language"], metavar="en|nl", help="The language of pictures, legends and the report."),
        reads_model=False,
    ),
    Command("levels", "Levels at the receivers. Lden, Lday, Levening and Lnight, unrounded.", _TABLE),
    Command(
        "explain",
        "Every path to one point, with every term. Writes tables, a layer and a picture.",
        click.Option(["--out", "-o"], metavar="DIR", default="explain", help="Default: the folder 'explain'."),
    ),
    Command(
        "emission",
        "The basisgeluidemissie per section. With --base, the monitoring of a later year.",
        _TABLE,
        click.Option(
            ["--base"],
            metavar="FILE",
            multiple=True,
            help="The base year: its input, an earlier emission .gpkg or its delivery.",
        ),
    ),
    Command(
        "reference-points", "Levels at geluidreferentiepunten. At the receivers, or at points placed by law.", _TABLE
    ),
    Command(
        "deliver",
        "An IMGeluid delivery for the national register. INPUT is a project with a [delivery] table.",
        _out("FILE.zip", "The delivery."),
    ),
    Command(
        "convert",
        "IMGeluid as a GeoPackage. To see and edit in QGIS, and to compute again.",
        _inputs("IMGELUID...", required=True),
        _out("FILE", "A .gpkg file."),
        click.Option(["--source"], metavar="KIND", help="Keep only the collections of this kind of source."),
        reads_model=False,
    ),
)


class _InOrderOfUse(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            from noisemap.read.project import DUTCH_COMMANDS

            cmd_name = DUTCH_COMMANDS.get(cmd_name.lower(), cmd_name)
        return super().get_command(ctx, cmd_name)


group = _InOrderOfUse(
    "noisemap",
    COMMANDS,
    help="Noise attention areas (geluidaandachtsgebieden) and noise maps by the Dutch Omgevingsregeling.",
    epilog="\b\nTo try it:\n  noisemap example town\n  noisemap run town/project.toml\n\n"
    "Exit status: 0 done, 2 bad input, 1 otherwise.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
click.version_option(__version__, message="%(prog)s %(version)s")(group)
