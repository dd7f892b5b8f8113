"""Text files in the encodings that Windows programs save."""

import codecs
from pathlib import Path

from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError, Notes

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
END_OF_FILE = "\x1a"
NOT_UTF8 = Phrase("Is not UTF-8 and is read as Windows-1252.")
WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}


def read_text(path: Path, origin: str, notes: Notes) -> str:
    """The file's text with plain line ends and without a byte-order mark."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            tr(
                "{origin}: cannot be read ({strerror}). Check the path, or close the file.",
                origin=origin,
                strerror=error.strerror,
            )
        ) from None
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                tr(
                    "{origin}: is damaged {encoding} text. Save it again as UTF-8.",
                    origin=origin,
                    encoding=encoding.upper(),
                )
            ) from None
        text = as_windows_text(data)
        notes.add("assumption", "encoding", NOT_UTF8, origin=origin)
    text = text.rstrip("\0" + END_OF_FILE).replace("\ufeff", "")
    if "\0" in text:
        raise InputError(
            tr("{origin}: is not a text file. Check its extension, or save it again as UTF-8.", origin=origin)
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def as_windows_text(data: bytes) -> str:
    """Only the bytes that are not UTF-8 count as Windows-1252: two programs may have written to one file."""
    return data.decode("utf-8", errors="surrogateescape").translate(WINDOWS_1252)


def is_plain_utf8(path: Path) -> bool:
    try:
        with path.open(encoding="utf-8") as stream:
            return not any("\0" in chunk for chunk in iter(lambda: stream.read(2**20), ""))
    except UnicodeDecodeError:
        return False


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > 0.4 * len(start) and 0 not in start[1 - offset :: 2]:
            return encoding
    return None
