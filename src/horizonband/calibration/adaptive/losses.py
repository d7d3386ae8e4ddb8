"""The pinball loss of every candidate bound."""

import numpy as np

from horizonband.compiled import compiled_in_place


@compiled_in_place
def add_losses(
    losses: np.ndarray,
    series: np.ndarray,
    beyond: np.ndarray,
    steps: np.ndarray,
    factors: np.ndarray,
    tails: np.ndarray,
) -> None:
    """Add each cell's losses to those of its series, which are (levels, 2, shapes, factors).

    Args:
        series: (cells,).
        beyond: (cells, levels, shapes, 2). How far the outcome lies beyond each shape's bound.
        steps: The same shape. How far that bound moves outwards as its factor rises by 1.
        factors: (factors,).
        tails: (levels,). The share of the values that a bound should miss.
    """
    for cell in range(len(series)):
        own = losses[series[cell]]
        for level in range(own.shape[0]):
            for shape in range(own.shape[2]):
                for side in range(2):
                    start, step = beyond[cell, level, shape, side], steps[cell, level, shape, side]
                    for at in range(len(factors)):
                        gap = start - (factors[at] - 1) * step
                        own[level, side, shape, at] += max(gap, 0.0) - tails[level] * gap
