"""The NN5 competition's 111 daily cash-machine series, as the paper used them."""

import hashlib
from pathlib import Path

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Panel, Series
from horizonband.errors import InputError
from horizonband.imports import importing

URL = (
    "https://raw.githubusercontent.com/Quilograma/AEnbMIMOCQR/"
    "ffbdb0abb8d8aea1e4ea171d8f68a6a2734eb7d4/NN5.csv"
)
SHA256 = "b74b8dc862d3fe0c60f8944287b64b741c5967c45161dcc01552ff5e82f52641"
DAYS = 791
CALENDAR = Calendar("day", start=int(np.datetime64("1996-03-18", "s").astype(int)))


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
