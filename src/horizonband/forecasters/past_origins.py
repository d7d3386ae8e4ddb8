"""Where a forecaster is tried on the past, to give the calibrator its first scores."""

import math

import numpy as np

from horizonband.data.panel import Series

# Steps that the origins are spread over. More holds more kinds of error, and older ones.
LEAST_SPAN, HORIZONS = 150, 8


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
    # Origins a whole cycle apart would tie each step to one day of the week.
    cycles = math.prod(unit[0].calendar.seasons())
    while (tied := np.gcd(strides, cycles) > 1).any():
        strides -= tied
    count = max(min(budget, (room // strides).max()), 1)
    return ends[:, None] - strides[:, None] * np.arange(count, 0, -1), strides
