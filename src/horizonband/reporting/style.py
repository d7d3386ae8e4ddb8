"""One look for every figure, and one colour for each method."""

import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from horizonband.data.archive import replacing
from horizonband.reporting.fonts import FONT, make_legible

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
    settings: Any = {
        **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 10.2),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 9.4),
        **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], INK),
        **dict.fromkeys(["xtick.bottom", "ytick.left"], False),
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.edgecolor": "#CCCCCC",
        "font.family": FONT,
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
    with replacing(path) as scratch:
        make_legible(figure).savefig(scratch, dpi=110, pil_kwargs={"compress_level": 3})
