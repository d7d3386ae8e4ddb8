"""Download a file that is known by its checksum."""

import errno
import os
import time
from pathlib import Path

from horizonband.data.archive import replacing
from horizonband.errors import InputError
from horizonband.imports import importing

PAUSES = (1, 4)  # seconds before each further try
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS, errno.EFBIG)


def download(path: str | Path, url: str, sha256: str) -> None:
    """Fetch the file. Nothing appears at ``path`` unless its checksum is right."""
    with importing:
        import pooch

    pooch.get_logger().setLevel("WARNING")
    for pause in (*PAUSES, None):
        try:
            with replacing(path) as scratch:
                fetch = pooch.HTTPDownloader(timeout=10)
                known = f"sha256:{sha256}"
                pooch.retrieve(url, known, scratch.name, scratch.parent, downloader=fetch)
            return
        except (OSError, ValueError) as error:
            cause, may_pass = _cause(error)
        if pause is None or not may_pass:
            break
        time.sleep(pause)
    name = Path(path).name
    raise InputError(
        f"{name} could not be downloaded: {cause}. Save {url} as {os.path.relpath(path)}, or set "
        f"HORIZONBAND_DATA to a folder that holds {name}."
    )


def _cause(error: Exception) -> tuple[str, bool]:
    """In words, and whether another try may succeed."""
    if (response := getattr(error, "response", None)) is not None:
        status = response.status_code
        return f"the server answered {status} {response.reason}", status in (
            408,
            429,
        ) or status > 499
    if type(error) is ValueError:
        return "its checksum was wrong", True
    if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
        return f"it cannot be written ({error.strerror})", False
    return "the connection failed", True
