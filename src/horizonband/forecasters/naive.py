"""The two baselines that any forecaster should beat."""

import numpy as np

from horizonband.parts.protocols import History


class Naive:
    """The last known value, for every step."""

    past_origins = 400
    takes_gaps = True

    def season_of(self, history: History) -> int:
        return 1

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        """(histories, steps)."""
        return np.array([repeated(one.y, self.season_of(one), horizon) for one in histories])


class SeasonalNaive(Naive):
    """The last known value at the same place in the cycle. Before a whole cycle, the last value."""

    def season_of(self, history: History) -> int:
        return history.season


def repeated(y: np.ndarray, season: int, horizon: int) -> np.ndarray:
    season = season if season <= len(y) else 1
    cycle = y[-season:].copy()
    for phase in np.flatnonzero(np.isnan(cycle)):
        alike = y[len(y) - season + phase :: -season]
        known = alike[~np.isnan(alike)]
        cycle[phase] = known[0] if len(known) else y[~np.isnan(y)][-1]
    return np.resize(cycle, horizon)
