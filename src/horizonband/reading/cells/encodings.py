"""From bytes to text."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

from horizonband.errors import InputError, Note
from horizonband.reading.cells.code_pages import CODE_PAGES, likeliest_code_page

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(
    data: bytes, given: str | None, earlier: str | None, notes: list[str]
) -> tuple[str, str | None]:
    """The text, and its encoding unless it is plain ASCII, which shows none.

    Unicode shows itself. A code page does not, so the one of ``earlier`` files is used.
    """
    encoding = given or _unicode_form(data) or _code_page(data, earlier, notes)
    try:
        text = data.decode(encoding).rstrip("\0\x1a")
        text[:1000].encode()
    except LookupError:
        raise InputError(f"there is no encoding '{encoding}'") from None
    except ValueError:
        raise InputError(f"the file is not {encoding} text", "Try --encoding") from None
    if "\0" in text:
        raise InputError("this is not a table: give CSV, TSV, Excel, Parquet, JSON or .tsf")
    shown = given or not data.isascii() or encoding != "utf-8"
    return text.replace("\ufeff", ""), encoding if shown else None


def code_page_of(names: Sequence[str], data: bytes) -> str | None:
    """The code page in which the data has one of these names, if it is not Unicode."""
    telling = [part for name in names for part in name.split("/") if not part.isascii()][:200]
    for encoding in (*CODE_PAGES, "latin-1") if telling and not _unicode_form(data) else ():
        for name in telling:
            with suppress(UnicodeError):
                if name.encode(encoding) in data:
                    return encoding
    return None


def _unicode_form(data: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return "utf-8" if data.isascii() or data.decode() else None
    except UnicodeError:
        return None


def _code_page(data: bytes, earlier: str | None, notes: list[str]) -> str:
    if b"\0" in data.rstrip(b"\0"):
        return "latin-1"  # no text at all, which ``decode`` then says
    if earlier and not earlier.lower().startswith("utf"):
        return earlier
    loose = data[: 2**24].decode("utf-8", errors="replace")
    if 4 * loose.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", loose)) + 2:
        row = loose.count("\n", 0, max(loose.find("\ufffd"), 0)) + 1
        raise InputError(f"row {row} is not UTF-8 like the rest", "Correct it, or give --encoding")
    encoding = likeliest_code_page(data)
    if earlier:
        raise InputError(
            f"the earlier files were {earlier}, and this one is not",
            f"If it is right, give --encoding {encoding}",
        )
    notes.append(
        Note(
            f"The file is not UTF-8; read as {encoding}. If names look wrong, use --encoding.",
            "encoding",
        )
    )
    return encoding
