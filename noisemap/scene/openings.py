"""The opening under a floating screen, which lets less sound through as it gets narrower."""

import geopandas as gpd
import numpy as np

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.scene.arrays import NO_DECK
from noisemap.scene.buildings import Roofs
from noisemap.scene.edges import level_at
from noisemap.scene.land import SURVEYS_DIFFER, Land
from noisemap.scene.screens import support_levels
from noisemap.scene.stacks import SUPPORT_REACH, alongside

# From this height on an opening counts in full.
WIDE_OPEN = 1.3


def narrow_openings(edges: Array, screens: gpd.GeoDataFrame, land: Land, roofs: Roofs) -> None:
    """Lower the underside that the sound has to bend round: all but closed, as far as the top is high."""
    is_free = edges["floating"] & (edges["deck"] == NO_DECK)
    if not is_free.any():
        return
    top, underside = level_at(edges, "top", 0.5), level_at(edges, "foot", 0.5) - edges["skirt"]
    sill = support_levels(edges, land, roofs)
    upper, lower, share, _ = alongside(edges, SUPPORT_REACH)
    below = level_at(edges[lower], "top", share.mean(axis=1))
    np.maximum.at(sill, upper, np.where(below < underside[upper], below, -np.inf))
    closed = ((WIDE_OPEN - underside + sill) / (WIDE_OPEN - SURVEYS_DIFFER)).clip(0, 1) * is_free
    edges["skirt"] += closed**2 * (top - sill)
    text = tr(
        "Leaves an opening of less than {wide_open:g} m beneath it. The law has no rule for that; a part of the sound "
        "is let through.",
        wide_open=WIDE_OPEN,
    )
    rows = np.isin(np.arange(len(screens)), edges["feature"][closed > 0])
    land.notes.about(screens, rows, "warning", "narrow-opening", text, tr("Close the gap if they touch in reality."))
