"""What a building is used for, as far as that makes it noise-sensitive."""

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers, texts
from noisemap.model.names import plain
from noisemap.model.notes import Notes

DWELLING, SCHOOL, CHILDCARE, CARE, OTHER = "dwelling", "school", "childcare", "care", "other"
# Parts of words, with the gebruiksdoelen of the BAG among them. Of several uses the first counts.
_WORDS = {
    DWELLING: ("dwelling", "residential", "house", "apartment", "woon", "woning", "wonen", "appartement"),
    CHILDCARE: ("childcare", "daycare", "kinder"),
    SCHOOL: ("school", "education", "onderwijs"),
    CARE: ("care", "hospital", "zorg", "ziekenhuis"),
    OTHER: (
        *("other", "office", "shop", "industr", "garage", "shed", "overig", "kantoor", "winkel", "berging"),
        *("bijeenkomst", "celfunctie", "logies", "sport"),
    ),
}


def uses(buildings: pd.DataFrame, notes: Notes) -> Array:
    """By `sensitive`, then `use`, then the number of dwellings or inhabitants. Empty where none of these tells."""
    index, words = pd.factorize(texts(buildings, "use"))
    use = np.array([_use_of(plain(word)) for word in words], dtype=object)[index]
    remedy = tr("Use one of: {uses}.", uses=", ".join(_WORDS))
    unknown = (use == "") & (texts(buildings, "use") != "")
    notes.about(buildings, unknown, "warning", "unknown-use", tr("Is no known use, and is not used."), remedy, "use")
    residents, sensitive = numbers(buildings, "dwellings", "inhabitants"), numbers(buildings, "sensitive")
    use[(use == "") & (residents == 0)] = OTHER
    use[(use == "") & (residents > 0)] = DWELLING
    use[np.isin(use, ("", OTHER)) & (sensitive == 1)] = DWELLING
    use[sensitive == 0] = OTHER
    return use


def _use_of(word: str) -> str:
    if "warehouse" in word:
        return OTHER
    return next((use for use, parts in _WORDS.items() if any(part in word for part in parts)), "")
