"""The length of each switch (wissel), which sets how densely its joints lie."""

from collections import defaultdict

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers
from noisemap.model.notes import Notes

FIRST_SWITCH_CODE = 3
TOUCHING = 0.05


def switch_lengths(rails: gpd.GeoDataFrame, notes: Notes) -> Array:
    """L of table 2.4 for rails with m = 3 or 4: as given, or the length of their chain of switch sections."""
    lengths, joints = numbers(rails, "switch_length"), numbers(rails, "joints")
    unknown = np.isnan(lengths) & (joints >= FIRST_SWITCH_CODE)
    text = tr("Is taken as the length of the touching switch sections along the route; this reading is not confirmed.")
    remedy = tr("Give the length of the whole switch, from weld to weld.")
    notes.about(rails, unknown, "provisional", "switch-length", text, remedy, "switch_length")
    for code in np.unique(joints[unknown]):
        which = unknown & (joints == code)
        lengths[which] = _chain_lengths(np.asarray(rails.geometry.values)[which])
    return lengths


def _chain_lengths(lines: Array) -> Array:
    """A chain goes straight on where it forks, and never doubles back into a switch's other branch."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    first = np.searchsorted(owner, np.arange(len(lines)))
    last = np.append(first[1:], len(owner)) - 1
    # The ends of line k are 2k and 2k + 1.
    ends, inner = np.column_stack([first, last]).ravel(), np.column_stack([first + 1, last - 1]).ravel()
    outward = xy[ends] - xy[inner]
    outward /= np.maximum(np.hypot(*outward.T), 1e-12)[:, None]
    options = defaultdict(list)
    for a, b in KDTree(xy[ends]).query_pairs(TOUCHING):
        if (bend := outward[a] @ outward[b]) < 0:
            options[a].append((bend, b))
            options[b].append((bend, a))

    own = shapely.length(lines)
    lengths = np.zeros(len(lines))
    for line in range(len(lines)):
        chain = {line}
        for end in (2 * line, 2 * line + 1):
            while options[end] and (entry := min(options[end])[1]) // 2 not in chain:
                chain.add(entry // 2)
                end = entry ^ 1
        lengths[line] = own[sorted(chain)].sum()
    return lengths
