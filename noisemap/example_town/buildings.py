"""The town's buildings: a few placed one by one, and houses drawn by lot along the streets."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import LineString, Polygon, box

from noisemap.example_town import plan

PEOPLE_PER_DWELLING = 2.1
HALL = box(300, 130, 380, 190)
# Name, footprint, height, storeys, dwellings
LANDMARKS = (
    ("Kerk", shapely.union_all([box(40, 42, 76, 56), box(60, 35, 69, 63)]), 16.0, 1, 0),
    ("Station", box(-45, 243, 25, 256), 7.0, 1, 0),
    ("Basisschool", shapely.union_all([box(-130, -160, -70, -146), box(-84, -146, -70, -122)]), 4.5, 1, 0),
    ("Spoorflat", box(-130, 205, -50, 218), 18.0, 6, 60),
    ("Stationshof", box(28, 168, 100, 226).difference(box(40, 180, 88, 214)), 12.0, 4, 72),
    ("Productiehal", HALL, 10.0, 1, 0),
    ("Magazijn", box(405, 65, 460, 165), 8.0, 1, 0),
)


def buildings(generator: np.random.Generator) -> list[plan.Row]:
    rows = [_building(*landmark) for landmark in LANDMARKS]
    fronts = [(road, 17.0) for name, road in plan.ROADS.items() if name != "Nijverheidsweg"]
    fronts += [(street, 10.0) for street in plan.STREETS]
    taken = [
        *(line.buffer(setback - 2) for line, setback in fronts),
        *(row["geometry"].buffer(8) for row in rows),
        plan.PROVINCIAL_ROAD.buffer(40),
        plan.SITE.buffer(45),
        plan.CANAL.buffer(6),
        plan.SQUARE,
        plan.WOOD,
    ]
    for line, setback in fronts:
        for side in (1, -1):
            for houses, height, storeys in _blocks(line, side * setback, generator):
                block = shapely.union_all(houses)
                if plan.EXTENT.buffer(-50).contains(block) and not shapely.intersects(block, taken).any():
                    taken.append(block.buffer(2))
                    rows += [_building(None, house, height, storeys, 1) for house in houses]
    return [{"id": f"pand-{number}", **row} for number, row in enumerate(rows, 1)]


def _building(name: str | None, footprint: Polygon, height: float, storeys: int, dwellings: int) -> plan.Row:
    return {
        "name": name,
        "height": height,
        "storeys": storeys,
        "dwellings": dwellings,
        "inhabitants": round(dwellings * PEOPLE_PER_DWELLING, 1),
        "sensitive": dwellings > 0 or name == "Basisschool",
        "geometry": footprint,
    }


def _blocks(line: LineString, offset: float, lot: np.random.Generator) -> Iterator[tuple[list[Polygon], float, int]]:
    """Terraces near the centre, and detached houses ever farther apart towards the edge."""
    along = 14.0
    while along < line.length - 20:
        remoteness = line.interpolate(along).distance(plan.CROSSING) / 400
        terraced = lot.random() > remoteness * 0.9
        count, width = (int(lot.integers(3, 7)), 6.0) if terraced else (1, lot.uniform(9, 12))
        storeys = 3 if terraced and remoteness < 0.35 else 2
        start, end = shapely.get_coordinates(line.interpolate([along, along + count * width]))
        ahead = (end - start) / np.hypot(*(end - start))
        aside = np.sign(offset) * np.array([-ahead[1], ahead[0]])
        front = abs(offset) + (0 if terraced else lot.uniform(0, 4))
        back = front + lot.uniform(9, 11)
        walls = [
            (start + ahead * width * n + aside * front, start + ahead * width * n + aside * back)
            for n in range(count + 1)
        ]
        houses = [Polygon([*walls[n], *walls[n + 1][::-1]]) for n in range(count)]
        yield houses, round(3 * storeys + lot.uniform(0.5, 2), 1), storeys
        along += count * width + lot.uniform(4, 7) + 22 * remoteness**3
