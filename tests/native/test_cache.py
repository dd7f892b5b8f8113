"""Compiled code is used again only while all that went into it is the same."""

import re

import pytest

from noisemap.methods.cnossos.kernel import line_sources
from noisemap.methods.rail.kernel import rail_energies
from noisemap.methods.road import terms
from noisemap.methods.road.kernel import built_up
from noisemap.methods.sectors import path_level, reflection, work
from noisemap.native import cache
from noisemap.native.cache import code_digest


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (reflection, "THREE_DECIBELS", 0.5),
        (reflection, "WAVELENGTHS", reflection.WAVELENGTHS * 2),
        (path_level, "finite_height_passed", reflection.curvature),
    ],
)
def test_the_key_follows_formulas_and_constants(monkeypatch, module, name, value):
    before = code_digest(built_up)
    monkeypatch.setattr(module, name, value)
    assert code_digest(built_up) != before


def test_the_key_follows_the_fields_of_an_argument(monkeypatch):
    before = code_digest(built_up)
    monkeypatch.setattr(work.World, "_fields", work.World._fields[::-1])
    assert code_digest(built_up) != before


def test_another_methods_formula_does_not_change_the_key(monkeypatch):
    before = code_digest(rail_energies)
    monkeypatch.setattr(terms, "DIFFRACTOR_LIFT", 1.0)
    assert code_digest(rail_energies) == before


@pytest.mark.parametrize("kernel", [built_up, rail_energies, line_sources])
def test_the_key_holds_no_address_of_this_process(kernel):
    assert [part for part in cache._described(kernel, set()) if re.search(" at 0x", part)] == []
