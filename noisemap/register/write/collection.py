"""What every delivery has: its documents, its calculation and the collection that holds it all."""

from collections.abc import Mapping
from itertools import count

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.model.delivery import Document as Reference
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.version import __version__
from noisemap.register import mapping
from noisemap.register.write.document import Document
from noisemap.register.write.markup import decimal, element, latin, link, text_element


def write_documents(document: Document, kept: Mapping[Reference, str] | None = None) -> list[str]:
    """The documents of the project. `kept` are the gml:ids of earlier ones that are written already."""
    delivery, written = document.delivery, dict(kept or {})
    labels = (f"document-{number}" for number in count(1))
    references = [_typed(document, reference) for reference in delivery.documents]
    for reference in references:
        if reference not in written:
            label = next(label for label in labels if not document.ids.is_taken(document.name_of(label)))
            written[reference] = write_document(document, document.ids.take(document.name_of(label)), reference)
    return [written[reference] for reference in dict.fromkeys(references)]


def _typed(document: Document, reference: Reference) -> Reference:
    decided = document.delivery.type == "determination" and document.kind.has_ceilings
    return reference.model_copy(update={"type": reference.type or ("decision" if decided else "report")})


def write_document(document: Document, local_id: str, reference: Reference) -> str:
    markup = (
        _own_text(document, "naam", reference.name)
        + text_element("linkNaarDocument", reference.link)
        + element("type", mapping.DOCUMENT_TYPES[_typed(document, reference).type or ""])
        + element("datumBeginGeldigheid", reference.date.isoformat())
    )
    return document.write("Documentverwijzing", local_id, markup)


def write_calculation(document: Document, air: Array | None = None) -> str:
    """With `air`, the absorption in dB/km in nine bands, it is that of industrial sources."""
    delivery = document.delivery
    markup = (
        _own_text(document, "organisatie", delivery.organisation or "")
        + element("softwarepakketnaam", "noisemap")
        + text_element("softwarepakketversie", __version__)
        + element("berekeningsdatum", delivery.calculated.isoformat())
    )
    if air is None:
        return document.write_one("Geluidberekeningobject", "berekening", markup)
    values = zip(INDUSTRY_BANDS, np.round(air, 2), strict=True)
    bands = "".join(element(f"band{band}Hz", decimal(value, 2)) for band, value in values)
    markup += element("luchtabsorptiecoefficient", element("WaardePerOctaafband", bands))
    return document.write_one("IndustrieRekeninstellingen", "rekeninstellingen", markup)


def write_collection(document: Document, links: str = "") -> None:
    """Written last. `links` are those to the attention area and the site."""
    delivery = document.delivery
    source, system, _ = mapping.SOURCES[document.kind.name]
    owners = "".join(element("bronhouder", owner) for owner in dict.fromkeys((delivery.owner, *delivery.co_owners)))
    markup = (
        text_element("jaar", delivery.year if delivery.type == "monitoring" else None)
        + element("type", mapping.COLLECTION_TYPE.words[delivery.type])
        + element("geluidbron", source)
        + element("herkomstCollectie", owners + element("leverancier", delivery.supplier or delivery.owner))
        + element("systematiek", system)
        + links
        + "".join(f"\n{link('featureMember', member)}" for member in document.members)
    )
    document.write_one("Geluidgegevenscollectie", "collectie", markup)


def _own_text(document: Document, name: str, text: str) -> str:
    if latin(text) != text:
        remark = tr(
            "'{text}' has characters outside ISO 8859-1, which the register refuses; they are replaced.", text=text[:60]
        )
        document.notes.add("repair", "delivery-characters", remark)
    return text_element(name, text)
