"""Vegetation, installations, housing, and the ground and air of a site."""

import numpy as np
import pytest
from pytest import approx

from helpers.industry_scenes import alone, box, calculation, direct, per_band, places, refusal, scene, source, term


def damped(name, *rows, row=None):
    return term(direct(scene(industry=[row or source()], **{name: list(rows)}), 100, 0, 2), name)


def test_vegetation():
    table, strip = np.array([0, 0, 0, 1, 1, 1, 1, 2, 3]), box(48, -20, 52, 20, height=4.6)
    assert damped("vegetation", strip) == approx(table)
    assert not damped("vegetation", strip | {"height": 4.5}).any()
    assert damped("vegetation", strip | {"deciduous": True}) == approx(table / 2)
    assert damped("vegetation", strip | per_band("damping", np.arange(9))) == approx(np.arange(9))
    assert damped("vegetation", *(box(x, -9, x + 3, 9, height=9.0) for x in range(10, 70, 10))) == approx(4 * table)


@pytest.mark.parametrize(
    ("kind", "per_metre", "most"),
    [
        ("a", [0, 0, 0.02, 0.03, 0.06, 0.09, 0.1, 0.1, 0.1], 10),
        ("b", [0, 0, 0.04, 0.06, 0.11, 0.17, 0.2, 0.2, 0.2], 20),
        ("tanks", [0, 0, 0.002, 0.005, 0.015, 0.02, 0.02, 0.02, 0.02], 10),
    ],
)
def test_installations_by_table_3_5(kind, per_metre, most):
    assert damped("installations", box(10, -9, 40, 9, height=9.0, type=kind)) == approx(30 * np.array(per_metre))
    model = scene(industry=[source()], installations=[box(-50, -50, 900, 50, height=90.0, type=kind)])
    assert term(direct(model, 800, 0, 2), "installations").max() == approx(most)


def test_installations_with_their_own_values():
    plant = box(-10, -9, 40, 9, height=9.0, max_damping=6.0, **per_band("damping", np.arange(9) / 40))
    assert damped("installations", plant) == approx(np.minimum(np.arange(9), 6), abs=1e-4)
    assert not damped("installations", plant, row=source(ignore_installation=True)).any()
    assert "damping is not known" in refusal(scene(industry=[source()], installations=[box(0, 0, 9, 9, height=9.0)]))


def test_housing():
    estate = box(80, -50, 200, 50, damping=4.0, damping_8000=7.0)
    assert damped("housing", estate) == approx([4] * 8 + [7])
    assert not damped("housing", estate | {"height": 1.0}).any()
    assert damped("housing", estate, box(60, -9, 70, 9, damping=5.0)) == approx([5] * 8 + [7])


def test_a_site_has_its_own_ground_and_air():
    site = box(-30, -30, 30, 30, absorption=0.2, **per_band("air", np.arange(1, 10)))
    model = scene(industry=[source()], sites=[site], ground=[box(15, -9, 45, 9, absorption=0.6)])
    path = direct(model, 500, 0, 2, ground=1)
    assert (path["bb"], path["bm"], path["bo"]) == approx(((15 * 0.2 + 30 * 0.6 + 15) / 60, 1, 1))
    assert term(path, "air") == approx(np.arange(1, 10) / 2)


def test_a_source_can_name_its_site():
    sites = [box(-30, -30, 30, 30, id="near"), box(100, 100, 130, 130, id="far", air_1000=10.0)]
    assert direct(scene(industry=[source(site="far")], sites=sites), 500, 0, 2)["air_1000"] == approx(5)
    assert "Did you mean 'near'" in refusal(scene(industry=[source(site="neer")], sites=sites))


def test_a_path_over_more_edges_than_fit_at_first():
    strips = [box(x, -5, x + 0.5, 5, absorption=1.0) for x in range(1, 400)]
    assert direct(scene(industry=[source()], ground=strips), 400, 0, 2)["bm"] == approx(0.5, abs=1e-3)


def test_no_points():
    assert calculation(alone()).energies(places((0, 0, 0))[:0]).shape == (0, 3)
