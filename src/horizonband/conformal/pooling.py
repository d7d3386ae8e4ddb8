"""Borrowing strength across the series of a panel, never from a series that is further on."""

import numpy as np

PANEL_SCORES = 300  # a series' own scores count as much as the panel once it has this many


def sum_so_far(values: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """For each series, the sum over the series whose clock is no later than its own."""
    order = np.argsort(clocks, kind="stable")
    last = np.searchsorted(clocks[order], clocks, side="right") - 1
    return values[order].cumsum(axis=0)[last]


def borrow(correction: np.ndarray, count: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    """Shrink each series' correction towards the panel's, by how few scores stand behind it."""
    finite = np.isfinite(correction)
    own, count = np.where(finite, correction, 0), np.where(finite, count, 0)
    total = sum_so_far(count, clocks)
    panel = sum_so_far(own * count, clocks) / np.maximum(total, 1)
    shrunk = (count * own + PANEL_SCORES * panel) / (count + PANEL_SCORES)
    return np.where(total > 0, shrunk, np.inf)
