import shutil
from pathlib import Path

import geopandas as gpd
import nbformat
import pytest
from nbclient import NotebookClient
from shapely import box

import noisemap
from noisemap.example_town.town import town_layers
from noisemap.read.project import read_project

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return noisemap.example(tmp_path_factory.mktemp("checkout") / "data/town")


def test_the_town_is_the_same_each_time_and_sound():
    town = town_layers()
    assert all(rows.equals(town[name]) for name, rows in town_layers().items())
    buildings = town["buildings"]
    assert buildings.is_valid.all() and buildings["inhabitants"].sum() > 1000
    assert buildings.union_all().area == pytest.approx(buildings.area.sum(), rel=1e-3)
    assert not buildings.intersects(town["roads"].union_all().union(town["rails"].union_all()).buffer(4)).any()


def test_check_finds_a_fault_in_the_delivery_table(project):
    text = project.with_name("delivery.toml").read_text(encoding="utf-8")
    faulty = project.with_name("faulty.toml")
    faulty.write_text(text.replace("version = 1 ", 'version = "first" ').split("[[jobs]]")[0], encoding="utf-8")
    (message,) = noisemap.check(faulty).query("severity == 'error'")["message"]
    assert "version" in message


def test_an_edited_example_is_not_replaced(project):
    with pytest.raises(noisemap.InputError, match="exists already"):
        noisemap.example(project.parent)


@pytest.mark.pictures
def test_the_example_runs_and_is_warned_only_of_being_one(project, caplog):
    # The map of the whole town would take a minute.
    centre = gpd.GeoDataFrame(geometry=[box(168_420, 497_420, 168_560, 497_540)], crs=28992)
    centre.to_file(project.with_name("town.gpkg"), layer="boundary")
    town_layers()["plan"].query("id == 'Hof 1'").to_file(project.with_name("town.gpkg"), layer="plan")
    jobs = noisemap.run(project, project.with_name("delivery.toml"))
    assert jobs["status"].tolist() == ["done"] * 11, jobs["message"].tolist()
    assert all(Path(out).exists() for out in jobs["out"])
    notes = [record.note for record in caplog.records if hasattr(record, "note")]
    # IMGeluid has no place for the junction of a municipal road.
    warned = [note.code for note in notes if note.severity in ("warning", "repair")]
    assert warned == ["delivery-example", "delivery-loses"]


def test_each_config_is_valid_for_the_example(project):
    configs = Path(shutil.copytree(ROOT / "configs", project.parents[2] / "configs"))
    assert noisemap.run(configs / "deliver.toml")["status"].tolist() == ["done"]
    for config in configs.glob("*.toml"):
        assert read_project(config).jobs[-1].command == config.stem
        assert noisemap.check(config).query("severity == 'error'")["message"].tolist() == []


def pictures_in(notebook):
    return sum("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ()))


@pytest.mark.parametrize(("name", "pictures"), [("attention_area", 2), ("before_and_after", 3)])
def test_the_notebook_runs_and_draws(name, pictures):
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    stored = pictures_in(notebook)
    NotebookClient(notebook, timeout=600).execute()
    assert stored == pictures_in(notebook) == pictures
