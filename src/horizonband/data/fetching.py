"""Download a file that is known by its checksum."""

import errno
import os
from pathlib import Path

from horizonband.data.archive import replacing
from horizonband.errors import InputError
from horizonband.imports import importing

RETRIES = 2
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS, errno.EFBIG)


def download(path: str | Path, url: str, sha256: str) -> None:
    """Fetch the file. Nothing appears at ``path`` unless its checksum is right."""
    with importing:
        import pooch

    pooch.get_logger().setLevel("WARNING")
    try:
        with replacing(path) as scratch:
            name, known = scratch.name, f"sha256:{sha256}"
            source = pooch.Pooch(scratch.parent, "", {name: known}, {name: url}, RETRIES)
            source.fetch(name, downloader=pooch.HTTPDownloader(timeout=10))
    except (OSError, ValueError) as error:
        name = Path(path).name
        raise InputError(
            f"{name} could not be downloaded: {_cause(error)}. Save {url} as "
            f"{os.path.relpath(path)}, or set HORIZONBAND_DATA to a folder that holds {name}."
        ) from None


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code} {response.reason}"
    if type(error) is ValueError:
        return "its checksum was wrong"
    if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
        return f"it cannot be written ({error.strerror})"
    return "the connection failed"
