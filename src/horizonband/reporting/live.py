"""One self-contained page about a stored model."""

import json
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Series, paths
from horizonband.data.tables import with_iso_times
from horizonband.errors import HorizonbandWarning, InputError
from horizonband.forecasters.auto.findings import next_dates
from horizonband.live import explanation, generations, state
from horizonband.live.changes import steps_behind
from horizonband.live.model import Model
from horizonband.live.status import status
from horizonband.reporting import issued, morning
from horizonband.reporting.bands import sums_first
from horizonband.reporting.pages import Columns, amount, write_page
from horizonband.reporting.style import palette
from horizonband.reporting.terms import common, past_totals

# Series get their forecasts until the first size is reached, and their details until the second.
FORECAST_BYTES, ALL_BYTES = 16_000_000, 18_000_000
LONGEST_SHOWN, MOST_LISTED = 400, 200
FORECAST = ["ds", "cutoff", "step", "point", "lower", "upper", "value"]


def write_report(folder: Path) -> Path:
    model = state.load(folder)
    found, counts = status(model, generations.listed(folder), None), model.coverage().by_series
    targets, unissued = model.panel.targets(), set(model.ledger.waiting)
    forecast, fault = _forecast(model)
    before = issued.before_latest(model.ledger, targets)
    forecast = morning.beside_earlier(forecast, before, model.settings.promise.over_time)
    news, behind = model.notebook.latest_news(targets), steps_behind(targets)
    too_low = [one["unique_id"] for one in found["series"] if one["too_low"]]
    reasons = morning.reasons_for_attention(model, news, forecast, too_low)

    columns, by_name = Columns(), {one.name: one for one in model.panel.targets()}
    order = [by_name[name] for name in dict.fromkeys([*reasons, *sums_first(by_name)])]
    changes, ahead = morning.changes(model, forecast), _BySeries(forecast)
    series: list[dict[str, Any]] = []
    for one in order:
        if columns.bytes > FORECAST_BYTES:
            break
        own: dict[str, Any] = {
            "name": one.name,
            "reasons": reasons.get(one.name, []),
            "change": changes[one.name],
        }
        own |= {"members": list(one.members)} if one.members else {}
        own |= {"behind": behind[one.name]} if one.name in behind else {}
        own |= {"unissued": True} if one.name in unissued else {}
        series.append(own | {"ahead": ahead.bands(one.name, [*FORECAST, "before"], columns)})
        columns.bytes += _size(series[-1])
    details, n_detailed = _Details(model, forecast, counts, {entry.key for entry in news}), 0
    for one, own in zip(order, series, strict=False):
        if columns.bytes > ALL_BYTES:
            break
        own["details"], n_detailed = details.of(one, columns), n_detailed + 1
        columns.bytes += _size(own["details"])

    band, horizon, calendar = model.settings.promise, model.settings.horizon, targets[0].calendar
    data = {
        "series": series,
        "levels": [f"{one['level']:g}" for one in found["coverage"]],
        "asked": "quantile" if model.settings.quantile else "level",
        "method": model.label,
        "colour": palette([model.label])[model.label],
        "totals": band.label,
        "band": model.settings.band,
        "first_step": band.first_step,
        "weekdays": calendar.unit in ("second", "business_day")
        or (calendar.unit, calendar.step) == ("day", 1),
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


def _forecast(model: Model) -> tuple[pd.DataFrame, str]:
    """The issued forecasts, or why there is none. Any that are lacking are made for the page."""
    ledger, targets, fault = model.ledger, model.panel.targets(), ""
    ledger.waiting = {one.name for one in targets} - {*issued.latest(ledger, targets)["unique_id"]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        try:
            model.forecast(ledger.latest_plans(targets))  # which also gives the explanations
        except InputError as error:
            fault = f"{error}. Run `horizonband forecast` on this state, and make this page again."
    table = issued.latest(ledger, targets).drop(columns="y")
    return table, fault * table.empty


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

    def __init__(
        self, model: Model, forecast: pd.DataFrame, counts: pd.DataFrame, new: set[tuple[str, ...]]
    ) -> None:
        self.settings, self.covered = model.settings, defaultdict[str, dict[str, str]](dict)
        self.past = _BySeries(issued.of_past_values(model.ledger, model.panel.targets()))
        for row in common(counts).to_dict("records"):
            share = f"{row['share']:.0%} of {row['count']:,.0f}"
            self.covered[row["unique_id"]][f"{row['percent']:g}"] = share
        self.lists = defaultdict[tuple[str, str], list[Any]](list)
        findings = model.findings()
        for day in findings.special_days:
            self.lists[day["unique_id"], "days"].append(day)
        for name, *run in findings.outliers:
            self.lists[name, "outliers"].append(run)
        for entry in [one for one in model.notebook.entries if one.kind != "special"]:
            self.lists[entry.unique_id, "notes"].append("New. " * (entry.key in new) + entry.note)
        self.parts = pd.DataFrame(columns=["unique_id"])
        if model.settings.can.explains and any(part.latest for part in model.fitted):
            found = explanation.explain(model, model.plan)
            self.parts = explanation.parts_table(model, found, forecast)
            effects = explanation.effects_table(model.panel, found)
            for name, summary in zip(effects["unique_id"], effects["summary"], strict=True):
                self.lists[name, "effects"].append(summary)
        self.part_rows = self.parts.groupby("unique_id").indices

    def of(self, series: Series, columns: Columns) -> dict[str, Any]:
        parts = self._parts(series.name, columns)
        return {
            "covered": self.covered[series.name],
            "history": self._history(series, columns),
            "past": self.past.bands(series.name, [*FORECAST, "y"], columns),
            "parts": parts,
            "days": self._days(series, {name for name, _ in parts}),
            **{kind: self.lists[series.name, kind] for kind in ("notes", "effects")},
        }

    def _history(self, series: Series, columns: Columns) -> dict[str, int]:
        times, y = series.calendar.times(np.arange(len(series))), series.y
        is_outlier = np.zeros(len(y), bool)
        if (band := self.settings.promise).is_single:  # that of the horizon up to each time
            y = band.quantity(paths(y, np.arange(len(y)) + 1 - band.horizon, band.horizon))[:, 0]
        elif band.over_time:
            y = past_totals(y, band)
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

    def _days(self, series: Series, parts: set[str]) -> list[list[Any]]:
        """Those that were found, and any other that the forecast allows for."""
        days = self.lists[series.name, "days"]
        if not (days := [day for day in days if day["found"] or day["name"] in parts]):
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
