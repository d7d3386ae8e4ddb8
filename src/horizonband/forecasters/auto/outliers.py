"""The outlier filter, which also finds level shifts.

A value far outside the filters' usual errors is an outlier. It opens a *run*, and is set aside. The
run ends when the values come back: it was a spike, an unfinished period or a stock-out. If they
stay away, and agree with each other, the level has shifted.

The later stages see *steady* values, from which every level shift has been taken out:
``value = gain × steady + offset``. So they never relearn a level, and their errors stay small.
While a run is open there are two readings of the series, and the interval holds both.
"""

from typing import Any, NamedTuple

import numpy as np

from horizonband.compiled import compiled_in_place, compiled_part
from horizonband.data.calendar import DAY, MONTHLY, Calendar
from horizonband.stored import Stored

# A value is an outlier beyond both. Lower catches smaller blips, and more real values.
OVER_USUAL = 5.0  # times the mean absolute error, which is about 4 standard deviations
OVER_LARGEST = 1.6  # times the largest recent error
ZERO_OVER_USUAL = 3.5  # for a zero in a series that hardly has any
OVER_SPARSE = 5.0  # in a series of many zeros, times the largest recent value
FEWEST_ERRORS = 8
DEVIATION = 1.25  # as in ``cells``; compiled code reads no constant of another file
LONE_REACH = 10.0  # standard deviations by which one outlier, maybe a typo, stretches the interval
BLIPS_PER_SHIFT, BLIPS_FADE = 2, 0.997  # After more, which fade so, one outlier stretches nothing.
OUTAGE = 0.05  # share of the usual level below which a run is a stock-out
OUTAGE_PATIENCE = 8  # times as long is waited for a stock-out to end as for any other run
LONGEST_OUTAGE = 9  # months
BLIP = 3  # values of a run that still count as misses: more is truer to the level, and wider after
LOGGED_RUNS = 5

ORDINARY, OPENS_RUN, EARLY_IN_RUN, LATE_IN_RUN = 0, 1, 2, 3  # verdicts
FIELDS = np.dtype(
    [
        (name, float)
        for name in (
            "gain", "offset", "shifts", "runs",  # of the level so far; runs that might have been
            "age", "leading_zeros",  # steps since the first value that is not 0, and zeros before
            "first", "has_moved",  # the first value, and whether any has differed from it
            "errors", "usual", "largest", "zero_share",  # of ordinary values,
            "largest_value", "usual_top",  # and their top, now and while ``usual`` was measured
            "steps", "count",  # of the run: steps, and values that say something
            "expected", "expected_squares",  # sums over the run of what was expected,
            "miss", "miss_squares", "miss_products",  # and of the values' distance from that
        )
    ]
)  # fmt: skip


class Rules(NamedTuple):
    enabled: bool
    patience: int  # steps after which a run is taken for a level shift
    outage: int  # the same for a stock-out
    cycle: int  # the longest
    fade: float  # of the largest error, per step


class Verdicts(NamedTuple):
    """Arrays of (series, origins), about the value just before each origin and what follows."""

    steady: np.ndarray  # NaN where missing or set aside
    remembered: np.ndarray  # the same, but in the first cycle even an outlier may be the shape
    verdict: np.ndarray
    shifts: np.ndarray  # NaN while a run is open
    gain: np.ndarray  # of the likelier reading
    offset: np.ndarray
    other_gain: np.ndarray  # of the reading that the interval also holds
    other_offset: np.ndarray
    margin_below: np.ndarray  # beyond both
    margin_above: np.ndarray
    leading_zeros: np.ndarray


