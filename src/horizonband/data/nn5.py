"""The NN5 competition's 111 daily cash-machine series, as the paper used them."""

import errno
import hashlib
import os
import time
from pathlib import Path

import numpy as np

from horizonband.data.archive import replacing
from horizonband.data.calendar import Calendar
from horizonband.data.panel import Panel, Series
from horizonband.errors import InputError
from horizonband.imports import importing

URL = (
    "https://raw.githubusercontent.com/Quilograma/AEnbMIMOCQR/"
    "ffbdb0abb8d8aea1e4ea171d8f68a6a2734eb7d4/NN5.csv"
)
SHA256 = "b74b8dc862d3fe0c60f8944287b64b741c5967c45161dcc01552ff5e82f52641"
PAUSES = (1, 4)  # seconds before each further try
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS, errno.EFBIG)
DAYS = 791
CALENDAR = Calendar("day", start=int(np.datetime64("1996-03-18", "s").astype(int)))


def download(path: str | Path, url: str = URL, sha256: str = SHA256) -> None:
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
    raise InputError(
        f"NN5 could not be downloaded: {cause}. Save {url} as {os.path.relpath(path)}, or set "
        "HORIZONBAND_DATA to a folder that holds NN5.csv."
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


def load(path: str | Path) -> Panel:
    """Blanks become 0: that is the reading which gives the paper's ADF counts."""
    with importing:
        from pyarrow import ArrowException, csv

    try:
        table = csv.read_csv(path).to_pandas().astype(float)
    except (ArrowException, ValueError) as error:
        raise InputError(f"{path} is not the NN5 file: {str(error)[:100]}") from None
    if len(table) != DAYS:
        raise InputError(f"{path} has {len(table)} rows, and NN5 has {DAYS}. Fetch it again")
    same = hashlib.sha256(Path(path).read_bytes()).hexdigest() == SHA256
    notes = [] if same else ["This NN5.csv is not byte for byte the file that the paper used."]
    series = [Series(name, table[name].fillna(0).to_numpy(), CALENDAR) for name in table]
    return Panel(series, notes=notes)
