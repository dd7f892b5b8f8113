"""Missing, empty, unknown and unfit properties of one object."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import shapely

from noisemap.model.language import tr
from noisemap.register.read.stream import GML, HREF, Element, Feature, local_name
from noisemap.register.rules.findings import STANDARD, Findings, Place, shown
from noisemap.register.rules.geometry import checked_shape
from noisemap.register.rules.object_types import all_properties
from noisemap.register.rules.values import TEXT, Group, Link, Property, Shape, Value

_LAST_OF_LATIN_1 = "\xff"


class Reference(NamedTuple):
    name: str
    href: str
    wanted: str

    @property
    def target(self) -> str:
        return self.href.rpartition("#")[2]


@dataclass
class Walk:
    """Checks an object's properties, and keeps its links and sound geometries for the other rules."""

    place: Place
    findings: Findings
    links: list[Reference] = field(default_factory=list)
    shapes: dict[str, shapely.Geometry] = field(default_factory=dict)

    def add(self, rules: str, text: str, remedy: str) -> None:
        self.findings.add(rules, self.place, text, remedy)

    def object(self, feature: Feature) -> None:
        self._members(feature.element, all_properties(feature.type))

    def _members(self, parent: Element, members: Mapping[str, Property]) -> None:
        counts: dict[str, int] = {}
        names: list[str] = []
        for child in parent:
            name = local_name(child.tag)
            if child.tag.startswith(GML):
                continue
            if name not in members:
                self.add(
                    "CVGG008",
                    tr("{name} is no property of {tag}.", name=shown(name), tag=local_name(parent.tag)),
                    tr("Remove it."),
                )
                continue
            counts[name] = counts.get(name, 0) + 1
            if not names or names[-1] != name:
                names.append(name)
            self._content(child, name, members[name])
        for name, member in members.items():
            if not member.least <= counts.get(name, 0) <= member.most:
                self._miscounted(name, member, counts.get(name, 0))
        ordered = [name for name in members if name in counts]
        if names != ordered:
            self.add(
                "CVGG008",
                tr("Its properties are out of order."),
                tr("Write them as: {ordered}.", ordered=", ".join(ordered)),
            )

    def _miscounted(self, name: str, member: Property, count: int) -> None:
        rules = "CVGG008 CVGG116" if isinstance(member.content, Link) else "CVGG008"
        if count == 0:
            self.add(rules, tr("The required '{name}' is missing.", name=name), tr("Add it."))
        else:
            limit = (
                tr("at least {least}", least=member.least)
                if count < member.least
                else tr("at most {most}", most=member.most)
            )
            self.add(rules, tr("Has '{name}' {count} times.", name=name, count=count), tr("Give {limit}.", limit=limit))

    def _content(self, element: Element, name: str, member: Property) -> None:
        content = member.content
        if isinstance(content, Value):
            self._value((element.text or "").strip(), name, content, member.least > 0)
        elif isinstance(content, Link):
            if href := element.get(HREF, "").strip():
                self.links.append(Reference(name, href, content.target))
            elif member.least:
                self.add(
                    "CVGG116",
                    tr("The required link '{name}' is empty.", name=name),
                    tr("Link it to a {target}.", target=content.target),
                )
            if len(element):
                self.add(
                    "CVGG008",
                    tr("Has an object inside '{name}'.", name=name),
                    tr("Write it by itself, and link to it."),
                )
        elif not len(element):
            if member.least or isinstance(content, Group):
                rules = content.if_empty if isinstance(content, Group) else "CVGG008"
                self.add(rules, tr("'{name}' is empty.", name=name), tr("Fill it in."))
        elif isinstance(content, Shape):
            if (geometry := checked_shape(element, name, content, self.add)) is not None:
                self.shapes[name] = geometry
        elif not content.wrapper:
            self._members(element, content.members)
        elif len(element) == 1 and local_name(element[0].tag) == content.wrapper:
            self._members(element[0], content.members)
        else:
            self.add(
                "CVGG008",
                tr("'{name}' does not hold one {wrapper}.", name=name, wrapper=content.wrapper),
                tr("Put its values in one."),
            )

    def _value(self, value: str, name: str, content: Value, required: bool) -> None:
        if not value:
            if required or content is not TEXT:
                self.add(
                    content.if_empty, tr("'{name}' is empty.", name=name), tr("Give {wanted}.", wanted=content.wanted)
                )
        elif not content.fits(value):
            self.add(
                "CVGG008",
                tr("'{name}' is {value}.", name=name, value=shown(value)),
                tr("Give {wanted}.", wanted=content.wanted),
            )
        elif not value.isascii() and max(value) > _LAST_OF_LATIN_1:
            self.add(
                STANDARD,
                tr("'{name}' has the character {value!r}.", name=name, value=max(value)),
                tr("Use only those of ISO 8859-1."),
            )
