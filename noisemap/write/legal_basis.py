"""Which articles and annexes a run applied, as keys of `VOCABULARY`, and which versions of them."""

from collections.abc import Collection, Sequence

from noisemap.model.kinds import Kind
from noisemap.model.language import Phrase, tr
from noisemap.model.model import SOURCE_LAYERS
from noisemap.model.settings import Settings

# The texts that the methods follow, each with the rules that call for it.
VERSIONS = {
    Phrase("annexes IVc, IVd and IVe of 25 July 2024"): (
        "law_area_method",
        "law_base_emission",
        "law_roads",
        "law_measured_road",
    ),
    Phrase("annex IVf of 1 July 2026, with the tables of Stcrt. 2023, 35239"): ("law_rails",),
    Phrase("annex IVg of 1 January 2024"): ("law_reference_points",),
    Phrase("annex IVh of 1 January 2024, with the formulas of its draft of 2019"): ("law_industry",),
    Phrase("the draft of 2019 of annex IVi"): ("law_wind_turbines",),
    Phrase("annex XXXIII of 1 January 2024, with the formulas of its predecessor of 2022"): ("law_cnossos",),
    Phrase("the method of measurement as in its draft of 2019"): tuple(
        f"law_measured_{name}" for name in ("industry", "turbine", "rail", "shooting")
    ),
    Phrase("annex IVj as in an unofficial copy of October 2024"): ("law_measure_points",),
    Phrase("RMG2012 as of 2017"): ("law_rmg2012",),
}


def law_versions(rules: Sequence[str]) -> str:
    if not set(rules) - {"law_of_both"}:
        return ""
    annexes = [tr(version) for version, keys in VERSIONS.items() if set(keys) & set(rules)]
    return "; ".join([tr("Bkl of 1 October 2026; Omgevingsregeling of 1 July 2026"), *annexes]) + "."


def area_rules(kind: Kind, layers: Collection[str]) -> list[str]:
    data = "law_data_ceilings" if kind.has_ceilings else "law_data_base_emission"
    trams = ["law_trams"] if "roads" in layers and "rails" in layers else []
    return ["law_area", "law_standard_value", "law_area_method", data, *trams, *_methods(layers)]


def map_rules(settings: Settings, sources: Collection[str], has_facades: bool, has_people: bool) -> list[str]:
    exposure = ["law_classes", *(["law_assignment", "law_effects"] if has_people else [])]
    if settings.method != "omgevingswet":
        return [f"law_{settings.method}", *exposure]
    return [
        *_methods(sources),
        *(["law_receivers", "law_incident", "law_rounding", "law_limits"] if has_facades else []),
        *(["law_combined"] if len(sources) > 1 else []),
        *(["law_cumulated"] if settings.cumulation else []),
        *exposure,
    ]


def _methods(layers: Collection[str]) -> list[str]:
    return [f"law_{layer}" for layer in SOURCE_LAYERS if layer in layers]
