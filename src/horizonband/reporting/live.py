"""One self-contained page about a stored model."""

import json
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Block, Series
from horizonband.data.tables import with_iso_times
from horizonband.errors import HorizonbandWarning, InputError, SetupError
from horizonband.forecasters.auto.findings import next_dates
from horizonband.live import explanation, state
from horizonband.live.model import Model
from horizonband.live.status import status
from horizonband.reporting import morning
from horizonband.reporting.bands import sums_first
from horizonband.reporting.pages import Columns, amount, write_page
from horizonband.reporting.style import palette
from horizonband.reporting.terms import common, past_totals

# Series get their forecasts until the first size is reached, and their details until the second.
FORECAST_BYTES, ALL_BYTES = 16_000_000, 18_000_000
LONGEST_SHOWN, MOST_LISTED = 400, 200
FORECAST = ["ds", "cutoff", "step", "point", "lower", "upper", "value"]


def write_report(folder: Path) -> Path:
    model, generations = state.load(folder), state.generations(folder)
    earlier = state.load_earlier(folder, generations[1]) if generations[1:] else None
    plans = [state.load_plan(folder, one) for one in generations[:2]]
    forecast, fault = _forecast(model, plans[0])
    before = _forecast(earlier, plans[1])[0] if earlier else forecast.iloc[:0]
    forecast = morning.beside_earlier(forecast, before, model.settings.promise.over_time)
    found, news = status(model, generations, None), morning.new_entries(model, earlier)
    too_low = [one["unique_id"] for one in found["series"] if one["too_low"]]
    reasons = morning.reasons_for_attention(model, news, forecast, too_low)

    columns, by_name = Columns(), {one.name: one for one in model.panel.targets()}
    order = [by_name[name] for name in dict.fromkeys([*reasons, *sums_first(by_name)])]
    changes, ahead = morning.changes(model, earlier, forecast), _BySeries(forecast)
    series: list[dict[str, Any]] = []
    for one in order:
        if columns.bytes > FORECAST_BYTES:
            break
        own: dict[str, Any] = {
            "name": one.name,
            "reasons": reasons.get(one.name, []),
            "change": changes[one.name],
        }
        series.append(own | {"ahead": ahead.bands(one.name, [*FORECAST, "before"], columns)})
        columns.bytes += _size(series[-1])
    details, n_detailed = _Details(model, forecast, {entry.key for entry in news}), 0
    for one, own in zip(order, series, strict=False):
        if columns.bytes > ALL_BYTES:
            break
        own["details"], n_detailed = details.of(one, columns), n_detailed + 1
        columns.bytes += _size(own["details"])

    band, horizon = model.settings.promise, model.settings.horizon
    data = {
        "series": series,
        "levels": [f"{one['level']:g}" for one in found["coverage"]],
        "asked": "quantile" if model.settings.quantile else "level",
        "method": model.label,
        "colour": palette([model.label])[model.label],
        "totals": band.label,
        "recent": max(3 * horizon, 21),
        "columns": columns.all(),
    }
    content = {
        "title": folder.resolve().name,
        "status": found,
        "fault": fault,
        "has_earlier": forecast["before"].notna().any(),
        "point": model.settings.point,
        "reasons": list(reasons.items())[: min(MOST_LISTED, len(series))],
        "n_attention": len(reasons),
        "n_detailed": n_detailed,
        "general": [entry.note for entry in model.notebook.entries if not entry.unique_id],
    }
    return write_page("live.html", content | {"data": data}, folder)


