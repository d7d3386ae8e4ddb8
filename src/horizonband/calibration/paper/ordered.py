"""Keep large windows of scores in order, so that a quantile is looked up and not sorted for."""

import numpy as np

from horizonband.compiled import compiled


@compiled
def exchange(ordered: np.ndarray, counts: np.ndarray, old: np.ndarray, new: np.ndarray) -> None:
    """Take ``old`` out of each row of ``ordered``, which has ``counts`` scores, and put ``new`` in.

    All three are sorted along their rows, and end in NaN where they are not full.
    """
    for row in range(len(ordered)):
        scores, count = ordered[row], counts[row]
        leaving, coming = np.sum(~np.isnan(old[row])), np.sum(~np.isnan(new[row]))
        place = 0
        for gone in range(leaving):
            place += np.searchsorted(scores[place:count], old[row, gone])
            end = count
            if gone + 1 < leaving:
                end = place + 1 + np.searchsorted(scores[place + 1 : count], old[row, gone + 1])
            _move(scores[place + 1 : end], scores[place - gone : end - gone - 1], False)
            place = end
        count -= leaving
        for ahead in range(coming, 0, -1):
            place = np.searchsorted(scores[:count], new[row, ahead - 1])
            _move(scores[place:count], scores[place + ahead : count + ahead], True)
            scores[place + ahead - 1], count = new[row, ahead - 1], place


@compiled
def _move(source: np.ndarray, target: np.ndarray, backwards: bool) -> None:
    """The two may overlap."""
    if backwards:
        for at in range(len(source) - 1, -1, -1):
            target[np.uint64(at)] = source[np.uint64(at)]
    else:
        for at in range(len(source)):
            target[at] = source[at]
