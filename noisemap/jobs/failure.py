"""A failure in words, for those who do not read tracebacks."""

import errno
import traceback
from pathlib import Path

from noisemap.model.language import tr
from noisemap.model.notes import InputError

# GDAL, SQLite and Arrow pass the system's error on as text only.
_DISK_FULL = (
    "no space left",  # not translated
    "disk is full",  # not translated
    "disk i/o error",
    "not enough space",  # not translated
    "quota exceeded",
    "file too large",
)


def explained(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if getattr(error, "errno", None) == errno.ENOSPC or any(words in str(error).lower() for words in _DISK_FULL):
        return tr(
            "The disk is full or failing. Earlier results are unchanged. Free some space and run the command again."
        )
    if isinstance(error, MemoryError):
        return tr("There is not enough memory. Close other programs, use fewer threads or take a smaller area.")
    if isinstance(error, OSError):
        return tr("{error}. Earlier results are unchanged.", error=error)
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if Path(__file__).parents[1] in Path(frame.filename).parents]
    place = tr(" ({Path}, line {lineno})", Path=Path(ours[-1].filename).name, lineno=ours[-1].lineno) if ours else ""
    return tr(
        "{type}: {error}{place}. This is a fault in noisemap: please report it. "
        "Set NOISEMAP_DEBUG=1 to see the traceback.",
        type=type(error).__name__,
        error=error,
        place=place,
    )
