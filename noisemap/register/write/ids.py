"""The ids of a delivery. Each follows from the user's own id alone, so it is the same in every run."""

import hashlib
import re

from noisemap.model.acoustics import Array
from noisemap.model.delivery import Delivery
from noisemap.model.kinds import Kind
from noisemap.register.read.links import own_part

NAMESPACE = "NL.img"
SECTION_LABEL = "bge"
# A lokaalID has at most 255 characters, its KvK number and a number against doubles included.
LONGEST = 236
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]")


def safe(name: str) -> str:
    """In the register's characters. A name that must change gets a digest, so that 'a/b' and 'a b' stay apart."""
    if len(name) <= LONGEST and not _UNSAFE.search(name):
        return name
    digest = hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()[:8]
    return f"{_UNSAFE.sub('_', name)[: LONGEST - len(digest) - 1]}-{digest}"


class Ids:
    """Gives out local ids (without the KvK number), none of them twice."""

    def __init__(self, delivery: Delivery, kind: Kind) -> None:
        self.owner, self.version = delivery.owner, delivery.version
        self.name = delivery.name or kind.name
        self._uses: dict[str, int] = {}

    def name_for(self, label: str, own_id: str = "") -> str:
        return safe("-".join(part for part in (self.name, label, own_id) if part))

    def names_for(self, label: str, own_ids: Array, registered: Array) -> list[str]:
        """Objects that came from the register keep their id."""
        pairs = zip(own_ids, registered, strict=True)
        return [safe(own_part(own)) if kept else self.name_for(label, own) for own, kept in pairs]

    def is_taken(self, name: str) -> bool:
        return name in self._uses

    def take(self, name: str) -> str:
        """`name`, with -2, -3 ... added if it is in use."""
        free = name
        while free in self._uses:
            self._uses[name] += 1
            free = f"{name}-{self._uses[name]}"
        self._uses[free] = 1
        return free

    def gml_id(self, local_id: str, version: int | None = None) -> str:
        return f"{NAMESPACE}.{self.owner}.{local_id}.{self.version if version is None else version}"
