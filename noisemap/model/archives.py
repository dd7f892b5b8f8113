"""Zip archives, unpacked within limits."""

import zipfile

from noisemap.model.language import tr
from noisemap.model.notes import InputError

GB = 2**30
MAX_MEMBERS = 10_000
MAX_EXPANDED = 20 * GB
# Padded shapefile tables shrink about 100 times; only a run of one byte comes near 1,000.
MAX_RATIO = 500
ALWAYS_ALLOWED = GB // 10


def checked_members(archive: zipfile.ZipFile, origin: str) -> list[zipfile.ZipInfo]:
    """The files in an archive. The stated sizes can be trusted: zipfile reads no further."""
    members = [
        member for member in archive.infolist() if not member.is_dir() and not member.filename.startswith("__MACOSX")
    ]
    remedy = tr("Unpack it yourself and give the files that you need.")
    if len(members) > MAX_MEMBERS:
        raise InputError(
            tr(
                "{origin}: holds {count:,} files; the limit is {max_members:,}. {remedy}",
                origin=origin,
                count=len(members),
                max_members=MAX_MEMBERS,
                remedy=remedy,
            )
        )
    expanded, packed = sum(member.file_size for member in members), sum(member.compress_size for member in members)
    if expanded > min(MAX_EXPANDED, max(ALWAYS_ALLOWED, MAX_RATIO * packed)):
        raise InputError(
            tr(
                "{origin}: expands to {expanded:.1f} GB, {expanded2:,.0f} times its size; the limits are "
                "{max_expanded} GB and {max_ratio} times. {remedy}",
                origin=origin,
                expanded=expanded / GB,
                expanded2=expanded / max(packed, 1),
                max_expanded=MAX_EXPANDED // GB,
                max_ratio=MAX_RATIO,
                remedy=remedy,
            )
        )
    if any(member.flag_bits & 1 for member in members):
        raise InputError(tr("{origin}: has a password. {remedy}", origin=origin, remedy=remedy))
    return members
