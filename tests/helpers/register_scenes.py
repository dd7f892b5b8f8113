"""Small roads, trams and sites for the tests of base emissions and reference points."""

from helpers.rail_scenes import rail_model

TRAFFIC = {
    **{"lv_day": 800, "lv_evening": 400, "lv_night": 100},
    **{"mv_day": 40, "mv_evening": 12, "mv_night": 6},
    **{"zv_day": 20, "zv_evening": 6, "zv_night": 5},
}
UNKNOWN = dict.fromkeys(TRAFFIC)


def road(y=0, factor=1, half=150, **columns):
    traffic = {name: count * factor for name, count in TRAFFIC.items()}
    return {"wkt": f"LINESTRING ({-half} {y}, {half} {y})", **traffic, "speed": 50, "surface": 1, **columns}


def street(vehicles_per_day, **columns):
    """Only light vehicles, all by day."""
    return road(factor=0, **{"lv_day": vehicles_per_day / 12, **columns})


def point(x, y, **columns):
    return {"wkt": f"POINT ({x} {y})", "height": 4, **columns}


def square(x, y, half, **columns):
    corners = [(-half, -half), (half, -half), (half, half), (-half, half), (-half, -half)]
    return {"wkt": f"POLYGON (({', '.join(f'{x + dx} {y + dy}' for dx, dy in corners)}))", **columns}


def model_of(**layers):
    return rail_model(**{"rails": [], "trains": [], **layers})
