"""What IVf 3.3.4 adds to the standard embankment (standaard talud): a screen under each track, and a soft top."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.structures import RAILS
from noisemap.methods.sources.track_bed import BALLASTED_TRACKS
from noisemap.model.acoustics import Array
from noisemap.model.model import numbers
from noisemap.scene.arrays import CREST
from noisemap.scene.crests import EARTHWORK_LOSS
from noisemap.scene.edges import new_edges, stand_on
from noisemap.scene.land import Land
from noisemap.scene.ways import EMBANKMENT, footprint, surfaces


class Embankments(NamedTuple):
    beds: Array  # the blunt screen under each track
    soft_top: shapely.Geometry


def build_embankments(rails: gpd.GeoDataFrame, land: Land) -> Embankments:
    ways = land.ways[(land.ways["layer"] == RAILS) & (land.ways["structure"] == EMBANKMENT) & land.ways["is_raised"]]
    soft = np.isin(numbers(rails, "track"), BALLASTED_TRACKS)[ways["feature"]]
    solid = ways[~ways["is_afloat"]]
    beds = new_edges(CREST, solid["xyz"][:, 0], solid["xyz"][:, 1], solid["feature"])
    stand_on(land, beds)
    beds["layer"], beds["profile_loss"] = RAILS, EARTHWORK_LOSS
    beds["top0"], beds["top1"] = solid["xyz"][:, :, 2].T + solid["crown"]
    return Embankments(beds, footprint(surfaces(ways[soft])))
