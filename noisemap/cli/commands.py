"""The commands and their own arguments. Nothing heavy is imported until one is chosen."""

from collections.abc import Sequence
from functools import cached_property

import click

import noisemap

INPUT_HELP = (
    "INPUT is a GeoPackage with named layers, an IMGeluid .gml or .zip, or a project .toml. "
    "One layer can come from any GIS file, with FILE after any of these options:"
)


class Command(click.Command):
    """Calls the public function of the same name. With `reads_model` it takes inputs, layers and settings."""

    def __init__(
        self, name: str, summary: str, *own: click.Parameter, function: str = "", reads_model: bool = True
    ) -> None:
        super().__init__(name, help=summary, short_help=summary.split(". ")[0].rstrip("."), no_args_is_help=True)
        self._function = function or name.replace("-", "_")
        self._own, self._reads_model = own, reads_model

    @cached_property
    def _parameters(self) -> Sequence[click.Parameter]:
        quiet = click.Option(["--quiet", "-q"], is_flag=True, help="Show only warnings and errors.")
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
        with reporting(options.pop("quiet")):
            getattr(noisemap, self._function)(*options.pop("inputs", ()), **options)


def _inputs(metavar: str, required: bool = False) -> click.Argument:
    return click.Argument(["inputs"], nargs=-1, metavar=metavar, required=required)


def _out(metavar: str, text: str, required: bool = True) -> click.Option:
    return click.Option(["--out", "-o"], metavar=metavar, required=required, help=text)


_TABLE = _out("FILE", "A .csv or .gpkg file.")
COMMANDS = (Command("levels", "Levels at the receivers. Lden, Lday, Levening and Lnight, unrounded.", _TABLE),)


class _InOrderOfUse(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


group = _InOrderOfUse(
    "noisemap",
    COMMANDS,
    help="Noise attention areas (geluidaandachtsgebieden) and noise maps by the Dutch Omgevingsregeling.",
    epilog="\b\nTo try it:\n  noisemap example town\n  noisemap run town/project.toml\n\n"
    "Exit status: 0 done, 2 bad input, 1 otherwise.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
click.version_option(noisemap.__version__, message="%(prog)s %(version)s")(group)
