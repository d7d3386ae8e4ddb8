"""Where a forecaster is tried on the past, to give the calibrator its first scores."""

import math

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series

# Steps that the origins are spread over. More holds more kinds of error, and older ones.
LEAST_SPAN, HORIZONS = 150, 8
# Neighbouring forecasts err alike, so older origins are thinned, to no fewer in a horizon.
OVERLAP = 4
MOST_PACE = 3  # steps between them. At 5 and 11, the hourly series of M4 lost 4 and 6%


def past_origins(
    unit: list[Series], horizon: int, budget: int, shortest: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(series, origins) up to each series' end, and each one's steps between origins.

    A series has at most ``budget`` origins. Any before its ``shortest`` history are padding.
    """
    ends = np.array([len(one) for one in unit])
    room = np.maximum(ends - shortest, 0)
    spans = np.minimum(room, max(LEAST_SPAN, HORIZONS * horizon))
    strides = np.clip(-(-spans // budget), 1, horizon)
    strides = _off_the_cycles(strides, unit[0].calendar)
    count = max(min(budget, (room // strides).max()), 1)
    return ends[:, None] - strides[:, None] * np.arange(count, 0, -1), strides


def pace_of(horizon: int, calendar: Calendar) -> int:
    """The steps between thinned origins."""
    return int(_off_the_cycles(np.array(np.clip(horizon // OVERLAP, 1, MOST_PACE)), calendar))


def stays_when_thinned(back: np.ndarray, horizon: int, calendar: Calendar) -> np.ndarray:
    """For origins so far ``back``: all whose forecasts are still pending, and some before those."""
    return (back <= horizon) | ((back - horizon) % pace_of(horizon, calendar) == 0)


def _off_the_cycles(strides: np.ndarray, calendar: Calendar) -> np.ndarray:
    """Origins a whole cycle apart would tie each step to one day of the week."""
    while (tied := np.gcd(strides, math.prod(calendar.seasons())) > 1).any():
        strides = strides - tied
    return strides
