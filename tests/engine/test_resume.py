import gc
import subprocess
import sys
import time

import numpy as np
import pyogrio
import pytest

from noisemap.engine import resume
from noisemap.engine.progress import watched_by
from noisemap.engine.resume import TileStore
from noisemap.model.settings import Settings
from noisemap.products.noise_map import buildings, noise_map

from helpers.area_scenes import X, Y, area_of, box, model_of, points_of, road, shape_of, table

ROADS = [road((0, 0), (2000, 300))]


def interrupt_after(tiles):
    def watcher(step, done, expected):
        if done == tiles:
            raise KeyboardInterrupt

    return watched_by(watcher)


def test_an_interrupted_run_goes_on_and_gives_the_same_area(tmp_path):
    with interrupt_after(3), pytest.raises(KeyboardInterrupt):
        area_of(model_of(roads=ROADS), work=tmp_path)
    resumed, fresh = area_of(model_of(roads=ROADS), work=tmp_path, threads=1), area_of(model_of(roads=ROADS))
    assert resumed.figures["tiles_resumed"] == 3
    assert resumed.figures["points"] == fresh.figures["points"]
    assert shape_of(resumed).wkb == shape_of(fresh).wkb


def test_an_interrupted_map_goes_on_among_its_facades(tmp_path, monkeypatch):
    houses = [{"geometry": box(x, 20, x + 8, 30), "height": 9} for x in range(0, 60, 12)]
    layers = {"roads": [road((0, 0), (60, 0))], "buildings": houses, "boundary": [{"geometry": box(0, 0, 60, 40)}]}
    monkeypatch.setattr(buildings, "POINTS_PER_JOB", 16)
    saved, save = [], TileStore.save
    monkeypatch.setattr(TileStore, "save", lambda store, tile, arrays: saved.append(save(store, tile, arrays)))
    fresh, every_tile = noise_map(model_of(**layers), Settings()), len(saved)

    def watcher(step, done, expected):
        if step == "Computing facades" and done == 3:
            raise KeyboardInterrupt

    saved.clear()
    with watched_by(watcher), pytest.raises(KeyboardInterrupt):
        noise_map(model_of(**layers), Settings(), tmp_path)
    resumed = noise_map(model_of(**layers), Settings(threads=1), tmp_path)
    assert len(saved) == every_tile
    assert resumed.layers["facade_points"].equals(fresh.layers["facade_points"])


@pytest.mark.parametrize(
    ("layers", "settings"),
    [
        ({"roads": [road((0, 0), (2000, 300), lv_night=101)]}, {}),
        ({"roads": [road((0, 0), (2000, 300.001))]}, {}),
        ({"declared_areas": [{"geometry": box(0, 0, 300, 300)}]}, {}),
        ({}, {"extra_heights": (4,)}),
        ({}, {"contour_only": True}),
        ({}, {"max_error": 0}),
        ({}, {"source": "provinciale-wegen"}),
    ],
)
def test_tiles_of_other_input_or_settings_are_not_used(tmp_path, layers, settings):
    area_of(model_of(roads=ROADS), work=tmp_path)
    assert area_of(model_of(**{"roads": ROADS} | layers), work=tmp_path, **settings).figures["tiles_resumed"] == 0


def test_tiles_of_other_code_are_not_used(tmp_path, monkeypatch):
    TileStore(tmp_path, "key").save((0, 0), {"values": np.ones(3)})
    assert TileStore(tmp_path, "key").find((0, 0)) is not None
    monkeypatch.setattr(resume, "code_fingerprint", lambda: "another version")
    assert TileStore(tmp_path, "key").find((0, 0)) is None


def test_a_damaged_tile_is_never_taken_for_a_whole_one(tmp_path):
    store = TileStore(tmp_path, "key")
    store.save((0, 0), {"values": np.arange(200.0)})
    (file,) = store.folder.iterdir()
    whole = file.read_bytes()
    for place in range(0, len(whole), 29):
        flipped = whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :]
        for damaged in (whole[:place], bytes(place), flipped):
            file.write_bytes(damaged)
            assert store.find((0, 0)) is None
    with pytest.raises(OSError, match="damaged"):
        store.load((0, 0))


def test_a_store_without_a_work_folder_leaves_nothing_behind():
    store = TileStore(None, "key")
    store.save((0, 0), {"values": np.ones(3)})
    folder = store.folder.parent
    del store
    gc.collect()
    assert not folder.exists()


def test_the_command_goes_on_after_a_kill(tmp_path):
    roads = [road((0, y), (5000, y + 300)) for y in (0, 700, 1400)]
    table(roads).to_file(tmp_path / "model.gpkg", layer="roads")
    out = tmp_path / "out"
    command = [sys.executable, "-m", "noisemap", "attention-area", tmp_path / "model.gpkg", "--out", out]
    command += ["--source", "gemeentewegen", "--threads", "1"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as first:
        while first.poll() is None and len(list(out.rglob("*.tile"))) < 2:
            time.sleep(0.01)
        first.kill()
    assert not (out / "attention_area.gpkg").exists()

    second = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Went on from an earlier run" in second.stdout + second.stderr
    assert not list(out.rglob("*.tile"))
    written = pyogrio.read_dataframe(out / "attention_area.gpkg", layer="attention_area")
    fresh = area_of(model_of(roads=roads))
    assert written.union_all().equals(shape_of(fresh))
    points = pyogrio.read_dataframe(out / "attention_area.gpkg", layer="grid_points")
    assert points.crs == 28992
    found = np.column_stack((points.geometry.x - X, points.geometry.y - Y, points["lden"]))
    assert np.array_equal(found, points_of(fresh)[["x", "y", "lden"]], equal_nan=True)
