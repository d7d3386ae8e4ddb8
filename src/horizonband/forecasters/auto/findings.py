"""What the pipeline has found out about its series, in words."""

from collections.abc import Iterable

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.auto.effects.calendar_effects import CalendarEffects, candidates_for
from horizonband.forecasters.auto.effects.day_effects import SpecialDay
from horizonband.forecasters.auto.effects.fits import doubt_of, effect_of
from horizonband.forecasters.auto.effects.pauses import Pauses
from horizonband.forecasters.auto.effects.season_effects import SeasonFit, season_columns
from horizonband.forecasters.auto.effects.season_terms import label_of
from horizonband.forecasters.auto.outliers import patience
from horizonband.forecasters.auto.pipeline import Pipeline
from horizonband.forecasters.auto.special.sheet import grid_of
from horizonband.forecasters.findings import Findings
from horizonband.forecasters.settings import ForecasterSettings

RECENT = 366  # steps within which a value that was set aside is still worth a note


def findings_of(pipeline: Pipeline) -> Findings:
    """For a pipeline that stands at the end of its series."""
    findings = Findings.none()
    cycles = [season for season in pipeline.cycles.own if season not in pipeline.cycles.usual]
    cycles = [season for season in cycles if season not in pipeline.settings.season]
    for row, series in enumerate(pipeline.series):
        effects, outlier_filter = pipeline.reviews.estimates[row], pipeline.stages.outlier_filter
        estimate, fit, runs = effects["days"], effects["seasons"], outlier_filter.runs[row]
        over = [(first, after - 1, 0) for first, after in effects["pauses"]["over"]]
        runs = np.vstack([runs, *over[-1:] * (not effects["pauses"]["off_season"])])
        runs = runs[(runs[:, 0] >= 0) & (runs[:, 1] >= len(series) - RECENT)]
        aside = {
            series.calendar.label(run[0]): _span(series, *run[:2]) for run in runs if not run[2]
        }
        for run in runs[runs[:, 2] == 0]:
            first, last = series.calendar.times(run[:2]).tolist()
            findings.outliers.append((series.name, first, last))
        aside |= _each(_launch(series, int(outlier_filter.states["leading_zeros"][row])))
        days = sorted(estimate["days"], key=lambda day: -abs(day["effect"]))
        shown = {d["name"]: f"{d['name']} {_size(d, estimate)}" for d in days if d["found"]}
        shown |= _each(f"{name} has no values" for name in estimate["absent"])
        remarks = {
            "set_aside": aside,
            "shifted": _each(f"on {series.calendar.label(run[0])}" for run in runs if run[2]),
            "special": shown,
            "seasons": _each([*map(label_of, fit["seasons"]), *_off_season(effects["pauses"])]),
            "no_calendar": _each(_idle_holidays(pipeline, series, fit)),
            "unseen": _each(_unseen_ahead(pipeline, series, estimate)),
            "cycles": _each(f"{season} steps" for season in cycles),
        }
        for kind, parts in remarks.items():
            findings.remark(kind, series.name, parts)
        unit = 100 if estimate["relative"] else estimate["unit"]
        findings.special_days.extend(
            {
                "unique_id": series.name,
                "name": day["name"],
                "effect": day["effect"] * unit,
                "spread": day["spread"] * unit,
                "unit": "percent" if estimate["relative"] else "value",
                "seen": day["seen"],
                "found": bool(day["found"]),
            }
            for day in days
        )
        findings.special_days.extend(_events_by_share(series, fit, pipeline.settings))
    if forms := pipeline.encoding["effects"]["forms"]:
        judged = {form["column"] for form in forms}
        for row, series in enumerate(pipeline.series):
            findings.idle[series.name] = sorted(judged - {*pipeline.reviews.weighted(row)})
    return findings


def next_dates(series: Series, names: list[str], settings: ForecasterSettings) -> list[str]:
    """For each special day, its next date after the series' end, or nothing if none is known."""
    first = grid_of(series.calendar, np.array([len(series)])).first_day[0]
    known = candidates_for(series, first + np.array([0, 2 * 366]), settings)
    coming = [days[days >= first] for days in map(known.days_of, names)]
    return [str(np.datetime64(int(days.min()), "D")) if len(days) else "" for days in coming]


def _each(texts: Iterable[str]) -> dict[str, str]:
    return {text: text for text in texts}


def _off_season(found: Pauses) -> list[str]:
    days = np.equal(found["off_season"], 1).sum()
    return [f"an off season of about {max(round(days / 7), 1)} weeks"] if days else []


def _idle_holidays(pipeline: Pipeline, series: Series, fit: SeasonFit) -> list[str]:
    is_used = any(season["kind"] != "event" for season in fit["seasons"])
    if not pipeline.settings.holidays or not series.calendar.by_months or is_used:
        return []
    return ["neither the working days nor a moving holiday has shown an effect"]


def _events_by_share(series: Series, fit: SeasonFit, settings: ForecasterSettings) -> list[dict]:
    """Rows of the table of special days, for the period that each event has taken most of."""
    if not (names := {one["name"] for one in fit["seasons"] if one["kind"] == "event"}):
        return []
    first_day = grid_of(series.calendar, np.arange(len(series))).first_day
    columns, owners = season_columns(fit["seasons"], series, first_day, settings)
    rows, unit = [], 100 if fit["relative"] else fit["unit"]
    for name in sorted(names):
        own = columns * owners[[one["name"] == name for one in fit["seasons"]]].any(axis=0)
        effects = effect_of(fit, own)
        largest = [int(np.abs(effects).argmax())]
        effect = (np.expm1(effects) if fit["relative"] else effects)[largest[0]]
        rows.append(
            {
                "unique_id": series.name,
                "name": name,
                "effect": effect * unit,
                "spread": doubt_of(fit, own[largest], 0 * own[largest])[0] * unit,
                "unit": "percent" if fit["relative"] else "value",
                "seen": int((np.diff(own.any(axis=1) * 1, prepend=0) > 0).sum()),
                "found": True,
            }
        )
    return rows


def _span(series: Series, first: int, last: int) -> str:
    label = series.calendar.label
    if first == last:
        return f"{series.y[first]:.6g} on {label(first)}"
    return f"the values from {label(first)} to {label(last)}"


def _launch(series: Series, zeros: int) -> list[str]:
    start = int(np.argmax(np.abs(series.y) > 0))
    launched = zeros >= patience(series.calendar) and start > max(len(series) - RECENT, 0)
    if not launched or np.mean(series.y[start:] == 0) > 0.3:  # sparse demand, not a launch
        return []
    return [f"the zeros before {series.calendar.label(start)}"]


def _size(day: SpecialDay, estimate: CalendarEffects) -> str:
    if estimate["relative"]:
        return f"{day['effect']:+.0%}"
    return f"{day['effect'] * estimate['unit']:+.3g}"


def _unseen_ahead(pipeline: Pipeline, series: Series, estimate: CalendarEffects) -> list[str]:
    rare = [
        day for day in estimate["days"] if day["seen"] < 2 and day["spread"] > estimate["noise"]
    ]
    if not rare:
        return []
    grid = grid_of(series.calendar, len(series) + np.arange(pipeline.settings.horizon))
    known = candidates_for(series, grid.first_day, pipeline.settings)
    return [d["name"] for d in rare if (grid.periods_of(known.days_of(d["name"])) >= 0).any()]
