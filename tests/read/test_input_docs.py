"""The pages on input and project files say what the code does."""

import re

import column_reference
import pytest

from noisemap.jobs.init import init
from noisemap.model.layers import LAYERS
from noisemap.model.settings import Surface
from noisemap.read import project
from noisemap.read.formats import RASTER_SUFFIXES, TABLE_SUFFIXES
from noisemap.read.parts import input_layer
from noisemap.read.presets import PRESETS
from noisemap.read.sources import Join, Source, Traffic

DOCS = column_reference.PAGE.parents[1]


def text(page):
    return (DOCS / page).read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"```toml\n(.*?)```", text(page), re.DOTALL)


def test_the_column_reference_is_current():
    assert text("reference/columns.md") == column_reference.page(), "Run: make generated"


def test_every_layer_preset_and_kind_of_file_is_described():
    written = text("reference/input.md")
    names = (*LAYERS, *(preset.name for preset in PRESETS), *TABLE_SUFFIXES, *RASTER_SUFFIXES)
    assert [name for name in names if f"`{name}`" not in written] == []


@pytest.mark.parametrize("name", LAYERS)
def test_no_name_means_two_columns(name):
    spellings = [spelling for column in input_layer(name).columns for spelling in column.spellings]
    assert len(spellings) == len(set(spellings))


def test_every_key_of_a_project_is_described():
    tables = (project._Document, Source, Join, Traffic, Surface)
    keys = [*project.JOB_KEYS, *(key for table in tables for key in table.model_fields)]
    assert [key for key in keys if not re.search(f"`{key}`|\n{key} = ", text("reference/project-files.md"))] == []


@pytest.mark.parametrize(
    "example",
    [*examples("reference/project-files.md"), *examples("reference/base-data.md")],
    ids=lambda example: str(len(example)),
)
def test_the_examples_are_valid_projects(tmp_path, example):
    (tmp_path / "project.toml").write_text("format = 1\n" + example.removeprefix("format = 1"), encoding="utf-8")
    read = project.read_project(tmp_path / "project.toml")
    assert read.layers or read.surfaces or read.jobs


def test_the_how_to_of_the_bgt_keeps_every_building(tmp_path, shared):
    (tmp_path / "extract.zip").write_bytes((shared / "data/downloads/bgt-otterlo-citygml.zip").read_bytes())
    typed = re.findall(r"`(\w+\.csv)`:\n\n```\n(.*?)```", text("how-to/bgt.md"), re.DOTALL)
    for name, content in typed:
        (tmp_path / name).write_text(content)
    path = init(tmp_path / "extract.zip", *(tmp_path / name for name, _ in typed), out=tmp_path / "project.toml")
    assert examples("how-to/bgt.md")[0] in path.read_text(encoding="utf-8")
    assert list(project.read_project(path).layers) == ["buildings", "roads", "boundary", "ground"]
