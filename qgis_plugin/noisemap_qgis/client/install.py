"""Setting up the engine in an environment of its own, from the wheel that comes with the plugin."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import sys
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from . import process
from .engine import Engine, python_in
from .language import tr
from .process import Failure, Watcher

BUNDLE = Path(__file__).parents[1] / "engine"
# Holds the digest of the wheel. Written last, so that a set-up that was cut short does not count.
STAMP = "noisemap-wheel.sha256"
MINOR_VERSIONS_TRIED = 5
# The Python inside QGIS may lack some of these once it is outside QGIS.
PROBE = (
    "import ctypes, ensurepip, sqlite3, ssl, sys, venv; "
    "sys.maxsize > 2**32 and sys.version_info >= {} and print(sys.executable)"
)
NO_CONNECTION = re.compile(r"connection|proxy|name resolution|getaddrinfo|timed out|certificate|versions: none", re.I)
# Without these, pip tries for minutes before it says that there is no network.
PIP_OPTIONS = ("--disable-pip-version-check", "--no-input", "--progress-bar=off", "--retries=2", "--only-binary=:all:")
PACKAGES_EXPECTED = 40


def bundled_wheel() -> Path:
    for wheel in BUNDLE.glob("*.whl"):
        return wheel
    raise Failure(tr("This copy of the plugin holds no engine. Install the plugin from its ZIP file."))


def oldest_python(wheel: Path) -> tuple[int, int]:
    with zipfile.ZipFile(wheel) as archive:
        metadata = archive.read(next(name for name in archive.namelist() if name.endswith(".dist-info/METADATA")))
    major, minor = re.findall(rb"Requires-Python: >=(\d+)\.(\d+)", metadata)[0]
    return int(major), int(minor)


def is_current(folder: Path, wheel: Path) -> bool:
    stamp = folder / STAMP
    return stamp.is_file() and stamp.read_text(encoding="ascii") == _digest(wheel)


def _digest(wheel: Path) -> str:
    return hashlib.sha256(wheel.read_bytes()).hexdigest()


def python_commands(oldest: tuple[int, int]) -> Iterator[list[str]]:
    """Older versions first, as the libraries are late to serve a new one. The Python inside QGIS comes last."""
    for minor in range(oldest[1], oldest[1] + MINOR_VERSIONS_TRIED):
        version = f"{oldest[0]}.{minor}"
        yield ["py", f"-{version}"]
        yield [f"python{version}"]
        # QGIS starts with a PATH of its own on Windows and macOS.
        for variable, inner in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
            if variable in os.environ:
                yield [str(Path(os.environ[variable], inner, f"Python{oldest[0]}{minor}", "python.exe"))]
        yield from ([f"{folder}/python{version}"] for folder in ("/opt/homebrew/bin", "/usr/local/bin"))
    yield from (["python3"], ["python"])
    yield from ([str(Path(sys.prefix, name))] for name in ("python.exe", "bin/python3"))


def find_python(commands: Sequence[Sequence[str]], oldest: tuple[int, int], watcher: Watcher) -> Path:
    for name, *arguments in commands:
        if program := shutil.which(name):
            printed: list[str] = []
            with suppress(Failure):
                status, _ = process.run(
                    [program, *arguments, "-c", PROBE.format(oldest)], printed.append, watcher.is_cancelled
                )
                if status == 0 and printed:
                    return Path(printed[-1])
    raise Failure(
        tr(
            "No suitable Python was found. noisemap needs Python {version} or later, 64-bit. Install it from "
            "python.org, which needs no administrator, and try again. On Debian and Ubuntu, install python3-venv.",
            version=f"{oldest[0]}.{oldest[1]}",
        )
    )


def install(folder: Path, wheel: Path, watcher: Watcher, proxy: str = "") -> Engine:
    """What an earlier set-up downloaded and compiled is used again. `proxy` is tried if pip finds no way of its own."""
    watcher.progress(tr("Looking for Python"), 0)
    oldest = oldest_python(wheel)
    python = find_python(list(python_commands(oldest)), oldest, watcher)
    watcher.message(tr("Using {python}.", python=python))
    (folder / STAMP).unlink(missing_ok=True)

    watcher.progress(tr("Making an environment"), 0)
    status, complaints = process.run([str(python), "-m", "venv", str(folder)], watcher.message, watcher.is_cancelled)
    if status:
        text = tr("No environment could be made in {folder}:", folder=folder)
        raise Failure(f"{text}\n{process.last_lines(complaints)}")
    engine = Engine(python_in(folder))
    _pip_install(engine.python, [str(wheel)], watcher, proxy)
    # pip leaves a wheel alone whose version number it has installed already.
    _pip_install(engine.python, ["--force-reinstall", "--no-deps", str(wheel)], watcher)
    engine.run("compile", [], watcher).raise_errors()
    (folder / STAMP).write_text(_digest(wheel), encoding="ascii")
    return engine


def _pip_install(python: Path, arguments: Sequence[str], watcher: Watcher, proxy: str = "") -> None:
    found: list[str] = []

    def follow(line: str) -> None:
        watcher.message(line)
        if line.startswith("Collecting"):
            found.append(line)
            watcher.progress(tr("Downloading the libraries"), min(len(found) / PACKAGES_EXPECTED, 1))
        elif line.startswith("Installing collected"):
            watcher.progress(tr("Installing the libraries"), 0)

    command = [str(python), "-m", "pip", "install", *PIP_OPTIONS, *arguments]
    status, complaints = process.run(command, follow, watcher.is_cancelled)
    if status and proxy and NO_CONNECTION.search(complaints):
        # Not as an argument, where others could read its password.
        status, complaints = process.run(command, follow, watcher.is_cancelled, {"PIP_PROXY": proxy})
    if status:
        raise Failure(f"{pip_advice(complaints)}\n\n{process.last_lines(complaints, 2)}")


def pip_advice(complaints: str) -> str:
    if NO_CONNECTION.search(complaints):
        return tr(
            "The libraries could not be downloaded. Check the network, or ask your administrator for the proxy or "
            "package mirror that pip should use, and try again. You can also choose an existing installation."
        )
    return tr("The libraries could not be installed. Check that 1.5 GB of disk is free, and try again.")
