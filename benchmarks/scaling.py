"""How the time and memory of an attention area grow with the area and fall with threads.

Usage: python benchmarks/scaling.py [areas] [threads] [province] [--kilometres N]

Every run is a process of its own. Times mean something only on an idle computer with two cores or more.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import psutil
from scenes import road_network

PROVINCE_KILOMETRES = 10_000
POLL_SECONDS = 0.02
# The first call loads the kernels; the second is timed.
PYTHON_CALL = """
import sys, time
import noisemap
for roads in sys.argv[1:3]:
    start = time.perf_counter()
    noisemap.attention_area(roads, source="gemeentewegen", contour_only=True, threads=int(sys.argv[3]))
print(time.perf_counter() - start)
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def measured(*arguments: object) -> Run:
    """Runs Python with these arguments."""
    command = [sys.executable, *map(str, arguments)]
    peak, cpu, start = 0, 0.0, time.perf_counter()
    with tempfile.TemporaryFile("w+") as output, psutil.Popen(command, stdout=output, stderr=output) as process:
        while process.poll() is None:
            try:
                # On Windows the interpreter of a virtual environment is a child of its launcher.
                family = [process, *(process.children() if psutil.WINDOWS else ())]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                cpu = max(cpu, sum(sum(member.cpu_times()[:2]) for member in family))
            except psutil.Error:
                break
            time.sleep(POLL_SECONDS)
        failed, seconds = process.wait(), time.perf_counter() - start
        output.seek(0)
        if failed:
            raise SystemExit(output.read())
        return Run(seconds, cpu, peak / 2**20, output.read())


def network(folder: Path, kilometres: float) -> Path:
    path = folder / f"roads-{kilometres:g}.gpkg"
    if not path.exists():
        road_network(kilometres).to_file(path, layer="roads")
    return path


def command(name: str, roads: Path, *options: object) -> Run:
    return measured("-m", "noisemap", name, roads, "--source", "gemeentewegen", *options)


def area(folder: Path, kilometres: float, *options: object) -> Run:
    """Runs the whole command, with start-up, reading and writing, and prints a line about it."""
    run = command("attention-area", network(folder, kilometres), "--out", folder / "out", *options)
    points = json.loads((folder / "out" / "run.json").read_text(encoding="utf-8"))["points"]
    print(
        f"  {kilometres:>6,.0f} km {' '.join(map(str, options)):<26} {run.seconds:7.1f} s {run.cpu_seconds:7.1f} s CPU "
        f"{run.megabytes:6,.0f} MB {points:>11,} points"
    )
    return run


def areas(folder: Path, kilometres: float) -> None:
    print("1, 10 and 100 times the area, on the full grid")
    previous = None
    for size in (kilometres, 10 * kilometres, 100 * kilometres):
        run = area(folder, size, "--threads", 2)
        # `check` reads and prepares the input and computes nothing.
        for_input = command("check", network(folder, size)).megabytes
        beyond = run.megabytes - for_input
        print(f"{'':12}{for_input:,.0f} MB for the program and its input, {beyond:,.0f} MB beyond that")
        if previous:
            time_ratio, memory_ratio = run.seconds / previous[0], beyond / previous[1]
            print(f"{'':12}{time_ratio:.1f} x the time, {memory_ratio:.2f} x the memory beyond the input")
        previous = run.seconds, beyond


def threads(folder: Path, kilometres: float) -> None:
    print("One and two threads, contour only")
    small, large = network(folder, kilometres), network(folder, 100 * kilometres)
    one, two = (float(measured("-c", PYTHON_CALL, small, large, count).output.split()[-1]) for count in (1, 2))
    print(f"  From the input to the polygon: {one:.1f} s and {two:.1f} s, {one / two:.2f} x as fast on two")
    one, two = (area(folder, 100 * kilometres, "--contour-only", "--threads", count).seconds for count in (1, 2))
    print(f"  The whole command, with start-up and writing: {one / two:.2f} x as fast on two")


def province(folder: Path, _: float) -> None:
    print("A province")
    area(folder, PROVINCE_KILOMETRES, "--contour-only", "--threads", 2)


MEASUREMENTS = {"areas": areas, "threads": threads, "province": province}


def with_measurements(
    parser: argparse.ArgumentParser, arguments: list[str] | None, known: Collection[str], default: list[str]
) -> argparse.Namespace:
    """The parsed arguments, with the names of the measurements to make."""
    parser.add_argument("measurements", nargs="*", default=default, help=", ".join(known))
    given = parser.parse_args(arguments)
    if unknown := set(given.measurements) - set(known):
        parser.error(f"no such measurement: {', '.join(unknown)}")
    return given


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kilometres", type=float, default=25, help="the length of the smallest network")
    given = with_measurements(parser, arguments, MEASUREMENTS, ["areas", "threads"])
    with tempfile.TemporaryDirectory() as name:
        print("Warming up, which compiles the kernels if needed")
        area(Path(name), given.kilometres, "--contour-only")
        for measurement in given.measurements:
            MEASUREMENTS[measurement](Path(name), given.kilometres)


if __name__ == "__main__":
    main()
