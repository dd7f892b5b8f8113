"""Programs and files from every release keep working."""

import json
import zipfile
from pathlib import Path

import pytest

import noisemap

from helpers import interface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def promised(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def study(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with zipfile.ZipFile(release / "study.zip") as archive:
        archive.extractall(folder)
    return folder


def lost(promised, present):
    gone = [key for key in promised if key not in present]
    return gone + [
        (key, name) for key in promised if key in present for name in promised[key] if name not in present[key]
    ]


@pytest.mark.parametrize("part", ["commands", "functions", "settings", "layers", "columns"])
def test_every_released_name_remains(promised, part):
    assert lost(promised[part], interface.listing()[part]) == []


def test_a_released_project_runs_and_gives_every_released_output(promised, study):
    jobs = noisemap.run(study / "project.toml")
    assert list(jobs["message"][jobs["status"] != "done"]) == []
    assert lost(promised["outputs"], interface.outputs(study / "results")) == []


def test_a_stored_map_can_be_compared_with_a_new_one(study, tmp_path):
    noisemap.noise_map(study / "project.toml", out=tmp_path)
    compared = noisemap.compare(study / "stored/map", tmp_path)
    assert len(compared["buildings"]) == 1
    assert len(compared["exposure_change"]) > 0


@pytest.mark.parametrize("base", ["emission.gpkg", "delivery.zip"])
def test_a_stored_emission_or_delivery_is_a_base_year(study, base):
    monitored = noisemap.base_emission(study / "model.gpkg", base=study / "stored" / base)
    assert sorted(monitored["id"]) == ["main", "side"]
    # A delivery is rounded to 0.1 dB.
    assert list(monitored["difference"]) == pytest.approx([0, 0], abs=0.051)


def test_a_stored_delivery_opens_whole(study):
    layers = noisemap.convert(study / "stored/delivery.zip")
    assert list(layers["roads"]["lv_day"]) == [600, 600]
    assert len(layers["register_areas"]) == 1
