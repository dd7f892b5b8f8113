import pytest

import noisemap

from helpers.measure_scenes import CLUSTER, home, motorway, railway, studied, wall
from helpers.road_scenes import block

HOUSE = block(0, 40, 10, 50, height=6, dwellings=1)
BAD = {
    "Overlaps another cluster": {"clusters": [CLUSTER, block(150, 20, 300, 90, id="east")]},
    "names another, so it would be counted twice": {"receivers": [home(cluster="south")]},
    "Lies on another one": {"buildings": [HOUSE | {"id": "a"}, HOUSE | {"id": "b", "height": 7}]},
    "features a, b: Lies on another one": {"receivers": [home(id="a"), home(id="b")]},
    "Holds no noise-sensitive building": {"buildings": [HOUSE | {"dwellings": 0}]},
    "No source is in range of cluster north; the nearest lies 150 m": {"receivers": [home(0, 150)], "max_distance": 99},
    "Industry has no measure points": {"source": "industrieterreinen"},
    "Say which kind of source": {"source": None},
    "there are no rijkswegen with traffic": {"roads": [motorway(source_kind="gemeentewegen")]},
    "Runs along a driving line": {"measures": [wall(-50, 50, 3, y=0)]},
    "column 'height': Has no height": {"measures": [wall(-50, 50)]},
    "Is no measure for the rijkswegen": {"measures": [wall(-50, 50, y=0, measure="rail_damper")]},
    "Covers no driving line": {"measures": [wall(-50, 50, measure="thin_layer")]},
    "lies along no screen": {"measures": [wall(-50, 50, measure="t_top")]},
    "Names a cluster that does not exist": {"measures": [wall(-50, 50, 3, cluster="south")]},
    "it is a mini screen": {"rails": [railway()], "measures": [wall(-50, 50, 0.8, y=2)]},
    "Does not join the other lines": {"search": True, "screen_lines": [wall(-50, -10), wall(10, 50)]},
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_named_and_leaves_no_output(message, tmp_path):
    with pytest.raises(noisemap.InputError, match=message):
        studied(**BAD[message], out=tmp_path / "out")
    assert not list(tmp_path.rglob("*.*"))


def test_a_measure_without_a_row_takes_the_users_points_and_conditions_are_told(caplog):
    dampers = wall(-15, 15, y=0, measure="rail_damper", id="short")
    result = studied(rails=[railway()], measures=[wall(-50, 50, 0.8, y=2, id="mini", measure_points=777), dampers])
    assert result["variants"]["measure_points"].tolist() == [0, 777, 30 * 29]
    assert "Gets dampers over less than 79 m" in caplog.text and "Shares its id" not in caplog.text