def patience(calendar: Calendar) -> int:
    """Longer never mistakes a long weekend for a new level, and keeps the interval wide longer."""
    if calendar.unit == "second":
        day = min(calendar.seasons(), default=DAY // calendar.step)
        return int(np.clip(2 * day, 7, 200))
    if calendar.by_months and calendar.step >= 12:
        return 2
    return 4 if calendar.by_months or (calendar.dated and calendar.step >= 7) else 7


def _outage(calendar: Calendar) -> int:
    longest = OUTAGE_PATIENCE * patience(calendar)
    if calendar.unit in MONTHLY:
        longest = min(longest, LONGEST_OUTAGE // calendar.step)
    elif calendar.unit == "day":
        longest = min(longest, LONGEST_OUTAGE * 30 // calendar.step)
    return max(longest, patience(calendar))


class OutlierFilter(Stored):
    STORED = ("table", "runs")

    def __init__(self, series: int, seasons: list[int], calendar: Calendar, enabled: bool) -> None:
        longest = max(seasons, default=1)
        fade = 0.5 ** (1 / max(60, 3 * longest))
        self.rules = Rules(enabled, patience(calendar), _outage(calendar), longest, fade)
        self.table = np.zeros((series, len(FIELDS.names or ())))
        self.states["gain"] = 1
        # The latest runs, newest first: the first and last position, and if the level shifted.
        self.runs = np.full((series, LOGGED_RUNS, 3), -1)

    @property
    def states(self) -> np.ndarray:
        return self.table.view(FIELDS)[:, 0]

    def advance(
        self, values: np.ndarray, expected: np.ndarray, position: np.ndarray, moving: np.ndarray
    ) -> np.ndarray:
        """Judge one value of each ``moving`` series against the filters' steady forecast of it.

        Gives (the fields of ``Verdicts``, series).
        """
        out = np.full((len(Verdicts._fields), len(values)), np.nan)
        _advance(self.rules, self.states, self.runs, values, expected, position, moving, out)
        return out


@compiled_in_place
def _advance(
    rules: Rules,
    states: np.ndarray,
    runs: np.ndarray,
    values: np.ndarray,
    expected: np.ndarray,
    position: np.ndarray,
    moving: np.ndarray,
    out: np.ndarray,
) -> None:
    for series in range(len(values)):
        if not moving[series]:
            continue
        state, value = states[series], values[series]
        steady = remembered = np.nan
        verdict = ORDINARY
        if rules.enabled and value == 0 and state.age == 0:
            state.leading_zeros += 1
        elif value == state.first and state.age > 0 and state.has_moved + state.leading_zeros == 0:
            pass  # errors of 0 would say that the series never will move
        elif not np.isnan(value):
            state.has_moved = state.age > 0
            state.first = value if state.age == 0 else state.first
            steady = remembered = (value - state.offset) / state.gain
            if rules.enabled and not np.isnan(expected[series]):
                shifts = state.shifts
                usual = state.gain * expected[series] + state.offset
                back = position[series] - rules.cycle
                recurs = False
                for run in range(LOGGED_RUNS):
                    recurs |= runs[series, run, 0] <= back <= runs[series, run, 1]
                verdict = _judge(rules, state, value, usual, recurs and back >= 0)
                if verdict != ORDINARY:
                    shifted = state.shifts > shifts or state.steps >= rules.outage
                    _log(runs[series], position[series], verdict, shifted)
                    steady = np.nan
                    if state.age >= rules.cycle or state.count > 1:
                        remembered = np.nan
        state.age += state.age > 0 or not np.isnan(steady)
        gain, offset, other_gain, other_offset, below, above = _readings(rules, state)
        shifts = state.shifts if state.count == 0 else np.nan
        results = (steady, remembered, float(verdict), shifts, gain, offset, other_gain,
                   other_offset, below, above, state.leading_zeros)  # fmt: skip
        for field in range(len(results)):
            out[field, series] = results[field]


@compiled_part
def _judge(rules: Rules, state: Any, value: float, usual: float, recurs: bool) -> int:
    miss = value - usual
    limit = state.gain * _limit(state)
    outlier = abs(miss) > limit and not (recurs and rules.cycle > 1)  # as a cycle before
    if value == 0 and state.zero_share < 0.01 and state.errors > 3 * FEWEST_ERRORS:
        outlier |= usual > ZERO_OVER_USUAL * state.gain * state.usual > 0
    # Until a whole cycle has been seen, a few odd values in a row may be its shape.
    patient = state.age >= rules.cycle or value == 0 or state.count == 0
    if state.count > 0 and patient and _goes_on(rules, state, value, usual, limit, outlier):
        return EARLY_IN_RUN if 0 < state.steps <= BLIP else LATE_IN_RUN
    opens = outlier and state.count == 0
    if state.count > 0 and outlier:  # no level explains them, so the filters must follow
        state.largest = max(state.largest, abs(miss) / state.gain)
    _close(state)
    if opens:
        # Each run makes the next one harder to open, so values that are often far out are kept.
        state.largest = max(state.largest, min(abs(miss), limit) / state.gain)
        state.zero_share += 0.03 * (value == 0)
        state.steps, state.runs = 1, state.runs + 1
        _add(state, usual, miss)
        return OPENS_RUN
    size = min(abs(miss), limit) / state.gain
    state.errors, state.runs = state.errors + 1, state.runs * BLIPS_FADE
    # The first errors, made before the cycles were known, fade sooner.
    state.usual += max(0.04, 2 / (state.errors + 1)) * (size - state.usual)
    state.largest = max(min(rules.fade, 1 - 1 / state.errors) * state.largest, size)
    state.largest_value = max(rules.fade * state.largest_value, abs(value) / state.gain)
    state.usual_top += max(0.04, 1 / state.errors) * (state.largest_value - state.usual_top)
    state.zero_share += max(0.01, 1 / state.errors) * ((value == 0) - state.zero_share)
    return ORDINARY


@compiled_part
def _limit(state: Any) -> float:
    """The error of a steady value beyond which it is an outlier."""
    if state.errors < FEWEST_ERRORS:
        return np.inf
    limit = OVER_USUAL * state.usual * (1 + FEWEST_ERRORS / 2 / state.errors)
    if state.largest_value > state.usual_top > 0:  # the errors of a growing series grow with it
        limit *= state.largest_value / state.usual_top
    if state.count > 0:  # against the noise as it was before the run
        return limit
    limit = max(limit, OVER_LARGEST * state.largest)
    if state.zero_share > 0.5:
        limit = max(limit, OVER_SPARSE * state.largest_value)
    return max(limit, 1e-9 * state.largest_value)


@compiled_part
def _goes_on(
    rules: Rules, state: Any, value: float, usual: float, limit: float, outlier: bool
) -> bool:
    """Whether a value belongs to the open run. If that has lasted long enough, it is adopted."""
    factor, shift, scatter = _fit_run(state)
    shifted = factor * usual + shift
    # A closed Sunday says nothing of a stock-out.
    telling = abs(shifted - usual) > min(limit, abs(state.miss) / state.count) / 2
    if not outlier and telling and abs(value - usual) < abs(value - shifted):
        return False
    state.steps += 1
    if outlier or telling:
        _add(state, usual, value - usual)
        factor, shift, scatter = _fit_run(state)
        noise = DEVIATION * state.gain * state.usual * max(factor, 1)
        if state.count > 2 and scatter > max(2.5 * noise, 0.2 * abs(state.miss) / state.count):
            return False
    waited = rules.outage if _is_outage(state) else rules.patience
    if state.steps >= waited and factor > 1e-3 and not _is_silent(state):
        _shift_level(state, factor, shift)
    return True


@compiled_part
def _shift_level(state: Any, factor: float, shift: float) -> None:
    state.gain, state.offset = factor * state.gain, factor * state.offset + shift
    state.shifts += 1
    _close(state)


@compiled_part
def _add(state: Any, usual: float, miss: float) -> None:
    state.count += 1
    state.expected += usual
    state.expected_squares += usual**2
    state.miss += miss
    state.miss_squares += miss**2
    state.miss_products += usual * miss


@compiled_part
def _close(state: Any) -> None:
    state.steps = state.count = state.expected = state.expected_squares = 0
    state.miss = state.miss_squares = state.miss_products = 0


@compiled_part
def _is_outage(state: Any) -> bool:
    return state.expected > 0 and abs(1 + state.miss / state.expected) < OUTAGE


@compiled_part
def _is_silent(state: Any) -> bool:
    """Whether the run has had nothing but zeros."""
    return state.expected > 0 and abs(1 + state.miss / state.expected) < 1e-9


@compiled_part
def _fit_run(state: Any) -> tuple[float, float, float]:
    """The run's values as ``factor × usual + shift``, and their scatter about that.

    A shift may add to the values or multiply them, noise and cycles included. The factor lies
    between the two, by their likelihoods.
    """
    if _is_silent(state):
        return 0.0, 0.0, 0.0
    count, mean = state.count, state.miss / state.count
    squares = max(state.miss_squares - count * mean**2, 0.0)
    factor = 1.0
    if count > 1 and state.expected > 0 and state.expected + state.miss > 0:
        ratio = max(1 + state.miss_products / state.expected_squares, 1e-3)
        by_ratio = max(state.miss_squares - state.miss_products**2 / state.expected_squares, 0.0)
        variance = (DEVIATION * state.gain * state.usual) ** 2 + 1e-18 * mean**2
        odds = (squares - by_ratio / ratio**2) / (2 * variance) - (count - 1) * np.log(ratio)
        share = 1 / (1 + np.exp(-min(max(odds, -30.0), 30.0)))
        factor = ratio**share
        squares += share * (by_ratio - squares)
    shift = mean - (factor - 1) * state.expected / count
    return factor, shift, np.sqrt(squares / max(count - 1, 1))


@compiled_part
def _readings(rules: Rules, state: Any) -> tuple[float, float, float, float, float, float]:
    """The gain and offset of the likelier reading, those of the other, and the two margins."""
    gain, offset = state.gain, state.offset
    if state.count == 0:
        return gain, offset, gain, offset, 0.0, 0.0
    noise = DEVIATION * gain * state.usual
    if state.count == 1:
        reach = LONE_REACH * noise * (state.runs <= BLIPS_PER_SHIFT * (state.shifts + 1))
        below, above = min(max(-state.miss, 0.0), reach), min(max(state.miss, 0.0), reach)
        return gain, offset, gain, offset, below, above
    factor, shift, scatter = _fit_run(state)
    new_gain, new_offset = factor * gain, factor * offset + shift
    doubt = scatter + (0.0 if factor == 0 else noise / np.sqrt(state.count))
    below, above = (doubt, 0.0) if state.miss < 0 else (0.0, doubt)
    if state.steps >= rules.outage:  # the series has ended
        return new_gain, new_offset, new_gain, new_offset, below, above
    if state.steps > rules.patience / 2:
        return new_gain, new_offset, gain, offset, below, above
    return gain, offset, new_gain, new_offset, below, above


@compiled_part
def _log(runs: np.ndarray, position: int, verdict: int, shifted: bool) -> None:
    if verdict == OPENS_RUN:
        for run in range(LOGGED_RUNS - 1, 0, -1):
            for column in range(runs.shape[1]):
                runs[run, column] = runs[run - 1, column]
        runs[0, 0] = position
    runs[0, 1], runs[0, 2] = position, shifted
