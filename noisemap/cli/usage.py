"""Mistakes on the command line, in our words: click has its own in English only."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from noisemap.cli.help_pages import value_name
from noisemap.model.language import LANGUAGES, tr
from noisemap.read.project_language import project_language


def language_of(arguments: Sequence[str]) -> str | None:
    """Found before the arguments are parsed, since help and mistakes are reported while they are."""
    words = [word for argument in arguments for word in argument.split("=", argument.startswith("--"))]
    given = [words[place + 1].strip().lower() for place, word in enumerate(words[:-1]) if word == "--language"]
    return given[-1] if given and given[-1] in LANGUAGES else project_language(arguments)


@contextmanager
def mistakes_reported(context: click.Context) -> Iterator[None]:
    try:
        yield
    except click.UsageError as error:
        from noisemap.model.notes import Note, for_programs

        for_programs.info("usage", extra={"note": Note("error", "usage", _problem(error, context))})
        click.echo(context.get_usage(), err=True)
        click.echo(tr("Try '{command} --help' for help.", command=context.command_path), err=True)
        click.echo("\n" + tr("Error: {problem}", problem=_problem(error, context)).rstrip(), err=True)
        sys.exit(2)


def _problem(error: click.UsageError, context: click.Context) -> str:
    if isinstance(error, click.NoSuchOption):
        close = ", ".join(error.possibilities or ())
        hint = tr("Did you mean {options}?", options=close) if close else ""
        return tr("No such option '{option}'. {hint}", option=error.option_name, hint=hint)
    if isinstance(error, click.BadOptionUsage):
        options = [one for one in context.command.get_params(context) if isinstance(one, click.Option)]
        if any(one.is_flag and error.option_name in (*one.opts, *one.secondary_opts) for one in options):
            return tr("Option '{option}' does not take a value.", option=error.option_name)
        return tr("Option '{option}' requires a value.", option=error.option_name)
    if isinstance(error, click.BadParameter) and error.param:
        name = error.param.opts[0] if isinstance(error.param, click.Option) else value_name(error.param)
        if isinstance(error, click.MissingParameter):
            return tr("Missing '{name}'. Add it.", name=name)
        return f"'{name}' {error.message}"
    return error.message
