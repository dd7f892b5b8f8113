"""A base year that comes from the register, under the names that the user has for its sections."""

import re
from collections import Counter

import numpy as np

from noisemap.model.model import Model, texts
from noisemap.model.settings import Settings
from noisemap.products.base_emission import sections
from noisemap.register.read.links import own_part
from noisemap.register.write.ids import SECTION_LABEL, safe

_BEFORE_LABEL = re.compile(f"(?=-{SECTION_LABEL}-)")


def under_own_names(base: Model, model: Model, settings: Settings) -> Model:
    """`deliver` made 'town-bge-Dijk' of the section 'Dijk'. Where `model` has that section, it is 'Dijk' again."""
    lines = {layer: base[layer] for layer in ("roads", "rails") if layer in base}
    registered = registered_sections(base)
    if not registered:
        return base
    own = set(sections(model, settings).table["id"])
    names = _own_names({name: own_part(key) for name, key in registered.items()}, own)
    renamed = {}
    for layer, rows in lines.items():
        section = texts(rows, "section")
        # The register also holds lines without a base emission, which cannot vanish from it.
        needless = (section == "") & (texts(rows, "register_collection") != "") & ~np.isin(texts(rows, "id"), list(own))
        rows = rows.assign(section=[names.get(name, name) or None for name in section])
        renamed[layer] = rows[~needless].reset_index(drop=True)
    if "trains" in base and "rails" in renamed:
        renamed["trains"] = base["trains"][base["trains"]["rail_id"].isin(renamed["rails"]["id"])]
    return base.with_layers(**renamed)


def registered_sections(model: Model) -> dict[str, str]:
    """The gml:id of the base emission of each section that came from the register."""
    lines = (model[layer] for layer in ("roads", "rails") if layer in model)
    pairs = (zip(texts(rows, "section"), texts(rows, "section_register_id"), strict=True) for rows in lines)
    return {section: key for layer in pairs for section, key in layer if section and key}


def _own_names(local_ids: dict[str, str], own: set[str]) -> dict[str, str]:
    """For each registered section the user's name that leads to its local id, unless that leads to several."""
    unmatched = own - local_ids.keys()
    starts = {local[: match.start()] for local in local_ids.values() for match in _BEFORE_LABEL.finditer(local)}
    delivered = {safe(f"{start}-{SECTION_LABEL}-{name}"): name for start in sorted(starts) for name in unmatched}
    delivered |= {name: name for name in unmatched}
    found = {name: delivered[local] for name, local in local_ids.items() if local in delivered and name not in own}
    uses = Counter(found.values())
    return {section: name for section, name in found.items() if uses[name] == 1}
