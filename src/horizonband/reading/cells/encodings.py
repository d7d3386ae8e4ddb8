"""From bytes to text."""

import re

import chardet

from horizonband.errors import InputError, Note

UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
WINDOWS = (*(f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949)), "gb18030", "big5hkscs")


def decode(
    data: bytes, given: str | None, earlier: str | None, notes: list[str]
) -> tuple[str, str | None]:
    """The text, and its encoding unless it is plain ASCII, which shows none.

    Unicode shows itself. A code page does not, so the one of ``earlier`` files is used.
    """
    encoding = given or _detected(data)
    is_guess = not given and encoding not in UNICODE
    if is_guess and earlier:
        if earlier.lower().startswith("utf"):
            raise InputError(
                f"the earlier files were {earlier}, and this one is not",
                f"If it is right, give --encoding {encoding}",
            )
        encoding, is_guess = earlier, False
    try:
        text = data.decode(encoding).rstrip("\0\x1a").replace("\ufeff", "")
        text[:1000].encode()
    except LookupError:
        raise InputError(f"there is no encoding '{encoding}'") from None
    except ValueError:
        raise InputError(f"the file is not {encoding} text", "Try --encoding") from None
    if "\0" in text:
        raise _no_table(data)
    if is_guess and (name := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
        said = f"The file is not UTF-8. Read as {encoding}, it has names such as '{name[0]}'"
        notes.append(Note(f"{said}; --encoding can name another.", "encoding"))
    return text, encoding if given or not data.isascii() or b"\0" in data[:4] else None


def _detected(data: bytes) -> str:
    """Digits would drown the few names of a table, so each line counts once, without them."""
    if not data.isascii() and b"\0" not in data:
        lines = dict.fromkeys(data.translate(None, b"0123456789").splitlines())
        data = b"\n".join(line for line in lines if not line.isascii())
    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=UNICODE + WINDOWS, compat_names=False
    )
    if found["encoding"] is None:
        raise _no_table(data)
    return found["encoding"]


def _no_table(data: bytes) -> InputError:
    row = data.count(b"\n", 0, max(data.find(b"\0"), 0)) + 1
    return InputError(
        f"this is not a table, or row {row} holds bytes that are no text. Give CSV, TSV, Excel, "
        "Parquet, JSON or .tsf"
    )
