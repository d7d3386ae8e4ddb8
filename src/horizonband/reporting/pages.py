"""What both pages share: their templates, and the packing of their numbers."""

import base64
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from horizonband.data.archive import write_text


class Columns:
    """The columns of a page's tables. One that recurs, as the dates do, is kept once.

    Numbers keep all their digits, as base64, so that a download equals the CSV.
    """

    def __init__(self) -> None:
        self.places: dict[str | tuple[str, ...], int] = {}
        self.bytes = 0

    def add(self, values: Any) -> int:
        values = np.asarray(values)
        key: str | tuple[str, ...]
        if values.dtype.kind in "iufb":
            key = base64.b64encode(values.astype("<f8").tobytes()).decode()
        else:
            key = tuple(values.tolist())
        if key not in self.places:
            self.bytes += len(key) if isinstance(key, str) else len(ascii(key))
        return self.places.setdefault(key, len(self.places))

    def table(self, rows: pd.DataFrame, names: list[str]) -> dict[str, int]:
        return {name: self.add(rows[name]) for name in names if name in rows}

    def all(self) -> list[Any]:
        return list(self.places)


def write_page(template: str, content: dict[str, Any], folder: Path) -> Path:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("report")),
        autoescape=True,
        undefined=StrictUndefined,
    )
    templates.filters.update(percent=_percent, figure=_figure, amount=amount)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = templates.get_template(template).render(**content, plotly=get_plotlyjs())
    write_text(page, folder / "report.html")
    return folder / "report.html"


def amount(value: float) -> str:
    """In the data's units."""
    if not np.isfinite(value):
        return _figure(value)
    digits = np.format_float_positional(value, 4, fractional=False, trim="-")
    return f"{value:,.0f}" if abs(value) >= 1000 else digits


def _percent(value: float) -> str:
    return "–" if pd.isna(value) else f"{100 * value:.1f}%"


def _figure(value: float, digits: int = 3) -> str:
    return "–" if pd.isna(value) else "∞" if np.isinf(value) else f"{value:.{digits}f}"