def _forecast(model: Model, plan: dict[str, Block]) -> tuple[pd.DataFrame, str]:
    """The forecast that was last given, or why there is none."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        try:
            return model.predict(plan), ""
        except InputError as error:
            advice = "Run `horizonband forecast` on this state, and then make this page again."
            if isinstance(error, SetupError):
                advice = "This page cannot be given it, so see the file that `forecast` wrote."
            return pd.DataFrame(columns=["unique_id", "ds", "level", "point"]), f"{error}. {advice}"


def _size(part: Any) -> int:
    return len(json.dumps(part, separators=(",", ":")))


class _BySeries:
    """A table of intervals, from which thousands of series can be taken quickly."""

    def __init__(self, table: pd.DataFrame) -> None:
        table = with_iso_times(common(table))
        self.arrays = {name: column.to_numpy() for name, column in table.items()}
        self.rows = defaultdict[str, dict[str, np.ndarray]](dict)
        for (name, level), rows in table.groupby(["unique_id", "percent"]).indices.items():
            self.rows[name][f"{level:g}"] = rows

    def bands(self, name: str, wanted: list[str], columns: Columns) -> dict[str, dict[str, int]]:
        return {
            level: {
                one: columns.add(self.arrays[one][rows]) for one in wanted if one in self.arrays
            }
            for level, rows in self.rows[name].items()
        }


class _Details:
    """A series' history, earlier forecasts, explanation, special days and notes."""

    def __init__(self, model: Model, forecast: pd.DataFrame, new: set[tuple[str, ...]]) -> None:
        self.settings, self.past = model.settings, _BySeries(model.past_intervals())
        self.lists = defaultdict[tuple[str, str], list[Any]](list)
        findings = model.findings()
        for day in [day for day in findings.special_days if day["found"]]:
            self.lists[day["unique_id"], "days"].append(day)
        for name, *run in findings.outliers:
            self.lists[name, "outliers"].append(run)
        for entry in [one for one in model.notebook.entries if one.kind != "special"]:
            self.lists[entry.unique_id, "notes"].append("New. " * (entry.key in new) + entry.note)
        self.parts = pd.DataFrame(columns=["unique_id"])
        if model.settings.can.explains and len(forecast):
            found = explanation.explain(model, model.plan)
            self.parts = explanation.parts_table(model, found, forecast)
            effects = explanation.effects_table(model.panel, found)
            for name, summary in zip(effects["unique_id"], effects["summary"], strict=True):
                self.lists[name, "effects"].append(summary)
        self.part_rows = self.parts.groupby("unique_id").indices

    def of(self, series: Series, columns: Columns) -> dict[str, Any]:
        return {
            "history": self._history(series, columns),
            "past": self.past.bands(series.name, [*FORECAST, "y"], columns),
            "parts": self._parts(series.name, columns),
            "days": self._days(series),
            **{kind: self.lists[series.name, kind] for kind in ("notes", "effects")},
        }

    def _history(self, series: Series, columns: Columns) -> dict[str, int]:
        times, y = series.calendar.times(np.arange(len(series))), series.y
        is_outlier = np.zeros(len(y), bool)
        if self.settings.promise.over_time:
            y = past_totals(y, self.settings.promise)
        else:
            for first, last in self.lists[series.name, "outliers"]:
                is_outlier |= (first <= times) & (times <= last)
        shown = slice(-LONGEST_SHOWN, None)
        table = {"ds": series.calendar.present(times[shown]), "y": y[shown]}
        rows = with_iso_times(pd.DataFrame(table | {"outlier": is_outlier[shown]}))
        return columns.table(rows, list(rows))

    def _parts(self, name: str, columns: Columns) -> list[tuple[str, int]]:
        if name not in self.part_rows:
            return []
        parts = self.parts.iloc[self.part_rows[name]].groupby("part", sort=False)["amount"]
        return [(part, columns.add(amounts)) for part, amounts in parts if amounts.any()]

    def _days(self, series: Series) -> list[list[Any]]:
        if not (days := self.lists[series.name, "days"]):
            return []
        dates = next_dates(series, [day["name"] for day in days], self.settings)
        rows = [
            [day["name"], date or "none known", _effect(day), day["seen"]]
            for day, date in zip(days, dates, strict=True)
        ]
        return sorted(rows, key=lambda row: row[1])


def _effect(day: dict[str, Any]) -> str:
    if day["unit"] == "percent":
        return f"{day['effect']:+.0f}%"
    return "+" * bool(day["effect"] > 0) + amount(day["effect"])
