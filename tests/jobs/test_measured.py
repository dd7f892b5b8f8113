"""`source-power` and `measured` from files to files."""

import pandas as pd
import pytest

import noisemap
from noisemap import InputError
from noisemap.model.measured_tables import MEASURED

from helpers.measurements import X, Y, bands, industry


@pytest.mark.parametrize("kind", MEASURED)
def test_each_example_is_worked_out_without_a_failed_condition(kind, tmp_path):
    noisemap.measured(kind, example=True, out=tmp_path / "example.csv")
    model = {"industry": industry([(0, 0, 2)])} if kind == "comparison" else {}
    tables = noisemap.measured(kind, tmp_path / "example.csv", out=tmp_path / "result.csv", language="nl", **model)
    assert len(pd.read_csv(tmp_path / "result.csv")) == len(next(iter(tables.values()))) > 0
    assert "failed" not in set(tables["conditions"]["status"])


@pytest.mark.parametrize("suffix", [".gpkg", ".csv"])
def test_a_survey_with_coordinates_computes_as_it_is(suffix, tmp_path):
    noisemap.source_power(example=True, out=tmp_path / "survey.csv")
    sources = noisemap.source_power(tmp_path / "survey.csv", out=tmp_path / f"sources{suffix}")
    assert (len(sources), sources["conditions_failed"].sum()) == (9, 0)
    assert sources.set_index("id")["contour_method"].dropna().to_dict() == {"plant": 1}
    houses = pd.DataFrame({"x": [X + 50], "y": Y - 200, "height": 5})
    written = noisemap.levels(industry=tmp_path / f"sources{suffix}", receivers=houses)
    assert written["lden"].tolist() == pytest.approx(noisemap.levels(industry=sources, receivers=houses)["lden"])


def test_a_turbines_curve_computes_as_it_is(tmp_path):
    noisemap.source_power(example=True, out=tmp_path / "survey.csv")
    curve = noisemap.source_power(tmp_path / "survey-turbine.csv", out=tmp_path / "curve.csv").set_index("wind_speed")
    place = pd.DataFrame({"x": [X], "y": Y, "height": 100})
    wind = pd.DataFrame([{"wind_speed": 8, "percent_day": 100, "percent_evening": 100, "percent_night": 100}])
    at_8 = curve.loc[8].filter(regex=r"lw_\d").rename(lambda name: name.replace("lw", "le")).to_dict()
    houses = place.assign(x=X + 400, height=5)
    by_curve = noisemap.levels(
        wind_turbines=place, power_curves=tmp_path / "curve.csv", wind_distributions=wind, receivers=houses
    )
    assert by_curve["lden"].tolist() == pytest.approx(
        noisemap.levels(wind_turbines=place.assign(**at_8), receivers=houses)["lden"]
    )


def test_a_table_as_dutch_excel_saves_it(tmp_path):
    path = tmp_path / "meting.csv"
    path.write_bytes(
        "Bronmetingen café\r\nkenmerk;methode;bol;afstand (m);LAeq 31,5\r\n"
        "ventilator;II.2;heel;2,5;60,5\r\n;;;;60,5\r\n".encode("cp1252")
    )
    assert noisemap.source_power(path)[["id", "lw_31"]].to_numpy().tolist() == [
        ["ventilator", pytest.approx(79.45, abs=0.01)]
    ]


def test_all_faults_are_told_at_once_and_nothing_is_written(tmp_path):
    row = {"method": "II.2", "sphere": "half", **bands("lp", 70)}
    rows = [row | {"id": "a"}, row | {"id": "b", "distance": 3}, row | {"id": "b", "distance": 4}]
    with pytest.raises(InputError, match=r"(?s)feature a, column 'distance': Is empty.*feature b.*both 3.0 and 4.0"):
        noisemap.source_power(pd.DataFrame(rows), out=tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


def test_neither_an_example_nor_a_result_replaces_the_measurements(tmp_path):
    noisemap.measured("screen", example=True, out=tmp_path / "a.csv")
    with pytest.raises(InputError, match="exists already"):
        noisemap.measured("screen", example=True, out=tmp_path / "a.csv")
    with pytest.raises(InputError, match="is an input"):
        noisemap.measured("screen", tmp_path / "a.csv", out=tmp_path / "a.csv")
