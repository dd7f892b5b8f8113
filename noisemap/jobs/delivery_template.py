"""The `[delivery]` section that `init` offers, and the warning for its examples and others in a real delivery."""

import re
from collections.abc import Iterator
from urllib.parse import urlsplit

from noisemap.model.delivery import Delivery
from noisemap.model.kinds import find_kind
from noisemap.model.language import tr
from noisemap.model.notes import Notes
from noisemap.read.project import Project

EXAMPLE_OWNERS = ("00000000", "12345678")
# What `init` and the manual show for the traffic that a file lacks.
EXAMPLE_TRAFFIC = {"hourly": (6.5, 3.5, 1.0), "shares": (92, 5, 3)}
_EXAMPLE_HOST = re.compile(r"(.+\.)?(example(\.(org|com|net|nl))?|voorbeeld\.nl)")
_EXAMPLE_WORD = re.compile(r"\b(stilhoven|voorbeeld|fictief)\b", re.IGNORECASE)


def delivery_template(kind: str, year: int) -> Iterator[str]:
    """Lines for a project file, all switched off."""
    yield ""
    yield "# " + tr("To deliver to the register (CVGG), remove the # of the lines below and put in your own values.")
    lines = {
        "[delivery]": "",
        f'owner = "{EXAMPLE_OWNERS[0]}"': tr("the KvK number of the owner (bronhouder)"),
        'organisation = "Gemeente Voorbeeld"': tr("who made the calculation"),
        f'name = "{kind}"': tr("starts every id: keep it the same in later deliveries"),
        "version = 1": tr("raise it for each delivery that replaces an earlier one"),
        f"year = {year}": tr("the year that the data describe"),
        "[[delivery.documents]]": "",
        'name = "Besluit (voorbeeld)"': "",
        'link = "https://example.org/besluit.pdf"': "",
        f"date = {year + 1}-01-01": tr("the day on which it takes effect"),
        "[[jobs]]": "",
        'command = "deliver"': "",
        'out = "results/delivery.zip"': "",
    }
    if not find_kind(kind).has_ceilings:
        lines["find_sections = true"] = tr("carriageways side by side get one base emission")
    yield from (f"# {line}  # {remark}" if remark else f"# {line}" for line, remark in lines.items())


def warn_of_examples(project: Project | None, delivery: Delivery, notes: Notes) -> None:
    found = [
        f'"{number}"' for number in (delivery.owner, delivery.supplier, *delivery.co_owners) if number in EXAMPLE_OWNERS
    ]
    names = [delivery.organisation, delivery.name, *(document.name for document in delivery.documents)]
    found += [f'"{name}"' for name in names if name and _EXAMPLE_WORD.search(name)]
    found += [doc.link for doc in delivery.documents if _EXAMPLE_HOST.fullmatch(urlsplit(doc.link).hostname or "")]
    for source in project.layers.get("roads", ()) if project else ():
        for key, example in EXAMPLE_TRAFFIC.items():
            if getattr(source.traffic, key, None) == example:
                found.append(f"{key} = {list(example)}")
    if found:
        text = tr("These values are those of an example: {values}.", values="; ".join(dict.fromkeys(found)))
        remedy = tr("Put in your own before you send the delivery in.")
        notes.add("warning", "delivery-example", text, remedy, project.path.name if project else "")
