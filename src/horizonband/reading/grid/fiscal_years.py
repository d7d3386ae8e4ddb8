"""Find the fiscal calendar that dates lie on."""

from datetime import date, timedelta

import numpy as np

from horizonband.data.fiscal import ORDINARY_YEAR, WEEKS, Fiscal

FEWEST_DATES = 6
# Where the start of a year may fall at the earliest, in days from the 1st of a month: after the
# last such weekday of the month before, after the one nearest to its end, or in the month itself.
COMMON_RULES = (-6, -3, 0)


def find_fiscal(days: np.ndarray) -> Fiscal | None:
    """``days`` are distinct and in order. Of the calendars that fit, the likeliest."""
    gaps = np.diff(days)
    if len(days) < FEWEST_DATES or (gaps % 7).any() or gaps.min() < 28 or not np.ptp(gaps):
        return None
    if np.gcd.reduce(gaps) > 7:  # equal periods, of which some are absent
        return None
    starts_week = (days[0] + 3) % 7 in (0, 6)
    fitting = [
        rule
        for by_end in (not starts_week, starts_week)
        for rule in _candidates(days[:13] + by_end, by_end)
        if _fits(rule, days)
    ]
    if not fitting:
        return None
    periods = fitting[0].period_of(days)
    if not fitting[0].has_extra_week(periods[:-1] + fitting[0].by_end).any():
        return fitting[0]
    common = [one for one in fitting if one.by_end == fitting[0].by_end and _is_common(one)]
    return (common or fitting)[0]


def _candidates(starts: np.ndarray, by_end: bool) -> list[Fiscal]:
    """The first date starts a year, and a 53rd week comes as late as it can; then the others."""
    found = []
    for start in starts.astype("M8[D]").tolist():
        new_year = date(ORDINARY_YEAR, start.month, 1) + timedelta(start.day - 1)
        for before in range(6, -1, -1):
            earliest = (new_year - timedelta(before)).replace(year=ORDINARY_YEAR)
            found += [Fiscal(pattern, start.weekday(), earliest, by_end) for pattern in WEEKS]
    return found


def _fits(rule: Fiscal, days: np.ndarray) -> bool:
    periods = rule.period_of(days)
    return bool((rule.date_of(periods) == days).all() and np.mean(np.diff(periods) == 1) > 0.7)


def _is_common(rule: Fiscal) -> bool:
    return any((rule.earliest - timedelta(offset)).day == 1 for offset in COMMON_RULES)
