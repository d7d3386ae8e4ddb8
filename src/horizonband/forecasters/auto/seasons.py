"""The cycle lengths of one series, which may differ from its panel's."""

import numpy as np

from horizonband.compiled import compiled
from horizonband.data.panel import Series, resized
from horizonband.data.seasons import LONGEST
from horizonband.forecasters.settings import MOST_SEASONS

RECENT = 1_500  # values of one series that are searched
# What a series' own cycle needs. Less finds weaker cycles, and some that are chance.
FEWEST_CYCLES = 4
EVIDENCE = 30  # in variances of the noise that it explains, after the price of its phases
PRICE = 2.5  # of a phase
SHARE = 0.1  # of the variance
AUTOCORRELATION = 0.3  # that keeps a usual cycle whose phases have slipped


def own_seasons(series: Series, usual: list[int], given: tuple[int, ...]) -> list[int]:
    """One series' cycles, shortest first: the panel's, and those given or else one that it shows.

    A cycle of the panel gives way to these if it is absent from the series, or part of them.
    """
    positions = np.arange(len(series))[-RECENT:]
    innovations, clock = innovations_of(series.y[positions]), series.calendar.clock_steps(positions)
    extra = [season for season in given if season not in usual]
    if not given and (rest := innovations_of(_unexplained(series, positions))) is not None:
        extra = _further_cycle(series, rest, positions, usual)
    if not extra:
        return usual
    kept = [season for season in usual if season in given]
    if innovations is not None:
        rest = without_cycles(innovations, clock, extra)
        unsure = [season for season in usual if len(rest) < FEWEST_CYCLES * season]
        shown = [
            season
            for season in usual
            if _evidence(rest, clock, [season])[0] > 0
            or _autocorrelation(innovations, season) > AUTOCORRELATION
        ]
        kept += [season for season in usual if season in (*unsure, *shown) and season not in kept]
    return sorted([*extra, *kept][:MOST_SEASONS])


def innovations_of(y: np.ndarray) -> np.ndarray | None:
    """Each value less what the one before it predicts, winsorised and standardised."""
    known = np.isfinite(y)
    if known.sum() < 2 * FEWEST_CYCLES or np.ptp(y[known]) == 0:
        return None
    y = y - y[known].mean()
    pairs = known[1:] & known[:-1]
    persistence = y[1:][pairs] @ y[:-1][pairs] / max(y[:-1][pairs] @ y[:-1][pairs], 1e-300)
    innovations = np.append(np.nan, y[1:] - np.clip(persistence, 0, 1) * y[:-1])
    if pairs.sum() < 2 * FEWEST_CYCLES:
        return None
    innovations = np.clip(innovations, *np.quantile(innovations[1:][pairs], [0.01, 0.99]))
    deviation = np.nanstd(innovations)
    return (innovations - np.nanmean(innovations)) / deviation if deviation > 0 else None


def _unexplained(series: Series, positions: np.ndarray) -> np.ndarray:
    """Less what the covariates do at once, so that a regular promotion is not taken for a cycle."""
    y = series.y[positions]
    if series.exog is None:
        return y
    x = np.nan_to_num(resized(series.exog, len(series))[positions])
    return y - x @ np.linalg.lstsq(np.diff(x, axis=0), np.nan_to_num(np.diff(y)), rcond=None)[0]


def _further_cycle(
    series: Series, innovations: np.ndarray, positions: np.ndarray, usual: list[int]
) -> list[int]:
    """The length whose phases explain most of what the usual cycles leave."""
    clock, count = series.calendar.clock_steps(positions), len(innovations)
    rest = without_cycles(innovations, clock, [season for season in usual if 3 * season <= count])
    # A usual cycle that slips, as where rows were lost, would pass for one of nearly its length.
    lengths = [
        length
        for length in range(2, min(count // FEWEST_CYCLES, LONGEST) + 1)
        if all(abs(length - season) > season / 20 for season in usual)
    ]
    if not lengths or not np.nanstd(rest) > 1e-6:
        return []
    evidence = _evidence(rest, clock, lengths)
    best, strength = lengths[int(evidence.argmax())], evidence.max()
    if strength < max(EVIDENCE, SHARE * count):
        return []
    if series.calendar.unit == "day" and series.calendar.step == 1:
        if abs(best - 365) < 15:  # the year has its curve and its special days
            return []
        # The days of the month pass for a cycle of 30 or 61 days, and are special days instead.
        dates = series.calendar.local_days(positions).astype("M8[D]")
        month = dates.astype("M8[M]")
        for distance in (dates - month, (month + 1).astype("M8[D]") - 1 - dates):
            if _evidence(rest, distance.astype(np.int64), [31])[0] > strength:
                return []
    return [best]


def _autocorrelation(values: np.ndarray, lag: int) -> float:
    """The correlation of values about 0 with those ``lag`` before them."""
    return np.nansum(values[lag:] * values[:-lag]) / max(np.nansum(values**2), 1e-300)


def without_cycles(values: np.ndarray, clock: np.ndarray, seasons: list[int]) -> np.ndarray:
    for season in seasons:
        values = values - _phase_means(values, clock % season, season)[clock % season]
    return values


def _phase_means(values: np.ndarray, phase: np.ndarray, season: int) -> np.ndarray:
    counts = np.bincount(phase, np.isfinite(values), season)
    return np.bincount(phase, np.nan_to_num(values), season) / np.maximum(counts, 1)


def _evidence(values: np.ndarray, clock: np.ndarray, lengths: list[int]) -> np.ndarray:
    """By cycle length: twice the log likelihood that a mean for each phase gains, less a price."""
    known = ~np.isnan(values)
    values, clock, seasons = values[known], clock[known] - clock.min(), np.array(lengths)
    explained = _explained(np.bincount(clock, values), 1.0 * np.bincount(clock), seasons)
    left = np.maximum(1 - explained / max(values @ values, 1e-300), 1e-9)
    return np.asarray(-len(values) * np.log(left) - PRICE * (seasons - 1))


@compiled
def _explained(sums: np.ndarray, counts: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """The squares that the means of each season's phases explain. The rest is by time."""
    explained = np.zeros(len(seasons))
    for at in range(len(seasons)):
        season = seasons[at]
        total, count = np.zeros(season), np.zeros(season)
        for start in range(0, len(sums), season):
            new_sums, new_counts = sums[start : start + season], counts[start : start + season]
            for phase in range(len(new_sums)):
                total[phase] += new_sums[phase]
                count[phase] += new_counts[phase]
        for phase in range(season):
            explained[at] += total[phase] ** 2 / max(count[phase], 1.0)
    return explained
