"""When a model of the whole panel is trained, if its series end at different times.

None may learn from what came after its own cutoff. So a few models are trained, each on the panel
as it stood at some date, and a series uses the last one that does not lie in its future.
"""

import numpy as np

GROWTH = 1.6  # of the data between two models: lower wastes less data, and trains more often


def training_dates(starts: np.ndarray, ends: np.ndarray) -> list[float]:
    """The first end, then each end by which the data has grown by ``GROWTH``."""
    dates, last = [], 0.0
    for end in np.unique(ends):
        size = np.clip(np.minimum(ends, end) - starts, 0, None).sum()
        if size >= GROWTH * last:
            dates.append(float(end))
            last = size
    return dates
