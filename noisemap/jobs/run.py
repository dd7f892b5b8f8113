"""The `run` command."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from noisemap.jobs.failure import explained
from noisemap.jobs.functions import function_of
from noisemap.jobs.keywords import Location
from noisemap.model.language import speaking, tr
from noisemap.model.notes import InputError, Note, log
from noisemap.model.settings import COMMAND_SETTINGS, Settings, checked_language
from noisemap.model.terms import term
from noisemap.model.validation import validated
from noisemap.read.project import Job, read_project
from noisemap.read.project_language import is_project, project_language

DONE, BAD_INPUT, FAILED = "done", "bad input", "failed"
COLUMNS = ("project", "command", "out", "status", "seconds", "message")


def run(
    *projects: Location, threads: int | None = None, scheduler: str | None = None, language: str | None = None
) -> pd.DataFrame:
    """Run the jobs of each project. One that fails does not stop the rest, and raises nothing.

    Returns a row per job: `project`, `command`, `out`, `status` (done, bad input or failed), `seconds`, `message`.
    """
    given = {"threads": threads, "scheduler": scheduler, "language": language}
    machine = {name: value for name, value in given.items() if value is not None}
    rows: list[dict[str, Any]] = []
    language = checked_language(language)
    with speaking(language):
        validated(Settings, machine)
    for path in projects:
        with speaking(language or project_language([path])):
            rows += _run_project(Path(path), machine)
    return pd.DataFrame(rows, columns=COLUMNS)


def _run_project(path: Path, machine: dict[str, Any]) -> Iterator[dict[str, Any]]:
    jobs: list[Job] = []
    outcome = _attempt(lambda: jobs.extend(_jobs_of(path)))
    if not jobs:
        yield {"project": str(path), "command": "", "out": "", **outcome}
    for number, job in enumerate(jobs, 1):
        log.info(
            tr(
                "{path}, job {number} of {count}: {command}",
                path=path,
                number=number,
                count=len(jobs),
                command=job.command,
            ),
            extra={"heading": True},
        )
        outcome = _attempt(partial(_run_job, job, machine))
        yield {"project": str(path), "command": job.command, "out": str(job.out or ""), **outcome}


def _jobs_of(path: Path) -> tuple[Job, ...]:
    if not is_project(path):
        raise InputError(
            tr("{path}: is no project. Give a .toml file, or give this file to a command such as 'map'.", path=path)
        )
    jobs = read_project(path).jobs
    if not jobs:
        raise InputError(tr("{path}: has no jobs. Add a [[jobs]] table with a command and an out.", path=path))
    return jobs


def _run_job(job: Job, machine: dict[str, Any]) -> None:
    if job.out is None and job.command != "check":
        raise InputError(tr('The job {command} has no output. Add out = "..." to it.', command=job.command))
    settings = job.settings | {name: value for name, value in machine.items() if name in COMMAND_SETTINGS[job.command]}
    if job.command == "check":
        # What is given to check holds for every job, so it gets only its own: it finds the project's itself.
        shared = read_project(job.inputs[0]).settings
        settings = {name: value for name, value in settings.items() if shared.get(name) != value}
    returned = function_of(job.command)(*inputs_of(job), out=job.out, **job.layers, **settings)
    if job.command == "check" and len(errors := returned[returned["severity"] == "error"]):
        raise InputError([Note("error", "check", text) for text in errors["message"].unique()])


def inputs_of(job: Job) -> tuple[Path, ...]:
    """`convert` and `compare` read no project: one gets the IMGeluid files that it names, the other two folders."""
    project, *own = job.inputs
    if job.command == "compare":
        if len(own) != 2 or job.layers:
            raise InputError(
                tr('The job compare takes the folders of two maps and no layers: inputs = ["old", "new"].')
            )
        return tuple(own)
    if job.command == "convert":
        if job.layers:
            raise InputError(tr("The job convert takes no layers. Name its IMGeluid files under inputs."))
        return (*read_project(project).inputs, *own)
    return job.inputs


def _attempt(work: Callable[[], None]) -> dict[str, Any]:
    start, status, message = time.perf_counter(), DONE, ""
    try:
        work()
    except Exception as error:
        status, message = BAD_INPUT if isinstance(error, InputError) else FAILED, explained(error)
        for note in error.notes if isinstance(error, InputError) else [Note("error", "failure", message)]:
            log.error("%s: %s", term("error"), note, extra={"note": note})
    return {"status": status, "seconds": time.perf_counter() - start, "message": message}
