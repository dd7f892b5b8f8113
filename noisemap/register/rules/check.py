"""All checks on one file."""

import re
from pathlib import Path, PurePosixPath

from noisemap.model.language import tr
from noisemap.model.notes import InputError, Notes
from noisemap.register.read.archive import NoArchiveError, NoDocumentError, documents
from noisemap.register.read.stream import features
from noisemap.register.rules.collection import check_collection
from noisemap.register.rules.delivery import Delivery, check_links, check_owner
from noisemap.register.rules.findings import STANDARD, Findings, Place, shown
from noisemap.register.rules.object_types import ABSTRACT, TYPES
from noisemap.register.rules.objects import check_identity, check_object
from noisemap.register.rules.schema import Schema
from noisemap.register.rules.structure import Walk

LONGEST_NAME = 40
_NAMESPACE = "{http://www.geluidgegevens.nl/IMGeluid/3.1}"
_PLAIN_NAME = re.compile(r"[A-Za-z0-9_-]+\.\w+")


def check_file(path: Path | str, notes: Notes, schema: Path | str | None = None) -> None:
    """Add a note for each rule that an object in this .gml or .zip breaks; its code is the rule's number.

    What the register would refuse is an error. With `schema`, the file is also validated against that XSD.
    """
    path, findings = Path(path), Findings()
    validator = None if schema is None else Schema(Path(schema), findings)
    if _check_packing(path, findings):
        try:
            delivery = _check_objects(path, findings, validator)
        except InputError as error:
            findings.add("CVGG001" if isinstance(error, NoArchiveError) else "CVGG007", Place(""), str(error), "")
        else:
            _check_delivery(delivery, path, notes)
            if validator:
                validator.check_frame(path)
    notes.extend(list(findings.notes()))


def _check_packing(path: Path, findings: Findings) -> bool:
    """Whether there is one document to check."""
    is_zip = path.suffix.lower() == ".zip"
    try:
        origins = [origin for origin, _ in documents(path)]
    except InputError as error:
        if not path.is_file() or not is_zip:
            raise
        findings.add("CVGG002" if isinstance(error, NoDocumentError) else "CVGG001", Place(""), str(error), "")
        return False
    for origin in dict.fromkeys([path.name, *origins]):
        name = PurePosixPath(origin).name
        if len(name) > LONGEST_NAME:
            findings.add(
                "CVGG005",
                Place(origin),
                tr("Its name has {count} characters.", count=len(name)),
                tr("Use {longest_name} or fewer.", longest_name=LONGEST_NAME),
            )
        if not _PLAIN_NAME.fullmatch(name):
            findings.add(STANDARD, Place(origin), tr("Its name is not plain."), tr("Use only A-Z a-z 0-9 _ and -."))
    if len(origins) > 1:
        findings.add(
            "CVGG002",
            Place(path.name),
            tr("Holds {count} .gml files.", count=len(origins)),
            tr("Deliver one at a time."),
        )
    return len(origins) == 1


def _check_objects(path: Path, findings: Findings, validator: Schema | None) -> Delivery:
    delivery, namespaces = Delivery(findings), {_NAMESPACE}
    for feature in features(path):
        walk = Walk(Place(feature.origin, feature.gml_id, feature.line), findings)
        namespace = feature.element.tag.removesuffix(feature.type)
        if namespace not in namespaces:
            namespaces.add(namespace)
            walk.add(
                "CVGG008",
                tr("Is in the namespace {namespace}.", namespace=shown(namespace[1:-1])),
                tr("These rules are for IMGeluid 3.1."),
            )
        if validator:
            validator.check_object(feature, walk.place)
        if feature.type not in TYPES or feature.type in ABSTRACT:
            walk.add(
                "CVGG008",
                tr("{type} is no type of object in IMGeluid 3.1.", type=shown(feature.type)),
                tr("Remove it."),
            )
            continue
        walk.object(feature)
        check_object(feature, walk)
        delivery.keep(feature, walk, check_identity(feature, walk))
    return delivery


def _check_delivery(delivery: Delivery, path: Path, notes: Notes) -> None:
    collections = delivery.of("Geluidgegevenscollectie")
    registered = [record for record in collections if record.values.keys() & {"tijdstipRegistratie", "eindRegistratie"}]
    for record in registered:
        text = tr("Has a 'tijdstipRegistratie' or 'eindRegistratie'.")
        delivery.findings.add("CVGG025", record.place, text, tr("Remove it: the register fills these in."))
    if registered:
        text = tr(
            "Looks like a download from the register. It can be converted and computed, but not delivered as it is."
        )
        notes.add("info", "register-download", text, origin=path.name)
    check_links(delivery)
    if len(collections) == 1:
        check_owner(delivery, collections[0])
        check_collection(delivery, collections[0])
    else:
        text = tr(
            "Holds {count} collections, so the rules that depend on the collection are not checked.",
            count=len(collections),
        )
        delivery.findings.add("CVGG119", Place(path.name), text, tr("A delivery has one Geluidgegevenscollectie."))
