"""The flats beside the railway as a cluster, with two variants to protect them."""

from shapely import LineString, box

from noisemap.example_town.plan import Row

TRACKSIDE = 265.5


def cluster() -> list[Row]:
    return [{"id": "Spoorflat", "geometry": box(-135, 200, -45, 223)}]


def variants() -> list[Row]:
    """The screen belongs to both."""
    screen = {"measure": "screen", "height": 2.0, "absorption": 1.0}
    return [
        {"id": "scherm", "variant": "A; B", **screen, "geometry": LineString([(-200, TRACKSIDE), (-20, TRACKSIDE)])},
        {"id": "raildempers", "variant": "B", "measure": "rail_damper", "geometry": box(-190, 267, 10, 278)},
    ]
