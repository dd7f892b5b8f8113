"""Which articles and annexes a run applied, as keys of `VOCABULARY`."""

from collections.abc import Mapping
from typing import Any

from noisemap.model.kinds import KINDS
from noisemap.model.model import SOURCE_LAYERS


def applied_rules(record: Mapping[str, Any], sources: list[str], has_facades: bool) -> list[str]:
    """`sources` are the layers that were computed."""
    settings = record["settings"]
    methods = [f"law_{layer}" for layer in SOURCE_LAYERS if layer in sources]
    if record["command"] == "attention-area":
        data = "law_data_ceilings" if KINDS[settings["source"]].has_ceilings else "law_data_base_emission"
        trams = ["law_trams"] if {"roads", "rails"} <= set(sources) else []
        return ["law_area", "law_standard_value", "law_area_method", data, *trams, *methods]
    if record["command"] == "compare":
        return ["law_of_both"]
    exposure = ["law_classes", *(["law_assignment", "law_effects"] if "inhabitants" in record["figures"] else [])]
    if settings.get("method") == "cnossos":
        return ["law_cnossos", *exposure]
    if settings.get("method") == "rmg2012":
        return ["law_rmg2012", *exposure]
    return [
        *methods,
        *(["law_receivers", "law_incident", "law_rounding", "law_limits"] if has_facades else []),
        *(["law_combined"] if len(sources) > 1 else []),
        *(["law_cumulated"] if settings.get("cumulation") else []),
        *exposure,
    ]
