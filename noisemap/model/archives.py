"""Zip archives, unpacked within limits."""

import zipfile
import zlib
from pathlib import Path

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
    remedy = "Unpack it yourself and give the files that you need."
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{origin}: holds {len(members):,} files; the limit is {MAX_MEMBERS:,}. {remedy}")
    expanded, packed = sum(member.file_size for member in members), sum(member.compress_size for member in members)
    if expanded > min(MAX_EXPANDED, max(ALWAYS_ALLOWED, MAX_RATIO * packed)):
        raise InputError(
            f"{origin}: expands to {expanded / GB:.1f} GB, {expanded / max(packed, 1):,.0f} times its size; "
            f"the limits are {MAX_EXPANDED // GB} GB and {MAX_RATIO} times. {remedy}"
        )
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{origin}: has a password. {remedy}")
    return members


def unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder, checked_members(archive, path.name))
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, UnicodeError) as error:
        raise InputError(f"{path.name}: cannot be unpacked ({error}). Download or zip it again.") from None
