"""The cycle lengths of a panel."""

import numpy as np

from horizonband.data.panel import Series, filled_forward

LONGEST_SEASON = 2_100  # a week of five-minute values; each filter holds a state for each phase
LONGEST = 400  # looked for in the data
SAMPLE = 200  # series


def find_seasons(series: list[Series]) -> list[int]:
    """The panel's: at most two, shortest first, from the frequency or else from the data."""
    known = series[0].calendar.seasons()
    if known:
        return [season for season in known if season <= LONGEST_SEASON]
    sums, counts = np.zeros((2, LONGEST + 2))
    for one in series[:SAMPLE]:
        changes = np.diff(filled_forward(one.y[-5000:]))
        changes = changes[np.isfinite(changes)]
        lags = min(len(changes) // 2, LONGEST + 2)
        if lags > 2 and changes.std() > 0:
            changes = np.clip((changes - changes.mean()) / changes.std(), -3, 3)
            power = np.abs(np.fft.rfft(changes, 2 * len(changes))) ** 2
            sums[:lags] += np.fft.irfft(power)[:lags] / changes.var()
            counts[:lags] += len(changes) - np.arange(lags)
    return _peaks(sums / np.maximum(counts, 1), counts)


def _peaks(correlation: np.ndarray, counts: np.ndarray) -> list[int]:
    """The first peak of the changes' autocorrelation that is nearly as high as any."""
    lags = np.arange(2, len(correlation) - 1)
    here, noise = correlation[lags], 1 / np.sqrt(np.maximum(counts[lags], 1))
    peak = (here >= correlation[lags - 1]) & (here >= correlation[lags + 1])
    peak &= (here > 4 * noise) & (here > 0.08)
    if not peak.any():
        return []
    first = int(lags[peak & (here >= 0.7 * here[peak].max())][0])
    multiples = lags[peak & (lags % first == 0) & (lags > first) & (lags <= 8 * first)]
    longer = [lag for lag in multiples if correlation[lag] > 1.1 * correlation[first]]
    return [first, *sorted(map(int, longer), key=lambda lag: -correlation[lag])[:1]]
