"""The experts in use."""

import numpy as np

from horizonband.data.forecasts import Members
from horizonband.forecasters.auto.experts import plain, recent_trend, staged
from horizonband.forecasters.auto.experts.base import Expert

# These forecast the steady series, and the effects and level shifts are then put back.
STAGED: list[type[Expert]] = [staged.Network, staged.Pretrained, staged.Baseline]
# These forecast the values themselves.
PLAIN: list[type[Expert]] = [
    plain.LastValue,
    plain.UsualRange,
    plain.RecentCycles,
    plain.LastYear,
    recent_trend.RecentTrend,
]
HEAD_START = 0.35  # the power of the number of series
SHORT = 150  # values: a series with more gives the network as many times the weight, up to four


def members_of(trained: np.ndarray, taught_by: np.ndarray) -> Members:
    """The panel's network has more weight the more series it was ``taught_by``, and the longer."""
    experts = [*STAGED, *PLAIN]
    prior = np.tile([expert.PRIOR for expert in experts], (len(trained), 1))
    prior[:, 0] *= np.clip(trained / SHORT, 1, 4) * taught_by**HEAD_START
    return Members(
        names=[expert.NAME for expert in experts],
        source=np.zeros(len(experts), int),
        prior=prior / prior.sum(axis=1, keepdims=True),
        knows_effects=np.arange(len(experts)) < len(STAGED),
    )
