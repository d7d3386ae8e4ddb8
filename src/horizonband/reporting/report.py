"""One self-contained page about a backtest, from the tables in its folder."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.archive import read_json
from horizonband.data.stationarity import stationary_counts
from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv
from horizonband.errors import InputError, describe
from horizonband.evaluation.metrics import coverage_by_step, coverage_over_time, latest
from horizonband.evaluation.results import read_intervals
from horizonband.evaluation.seeds import over_seeds
from horizonband.evaluation.verdicts import Verdicts
from horizonband.methods.catalog import display_names
from horizonband.reporting.pages import Columns, write_page
from horizonband.reporting.style import palette
from horizonband.reporting.terms import common

EXPLORER_VALUES = 1_200_000  # about 13 MB
LONGEST_SHOWN = 5_000  # times per series
MOST_BOXED = 5_000  # series per method
MOST_WORST = 10
EXPLORED = ["ds", "cutoff", "step", "y", "point", "lower", "upper", "value"]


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


def _content(folder: Path) -> dict[str, Any]:
    def optional(name: str) -> pd.DataFrame:
        return read_csv(folder / name) if (folder / name).exists() else pd.DataFrame()

    record = read_json(folder / "run.json")
    verdicts = Verdicts(
        read_intervals(folder / "intervals.csv"),
        read_csv(folder / "metrics.csv"),
        read_csv(folder / "summary.csv"),
        optional("comparisons.csv"),
        record,
    )
    intervals, metrics = common(verdicts.intervals), common(over_seeds(verdicts.metrics))
    kind, columns = table_kind(intervals), Columns()
    colours = palette(dict.fromkeys([*metrics["method"].unique(), *verdicts.summary["method"]]))
    shown, times = _selection(intervals, metrics), common(coverage_over_time(intervals))
    levels = [_level(verdicts, metrics, asked) for asked in sorted(metrics[kind.asked].unique())]
    adf = optional("stationarity.csv") if "provenance" in record else pd.DataFrame()
    data = {
        "asked": kind.asked,
        "methods": list(metrics["method"].unique()),
        "names": {name: name for name in colours} | display_names(record["methods"]),
        "colours": colours,
        "levels": [level["percent"] for level in levels],
        "summary": (folder / "summary.csv").read_text(encoding="utf-8"),
        "boxes": _by_band(metrics.groupby(["method", "percent"]).head(MOST_BOXED), columns),
        "steps": _by_band(common(coverage_by_step(intervals)), columns, "step"),
        "times": _by_band(times, columns, "ds" if "ds" in times else "place"),
        "series": _explorer(latest(intervals[intervals["unique_id"].isin(shown)]), columns),
    }
    return {
        "title": folder.resolve().name,
        "tested": [str(time).replace("T", " ") for time in intervals["ds"].agg(["min", "max"])],
        "record": record,
        "loss": "Winkler score" if "lower" in intervals else "pinball loss",
        "colours": colours,
        "levels": levels,
        "span": times["span"].max(),
        "failures": _rows(optional("failures.csv")),
        "stationarity": _rows(stationary_counts(adf)) if len(adf) else [],
        "published": _rows(optional("published.csv")),
        "shown": set(shown),
        "n_scored": metrics["unique_id"].nunique(),
        "longest_shown": LONGEST_SHOWN,
        "data": data | {"columns": columns.all()},
    }


def _level(verdicts: Verdicts, metrics: pd.DataFrame, asked: float) -> dict[str, Any]:
    """All that the page shows of one level or quantile."""
    kind = table_kind(metrics)

    def own(table: pd.DataFrame) -> pd.DataFrame:
        return common(table[table[kind.asked] == asked]) if len(table) else table

    pairs = own(verdicts.comparisons)
    return {
        "percent": f"{100 * asked / kind.certainty:g}",
        "verdicts": verdicts.at(asked),
        "methods": [
            row | verdicts.promise(row["method"], asked)._asdict()
            for row in _rows(own(verdicts.summary))
        ],
        "worst": _rows(own(metrics).nsmallest(MOST_WORST, "coverage")),
        "comparisons": _rows(pairs[pairs["metric"] == kind.loss]) if len(pairs) else [],
    }


def _selection(intervals: pd.DataFrame, metrics: pd.DataFrame) -> list[str]:
    """All series if they fit; else half the worst covered, half spread evenly over the rest."""
    per_series = 4 * min(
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


def _explorer(intervals: pd.DataFrame, columns: Columns) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "bands": {
                f"{method} {level:g}": columns.table(band.tail(LONGEST_SHOWN), EXPLORED)
                for (method, level), band in rows.groupby(["method", "percent"], sort=False)
            },
        }
        for name, rows in intervals.groupby("unique_id", sort=False)
    ]


def _by_band(table: pd.DataFrame, columns: Columns, x: str = "") -> dict[str, Any]:
    return {
        f"{method} {level:g}": columns.table(rows, [x, "coverage"])
        for (method, level), rows in table.groupby(["method", "percent"])
    }


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.to_dict("records")
