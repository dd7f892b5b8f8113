import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

from noisemap.engine import cluster
from noisemap.engine.progress import watched_by
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.levels import receiver_levels

from helpers.area_scenes import area_of, model_of, point, points_of, road, shape_of

distributed = pytest.importorskip("distributed")

ROADS = [road((0, y), (4000, y + 300)) for y in (0, 900, 1800)]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """The address of a scheduler, and its two workers: three processes on loopback."""
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(program, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOCAL, *options]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        file = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        options = ("--scheduler-file", file, "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        workers = [start("worker", *options) for _ in range(2)]
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_levels_are_those_of_one_thread(running):
    receivers = [{"geometry": point(17 * n, 11 * n), "height": 4} for n in range(200)]
    here, there = (
        receiver_levels(model_of(roads=ROADS, receivers=receivers), settings).layers["levels"]
        for settings in (Settings(threads=1), Settings(scheduler=running[0]))
    )
    assert here["lden"].notna().all()
    assert here.equals(there)


def test_workers_with_other_code_are_refused(running, monkeypatch):
    monkeypatch.setattr(cluster, "code_fingerprint", lambda: "another version")
    with pytest.raises(InputError, match="another version of noisemap"):
        area_of(model_of(roads=ROADS), scheduler=running[0])


def test_an_area_survives_the_death_of_a_worker(running):
    address, workers = running

    def kill_a_worker(step, done, expected):
        if done == 6:
            workers[0].kill()

    with watched_by(kill_a_worker):
        there = area_of(model_of(roads=ROADS), scheduler=address)
    here = area_of(model_of(roads=ROADS), threads=1)
    assert workers[0].poll() is not None
    assert shape_of(there).wkb == shape_of(here).wkb
    assert np.array_equal(points_of(there)["lden"], points_of(here)["lden"], equal_nan=True)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            area_of(model_of(roads=ROADS), scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_run_that_has_lost_its_workers_says_so(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "RECOUNT_SECONDS", 0.02)
    own = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **own) as local:
        workers = cluster.Cluster({}, local.scheduler_address)
        local.scale(0)
        for _ in range(600):
            if "has lost its workers" not in caplog.text:
                time.sleep(0.05)
        workers.close()
    assert caplog.text.count("has lost its workers") == 1
