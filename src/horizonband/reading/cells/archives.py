"""The bytes of a file, unpacked by what it holds, whatever its name says."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from horizonband.errors import InputError, Note, listing
from horizonband.reading.cells.limits import check_bytes

ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % size: bz2.open for size in range(1, 10)},
}
_DAMAGE = (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
_ABOUT_THE_DATA = re.compile(
    r"meta|read.?me|licen[cs]e|lisez|notes|legend|beschreibung|codebook|dictionary|datapackage"
    r"|caract|\.(pdf|html?|xml|md|png|jpe?g|docx?|rtf|url|ini)$",
    re.IGNORECASE,
)


def read_bytes(path: Path, member: str | None, notes: list[str]) -> tuple[bytes, str | None]:
    """The content, and the name of the member if a zip had several to choose from."""
    try:
        check_bytes(path.stat().st_size, "is")
        with path.open("rb") as file:
            data = _read_all(file, "is")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    chosen = None
    try:
        if data.startswith(ZIP):
            data, chosen = _unzip(data, member, notes)
        for start, opener in _COMPRESSED.items():
            if data.startswith(start):
                with opener(io.BytesIO(data)) as file:
                    return _read_all(file, "unpacks to"), chosen
    except InputError:
        raise
    except (*_DAMAGE, OSError, RuntimeError, ValueError):
        raise InputError("the archive is damaged, locked or cut off") from None
    return data, chosen


def _read_all(file: Any, verb: str) -> bytes:
    """In pieces, so that memory follows the content and a pipe or a bomb meets the limit."""
    pieces, size = [], 0
    while piece := file.read(2**22):
        size += len(piece)
        check_bytes(size, verb)
        pieces.append(piece)
    return b"".join(pieces)


def _unzip(data: bytes, member: str | None, notes: list[str]) -> tuple[bytes, str | None]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(item.file_size for item in archive.infolist()), "unpacks to")
        names = [
            name
            for name in archive.namelist()
            if not name.endswith("/")
            and "__MACOSX" not in name
            and not PurePosixPath(name).name.startswith(".")
        ]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            return data, None  # a workbook
        if len(names) == 1:
            return archive.read(names[0]), None
        chosen = _named(names, member) if member else _the_data(archive, names)
        if not member:
            notes.append(
                Note(f"Read '{chosen}' from the archive; --member can name another.", "member")
            )
        return archive.read(chosen), chosen


def _named(names: list[str], member: str) -> str:
    for name in names:
        if member in (name, PurePosixPath(name).name):
            return name
    raise InputError(f"the archive has no '{member}'; it holds {listing(names)}")


def _the_data(archive: zipfile.ZipFile, names: list[str]) -> str:
    """The one member that is not about the others, by its name or else by its few digits."""

    def holds_numbers(name: str) -> bool:
        with archive.open(name) as file:
            head = file.read(20_000)
        return head.startswith((ZIP, b"PAR1")) or len(re.findall(rb"\d", head)) > 0.15 * len(head)

    left = [name for name in names if not _ABOUT_THE_DATA.search(PurePosixPath(name).name)]
    if 1 < len(left) <= 100:
        left = [name for name in left if holds_numbers(name)] or left
    if not names:
        raise InputError("the archive is empty")
    if len(left) != 1:
        raise InputError(f"the archive holds {listing(left or names)}", "Choose one with --member")
    return left[0]
