"""The experts that forecast the steady series, from which effects and level shifts are gone."""

import numpy as np

from horizonband.data.forecasts import normal_scores
from horizonband.forecasters.auto.cells import DEVIATION, Cells
from horizonband.forecasters.auto.inputs import DATE_INPUTS, Inputs
from horizonband.forecasters.auto.pretrained import guess
from horizonband.forecasters.auto.training import one_member
from horizonband.forecasters.auto.tuning import MEMBERS
from horizonband.learners.exact_forward import exact_forward

STAGED = ["panel's network", "pretrained network", "baseline"]


def staged_forecasts(
    cells: Cells, inputs: Inputs, quantiles: np.ndarray, weights: list[np.ndarray]
) -> np.ndarray:
    """(experts, cells, quantiles). Each expert gives the quantiles of the filters' error.

    The baseline's are normal, and the panel's network, with ``weights``, corrects the pretrained
    one's. In a strange cell both may widen the baseline's band, but not move it.
    """
    normal, strange = DEVIATION * normal_scores(quantiles), inputs.features.strange(cells)
    errors, unit, x = guess(inputs.of(cells), quantiles)
    errors[strange] = np.sign(normal) * np.maximum(np.sign(normal) * errors[strange], abs(normal))
    corrected = errors + unit * ~strange[:, None] * _learnt(x, cells.fold, weights)
    errors = np.stack(np.broadcast_arrays(corrected, errors, normal))
    return cells.centre[:, None] + cells.scale[:, None] * errors


def _learnt(x: np.ndarray, fold: np.ndarray | None, weights: list[np.ndarray]) -> np.ndarray:
    """The members' mean; or, in the training part, the one member that never saw each cell."""
    if fold is None:
        return exact_forward(weights, x).mean(axis=0, dtype=float)
    x[:, :DATE_INPUTS] = 0
    learnt = np.empty((len(x), weights[-1].shape[-1]))
    for member in range(MEMBERS):
        learnt[fold == member] = exact_forward(one_member(weights, member), x[fold == member])[0]
    return learnt
