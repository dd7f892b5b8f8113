"""A plan for the field between the last houses and the provincial road."""

from shapely import box

from noisemap.example_town.plan import Row

FLAT_WIDTH, FLATS_PER_STOREY, STOREYS = 9, 4, 4


def building_plan() -> list[Row]:
    """A block of flats with its dwellings drawn, a terrace behind it, a childcare centre and an empty plot."""
    left, front, back = 45, -268, -256
    rows: list[Row] = [
        {
            "id": "Zuidzicht",
            "role": "building",
            "use": "dwelling",
            "height": 3.0 * STOREYS,
            "storeys": STOREYS,
            "dwellings": FLATS_PER_STOREY * STOREYS,
            "geometry": box(left, front, left + FLATS_PER_STOREY * FLAT_WIDTH, back),
        }
    ]
    for storey in range(STOREYS):
        for door in range(FLATS_PER_STOREY):
            flat = box(left + door * FLAT_WIDTH, front, left + (door + 1) * FLAT_WIDTH, back)
            rows.append(
                {"id": f"Zuidzicht {storey}.{door + 1}", "role": "dwelling", "storey": storey, "geometry": flat}
            )
    house = {"role": "building", "use": "dwelling", "height": 6.0, "storeys": 2, "dwellings": 1}
    rows += [{"id": f"Hof {n + 1}", **house, "geometry": box(50 + 6 * n, -236, 56 + 6 * n, -226)} for n in range(4)]
    childcare = {"id": "Kinderopvang", "role": "building", "use": "childcare", "hours": "day"}
    rows.append({**childcare, "height": 4.0, "storeys": 1, "geometry": box(88, -238, 108, -224)})
    rows.append({"id": "Kavel", "role": "plot", "use": "dwelling", "storeys": 2, "geometry": box(94, -272, 124, -252)})
    return rows
