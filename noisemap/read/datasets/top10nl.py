"""The land use of TOP10NL as hard and soft ground."""

import pandas as pd

from noisemap.model.matching import find_column
from noisemap.model.names import plain
from noisemap.read.datasets.reading import HARD, SOFT, Reading, classified_only, words
from noisemap.read.files import Table

LAND_USE, LEVEL = "typeLandgebruik", "hoogteniveau"
# Bijlage IVe 2.8: grass, fields, woods and dunes are soft, and what is paved is hard. 'Overig' may be either.
ABSORPTION = {
    **dict.fromkeys(("grasland", "akkerland", "boomgaard", "boomkwekerij", "fruitkwekerij", "populieren"), SOFT),
    **dict.fromkeys(("bosloofbos", "bosnaaldbos", "bosgemengdbos", "bosgriend", "heide", "duin", "zand"), SOFT),
    **dict.fromkeys(("dodenakker", "dodenakkermetbos", "braakliggend", "spoorbaanlichaam"), SOFT),
    **dict.fromkeys(("bebouwdgebied", "basaltblokkensteenglooiing", "aanlegsteiger", "laadperron"), HARD),
}


def is_land_use(table: Table) -> bool:
    return table.name == "Terrein" if table.dataset else find_column(table.columns, LAND_USE) is not None


def is_part_of_it(table: Table) -> bool:
    marks = ("lokaalID", "tdnCode", "visualisatieCode", "bronactualiteit")
    return bool(find_column(table.columns, "brontype") and find_column(table.columns, *marks))


def ground(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    frame = reading.without(frame, {"not-at-ground-level": ~words(frame, LEVEL).isin(("", "0"))})
    absorption = words(frame, LAND_USE).map(plain).map(ABSORPTION).astype(float)
    return reading.used_up(classified_only(frame, reading, absorption), LAND_USE, LEVEL)
