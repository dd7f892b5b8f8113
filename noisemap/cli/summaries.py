"""What `check`, `run`, `explain` and `compare` print at their end. Each function returns the exit status."""

import os
from collections.abc import Mapping
from contextlib import suppress

import click
import pandas as pd

from noisemap.cli.messages import COLOURS, printable
from noisemap.model.model import SOURCE_LAYERS
from noisemap.model.notes import SEVERITIES
from noisemap.write.words import Words

SOURCES_SHOWN = 10


def check(findings: pd.DataFrame, quiet: bool) -> int:
    """From the least to the most serious, so that the errors stay in view."""
    notes = findings.drop_duplicates("finding")
    groups = {"read": notes[notes["code"] == "read"]}
    groups |= {name: notes[(notes["severity"] == name) & (notes["code"] != "read")] for name in SEVERITIES[::-1]}
    for name, group in groups.items():
        if len(group) and not (quiet and name in ("read", "info", "assumption")):
            click.secho(
                "Read" if name == "read" else f"{Words()[name]} ({len(group)})", fg=COLOURS.get(name), bold=True
            )
            for message in group["message"]:
                click.echo(f"  {printable(message)}")
            click.echo()
    errors, warnings = len(groups["error"]), len(groups["warning"])
    click.echo(f"{_counted(errors, 'error')}, {_counted(warnings, 'warning')}.")
    return 2 if errors else 0


def run(jobs: pd.DataFrame, quiet: bool) -> int:
    click.secho("\nSummary", bold=True)
    for job in jobs.itertuples():
        status = click.style(f"{job.status:<9}", fg="green" if job.status == "done" else "red")
        place = _nearby(job.out) if job.out else job.project
        click.echo(f"  {status} {job.command:<16} {job.seconds:6.1f} s  {printable(place)}")
        for line in job.message.splitlines()[:3]:
            click.echo(f"      {printable(line)}")
    statuses = jobs["status"].tolist()
    click.echo(f"{statuses.count('done')} of {_counted(len(jobs), 'job')} done.")
    return 1 if "failed" in statuses else 2 if "bad input" in statuses else 0


def explain(layers: Mapping[str, pd.DataFrame], quiet: bool) -> int:
    receiver, shares = layers["receiver"].iloc[0], layers["shares"]
    names = ("lden", "lday", "levening", "lnight")
    levels = ", ".join(f"{name.capitalize()} {receiver[name]:.1f}" for name in names if pd.notna(receiver[name]))
    click.echo(f"{levels} dB, over {_counted(len(layers['paths']), 'path')}." if levels else "There is no level here.")
    kinds = [name for name in SOURCE_LAYERS if pd.notna(receiver.get(f"lden_{name}"))]
    parts = [f"{name.replace('_', ' ')} {receiver[f'lden_{name}']:.1f}" for name in kinds]
    if parts:
        click.echo(f"Lden of {', '.join(parts)} dB.")
    if pd.notna(receiver.get("lcum")):
        click.echo(f"Cumulated by annoyance: {receiver['lcum']:.1f} dB.")
    for row in shares.head(SOURCES_SHOWN).itertuples():
        click.echo(f"  {row.share:5.1f}%  {row.lden:5.1f} dB  {printable(str(row.source))}")
    if len(shares) > SOURCES_SHOWN:
        rest = shares["share"].iloc[SOURCES_SHOWN:]
        click.echo(f"  {rest.sum():5.1f}%            {_counted(len(rest), 'other source')}")
    return 0


def compare(tables: Mapping[str, pd.DataFrame], quiet: bool) -> int:
    totals, words = tables["totals_change"], Words()
    changed = totals[totals["change"].abs() > 1e-9]
    for source, rows in changed.groupby("source", sort=False):
        click.secho(f"{words[source]:<44}{'before':>11}{'after':>11}{'change':>11}", bold=True)
        for row in rows.itertuples():
            form = f"11,.{1 if row.quantity.startswith(('inhabitants', 'highly')) else 3}f"
            click.echo(f"  {words[row.quantity]:<42}{row.before:{form}}{row.after:{form}}{row.change:+{form}}")
    if changed.empty:
        click.echo("The totals of exposure are the same in both maps.")
    return 0


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _nearby(path: str) -> str:
    with suppress(ValueError):  # On Windows, another drive has no relative path.
        return min(path, os.path.relpath(path), key=len)
    return path
