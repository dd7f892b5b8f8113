"""The start of a delivery's ids, where the project gives none. No two deliveries in force may share one (CVGG149)."""

from noisemap.model.delivery import Delivery
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, texts
from noisemap.register.read.links import own_part

_COLLECTION = "-collectie"


def delivery_name(delivery: Delivery, kind: Kind, model: Model, base: Model | None) -> str:
    """That of the determination which it replaces or monitors, else the kind of source with the site."""
    if delivery.name:
        return delivery.name
    if earlier := _earlier_name(delivery, kind, base or model):
        return earlier
    if kind.layer != "industry":
        return kind.name
    sites = model["sites"]
    site = delivery.site or own_part(sites["id"].iloc[0])
    # A bare number is most likely a feature number, which the only site of another project has too.
    if site.isdecimal() and not delivery.site:
        middle = sites.union_all().centroid
        site = f"{middle.x // 100:.0f}-{middle.y // 100:.0f}"
        text = tr("Has only a number for its id, so the ids of its delivery are made from its place.")
        remedy = tr("Set delivery.name, and keep that in later deliveries.")
        model.notes.about(sites, True, "assumption", "delivery-name", text, remedy)
    return f"{kind.name}-{site}"


def _earlier_name(delivery: Delivery, kind: Kind, model: Model) -> str | None:
    if "collections" not in model:
        return None
    rows = model["collections"]
    columns = (texts(rows, name) for name in ("id", "source", "type", "owner"))
    own = [
        own_part(name)
        for name, source, type_name, owners in zip(*columns, strict=True)
        if (source, type_name) == (kind.name, "determination") and delivery.owner in owners.split()
    ]
    return own[0].removesuffix(_COLLECTION) if len(own) == 1 and own[0].endswith(_COLLECTION) else None
