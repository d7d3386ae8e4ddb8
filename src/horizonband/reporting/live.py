"""One self-contained page about a stored model."""

import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.data.table_kinds import covered
from horizonband.errors import HorizonbandWarning, InputError
from horizonband.methods import state
from horizonband.methods.model import Model
from horizonband.methods.status import status
from horizonband.reporting.report import digits_of, drawn, rounded, write_page
from horizonband.reporting.style import palette
from horizonband.reporting.terms import common

MOST_SERIES, LONGEST_SHOWN = 500, 400


def write_report(folder: Path) -> Path:
    model = state.load(folder)
    forecast, notes = _forecast(model)
    found = status(model, state.generations(folder), None)
    data = {
        "series": _series(model, forecast),
        "levels": [f"{one['level']:g}" for one in found["coverage"]],
        "colour": palette([model.label])[model.label],
        "quantiles": bool(model.settings.probabilities),
        "totals": model.settings.promise.is_sum,
    }
    content = {"title": folder.resolve().name, "status": found, "notes": notes, "data": data}
    return write_page("live.html", content | {"longest_shown": LONGEST_SHOWN}, folder)


def _forecast(model: Model) -> tuple[pd.DataFrame, list[str]]:
    """With its notes. If covariates are lacking there is none, and the page says why."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", HorizonbandWarning)
        try:
            table = common(model.predict())
        except InputError as error:
            return pd.DataFrame(columns=["unique_id", "percent"]), [f"{error}."]
    return table, [str(one.message) for one in caught if one.category is HorizonbandWarning]


def _series(model: Model, forecast: pd.DataFrame) -> list[dict[str, Any]]:
    findings, days, runs = model.findings(), defaultdict(list), defaultdict(list)
    for day in findings.special_days:
        effect = f"{day['effect']:+.3g}{'%' * (day['unit'] == 'percent')}"
        days[day["unique_id"]].append([day["name"], effect, day["seen"]])
    for name, first, last in findings.outliers:
        runs[name].append((first, last))
    shown = model.panel.targets()[:MOST_SERIES]
    names = [one.name for one in shown]
    ahead, past = (
        dict(list(table[table["unique_id"].isin(names)].groupby("unique_id")))
        for table in (forecast, common(model.past_intervals()))
    )
    return [
        {
            "name": one.name,
            "days": days[one.name],
            **_history(one, runs[one.name]),
            "ahead": _bands(ahead.get(one.name), one),
            "past": _bands(past.get(one.name), one),
        }
        for one in shown
    ]


def _history(series: Series, runs: list[tuple[int, int]]) -> dict[str, Any]:
    positions = np.arange(len(series))[-LONGEST_SHOWN:]
    times, y = series.calendar.times(positions), pd.Series(series.y[positions])
    outliers = [np.flatnonzero((first <= times) & (times <= last)) for first, last in runs]
    return {
        "history": {"x": _axis(series.calendar.present(times)), "y": rounded(y, digits_of(y))},
        "outliers": [int(at) for run in outliers for at in run],
    }


def _bands(rows: pd.DataFrame | None, series: Series) -> dict[str, Any]:
    bands, digits = {}, digits_of(pd.Series(series.y[-LONGEST_SHOWN:]))
    for level, band in [] if rows is None else rows.groupby("percent"):
        hits = covered(band) if "y" in band else pd.Series([], dtype=float)
        bands[f"{level:g}"] = {
            "x": _axis(pd.Index(band["ds"])),
            "known": int(hits.count()),
            "missed": np.flatnonzero(hits == 0).tolist(),
            **drawn(band, ("y", "point"), digits),
        }
    return bands


def _axis(times: pd.Index) -> list[Any]:
    return times.astype(str).tolist() if isinstance(times, pd.DatetimeIndex) else times.tolist()
