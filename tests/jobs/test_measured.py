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


def test_a_survey_with_coordinates_computes_as_it_is(tmp_path):
    noisemap.source_power(example=True, out=tmp_path / "survey.xlsx")
    sources = noisemap.source_power(tmp_path / "survey.xlsx", out=tmp_path / "sources.gpkg")
    assert (len(sources), sources["conditions_failed"].sum()) == (9, 0)
    assert sources.set_index("id")["contour_method"].dropna().to_dict() == {"plant": 1}
    houses = pd.DataFrame({"x": [X + 50], "y": Y - 200, "height": 5})
    written = noisemap.levels(industry=tmp_path / "sources.gpkg", receivers=houses)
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


@pytest.mark.parametrize(
    "form",
    [
        "%d-%m-%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d/%m/%Y %H:%M",
        "%Y/%m/%d %H:%M",
        "%Y%m%d %H:%M",
        "serial",
        "two columns",
    ],
)
def test_times_as_people_write_them(form):
    table = noisemap.measured("lden", example=True)["lden"].head(170)
    times = pd.to_datetime(table["time"])
    if form == "two columns":
        table = table.assign(date=times.dt.normalize(), time=times.dt.time)
    else:
        days = (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        table = table.assign(time=days.round(6) if form == "serial" else times.dt.strftime(form))
    assert noisemap.measured("lden", table)["hours"]["time"].tolist() == times.tolist()


def test_a_name_in_another_case_is_the_same_item(caplog):
    table = pd.DataFrame({"id": ["Fan", "fan."], "method": "I.2", "sphere": "whole", "distance": 1, "lp": 70})
    assert noisemap.source_power(table)["id"].tolist() == ["Fan"]
    assert "'fan.' is read as 'Fan'" in caplog.text


def test_a_sheet_shows_the_working_and_keeps_names_as_text(tmp_path):
    row = {"id": "<b>=1+1", "method": "II.2", "sphere": "half", "distance": 10, "size": 8, **bands("lp", 70)}
    noisemap.source_power(pd.DataFrame([row]), out=tmp_path / "power.xlsx")
    page = (tmp_path / "power.report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert all(text in page for text in ("Sheet &lt;b&gt;=1+1", "10 lg 4πR²", "31.0", "99.0", "not met", "size = 8"))
    assert pd.read_excel(tmp_path / "power.xlsx")["id"].tolist() == [row["id"]]
