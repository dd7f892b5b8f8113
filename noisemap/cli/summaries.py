"""What `check` and `run` print at their end. Each function returns the exit status."""

import os
from contextlib import suppress

import click
import pandas as pd

from noisemap.cli.messages import COLOURS, printable
from noisemap.model.language import number, tr, tr_count
from noisemap.model.notes import SEVERITIES
from noisemap.model.terms import term
from noisemap.write.words import Words


def check(findings: pd.DataFrame, quiet: bool) -> int:
    """From the least to the most serious, so that the errors stay in view."""
    notes = findings.drop_duplicates("finding")
    verdicts, notes = notes["message"][notes["code"] == "rules-passed"], notes[notes["code"] != "rules-passed"]
    groups = {"read": notes[notes["code"] == "read"]}
    groups |= {name: notes[(notes["severity"] == name) & (notes["code"] != "read")] for name in SEVERITIES[::-1]}
    for name, group in groups.items():
        if len(group) and not (quiet and name in ("read", "info", "assumption")):
            click.secho(
                tr("Read") if name == "read" else f"{Words()[name]} ({len(group)})", fg=COLOURS.get(name), bold=True
            )
            for message in group["message"]:
                click.echo(f"  {printable(message)}")
            click.echo()
    errors, warnings = len(groups["error"]), len(groups["warning"])
    counts = (
        tr_count("{count:,} error", "{count:,} errors", errors),
        tr_count("{count:,} warning", "{count:,} warnings", warnings),
    )
    click.echo(", ".join(counts) + ".")
    for verdict in verdicts:
        click.secho(printable(verdict), fg="green", bold=True)
    if not quiet:
        click.echo(tr("Next: mend the errors, and check again.") if errors else tr("The input can be used."))
    return 2 if errors else 0


def run(jobs: pd.DataFrame, quiet: bool) -> int:
    click.secho("\n" + tr("Summary"), bold=True)
    for job in jobs.itertuples():
        status = click.style(f"{term(job.status):<10}", fg="green" if job.status == "done" else "red")
        place = _nearby(job.out) if job.out else job.project
        click.echo(f"  {status} {job.command:<16} {number(job.seconds, '6.1f')} s  {printable(place)}")
        for line in job.message.splitlines()[:3]:
            click.echo(f"      {printable(line)}")
    statuses = jobs["status"].tolist()
    click.echo(
        tr_count(
            "{done} of {count:,} job done.", "{done} of {count:,} jobs done.", len(jobs), done=statuses.count("done")
        )
    )
    return 1 if "failed" in statuses else 2 if "bad input" in statuses else 0


def _nearby(path: str) -> str:
    with suppress(ValueError):  # On Windows, another drive has no relative path.
        return min(path, os.path.relpath(path), key=len)
    return path
