import numpy as np
import pytest

from noisemap.model.layers import FLOWS
from noisemap.read.load import load

from helpers.user_files import frame, line, noted, project, refusal

HOURLY = "traffic.hourly = [6.5, 3.5, 1]\n"


def daily(tmp_path, text="", **columns):
    count = max(len(values) for values in columns.values())
    frame([line((0, y), (99, y)) for y in range(count)], speed=50, **columns).to_file(tmp_path / "roads.gpkg")
    return project(tmp_path, f'[layers.roads]\nfile = "roads.gpkg"\n{text}')


def flows(path):
    return load([path])["roads"][FLOWS].to_numpy()


def test_a_total_with_percentages_in_columns(tmp_path):
    shares = {"share_lv": [90], "share_mv": [6], "share_zv": [4], "pct_lv_nacht": [80], "pct_zv_nacht": [14]}
    path = daily(tmp_path, etmaal=[10_000], daguur=[6.5], avonduur=[3.5], nachtuur=[1], **shares)
    assert flows(path)[0] == pytest.approx([585, 315, 80, 39, 21, 6, 26, 14, 14])


def test_a_total_with_the_projects_percentages(tmp_path):
    path = daily(tmp_path, HOURLY + "traffic.shares = [90, 6, 4]", daily=[1000, 0, -999])
    expected = [[58.5, 31.5, 9, 3.9, 2.1, 0.6, 2.6, 1.4, 0.4], [0] * 9, [np.nan] * 9]
    assert flows(path) == pytest.approx(np.array(expected), nan_ok=True)


def test_totals_per_category_with_buses_as_medium_heavy(tmp_path):
    text = HOURLY + "traffic.hourly_zv = [6, 3, 2]"
    path = daily(tmp_path, text, lv_daily=[1000], mv_daily=[60], zv_daily=[200], bus_daily=[40], moped_daily=[400])
    assert flows(path)[0] == pytest.approx([65, 35, 10, 6.5, 3.5, 1, 12, 6, 4])
    assert load([path])["roads"]["moped_evening"][0] == pytest.approx(14)


def test_hourly_flows_win_where_a_road_has_them(tmp_path):
    hourly = {name: [7, None] for name in FLOWS}
    path = daily(tmp_path, HOURLY + "traffic.shares = [100, 0, 0]", daily=[1000, 1000], **hourly)
    assert flows(path)[:, 0] == pytest.approx([7, 65])


def test_hourly_flows_that_contradict_the_total_are_said(tmp_path):
    percentages = {name: [{"lv": 92, "mv": 5, "zv": 3}[name[:2]]] * 2 for name in FLOWS}
    path = daily(tmp_path, id=["shares", "counts"], etmaal=[5000, 2410], **percentages)
    assert noted(load([path]), "daily-differs") == ["shares"]


@pytest.mark.parametrize("form", ["% {} {}", "{}_{} (%)"])
def test_a_percent_sign_makes_a_share_of_a_count(tmp_path, form):
    shares = {
        form.format(category, period): [share]
        for category, share in (("LV", 90), ("MV", 6), ("ZV", 4))
        for period in ("dag", "avond", "nacht")
    }
    path = daily(tmp_path, etmaal=[1000], **{"daguur %": [6.5], "avonduur %": [3.5], "nachtuur %": [1]}, **shares)
    assert flows(path)[0] == pytest.approx([58.5, 31.5, 9, 3.9, 2.1, 0.6, 2.6, 1.4, 0.4])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("traffic.shares = [90, 6, 4]", "no distribution over day, evening and night"),
        (HOURLY, "no percentages of light, medium and heavy"),
        (HOURLY + "traffic.shares = [0.9, 0.06, 0.04]", "add up to 1%"),
        ("traffic = { hourly = [78, 14, 8], shares = [90, 6, 4] }", "add up to 1056%"),
    ],
)
def test_there_is_no_silent_default(tmp_path, text, cause):
    assert cause in refusal(daily(tmp_path, text, daily=[1000]))


def test_a_sum_that_is_a_little_off_is_used_and_flagged(tmp_path):
    path = daily(tmp_path, "traffic = { hourly = [6.5, 3, 1], shares = [100, 0, 0] }", daily=[1000])
    assert flows(path)[0, 1] == pytest.approx(30)
    assert noted(load([path]), "percentage-sum") == ["1"]


def test_a_missing_category_is_not_zero(tmp_path):
    columns = {"lv_daily": [1000], "mv_daily": [-999], "zv_daily": [0]}
    assert "Unknown is not zero" in refusal(daily(tmp_path, HOURLY, **columns))
    assert flows(daily(tmp_path, HOURLY + "values.mv_daily = 0", **columns))[0, 3] == 0


def test_roads_without_any_traffic_column_are_refused(tmp_path):
    assert "Lacks 'lv_day'" in refusal(daily(tmp_path, surface=[1]))


def test_a_refused_count_is_not_also_called_missing():
    roads = frame([line((0, 0), (99, 0))], lv_daily="veel", mv_daily=10, zv_daily=5, hourly_day=6.5)
    message = refusal(roads=roads.assign(hourly_evening=3.5, hourly_night=1))
    assert "'veel' is not a number" in message and "lv_daily = 0" not in message
