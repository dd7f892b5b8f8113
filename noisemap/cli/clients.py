"""The commands for programs that build on noisemap, such as the QGIS plugin."""

import json
from pathlib import Path

import click

from noisemap.cli.help_pages import AUTOMATING
from noisemap.model.language import Phrase

# Only for the help: `main` takes it out, as the stream must also report mistakes in the other options.
JSON_OPTION = click.Option(
    ["--json"],
    is_flag=True,
    expose_value=False,
    help=Phrase("Write progress and findings as lines of JSON, for other programs."),
)


@click.command(help=Phrase("The commands, settings, layers and columns as JSON. With FILE, what that file holds."))
@click.argument("files", nargs=-1, metavar="[FILE]...", type=Path)
@click.pass_context
def describe(context: click.Context, files: tuple[Path, ...]) -> None:
    from noisemap.cli.description import description
    from noisemap.cli.messages import reporting
    from noisemap.cli.stream import FORMAT, current_stream
    from noisemap.jobs.contents import contents
    from noisemap.model.version import __version__

    with reporting(quiet=True):
        content = contents(files) if files else description(context.find_root().command)
    content = {"format": FORMAT, "version": __version__} | content
    if stream := current_stream():
        stream.send("description", **content)
    else:
        click.echo(json.dumps(content, indent=1))


@click.command("compile", help=Phrase("Compile all methods for this computer now, so that no job has to wait for it."))
def compile_command() -> None:
    from noisemap.cli.messages import reporting
    from noisemap.jobs.warm_up import warm_up

    with reporting(quiet=False):
        warm_up()


FOR_CLIENTS = (compile_command, describe)
for _command in FOR_CLIENTS:
    _command.group = AUTOMATING  # type: ignore[attr-defined]
