"""What a monitor has found, as tables."""

import numpy as np
import pandas as pd

from horizonband.alarms.detector import Incident
from horizonband.alarms.monitor import COLUMNS, Monitor
from horizonband.data.calendar import Calendar

INCIDENT_COLUMNS = [
    "unique_id",
    "start",
    "end",
    "values",
    "kind",
    "status",
    "size",
    "percent",
    "note",
]


def judged_values(monitor: Monitor, only_new: bool = True) -> pd.DataFrame:
    """``unique_id, ds`` and the ``COLUMNS``: of the last update, or of all values that it holds."""
    names, times, rows = list[str](), [np.empty(0, int)], [np.empty((0, len(COLUMNS)))]
    for one in [one for one in monitor.panel.series if one.name in monitor.detectors]:
        detector, judged = monitor.detectors[one.name], monitor.judged[one.name]
        positions = np.arange(detector.seen - len(judged), detector.seen)
        first = max(detector.train_size, monitor.first_new.get(one.name, 0) * only_new)
        end = detector.calendar.positions(np.array(one.calendar.start)) + len(one)
        is_shown = (first <= positions) & (positions < end)
        names += [one.name] * is_shown.sum()
        times.append(detector.calendar.times(positions[is_shown]))
        rows.append(judged[is_shown])
    table = pd.DataFrame(np.vstack(rows), columns=COLUMNS).astype(
        {"anomaly": bool, "incident": bool}
    )
    table.insert(0, "ds", monitor.panel.series[0].calendar.present(np.concatenate(times)))
    table.insert(0, "unique_id", pd.Series(names, dtype=str))
    return table


def incidents(monitor: Monitor) -> pd.DataFrame:
    """The ``INCIDENT_COLUMNS``. ``size`` is the sum of the values less what was expected."""
    rows = []
    for name, found in monitor.incidents.items():
        calendar = monitor.detectors[name].calendar
        for one in found:
            size = np.nan if one["kind"] == "blank" else one["observed"] - one["expected"]
            percent = 100 * size / one["expected"] if one["expected"] > 0 else np.nan
            span = (
                *calendar.times(np.array([one["start"], one["end"]])),
                one["end"] - one["start"] + 1,
            )
            note = _in_words(one, calendar, size, percent)
            rows.append([name, *span, one["kind"], one["status"], size, percent, note])
    table, present = (
        pd.DataFrame(rows, columns=INCIDENT_COLUMNS),
        monitor.panel.series[0].calendar.present,
    )
    return table.assign(**{name: present(table[name].to_numpy(int)) for name in ("start", "end")})


def _in_words(incident: Incident, calendar: Calendar, size: float, percent: float) -> str:
    amount = f"{abs(size):.3g} in all" if np.isnan(percent) else f"{abs(percent):,.0f}%"
    what = {
        "low": f"Below what was expected by {amount}",
        "high": f"Above what was expected by {amount}",
        "blank": "No values",
        "stuck": "Stuck at one value",
    }[incident["kind"]]
    start, end = calendar.labels(np.array([incident["start"], incident["end"]])).astype(str)
    if incident["status"] == "open":
        return f"{what} since {start}."
    accepted = " It lasted so long that it was accepted as the new normal."
    return f"{what} from {start} to {end}.{accepted * (incident['status'] == 'accepted')}"
