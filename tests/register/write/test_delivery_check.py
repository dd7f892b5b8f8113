"""`check` finds what `deliver` would refuse, without computing."""

import pytest
import shapely

import noisemap

from helpers.imgeluid_scenes import layer, layers_for, write_project


def errors(project):
    findings = noisemap.check(project)
    return " ".join(findings["message"][findings["severity"] == "error"])


@pytest.mark.parametrize(
    ("section", "message"),
    [('supplier = "12"', "no KvK number"), ('type = "monitoring"\nbase = "absent.zip"', "absent.zip")],
)
def test_a_wrong_delivery_section(tmp_path, section, message):
    assert message in errors(write_project(tmp_path, "gemeentewegen", delivery=section))


def test_source_data_that_imgeluid_cannot_take(tmp_path):
    given = layers_for("rijkswegen")
    assert errors(write_project(tmp_path, "rijkswegen", given)) == ""
    given["junctions"] = layer([shapely.Point(120, 0)], type="junction", q=0.8)
    assert "takes a q of 1, 2/3 or 1/2" in errors(write_project(tmp_path, "rijkswegen", given, name="odd"))
    assert not list(tmp_path.glob("*.zip"))
