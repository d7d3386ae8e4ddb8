"""The combination's work on each forecast. A member without a forecast has NaN."""

import numpy as np

from horizonband.compiled import compiled, compiled_part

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
    series, steps, members, quantiles = values.shape
    top, bottom = quantiles - 1, quantiles // 2
    for fresh in range(members):
        for row in range(series if forgets[fresh] else 0):
            for step in range(steps):
                widths = total = 0.0
                for member in range(members):
                    width = values[row, step, member, top] - values[row, step, member, bottom]
                    if np.isfinite(width):
                        widths += weights[row, step, member] * width
                        total += weights[row, step, member]
                width = values[row, step, fresh, top] - values[row, step, fresh, bottom]
                ratio = widths / total / width
                if ratio > OUTDATED[0]:
                    growth = min(ratio, OUTDATED[1]) / OUTDATED[0]
                    weights[row, step, fresh] *= growth ** (POWER * ordinary[row, step])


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
    means, agreed = np.zeros((series, steps, quantiles)), np.zeros((series, steps), np.bool_)
    # Those of one series, with the steps last, so that several are worked out at once.
    column, weight = np.zeros((members, steps)), np.zeros((members, steps))
    room = np.zeros((3, steps))
    for row in range(series):
        for step in range(steps):
            total, least, most = 0.0, np.inf, -np.inf
            for member in range(members):
                low, high, is_present = np.inf, -np.inf, True
                for quantile in range(quantiles):
                    value = values[row, step, member, quantile]
                    low, high = min(low, value), max(high, value)
                    is_present &= np.isfinite(value)
                if is_present:
                    least, most = min(least, low), max(most, high)
                    total += weights[row, step, member]
                else:
                    weights[row, step, member] = 0
            agreed[row, step] = least == most and total > 0
            for member in range(members):
                weight[member, step] = weights[row, step, member] / total if total > 0 else 0.0
                weights[row, step, member] = weight[member, step]
        for quantile in range(quantiles):
            for member in range(members):
                for step in range(steps):
                    column[member, step] = values[row, step, member, quantile]
            _trim(column, weight, trim, room[0], room[1], room[2])
            for step in range(steps):
                means[row, step, quantile] = room[1, step] + room[2, step] / (1 - 2 * trim)
    return means, agreed


@compiled_part
def _trim(
    values: np.ndarray,
    weights: np.ndarray,
    trim: float,
    below: np.ndarray,
    start: np.ndarray,
    distance: np.ndarray,
) -> None:
    """Of (members, steps): the first value that counts, and the weighted distances from that.

    Measured so, members that agree combine without rounding.
    """
    members, steps = values.shape
    start[:], distance[:] = np.nan, 0.0
    for member in range(members):
        below[:] = 0.0  # the weight of the members with less. Of equal ones, the earlier has less
        for other in range(members):
            for step in range(steps):
                theirs, own = values[other, step], values[member, step]
                is_less = (theirs < own) | ((theirs == own) & (other < member))
                below[step] += weights[other, step] * is_less
        for step in range(steps):
            inside = min(below[step] + weights[member, step], 1 - trim) - max(below[step], trim)
            first = values[member, step] if inside > 0 and np.isnan(start[step]) else start[step]
            start[step] = first
            distance[step] += inside * (values[member, step] - first) if inside > 0 else 0.0


@compiled
def add_regrets(
    regrets: np.ndarray,
    values: np.ndarray,
    issued: np.ndarray,
    y: np.ndarray,
    counts: np.ndarray,
    usual: np.ndarray,
    shares: np.ndarray,
    quantiles: np.ndarray,
) -> np.ndarray:
    """Add each candidate's loss beyond the best one's to (series, contexts, candidates).

    The unit comes from the ``usual`` loss of each value's best candidate. The ``issued`` mixture
    stands in for an absent member. ``counts`` is (series, steps, contexts), and ``shares`` is
    (members, candidates). The result is the best candidate's loss, of (series, steps), among which
    a wild one counts as merely large.
    """
    least, (members, candidates) = np.zeros(y.shape), shares.shape
    losses, mixed = np.zeros(candidates), np.zeros(candidates)
    for row in range(y.shape[0]):
        for step in range(y.shape[1]):
            if not np.isfinite(y[row, step]):
                continue
            losses[:] = 0.0
            for at in range(len(quantiles)):
                mixed[:] = y[row, step] - issued[row, step, at]
                for member in range(members):
                    apart = values[row, step, member, at] - issued[row, step, at]
                    if np.isfinite(apart):
                        for candidate in range(candidates):
                            mixed[candidate] -= shares[member, candidate] * apart
                for candidate in range(candidates):
                    losses[candidate] += _loss(mixed[candidate], quantiles[at])
            best, unit = np.inf, UNIT * usual[row]
            for candidate in range(candidates):
                best = min(best, losses[candidate])
            least[row, step] = min(best, MAX_BEST_LOSS * unit) if unit > 0 else best
            unit = max(unit, best / MAX_BEST_LOSS, 1e-300)
            for candidate in range(candidates):
                losses[candidate] = min((losses[candidate] - best) / unit, MAX_REGRET)
            for context in range(counts.shape[2]):
                count = counts[row, step, context]
                for candidate in range(candidates):
                    regrets[row, context, candidate] += count * losses[candidate]
    return least


@compiled_part
def _loss(miss: float, quantile: float) -> float:
    """The pinball loss, weighted so that a bound counts as in the Winkler score."""
    tail = min(quantile, 1 - quantile)
    return max(quantile / tail * miss, (quantile - 1) / tail * miss)
