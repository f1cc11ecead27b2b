"""Bytes to text, as people and their programs save it."""

import codecs
import re
import unicodedata
from collections.abc import Callable

from ..errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(name: str, content: bytes, encoding: str | None, warn: Callable[[str], None]) -> str:
    """Return the text, with plain characters and with \\n for each line end."""
    chosen = encoding or _unicode_encoding(name, content)
    try:
        text = content.decode(chosen or _code_page(content))
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}; try utf-8, cp1252 or cp1251") from None
    except UnicodeError as error:
        raise InputError(f"{name}: it is not text in a known encoding ({error}); name one with --encoding") from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name}: it is not a text file")
    if not chosen:  # only names can differ between code pages, so say what is assumed and go on
        warn("it is not UTF-8, so it is read as Windows-1252; if names look wrong, give --encoding")
    text = plain(text).rstrip("\0\x1a")
    return re.sub(r"\r++\n?", _line_ends, text) if "\r" in text else text


def _code_page(content: bytes) -> str:
    """Return Windows-1252, or Latin-1 if some byte has no meaning in that."""
    return "latin-1" if re.search(b"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def _line_ends(match: re.Match[str]) -> str:
    """Carriage returns before a line feed make one line end with it. Without one, each ends a line."""
    return "\n" if match[0].endswith("\n") else "\n" * len(match[0])


def plain(text: str) -> str:
    """Return the text with one spelling for each accent, blank and minus sign."""
    if text.isascii():
        return text
    text = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFC", text))
    return re.sub("[\xa0\u202f\u2009]", " ", text).replace("\u2212", "-")


def _unicode_encoding(name: str, content: bytes) -> str | None:
    """Return the Unicode encoding that the bytes are in, or None if they are in some code page."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # With no such mark, UTF-16 shows by the zero byte in each ASCII character.
    start = content[:1000]
    for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if start[offset::2].count(0) > len(start) // 4:
            return encoding
    try:
        content.decode()
    except UnicodeDecodeError as error:
        # Read in a code page, a name with the stray byte would differ from the same name without it.
        non_ascii = re.sub(r"[\0-\x7f]+", "", content.decode(errors="replace"))
        is_mostly_utf8 = 4 * non_ascii.count("\ufffd") <= len(non_ascii)
        if is_mostly_utf8:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{name}, line {line}: a stray byte is not UTF-8 like the rest; mend it, or give --encoding"
            ) from None
        return None
    return "utf-8"
