"""From gml:ids to our ids: which object belongs to which collection, section, road, track and site."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, TypeAlias

import pandas as pd
import shapely

from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.notes import Note, Notes, Severity
from noisemap.register.mapping import DOCUMENT_TYPES

Tables: TypeAlias = dict[str, pd.DataFrame]

# Rows that are part of another object and have no id of their own.
DETAILS = ("trains", "bridge_surcharges")
# A monitoring result links to these by their whole gml:id.
MONITORED = ("receivers", "sites", "sections")
AIR = [f"air_{band}" for band in INDUSTRY_BANDS]
_GML_ID = re.compile(r"NL\.img\.[0-9]{8}\.(.+?)(?:\.[0-9]+)?")


def resolve(
    tables: Tables, identities: dict[str, tuple[str, int]], links: dict[str, list[str]], origin: str, notes: Notes
) -> Tables:
    """Every table has the gml:id of its object in `key`; `identities` gives each its lokaalID and version."""
    resolver = _Resolver(tables, identities, links, origin, notes)
    resolver.name_rows()
    resolver.link_parts()
    resolver.link_sections()
    resolver.link_sites()
    resolver.name_added_sources()
    resolver.link_decisions()
    resolver.ground_points()
    return resolver.tables


def short_id(local_id: str) -> str:
    """A lokaalID without the KvK number that starts it."""
    owner, _, rest = local_id.partition(".")
    return rest if rest and len(owner) == 8 and owner.isdecimal() else local_id


def own_part(name: str) -> str:
    """What its owner chose of a gml:id or a lokaalID: no namespace, KvK number or version."""
    match = _GML_ID.fullmatch(name)
    return match[1] if match else short_id(name)


class _Resolver:
    def __init__(
        self,
        tables: Tables,
        identities: dict[str, tuple[str, int]],
        links: dict[str, list[str]],
        origin: str,
        notes: Notes,
    ) -> None:
        self.tables, self.identities, self.links, self.origin, self.notes = tables, identities, links, origin, notes
        collections = tables.get("collections", pd.DataFrame(columns=["key", "type"]))
        self.types = dict(zip(collections["key"], collections["type"].fillna(""), strict=True))
        self.members = self._memberships()
        self.current = self._current_versions()
        self.ids = self._unique_ids()

    def note(self, severity: Severity, code: str, text: str, remedy: str, ids: Iterable[Any]) -> None:
        if features := tuple(dict.fromkeys(map(str, ids))):
            self.notes.extend([Note(severity, code, text, remedy, self.origin, features=features)])

    def _memberships(self) -> dict[str, tuple[str, ...]]:
        """The collections that reach each object by links. A file's only collection holds everything."""
        if len(self.types) == 1:
            return dict.fromkeys(self.identities, tuple(self.types))
        # A monitoring result points into a determination, whose objects are not its own.
        results = set(self.tables["register_monitoring"]["key"]) if "register_monitoring" in self.tables else set()
        members: dict[str, tuple[str, ...]] = defaultdict(tuple)
        for collection in self.types:
            waiting = [collection]
            while waiting:
                key = waiting.pop()
                if members[key][-1:] != (collection,):
                    members[key] += (collection,)
                    waiting += () if key in results else self.links.get(key, ())
        return members

    def _current_versions(self) -> dict[str, str]:
        """For each object its highest version among collections of the same type, which would else count twice."""
        series = {
            key: (local_id, *{self.types[collection] for collection in self.members.get(key, ())[:1]})
            for key, (local_id, _) in self.identities.items()
        }
        newest = {series[key]: key for key in sorted(self.identities, key=lambda key: self.identities[key][1])}
        current = {key: newest[series[key]] for key in self.identities}
        older = (key for key, kept in current.items() if key != kept)
        self.note("warning", "imgeluid-version", tr("Is left out for a later version of the same object."), "", older)
        return current

    def _unique_ids(self) -> dict[str, str]:
        """The shortest of three forms that is unique: without the KvK number, the lokaalID, the gml:id."""
        local_ids = {key: self.identities[key][0] for key in self.current.values()}
        local, short = Counter(local_ids.values()), Counter(map(short_id, local_ids.values()))
        ids = {
            key: short_id(name) if short[short_id(name)] == 1 else name if local[name] == 1 else key
            for key, name in local_ids.items()
        }
        return {key: ids[kept] for key, kept in self.current.items()}

    def name_rows(self) -> None:
        versions = {key: version for key, (_, version) in self.identities.items()}
        joined = {group: " ".join(self.ids[key] for key in group) or None for group in set(self.members.values())}
        collections = {key: joined[group] for key, group in self.members.items()}
        for layer, table in self.tables.items():
            # With a dict or a set, pandas would convert all of the file's keys again for each layer.
            table = table[table["key"] == table["key"].map(self.current.get)].copy()
            if layer not in DETAILS:
                table["id"], table["register_version"] = table["key"].map(self.ids.get), table["key"].map(versions.get)
            if layer in MONITORED:
                table["register_id"] = table["key"]
            if layer != "collections":
                table["register_collection"] = table["key"].map(collections.get)
            self.tables[layer] = table

    def _follow(self, layer: str, column: str, *targets: str) -> pd.Series:
        """Turn a column of links into ids, and say which rows link to nothing in the `targets`."""
        table = self.tables[layer]
        known = {name for target in targets if target in self.tables for name in self.tables[target]["id"]}
        ids = table[column].map(self.ids)
        dead = table[column].notna() & ~ids.isin(known)
        table[column] = ids.mask(dead)
        return dead

    def link_parts(self) -> None:
        tables, absent = self.tables, tr("that is not in the file")
        for layer, column in zip(DETAILS, ("rail_id", "bridge_id"), strict=True):
            if layer in tables:
                tables[layer][column] = tables[layer][column].map(self.ids)
        if "junctions" in tables:
            dead = self._follow("junctions", "road_id", "roads")
            text = tr("Links to a road part {absent}; that link is left out.", absent=absent)
            self.note("warning", "imgeluid-link", text, "", tables["junctions"]["id"][dead])
            tables["junctions"] = tables["junctions"][~dead]
        if "industry" in tables:
            dead = self._follow("industry", "outline", "source_outlines")
            text = tr("Links to a line or area source {absent}; its points still count.", absent=absent)
            self.note("warning", "imgeluid-link", text, "", tables["industry"]["id"][dead])
        if "receivers" in tables:
            dead = self._follow("receivers", "site", "sites")
            self.note(
                "warning",
                "imgeluid-link",
                tr("Links to a site {absent}.", absent=absent),
                "",
                tables["receivers"]["id"][dead],
            )
        if "rails" in tables:
            rails, dead = tables["rails"], self._follow("rails", "measured_roughness", "roughness_spectra")
            text = tr("Links to a SpoorstaafruwheidWaarde {absent}.", absent=absent)
            self.note("error", "imgeluid-link", text, tr("Add it to the file."), rails["id"][dead])
            measured = rails.pop("measured_roughness").astype(object)
            rails["roughness"] = measured.where(measured.notna(), rails["roughness"])
        if "register_monitoring" in tables:
            results = tables["register_monitoring"]
            results["object_id"] = results["object"].map(self._monitored_id, na_action="ignore")

    def _monitored_id(self, key: str) -> str:
        return self.ids.get(key) or own_part(key)

    def link_sections(self) -> None:
        if "sections" not in self.tables:
            return
        dead = self._follow("sections", "part", "roads", "rails")
        sections = self.tables.pop("sections")
        text = tr("Links to a road or track part that is not in the file, so its emission is incomplete.")
        self.note("warning", "imgeluid-link", text, "", sections["id"][dead])
        sections = sections[~dead].drop_duplicates(["id", "part"])
        again = sections["part"].duplicated()
        text = tr("Belongs to several base emissions, and counts for the first only.")
        self.note("warning", "imgeluid-section", text, "", sections["part"][again])
        by_part = sections[~again].set_index("part")
        columns = {"section": "id", "section_version": "register_version", "base_emission": "base_emission"}
        columns |= {"section_register_id": "register_id"}
        for layer in {"roads", "rails"} & self.tables.keys():
            for column, source in columns.items():
                self.tables[layer][column] = self.tables[layer]["id"].map(by_part[source])

    def ground_points(self) -> None:
        """A site's extra points may have any height (Bkl art. 3.33), which hoogteReferentiepunt cannot state."""
        if "receivers" not in self.tables:
            return
        points = self.tables["receivers"]
        lacks = points.pop("lacks_height").astype(bool)
        on_site = points["site"].notna() & points["nap"]
        known = on_site & ~lacks
        extra = on_site & lacks & known.any()
        if extra.any():
            nearest = shapely.STRtree(points["geometry"][known]).nearest(points["geometry"][extra].to_numpy())
            points.loc[extra, "ground_level"] = points["ground_level"][known].to_numpy()[nearest]
        for which, taken in (
            (extra, tr("the ground level of the nearest point")),
            (lacks & ~extra, tr("the law's 4 m")),
        ):
            text = tr("Has no hoogteReferentiepunt; {taken} is taken.", taken=taken)
            self.note("assumption", "imgeluid-height", text, "", points["id"][which])

    def name_added_sources(self) -> None:
        """Track in a collection of municipal roads is a tram, and industry in that of a railway is a parked train."""
        collections = self.tables.get("collections")
        added = {"rails": ["gemeentewegen"], "industry": ["hoofdspoorwegen", "lokale-spoorwegen-gpp"]}
        for layer, kinds in added.items():
            if collections is not None and layer in self.tables:
                own, rows = collections[collections["source"].isin(kinds)], self.tables[layer]
                rows["source_kind"] = rows["register_collection"].map(dict(zip(own["id"], own["source"], strict=True)))

    def link_decisions(self) -> None:
        """Each ceiling gets its documents as JSON, so that they stay with it in any file."""
        if "receivers" not in self.tables:
            return
        rows = self.tables.get("register_documents", pd.DataFrame()).astype("string").fillna("")
        types = {dutch: name for name, dutch in DOCUMENT_TYPES.items()}
        documents = {
            row["key"]: {"name": row["name"], "link": row["link"], "date": row["date"], "type": types.get(row["type"])}
            for row in rows.to_dict("records")
        }

        def described(keys: list[str]) -> str | None:
            current = (self.current.get(key, key) for key in keys)
            own = {own_part(key): documents[key] for key in current if key in documents}
            return json.dumps(own, ensure_ascii=False) if own else None

        self.tables["receivers"]["decisions"] = self.tables["receivers"]["decisions"].map(described)

    def link_sites(self) -> None:
        """A collection has at most one site, which its sources and its air absorption belong to."""
        sites = self.tables.get("sites", pd.DataFrame(columns=["id", "register_collection"]))
        site_of = sites.dropna(subset="register_collection").drop_duplicates("register_collection", keep=False)
        if "industry" in self.tables:
            sources = self.tables["industry"]
            sources["site"] = sources["register_collection"].map(site_of.set_index("register_collection")["id"])
        calculations = self.tables.get("register_calculations")
        if calculations is None or AIR[-1] not in calculations:
            return
        air = calculations.dropna(subset=AIR[-1])
        # Several collections may share one calculation, and one without sources has no use for it.
        air = air.assign(register_collection=air["register_collection"].astype("string").str.split())
        air = air.explode("register_collection", ignore_index=True).drop_duplicates(["register_collection", *AIR])
        holders = air["register_collection"]
        unused = holders.duplicated() | ~holders.isin(sites["register_collection"])
        has_sources = holders.isin(self.tables.get("industry", sites)["register_collection"])
        text = tr("Its air absorption is not used: that belongs to a site, and each site has one.")
        self.note("warning", "imgeluid-air", text, "", air["id"][unused & has_sources])
        by_collection = air[~unused].set_index("register_collection")
        for column in AIR:
            sites[column] = sites["register_collection"].map(by_collection[column])
