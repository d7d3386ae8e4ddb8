"""One look for every figure."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text

from horizonband.data.archive import replacing
from horizonband.reporting.fonts import FONT, make_legible
from horizonband.reporting.looks import Look, assign
from horizonband.reporting.terms import MATHEMATICS

INK = "#222222"
# Without a date, a figure's bytes depend on its content alone.
FORMATS: dict[str, dict[str, Any]] = {
    ".png": {"pil_kwargs": {"compress_level": 3}},
    ".pdf": {"metadata": {"CreationDate": None}},
    ".svg": {"metadata": {"Date": None}},
}

_DRAWING = threading.RLock()  # Matplotlib's settings are global
_assigned: ContextVar[dict[str, int] | None] = ContextVar("assigned", default=None)


@contextmanager
def styled(numbers: dict[str, int]) -> Iterator[None]:
    """Draw with the looks that were assigned over all the figures of a study."""
    token = _assigned.set(numbers)
    try:
        yield
    finally:
        _assigned.reset(token)


def looks(methods: Iterable[str]) -> dict[str, Look]:
    names = list(methods)
    numbers = assign([names]) | (_assigned.get() or {})
    return {name: Look.number(numbers[name]) for name in names}


def palette(methods: Iterable[str]) -> dict[str, str]:
    return {name: look.colour for name, look in looks(methods).items()}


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
        "pdf.fonttype": 42,  # publishers refuse Type 3
        "svg.hashsalt": "horizonband",
        "text.parse_math": False,  # a name may hold dollar signs
    }
    with _DRAWING, matplotlib.rc_context(settings):
        yield


@themed()
def with_mathematics(figure: Figure, labels: Iterable[str]) -> None:
    """Typeset it in these labels, as far as Matplotlib can. Other names keep their dollar signs."""
    for label in filter(MATHEMATICS.search, labels):
        with suppress(ValueError):
            MathTextParser("path").parse(label)
            ticks = [text for axes in figure.axes for text in axes.get_yticklabels()]
            for text in [*ticks, *figure.findobj(Text)]:
                text.set_parse_math(text.get_parse_math() or label in text.get_text())


@themed()
def save(figure: Figure, path: str | Path) -> None:
    with replacing(path) as scratch:
        make_legible(figure).savefig(scratch, dpi=110, **FORMATS[scratch.suffix])
