"""Anomalies: values outside their one-step conformal interval.

The forecast is ``auto``'s baseline. Its filters clip large errors, so a spike hardly moves the
next forecast or its scale, while a lasting shift pulls them along.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from horizonband.calibration.display import Display
from horizonband.calibration.driver import Driver
from horizonband.calibration.limits import floored
from horizonband.calibration.paper.panel import PaperCalibrator
from horizonband.calibration.protocol import PanelOutcomes
from horizonband.calibration.quantiles import exact_quantile, scores_needed, share_at_least
from horizonband.data.panel import Panel, Series
from horizonband.data.seasons import find_seasons
from horizonband.data.tables import tidy
from horizonband.errors import InputError
from horizonband.forecasters.auto.examples import warm_up
from horizonband.forecasters.auto.filters import NEAR
from horizonband.forecasters.auto.pipeline import LONGEST_HISTORY, Cycles, Pipeline
from horizonband.forecasters.auto.seasons import own_seasons
from horizonband.forecasters.units import each_unit
from horizonband.methods.catalog import method_settings
from horizonband.methods.intervals import report_failures, warn_of_infinite_bounds
from horizonband.methods.settings import Settings

ALARMS_IN_WINDOW = 10  # enough that a few real anomalies among the scores blind nothing
MOST_SCORES = 20_000
CONSTANT_STRETCH = 30


class Judging(PaperCalibrator):
    """Notes each value's conformal p-value before it learns from it."""

    def start(self, past: PanelOutcomes) -> None:
        super().start(past)
        self.p_values: list[float] = []

    def learn(self, outcomes: PanelOutcomes) -> None:
        score = self.calibrator.score.of(outcomes.raw, outcomes.y)
        self.p_values.append(share_at_least(self.calibrator.memory.ring.values, score).item())
        super().learn(outcomes)


def find_anomalies(panel: Panel, level: float, train_size: int | None) -> pd.DataFrame:
    if train_size is not None and train_size < 1:
        raise InputError(f"the training stretch is at least 1 value, not {train_size}")
    parts = {"levels": [level], "score": "scaled", "controller": "none", "origins": "block"}
    needed = int(scores_needed(method_settings("aenbmimocqr", parts).alphas[0]))
    window = min(ALARMS_IN_WINDOW * (needed + 1), MOST_SCORES) - 1
    settings = method_settings("aenbmimocqr", parts | {"window": window})

    def judge(unit: list[Series]) -> pd.DataFrame:
        return _judge(unit[0], settings, train_size or default_train_size(unit[0], needed))

    tables, failures = each_unit(judge, panel.series, settings)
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


def _one_step(series: Series, train_size: int, settings: Settings) -> tuple[np.ndarray, list[int]]:
    """(times, 3): the baseline's forecast, less and plus its usual error; and the cycles."""
    start = series.head(train_size)
    usual = find_seasons([start])
    cycles = Cycles(own_seasons(start, usual, ()), usual)
    # The filters see every value, and no special day is expected: those are what is looked for.
    settings = settings.model_copy(update={"set_aside": False})
    pipeline = Pipeline([_without_lone_jumps(series)], np.array([0]), cycles, {}, settings)
    pipeline.reviews.made_at[:] = len(series)  # so that no effect is estimated
    parts = [np.full((1, 2), np.nan)]
    for history in pipeline.advance(np.array([len(series) - 1])):
        parts.append(np.column_stack([history.paths[0, 1:, NEAR, 0], history.scale[0, 1:]]))
    centre, scale = np.hsplit(np.vstack(parts), 2)
    return centre + scale * np.array([0, -1, 1]), cycles.own


def _judge(series: Series, settings: Settings, train_size: int) -> pd.DataFrame:
    if len(series) <= train_size:
        raise InputError(
            f"too short: its {len(series)} values all lie in the training stretch of {train_size}. "
            "Give a lower --level or --train-size"
        )
    bands, seasons = _one_step(series, train_size, settings)
    first = min(int(warm_up(np.array(min(train_size, LONGEST_HISTORY)), seasons)), train_size)
    calibrator = Judging(settings, 1, settings.generator())
    driver = Driver(calibrator, Display(settings, [series]), np.zeros(1))
    driver.schedule.start(np.array([first]), 1)
    driver.start()
    lower, upper, p_values = np.full((3, len(series)), np.nan)
    lower[first:], upper[first:] = driver.walk(bands[first:], series.y[first:])[:, 0].T
    p_values[first:] = calibrator.p_values
    lower, upper, p_values = _suited_to_counts(series.y, lower, upper, p_values, settings)
    # The first value below the floor at 0 is an anomaly.
    has_floor = np.append(True, ~np.logical_or.accumulate(series.y < 0)[:-1]) & (upper > 0)
    table = tidy([series]).assign(lower=floored(lower, has_floor), upper=upper)
    first_negative = has_floor & np.isfinite(lower) & (series.y < 0)
    p_values[first_negative] = np.minimum(p_values[first_negative], settings.alphas[0])
    table["p_value"] = np.where(np.isnan(series.y), np.nan, p_values)
    table["anomaly"] = table["p_value"] <= settings.alphas[0] + 1e-12
    return table.iloc[train_size:]


def _suited_to_counts(
    y: np.ndarray, lower: np.ndarray, upper: np.ndarray, p_values: np.ndarray, settings: Settings
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In a series that mostly has one value, a value must also be rare among the recent ones.

    The running scale of such a series shrinks in every quiet spell, and the next 1 would stand out.
    Its scores are erratic for the same reason, so no bound lies above the largest value.
    """
    window, alpha = settings.window or len(y), settings.alphas[0]
    recent = pd.Series(y).rolling(window, min_periods=1)
    tied = (recent.quantile(0.25) == recent.median()) | (recent.quantile(0.75) == recent.median())
    lower, upper, p_values = lower.copy(), upper.copy(), p_values.copy()
    for t in np.flatnonzero(tied.shift(fill_value=False) & ~np.isnan(p_values)):
        past = y[max(t - window, 0) : t]
        past = past[np.isfinite(past)]
        if np.isfinite(highest := exact_quantile(past, alpha)):
            lower[t] = min(lower[t], -exact_quantile(-past, alpha))
            upper[t] = np.clip(upper[t], highest, past.max())
            as_high, as_low = (
                share_at_least(sign * past, np.array(sign * y[t])) for sign in (1, -1)
            )
            p_values[t] = as_high if y[t] > past.max() else max(p_values[t], min(as_high, as_low))
    return lower, upper, p_values
