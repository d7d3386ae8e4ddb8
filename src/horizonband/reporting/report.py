"""One self-contained page about a backtest, from the tables in its folder."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from horizonband.conformal.bands import BANDS
from horizonband.data.archive import read_json, write_text
from horizonband.data.stationarity import stationary_counts
from horizonband.data.table_kinds import covered, table_kind
from horizonband.data.tables import read_csv
from horizonband.errors import InputError, describe
from horizonband.evaluation.metrics import (
    coverage_by_step,
    coverage_over_time,
    latest,
)
from horizonband.evaluation.results import read_intervals
from horizonband.evaluation.seeds import over_seeds
from horizonband.evaluation.uncertainty import FEWEST_SERIES, bootstrap
from horizonband.reporting.style import palette
from horizonband.reporting.terms import common

EXPLORER_VALUES = 1_200_000  # about 8 MB
LONGEST_SHOWN = 5_000  # times per series
MOST_BOXED = 5_000  # series per method
CLOSE = 0.015  # a gap in coverage that few plans would notice


def write_report(folder: Path) -> Path:
    if not (folder / "intervals.csv").is_file():
        raise InputError(f"{folder} has no intervals.csv. Give the --out folder of a backtest")
    try:
        content = _content(folder)
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(
            f"the tables in {folder} are not a backtest's ({describe(error)})"
        ) from None
    return write_page("page.html", content, folder)


def write_page(template: str, content: dict[str, Any], folder: Path) -> Path:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_suffix("")),
        autoescape=True,
        undefined=StrictUndefined,
    )
    templates.filters.update(percent=_percent, figure=_figure)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = templates.get_template(template).render(plotly=get_plotlyjs(), **content)
    write_text(page, folder / "report.html")
    return folder / "report.html"


def _content(folder: Path) -> dict[str, Any]:
    def optional(name: str) -> pd.DataFrame:
        return common(read_csv(folder / name)) if (folder / name).exists() else pd.DataFrame()

    intervals = common(read_intervals(folder / "intervals.csv"))
    metrics = common(over_seeds(read_csv(folder / "metrics.csv")))
    summary = common(read_csv(folder / "summary.csv"))
    record, adf = read_json(folder / "run.json"), optional("stationarity.csv")
    colours = palette(dict.fromkeys([*metrics["method"].unique(), *summary["method"]]))
    shown = _selection(intervals, metrics)
    comparisons = optional("comparisons.csv")
    if len(comparisons):
        comparisons = comparisons[comparisons["metric"] == table_kind(intervals).loss]
    worst = metrics.assign(short=metrics["percent"] / 100 - metrics["coverage"]).nlargest(
        10, "short"
    )
    bands = {method: used.get("band", "step") for method, used in record["methods"].items()}
    return {
        "title": folder.resolve().name,
        "record": record,
        "loss": "Winkler score" if "lower" in intervals else "pinball loss",
        "colours": colours,
        "verdicts": [
            _verdict(row, bands[row["method"]], metrics, intervals) for row in _rows(summary)
        ],
        "comparisons": _rows(comparisons),
        "worst": _rows(worst),
        "failures": _rows(optional("failures.csv")),
        "stationarity": _rows(stationary_counts(adf)) if len(adf) else [],
        "published": _rows(optional("published.csv")),
        "shown": set(shown),
        "n_scored": metrics["unique_id"].nunique(),
        "longest_shown": LONGEST_SHOWN,
        "data": {
            "methods": list(metrics["method"].unique()),
            "colours": colours,
            "levels": [f"{level:g}" for level in sorted(metrics["percent"].unique())],
            "boxes": _curves(metrics.groupby(["method", "percent"]).head(MOST_BOXED), None),
            "steps": _curves(common(coverage_by_step(intervals)), "step"),
            "times": _curves(common(coverage_over_time(intervals)), "place"),
            **_explorer(latest(intervals[intervals["unique_id"].isin(shown)])),
        },
    }


def _verdict(
    row: dict[str, Any], band: str, metrics: pd.DataFrame, intervals: pd.DataFrame
) -> dict[str, Any]:
    """Coverage with its uncertainty: over series, or over forecasts where there are few series."""
    column, joint_over = BANDS[band].coverage, BANDS[band].joint_over
    column = column if joint_over else "coverage"
    own, rows = (
        t[(t["method"] == row["method"]) & (t["percent"] == row["percent"])]
        for t in (metrics, intervals)
    )
    values = own[column].dropna()
    if len(values) < FEWEST_SERIES and joint_over != "series":
        hits = covered(rows).groupby([rows["unique_id"], rows["cutoff"]])
        values = (hits.min() if joint_over else hits.mean()).dropna()
    _, low, high = bootstrap(values)
    observed, promised = row[column], row["percent"] / 100
    if not row["n_series"]:
        tone, words = "bad", "Forecast no series"
    elif np.isinf(row["loss"]):
        tone, words = "bad", "Some bounds are infinite"
    elif np.isnan(low):
        tone, words = "unsure", "Too few forecasts to tell"
    elif low <= promised <= high:
        tone, words = "good", "Keeps its promise, within the noise"
    elif abs(observed - promised) <= CLOSE:
        tone, words = (
            "good",
            f"Close to its promise, just {'under' if observed < promised else 'over'}",
        )
    elif observed < promised:
        tone, words = "bad", "Covers less than it promises"
    else:
        tone, words = "unsure", "Covers more than it needs to"
    return row | {
        "observed": observed,
        "low": low,
        "high": high,
        "tone": tone,
        "words": words,
        "band": band,
    }


def _selection(intervals: pd.DataFrame, metrics: pd.DataFrame) -> list[str]:
    """All series if they fit; else half the worst covered, half spread evenly over the rest."""
    per_series = 3 * min(
        intervals["unique_id"].value_counts().max(),
        LONGEST_SHOWN * len(metrics.groupby(["method", "percent"])),
    )
    room = max(EXPLORER_VALUES // (per_series + 100), 2)
    gaps = (
        (metrics["coverage"] - metrics["percent"] / 100)
        .groupby(metrics["unique_id"], sort=False)
        .min()
    )
    worst = gaps.nsmallest(room // 2).index
    rest = gaps.index.difference(worst, sort=False)
    spread = np.linspace(0, len(rest) - 1, min(room - len(worst), len(rest))).astype(int)
    return [*worst, *rest[spread]]


def _explorer(intervals: pd.DataFrame) -> dict[str, Any]:
    series = []
    axes: dict[tuple[Any, ...], int] = {}
    for name, rows in intervals.groupby("unique_id", sort=False):
        digits = digits_of(rows["y"])
        bands: dict[str, Any] = {}
        for (method, level), band in rows.groupby(["method", "percent"], sort=False):
            band = band.tail(LONGEST_SHOWN)
            bands[f"{method} {level:g}"] = {
                "axis": axes.setdefault(tuple(band["ds"].tolist()), len(axes)),
                "missed": np.flatnonzero(covered(band) == 0).tolist(),
                **drawn(band, ("y",), digits),
            }
        series.append({"name": name, "bands": bands})
    return {"series": series, "axes": list(axes)}


def drawn(rows: pd.DataFrame, others: tuple[str, ...], digits: int) -> dict[str, Any]:
    """The bounds and any of ``others``, for a chart. A quantile is drawn as an upper bound."""
    rows = rows.rename(columns={"value": "upper"})
    return {n: rounded(rows[n], digits) for n in (*others, "lower", "upper") if n in rows}


def digits_of(y: pd.Series) -> int:
    """Decimal places that resolve a thousandth of the series' range."""
    span = (y.max() - y.min()) or abs(y.max()) or 1
    return 3 - int(np.floor(np.log10(span))) if np.isfinite(span) else 3


def rounded(values: pd.Series, digits: int) -> list[float | None]:
    return [round(v, digits) if np.isfinite(v) else None for v in values.astype(float).tolist()]


def _curves(table: pd.DataFrame, x: str | None) -> dict[str, Any]:
    return {
        f"{method} {level:g}": {
            "x": rows[x].tolist() if x else None,
            "y": rounded(rows["coverage"], 4),
        }
        for (method, level), rows in table.groupby(["method", "percent"])
    }


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.to_dict("records")


def _percent(value: float) -> str:
    return "–" if pd.isna(value) else f"{100 * value:.1f}%"


def _figure(value: float, digits: int = 3) -> str:
    return "–" if pd.isna(value) else "∞" if np.isinf(value) else f"{value:.{digits}f}"
