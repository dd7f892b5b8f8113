"""The columns that only some methods read, so that a run can name those that have no effect in it."""

import re

import numpy as np

from noisemap.model.language import tr
from noisemap.model.matching import listed
from noisemap.model.model import SOURCE_LAYERS, Model, numbers

ROAD, RAIL, INDUSTRY, CNOSSOS, RMG2012 = "road", "rail", "industry", "cnossos", "rmg2012"
ANNEXES = {"roads": ROAD, "rails": RAIL, "industry": INDUSTRY, "wind_turbines": INDUSTRY}
# For each layer, patterns of columns and who reads them. A method that has more to say about a column says it itself.
READERS = {
    "buildings": {
        r"absorption(_\d+)?": {CNOSSOS},
        r"reflection(_(?!31$)\d+)?": {INDUSTRY, CNOSSOS},
        "reflection_31|profile_correction|cylinder": {INDUSTRY},
    },
    "screens": {r"absorption\w*_31": {INDUSTRY}, "trackside": {RAIL}},
    "roads": {"one_way|temperature": {CNOSSOS}, "wgh_road": {RMG2012}},
    "rails": {"cnossos_track|radius|squeal": {CNOSSOS}, "tram_condition": {RAIL}},
    "trains": {"vehicle|vehicles|idling": {CNOSSOS}, "braking": {RAIL}},
    "industry": {
        "source_ground": {CNOSSOS},
        "pitch|di_included|contour_method|double_screening|ignore_installation": {INDUSTRY},
    },
}
# These say nothing by being 0 or false.
SWITCHES = "cylinder|one_way|idling|braking|di_included|contour_method|double_screening|ignore_installation"


def note_idle_columns(model: Model, method: str) -> None:
    # A job may compute the sources of its input one at a time.
    given = {*model.layers, *(account.layer for account in model.accounts)}
    at_work = {method} | {ANNEXES[layer] for layer in SOURCE_LAYERS if layer in given and method != CNOSSOS}
    for layer in [layer for layer in READERS if layer in model]:
        patterns = [pattern for pattern, readers in READERS[layer].items() if not readers & at_work]
        idle = [name for name in model[layer] if any(re.fullmatch(pattern, name) for pattern in patterns)]
        # IMGeluid has the same properties for every kind of source.
        own = model[layer][np.isnan(numbers(model[layer], "register_version"))]
        for origin, rows in own[["origin", *idle]].groupby("origin", sort=False, observed=True):
            filled = [n for n in idle if (rows[n].fillna(0) if re.fullmatch(SWITCHES, n) else rows[n].notna()).any()]
            if filled:
                text = tr(
                    "These columns of the {layer} have no effect on these sources by the method {method}: {columns}.",
                    layer=layer,
                    method=method,
                    columns=listed(filled),
                )
                model.notes.add("warning", "idle-columns", text, origin=str(origin))
