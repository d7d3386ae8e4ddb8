"""The bound of docs/calibration.md, against sequences that are made to break it."""

from dataclasses import replace

import numpy as np
import pytest

from horizonband.calibration.adaptive.calibrator import Adaptive
from horizonband.calibration.adaptive.guarantee import LastStage
from horizonband.data.panel import Series
from horizonband.forecasters.base import make_forecaster
from horizonband.methods.calibration import Calibration
from horizonband.methods.catalog import method_settings

TRAINED, OUTCOMES, F = 120, 2000, 50


def bound(outcomes, overlap=1, alpha=0.1):
    """As the manual writes it."""
    budget = 2 * np.sqrt(alpha * (1 - alpha) * overlap * (outcomes + 10 * overlap))
    return alpha + (budget + overlap * (5 * np.log(1 + 2 * F) + 2)) / outcomes


class Fixed:
    """A forecaster of one's own that is sure of itself."""

    def predict(self, histories, horizon, quantiles):
        return np.zeros((len(histories), horizon, len(quantiles)))


def hostile(time, lower, upper, rng):
    """The next value of five series. The last two are played by one who sees the interval."""
    records = (-1) ** time * 1.15 ** (time // 5 % 150) if time % 5 == 0 else rng.normal()
    switching = rng.normal() * (30 if time // 40 % 3 == 0 else 1)
    flipping = rng.normal() + 20 * (-1) ** (time // 25)
    return np.array([records, switching, flipping, upper[3] + 0.01, lower[4] - 0.01])


def misses(forecaster, monkeypatch, outcomes=OUTCOMES, horizon=1):
    """(times, series) at the last step. Each value is kept within F widths of the band."""
    own = {"forecaster": forecaster, "horizon": horizon, "floor_at_zero": False}
    settings, rng = method_settings("auto", own), np.random.default_rng(0)
    y = np.hstack([rng.normal(size=(5, TRAINED)), np.full((5, outcomes + horizon), np.nan)])
    series = [Series(str(row), values) for row, values in enumerate(y)]
    # The forecaster is trained on the first series, and repeats its last forecast for all.
    model = make_forecaster(settings)
    held_out = model.fit([series[0].head(TRAINED)])
    if members := held_out.members:
        held_out = replace(held_out, members=members._replace(prior=members.prior.repeat(5, 0)))
    last = model.forecasts([series[0].head(TRAINED)], np.array([[TRAINED]]))
    origins = np.tile(TRAINED + np.arange(1 - horizon, outcomes + horizon), (5, 1))
    values = np.broadcast_to(last.values, (*origins.shape, *last.values.shape[2:]))
    windows = np.lib.stride_tricks.sliding_window_view(y, horizon, axis=1)[:, origins[0, 0] :]
    calibration = Calibration(settings, series, np.full(5, TRAINED))
    calibration.start(repeated(held_out))
    forecasts = type(last)(origins, values, windows)

    bands, shown, held = [], [], Adaptive._held_to_the_level
    monkeypatch.setattr(
        Adaptive, "_held_to_the_level", lambda *given: bands.append(given[1]) or held(*given)
    )
    for time in range(TRAINED, TRAINED + outcomes):
        shown.append(calibration.driver.issue(forecasts, np.ones(5, bool)))
        then = max(len(shown) - horizon, 0)
        lower, upper = bands[then][:, 0, :, -1].T
        chosen = hostile(time, shown[then].lower[:, 0, -1], shown[then].upper[:, 0, -1], rng)
        y[:, time] = np.clip(chosen, lower - F * (upper - lower), upper + F * (upper - lower))
        calibration.driver.reveal(forecasts, np.full(5, time + 1))
    _, lower, upper, _ = (np.array(part) for part in zip(*shown, strict=True))
    later = y[:, TRAINED + horizon - 1 : TRAINED + outcomes].T
    return (later < lower[: len(later), :, 0, -1]) | (later > upper[: len(later), :, 0, -1])


def repeated(forecasts):
    arrays = {n: v.repeat(5, 0) for n, v in vars(forecasts).items() if isinstance(v, np.ndarray)}
    return replace(forecasts, adjustments=None, **arrays)


@pytest.mark.parametrize(
    ("forecaster", "horizon"), [("auto", 1), ("mimo", 1), ("arima", 1), (Fixed(), 1), (Fixed(), 4)]
)
def test_the_bound_holds_at_every_time(forecaster, horizon, monkeypatch):
    outcomes = OUTCOMES if forecaster == "auto" else 750
    missed = misses(forecaster, monkeypatch, outcomes, horizon)
    count = np.arange(1, len(missed) + 1)[:, None]
    # The count starts with the held-out forecasts, which may have earned a budget's credit.
    credit = 2 * np.sqrt(0.09 * horizon * (TRAINED + 10 * horizon))
    allowed = (bound(count + TRAINED, horizon) - 0.1) * (count + TRAINED) + credit
    assert (missed.cumsum(axis=0) - 0.1 * count <= allowed).all()
    assert outcomes < OUTCOMES or 0.1 + allowed[-1] / OUTCOMES <= 0.14


def test_it_is_the_last_stage_that_holds_it(monkeypatch):
    monkeypatch.setattr(LastStage, "factor", lambda self, overlap: np.ones(self.count.shape))
    assert misses(Fixed(), monkeypatch, 600).mean(axis=0).max() > 2 * bound(600)
