"""The combination's work on each forecast. A member without a forecast has NaN."""

import numpy as np

from horizonband.compiled import compiled

MAX_REGRET = 4.0  # that one value adds
UNIT = 2.0  # times the best candidate's usual loss, which is about that of a good mixture
MAX_BEST_LOSS = 3.0  # units. Where even the best candidate errs by more, the unit grows
# Times the width of a member that forgets: where the mixture is this much wider, that member's
# weight begins and ends growing, as this power of the ratio.
OUTDATED, POWER = (1.3, 2.6), 12


@compiled
def favour_the_fresh(
    values: np.ndarray, weights: np.ndarray, forgets: np.ndarray, ordinary: np.ndarray
) -> None:
    """Raise in place the weight of a member that ``forgets``, where the others are far wider.

    They are still measuring a time that is over. A band's loss is at least its width, but the
    outcomes would take horizons to show that.
    """
    top, bottom = values.shape[-1] - 1, values.shape[-1] // 2
    for fresh in np.flatnonzero(forgets):
        for row in range(values.shape[0]):
            for step in range(values.shape[1]):
                cell, weight, widths, total = values[row, step], weights[row, step], 0.0, 0.0
                for member in range(len(weight)):
                    width = cell[member, top] - cell[member, bottom]
                    if np.isfinite(width):
                        widths, total = widths + weight[member] * width, total + weight[member]
                ratio = widths / total / (cell[fresh, top] - cell[fresh, bottom])
                if ratio > OUTDATED[0]:
                    growth = min(ratio, OUTDATED[1]) / OUTDATED[0]
                    weight[fresh] *= growth ** (POWER * ordinary[row, step])


@compiled
def trimmed_means(
    values: np.ndarray, weights: np.ndarray, trim: float
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean of each quantile over the members, without ``trim`` at either end.

    ``values`` is (series, steps, members, quantiles). ``weights`` is (series, steps, members), and
    is changed in place to add up to 1 over the members that are present. The second result says
    where all those give one value for every quantile.
    """
    series, steps, members, quantiles = values.shape
    means = np.full((series, steps, quantiles), np.nan)
    agreed, order = np.zeros((series, steps), np.bool_), np.empty(members, np.int64)
    for row in range(series):
        for step in range(steps):
            cell, weight, count, total = values[row, step], weights[row, step], 0, 0.0
            for member in range(members):
                if np.isfinite(cell[member].sum()):
                    order[count], count, total = member, count + 1, total + weight[member]
                else:
                    weight[member] = 0
            if not total > 0:
                continue
            weight /= total
            agreed[row, step], first = True, cell[order[0], 0]
            for quantile in range(quantiles):
                column = cell[:, quantile]
                for placed in range(1, count):  # an insertion sort
                    at = placed
                    while at > 0 and column[order[at - 1]] > column[order[at]]:
                        order[at - 1], order[at], at = order[at], order[at - 1], at - 1
                agreed[row, step] &= column[order[0]] == first == column[order[count - 1]]
                # Measured from the first that counts, members that agree combine without rounding.
                below, start, distance = 0.0, np.nan, 0.0
                for member in order[:count]:
                    inside = min(below + weight[member], 1 - trim) - max(below, trim)
                    below += weight[member]
                    if inside > 0:
                        start = column[member] if np.isnan(start) else start
                        distance += inside * (column[member] - start)
                means[row, step, quantile] = start + distance / (1 - 2 * trim)
    return means, agreed


@compiled
def add_regrets(
    regrets: np.ndarray,
    values: np.ndarray,
    issued: np.ndarray,
    y: np.ndarray,
    counts: np.ndarray,
    usual: np.ndarray,
    candidates: np.ndarray,
    quantiles: np.ndarray,
) -> np.ndarray:
    """Add each candidate's loss beyond the best one's to (series, candidates, contexts).

    The unit comes from the ``usual`` loss of each value's best candidate. The ``issued`` mixture
    stands in for an absent member. ``counts`` is (series, steps, contexts). The result is the best
    candidate's loss, of (series, steps), among which a wild one counts as merely large.
    """
    least, shares = np.zeros(y.shape), candidates.T.copy()
    losses, mixed = np.empty(len(candidates)), np.empty(len(candidates))
    for row in range(y.shape[0]):
        for step in range(y.shape[1]):
            if not np.isfinite(y[row, step]):
                continue
            losses[:], mixture = 0.0, issued[row, step]
            for at, quantile in enumerate(quantiles):
                mixed[:] = y[row, step] - mixture[at]
                for member in range(len(shares)):
                    apart = values[row, step, member, at] - mixture[at]
                    if np.isfinite(apart):
                        for candidate in range(len(mixed)):
                            mixed[candidate] -= shares[member, candidate] * apart
                for candidate in range(len(mixed)):
                    losses[candidate] += _loss(mixed[candidate], quantile)
            best, unit = losses.min(), UNIT * usual[row]
            least[row, step] = min(best, MAX_BEST_LOSS * unit) if unit > 0 else best
            unit = max(unit, best / MAX_BEST_LOSS, 1e-300)
            for candidate in range(len(losses)):
                regret = min((losses[candidate] - best) / unit, MAX_REGRET)
                for context in range(counts.shape[2]):
                    regrets[row, candidate, context] += counts[row, step, context] * regret
    return least


@compiled
def _loss(miss: float, quantile: float) -> float:
    """The pinball loss, weighted so that a bound counts as in the Winkler score."""
    return max(quantile * miss, (quantile - 1) * miss) / min(quantile, 1 - quantile)
