"""Industrial sites by themselves."""

import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import lden
from noisemap.model.propagation import Propagation
from noisemap.products.sites import site_models
from noisemap.read.load import load

from helpers.industry_scenes import SPECTRUM, box, codes, per_band, point, scene, source


def test_a_site_keeps_only_what_is_its_own():
    model = scene(
        sites=[box(-50, -50, 50, 50, id="a"), box(200, -50, 300, 50, id="b"), box(0, 900, 9, 909, id="empty")],
        industry=[source(id="fan"), source(shapely.Point(190, 0), id="quay"), source(site="b", id="named")],
        buildings=[box(40, 0, 60, 9, id="hall", height=9.0), box(100, 0, 110, 9, id="house", height=9.0)],
        ground=[box(0, -50, 210, 0, absorption=1.0), box(50, 0, 60, 50, absorption=0.5)],
        wind_turbines=[point(0, 9, height=90.0, **per_band("le", SPECTRUM))],
    )
    a, b = site_models(model)
    assert [(site.id, list(site.model["industry"]["id"])) for site in (a, b)] == [
        ("a", ["fan"]),
        ("b", ["quay", "named"]),
    ]
    assert list(a.model["buildings"]["id"]) == ["hall"]
    assert "buildings" not in b.model and "wind_turbines" not in a.model
    assert [list(site.model["ground"].area) for site in (a, b)] == [[2500], [500]]
    assert {"empty-site", "outside-site", "turbines-left-out"} <= codes(model)
    assert ("house",) in [note.features for note in model.notes]


def test_rows_with_one_id_are_one_site():
    (site,) = site_models(scene(sites=[box(-5, -5, 5, 5, id="a"), box(20, 0, 30, 10, id="a")], industry=[source()]))
    assert site.outline.area == 200


def test_without_sites_there_is_one_as_large_as_its_sources():
    buildings = [box(40, -5, 50, 5, id="between", height=9.0), box(40, 50, 50, 60, id="beside", height=9.0)]
    (site,) = site_models(scene(industry=[source(), source(shapely.Point(90, 0))], buildings=buildings))
    assert site.outline is None
    assert list(site.model["buildings"]["id"]) == ["between"]


def test_the_national_example_gives_levels_like_its_ceilings(shared):
    """Its values are called fictitious, but seem to be results over hard ground: a check of plausibility."""
    model = load([shared / "data" / "imgeluid" / "industrieterrein.gml"])
    (site,) = site_models(model)
    assert len(site.model["buildings"]) == len(model["buildings"])
    with Engine(site.model, Propagation(0.0, np.inf, purpose="reference-points"), threads=1) as engine:
        difference = (
            lden(engine.energies(engine.receivers(model["receivers"]))["industry"]) - model["receivers"]["ceiling"]
        )
    assert abs(difference.mean()) < 1.5
    assert difference.std() < model["receivers"]["ceiling"].std() / 2
