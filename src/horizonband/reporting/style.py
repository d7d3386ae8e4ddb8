"""One look for every figure, and one colour for each method."""

import threading
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import seaborn as sns
from matplotlib.figure import Figure

from horizonband.data.archive import replacing

# Okabe and Ito's palette, and Tol's for variants: both are safe for colour-blind readers.
COLOURS = {
    "auto": "#D55E00",
    "aenbmimocqr": "#0072B2",
    "mimocqr": "#56B4E9",
    "mimocqr_shuffled": "#777777",
    "enbpi": "#009E73",
    "enbcqr": "#E69F00",
    "arima": "#CC79A7",
}
SPARE = ["#332288", "#117733", "#882255", "#999933", "#44AA99", "#AA4499", "#CC6677", "#88CCEE"]
INK = "#222222"

_DRAWING = threading.RLock()  # Matplotlib's settings are global


def palette(methods: Iterable[str]) -> dict[str, str]:
    colours: dict[str, str] = {}
    for name in methods:
        first = zlib.crc32(name.encode()) % len(SPARE)
        free = [c for c in SPARE[first:] + SPARE[:first] if c not in colours.values()]
        colours[name] = COLOURS.get(name) or (free or SPARE)[0]
    return colours


@contextmanager
def themed() -> Iterator[None]:
    """For drawing and for saving. It also works as a decorator."""
    settings = {
        **sns.axes_style("whitegrid"),
        **sns.plotting_context("notebook", font_scale=0.85),
        "font.family": "DejaVu Sans",
        "grid.color": "#E8E8E8",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "figure.constrained_layout.use": True,
        "date.converter": "concise",
        "text.parse_math": False,  # a name may hold dollar signs
    }
    with _DRAWING, matplotlib.rc_context(settings):
        yield


@themed()
def save(figure: Figure, path: str | Path) -> None:
    with replacing(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(scratch, dpi=110)
