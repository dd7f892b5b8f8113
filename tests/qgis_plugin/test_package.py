"""The shape of the plugin, its Dutch and its ZIP."""

import ast
import configparser
import json
import sys
import zipfile
from string import Formatter

import build_plugin
from noisemap_qgis.client.language import DUTCH

import noisemap

TREES = {file: ast.parse(file.read_text("utf-8"), feature_version=(3, 9)) for file in build_plugin.PLUGIN.rglob("*.py")}


def test_it_imports_only_the_standard_library_and_qgis_and_its_client_not_even_that():
    for file, tree in TREES.items():
        names = [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and not node.level]
        foreign = {name.split(".")[0] for name in names} - sys.stdlib_module_names
        assert foreign <= (set() if file.parent.name == "client" else {"qgis"}), file.name


def test_every_text_has_its_dutch_with_the_same_fields():
    calls = [node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.Call)]
    assert {call.args[0].value for call in calls if getattr(call.func, "id", "") == "tr"} == DUTCH.keys()
    for pair in DUTCH.items():
        english, dutch = ({name for _, name, _, _ in Formatter().parse(text) if name} for text in pair)
        assert english == dutch, pair


def test_the_zip_has_one_folder_with_the_metadata_the_engine_and_its_description(tmp_path):
    (tmp_path / "engine.whl").touch()
    build_plugin.pack(tmp_path / "plugin.zip", tmp_path / "engine.whl", ["homepage=https://example.org"])
    (folder,) = zipfile.Path(tmp_path / "plugin.zip").iterdir()
    metadata = configparser.ConfigParser()
    metadata.read_string((folder / "metadata.txt").read_text("utf-8"))
    general = metadata["general"]
    assert (general["version"], general["homepage"]) == (noisemap.__version__, "https://example.org")
    assert all((folder / name).exists() for name in ("__init__.py", "LICENSE", general["icon"], "engine/engine.whl"))
    described = json.loads((folder / "engine/description-nl.json").read_text("utf-8"))
    assert described["commands"]["map"]["title"] == "Geluidkaart"
