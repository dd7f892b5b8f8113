import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from noisemap import InputError
from noisemap.engine.resume import TileStore
from noisemap.model import blocked_files
from noisemap.write.staging import LONGEST_TILE, Staging, staged_file

from helpers.command_line import contents, model_file

NAMES = ("a.txt", "b.txt", "c.txt")


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(blocked_files, "PAUSES", [0] * len(blocked_files.PAUSES))


def publish(folder, text):
    with Staging(folder, NAMES) as staging:
        for name in NAMES:
            (staging.new / name).write_text(text)
        staging.commit()


def test_results_replace_earlier_ones_and_their_sidecars_only(tmp_path):
    publish(tmp_path, "old")
    (tmp_path / "a.txt.aux.xml").write_text("statistics of the old file")
    (tmp_path / "mine.txt").write_text("mine")
    publish(tmp_path, "new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == dict.fromkeys(NAMES, "new") | {
        "mine.txt": "mine"
    }


def test_a_failure_leaves_no_folder_behind(tmp_path):
    with pytest.raises(KeyboardInterrupt), staged_file(tmp_path / "deep/er/x.csv", [".csv"]) as target:
        target.write_text("half")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("moves", range(6))
def test_an_interruption_between_any_two_moves_restores_all_earlier_results(tmp_path, monkeypatch, moves):
    publish(tmp_path, "old")
    before, count, replace = contents(tmp_path), iter(range(100)), Path.replace

    def interrupted(self, target):
        if next(count) == moves:
            raise KeyboardInterrupt
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, "new")
    assert contents(tmp_path) == before


def test_the_next_run_undoes_a_commit_that_was_killed(tmp_path):
    publish(tmp_path, "old")
    before = contents(tmp_path)
    script = f"""
import os, pathlib
from noisemap.engine.resume import TileStore
from noisemap.model import blocked_files
from noisemap.write.staging import LONGEST_TILE, Staging
count, replace = iter(range(9)), pathlib.Path.replace
pathlib.Path.replace = lambda self, target: os._exit(9) if next(count) == 4 else replace(self, target)
with Staging(pathlib.Path({str(tmp_path)!r}), {NAMES}) as staging:
    for name in {NAMES}:
        (staging.new / name).write_text("new")
    staging.commit()
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    with Staging(tmp_path, NAMES):
        pass
    assert contents(tmp_path) == before


def test_work_survives_a_failure_and_goes_with_success(tmp_path):
    with Staging(tmp_path, NAMES) as staging:
        staging.work.mkdir()
        (staging.work / "tile").write_text("done")
    assert (staging.work / "tile").exists()
    publish(tmp_path, "new")
    assert sorted(file.name for file in tmp_path.iterdir()) == list(NAMES)


def test_a_second_run_on_one_output_is_refused_and_harms_nothing(tmp_path):
    with Staging(tmp_path, NAMES) as first:
        (first.new / "a.txt").write_text("first")
        with pytest.raises(InputError, match="another run"):
            publish(tmp_path, "second")
        first.commit()
    assert (tmp_path / "a.txt").read_text() == "first"


def test_a_geopackage_that_is_open_as_in_qgis_is_refused(tmp_path):
    file = model_file(tmp_path / "out.gpkg")
    with closing(sqlite3.connect(file)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("SELECT * FROM roads").fetchall()
        with pytest.raises(InputError, match="open in another program"), staged_file(file, [".gpkg"]):
            pass


def test_a_file_that_windows_will_not_rename_is_refused(tmp_path, monkeypatch):
    def in_use(self, target):
        raise PermissionError

    publish(tmp_path, "old")
    monkeypatch.setattr(Path, "rename", in_use)
    with pytest.raises(InputError, match=r"a\.txt: is open in another program"):
        publish(tmp_path, "new")


@pytest.mark.parametrize(
    ("out", "message"), [("file/x.csv", "cannot write here"), ("folder.csv", "is a folder"), ("x.shp", "must be a")]
)
def test_impossible_outputs_are_refused(tmp_path, out, message):
    (tmp_path / "file").touch()
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(InputError, match=message), staged_file(tmp_path / out, [".csv"]):
        pass


def test_an_input_is_known_under_another_name(tmp_path):
    (tmp_path / "x.csv").write_text("input")
    (tmp_path / "link.csv").hardlink_to(tmp_path / "x.csv")
    with (
        pytest.raises(InputError, match="is an input"),
        staged_file(tmp_path / "link.csv", [".csv"], [tmp_path / "x.csv"]),
    ):
        pass


@pytest.mark.parametrize("refusals", [1, 3])
def test_a_move_that_a_virus_scanner_blocks_is_tried_again(tmp_path, monkeypatch, refusals):
    publish(tmp_path, "old")
    tries = Counter()

    def scanned(move):
        def blocked_at_first(self, target):
            tries[self, target] += 1
            if tries[self, target] <= refusals:
                raise PermissionError
            return move(self, target)

        return blocked_at_first

    for name in ("replace", "rename"):
        monkeypatch.setattr(Path, name, scanned(getattr(Path, name)))
    publish(tmp_path, "new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == dict.fromkeys(NAMES, "new")
    store = TileStore(tmp_path, "key")
    store.save((0, 0), {"level": [50.0]})
    assert store.load((0, 0))["level"] == [50.0]


def test_hidden_paths_are_little_longer_than_the_output(tmp_path):
    out = tmp_path / f"{'n' * 100}.csv"
    with staged_file(out, [".csv"]) as target:
        assert len(str(target)) <= len(str(out)) + 16
        target.touch()
    with Staging(tmp_path, NAMES) as staging:
        tile = TileStore(staging.work, "key").folder / "-1234_-1234.3fffff"
        assert len(str(tile)) <= len(str(staging.new / LONGEST_TILE)) + 1 <= len(str(tmp_path)) + 52


def test_a_name_that_leaves_no_room_is_refused_before_the_work(tmp_path):
    with pytest.raises(InputError, match="too long"), staged_file(tmp_path / f"{'n' * 248}.csv", [".csv"]):
        pass
    assert not list(tmp_path.iterdir())
