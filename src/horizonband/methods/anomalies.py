"""Anomalies: values outside their one-step conformal interval.

The forecast is ``auto``'s baseline. Its filters clip large errors, so a spike hardly moves the
next forecast or its scale, while a lasting shift pulls them along.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from horizonband.conformal.calibrator import Calibrator
from horizonband.conformal.quantiles import scores_needed, share_at_least
from horizonband.data.panel import Panel, Series
from horizonband.data.tables import tidy
from horizonband.errors import InputError
from horizonband.forecasters.auto.forecaster import warm_up
from horizonband.forecasters.auto.history import History
from horizonband.forecasters.auto.seasons import find_seasons
from horizonband.forecasters.units import Progress, each_unit
from horizonband.methods.catalog import method_settings
from horizonband.methods.intervals import report_failures, warn_of_infinite_bounds
from horizonband.methods.settings import Settings

ALARMS_IN_WINDOW = 10  # enough that a few real anomalies among the scores blind nothing
MOST_SCORES = 20_000
CONSTANT_STRETCH = 30


def find_anomalies(
    panel: Panel, level: float, train_size: int | None, progress: Progress | None = None
) -> pd.DataFrame:
    if train_size is not None and train_size < 1:
        raise InputError(f"the training stretch is at least 1 value, not {train_size}")
    parts = {"levels": [level], "score": "scaled", "controller": "none"}
    needed = int(scores_needed(method_settings("aenbmimocqr", parts).alphas[0]))
    window = min(ALARMS_IN_WINDOW * (needed + 1), MOST_SCORES) - 1
    settings = method_settings("aenbmimocqr", parts | {"window": window})

    def judge(unit: list[Series]) -> pd.DataFrame:
        return _judge(unit[0], settings, train_size or default_train_size(unit[0], needed))

    tables, failures = each_unit(judge, panel.series, settings, progress=progress)
    report_failures(failures, bool(tables), "anomaly detection")
    table = pd.concat(tables, ignore_index=True)
    warn_of_infinite_bounds(table.assign(method="anomaly detection", level=level))
    return table


def default_train_size(series: Series, needed: int) -> int:
    """Two of the longest cycle, and the scores that the level needs. It ignores the length."""
    return 2 * max(series.calendar.seasons(), default=12) + needed + 1


def _without_lone_jumps(series: Series) -> Series:
    """Hide the first value after a constant stretch: there is no usual error to clip it to."""
    before = pd.Series(series.y).rolling(CONSTANT_STRETCH)
    jumps = ((before.max() == before.min()) & (before.max() != np.roll(series.y, -1))).shift(
        fill_value=False
    )
    return replace(series, y=np.where(jumps, np.nan, series.y))


def _judge(series: Series, settings: Settings, train_size: int) -> pd.DataFrame:
    if len(series) <= train_size:
        raise InputError(
            f"too short: its {len(series)} values all lie in the training stretch of {train_size}. "
            "Give a lower --level or --train-size"
        )
    seasons = find_seasons([series.head(train_size)])
    history = History([_without_lone_jumps(series)], seasons, 1, None)
    centre = history.baseline.near[0, :-1]
    scale = history.scale[0, :-1, None]
    raw = (centre + scale * np.array([0, -1, 1]))[:, None, None]  # (times, 1 series, 1 step, 3)
    y = series.y[:, None, None]

    first = int(warm_up(np.array(train_size), seasons))
    calibrator = Calibrator(settings)
    calibrator.start(raw[None, :0, 0], y[None, :0, 0], settings.generator())
    corrections, p_values = np.full((2, len(series)), np.nan)
    for t in range(min(first, train_size), len(series)):
        correction = calibrator.correction()
        score = calibrator.score.of(raw[t], y[t])
        corrections[t] = correction.item()
        p_values[t] = share_at_least(calibrator.memory.ring.values, score).item()
        calibrator.learn(raw[t], y[t], correction)

    _, lower, upper = calibrator.score.interval(raw[:, 0], corrections[:, None, None, None])
    table = tidy([series]).assign(lower=lower.ravel(), upper=upper.ravel())
    table["p_value"] = np.where(np.isnan(series.y), np.nan, p_values)
    table["anomaly"] = table["p_value"] <= settings.alphas[0] + 1e-12
    return table.iloc[train_size:]
