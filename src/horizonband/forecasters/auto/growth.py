"""A forecast far above anything seen rests on growth going on, which its scale knows nothing of."""

import numpy as np

from horizonband.data.forecasts import normal_scores
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.tuning import GROWTH_DOUBT, UNSEEN


def widen_for_growth(cells: Cells, bands: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    """Change the experts' (cells, experts, quantiles) in place."""
    history = cells.history
    record = np.where(cells.now(history.lowest) > 0, cells.now(history.highest), np.inf)
    beyond = bands[..., 0] - UNSEEN * record[:, None]
    at, normal = np.nonzero(beyond > 0), normal_scores(quantiles)
    point = bands[at][:, :1]
    reach = np.maximum(np.abs(bands[at] - point), GROWTH_DOUBT * beyond[at][:, None] * abs(normal))
    bands[at] = point + np.sign(normal) * reach
    return bands
