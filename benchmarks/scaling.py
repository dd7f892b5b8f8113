"""How the time and memory of `noisemap attention-area` grow with the area and fall with threads.

Usage: python benchmarks/scaling.py [areas] [threads] [province] [--kilometres N]

Every run is the whole command in a process of its own, with reading and writing.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from scenes import road_network

PROVINCE_KILOMETRES = 10_000
POLL_SECONDS = 0.05


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measured(*arguments: object) -> Run:
    command = [sys.executable, "-m", "noisemap", *map(str, arguments)]
    peak, cpu, start = 0, 0.0, time.perf_counter()
    with tempfile.TemporaryFile("w+") as messages, psutil.Popen(command, stdout=messages, stderr=messages) as process:
        while process.poll() is None:
            try:
                # On Windows the interpreter of a virtual environment is a child of its launcher.
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                cpu = max(cpu, sum(sum(member.cpu_times()[:2]) for member in family))
            except psutil.Error:
                break
            time.sleep(POLL_SECONDS)
        if process.wait():
            messages.seek(0)
            raise SystemExit(messages.read())
    return Run(time.perf_counter() - start, cpu, peak / 2**20)


def network(folder: Path, kilometres: float) -> Path:
    path = folder / f"roads-{kilometres:g}.gpkg"
    if not path.exists():
        road_network(kilometres).to_file(path, layer="roads")
    return path


def area(folder: Path, kilometres: float, *options: object) -> Run:
    """Runs the command and prints a line about it."""
    roads, out = network(folder, kilometres), folder / "out"
    run = measured("attention-area", roads, "--source", "gemeentewegen", "--out", out, *options)
    figures = json.loads((out / "run.json").read_text(encoding="utf-8"))
    print(
        f"  {kilometres:>6,.0f} km {' '.join(map(str, options)):<26} {run.seconds:7.1f} s {run.cpu_seconds:7.1f} s CPU "
        f"{run.megabytes:6,.0f} MB {figures['points']:>11,} points",
        flush=True,
    )
    return run


def areas(folder: Path, kilometres: float) -> None:
    print("1, 10 and 100 times the area, on the full grid")
    previous = None
    for size in (kilometres, 10 * kilometres, 100 * kilometres):
        run = area(folder, size, "--threads", 2)
        # `check` reads and prepares the input and computes nothing.
        for_input = measured("check", network(folder, size), "--source", "gemeentewegen").megabytes
        beyond = run.megabytes - for_input
        print(f"{'':12}{for_input:,.0f} MB with only the input, {beyond:,.0f} MB beyond it")
        if previous:
            print(
                f"{'':12}{run.seconds / previous[0]:.1f} x the time, {beyond / previous[1]:.2f} x the memory beyond it"
            )
        previous = run.seconds, beyond


def threads(folder: Path, kilometres: float) -> None:
    print("One and two threads")
    one, two = (area(folder, 20 * kilometres, "--contour-only", "--threads", count) for count in (1, 2))
    print(f"{'':12}two threads are {one.seconds / two.seconds:.2f} x as fast as one")


def province(folder: Path, _: float) -> None:
    print("A province")
    area(folder, PROVINCE_KILOMETRES, "--contour-only", "--threads", 2)


MEASUREMENTS = {"areas": areas, "threads": threads, "province": province}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measurements", nargs="*", default=["areas", "threads"], help=", ".join(MEASUREMENTS))
    parser.add_argument("--kilometres", type=float, default=50, help="the length of the smallest network")
    given = parser.parse_args(arguments)
    if unknown := set(given.measurements) - set(MEASUREMENTS):
        parser.error(f"no such measurement: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as name:
        print("Warming up, which compiles the kernels if needed")
        area(Path(name), given.kilometres)
        for measurement in given.measurements:
            MEASUREMENTS[measurement](Path(name), given.kilometres)


if __name__ == "__main__":
    main()
