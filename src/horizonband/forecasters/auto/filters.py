"""The baseline forecast: a bank of damped Holt-Winters filters, weighted by their recent errors.

The bank has a filter for each combination of smoothing parameters, once on the values and once on
their logarithms. Nothing is fitted, so every forecast, in the training part too, comes from the
values before it, and the errors that the network learns from are like those that it will meet.

The bank gives two forecasts of the whole horizon. The *near* one weights the filters by their
errors one step ahead, and the *far* one by their errors half a horizon ahead.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from horizonband.compiled import compiled_in_place, compiled_part
from horizonband.stored import Stored

# More smoothing parameters fit more kinds of series, and cost time in proportion.
LEVEL_SMOOTHING = (0.015, 0.05, 0.15, 0.35, 0.65, 1.0)
TREND_SMOOTHING = (0.0, 0.08)  # as a share of the level's
SEASON_SMOOTHING: list[list[tuple[float, ...]]] = [  # by the number of cycles: one for each
    [()],
    [(0.0,), (0.03,), (0.12,), (0.35,), (0.85,)],
    [
        (0.0, 0.0),
        (0.05, 0.0),
        (0.25, 0.0),
        (0.85, 0.0),
        (0.05, 0.2),
        (0.25, 0.3),
        (0.05, 0.7),
        (0.02, 0.02),
    ],
]
SEASON_SLOWEST = 0.02
STEADY_SMOOTHING = ((0.04, 0.02), (0.25, 0.04), (1.0, 0.02))  # those two, for undamped trends
STEADY_HANDICAP = 0.3  # on their losses: lower follows growth sooner, and a passing rise too
DAMPING = 0.97  # of a trend, per step: nearer 1 follows real trends further, and false ones too
CLIP = 3.0  # usual errors that move a state: lower resists outliers, higher follows jumps sooner
SHARPNESS = 30  # a filter with 3% more error gets under half the weight; higher chases luck
NEAR, FAR = 0, 1
PLAIN, LOGGED = 0, 1


class Bank(NamedTuple):
    """The constants of the filters."""

    level_smoothing: np.ndarray  # (filters,)
    trend_smoothing: np.ndarray  # (filters,)
    steady: np.ndarray  # (filters,): 1 where the trend is not damped
    season_smoothing: np.ndarray  # (cycles, filters)
    seasons: np.ndarray  # (cycles,): their lengths
    first_phase: np.ndarray  # (cycles,): where each starts among all the phases
    reach: np.ndarray  # (steps,): how many times a damped trend has been added by then
    memory: float  # the smoothing of the running losses


class State(NamedTuple):
    """The filters' states. The scales are plain and logged, and the ranges near and far."""

    level: np.ndarray  # (series, scales, filters)
    trend: np.ndarray  # (series, scales, filters)
    usual_error: np.ndarray  # (series, scales, filters)
    seasonal: np.ndarray  # (series, scales, phases of all cycles, filters)
    first_cycle: np.ndarray  # (series, phases of the first cycle): the values seen in it
    losses: np.ndarray  # (series, ranges, scales, filters)
    waiting: np.ndarray  # (series, 1 + far step, scales, filters): the near, then a ring of far
    age: np.ndarray  # (series,): steps since the first value
    seen: np.ndarray  # (series,): values
    extremes: np.ndarray  # (series, 2): the least and the largest value


class Scratch(NamedTuple):
    """Room for one series at a time."""

    weights: np.ndarray  # (ranges, scales, filters)
    errors: np.ndarray  # (filters,)
    unclipped: np.ndarray  # (filters,)
    path: np.ndarray  # (steps,)
    by_phase: np.ndarray  # (phases of all cycles,)


def far_step(horizon: int) -> int:
    return (horizon + 1) // 2


class Filters(Stored):
    STORED = ("states",)

    def __init__(self, series: int, seasons: list[int], horizon: int) -> None:
        # Any cycle after the second has the smoothing of the second.
        by_cycle = [
            (*g, *g[1:] * (len(seasons) - 2)) for g in SEASON_SMOOTHING[min(len(seasons), 2)]
        ]
        trends = [(*pair, 0) for pair in product(LEVEL_SMOOTHING, TREND_SMOOTHING)]
        trends += [(*pair, 1) for pair in STEADY_SMOOTHING]
        grid = np.array([(*trend, *cycles) for trend, cycles in product(trends, by_cycle)]).T.copy()
        far, filters = far_step(horizon), grid.shape[1]
        self.bank = Bank(
            level_smoothing=grid[0],
            trend_smoothing=grid[0] * grid[1],
            steady=grid[2],
            season_smoothing=grid[3:],
            seasons=np.array(seasons, dtype=np.int64),
            first_phase=np.cumsum([0, *seasons]),
            reach=np.cumsum(DAMPING ** np.arange(1, horizon + 1)),
            memory=1 / max(40, 8 * far, 3 * max(seasons, default=1)),
        )
        self.scratch = Scratch(
            *map(np.empty, [(2, 2, filters), filters, filters, horizon, sum(seasons)])
        )
        self.states = State(
            level=np.zeros((series, 2, filters)),
            trend=np.zeros((series, 2, filters)),
            usual_error=np.zeros((series, 2, filters)),
            seasonal=np.zeros((series, 2, sum(seasons), filters)),
            first_cycle=np.full((series, sum(seasons[:1])), np.nan),
            losses=np.zeros((series, 2, 2, filters)),
            waiting=np.full((series, 1 + far, 2, filters), np.nan),
            age=np.zeros(series, dtype=np.int64),
            seen=np.zeros(series, dtype=np.int64),
            extremes=np.tile([np.inf, -np.inf], (series, 1)),
        )._asdict()

    def advance(
        self, values: np.ndarray, remembered: np.ndarray, clock: np.ndarray, moving: np.ndarray
    ) -> np.ndarray:
        """Take in one value of each ``moving`` series, and give (series, ranges, steps).

        ``clock`` is (series, 1 + steps): the count that sets the phase of this value and of each
        step after it. The first cycle's shape is taken from ``remembered``.
        """
        paths = np.full((len(values), 2, len(self.bank.reach)), np.nan)
        state = State(**self.states)
        _advance(self.bank, state, self.scratch, values, remembered, clock.copy(), moving, paths)
        return paths

    def by_cycles(self, clock: np.ndarray) -> np.ndarray:
        """(1 + cycles, series, ranges, steps): the latest forecast with ever more cycles."""
        state, first = State(**self.states), self.bank.first_phase
        paths = np.full((len(first), len(clock), 2, len(self.bank.reach)), np.nan)
        state = state._replace(seasonal=state.seasonal.copy())
        for cycles in reversed(range(len(first))):
            if cycles + 1 < len(first):
                phases = state.seasonal[:, :, first[cycles] : first[cycles + 1]]
                phases[:] = phases.mean(axis=2, keepdims=True)
            _forecast_all(self.bank, state, self.scratch, clock, paths[cycles])
        return paths


@compiled_in_place
def _forecast_all(
    bank: Bank, state: State, scratch: Scratch, clock: np.ndarray, paths: np.ndarray
) -> None:
    for series in range(len(clock)):
        scales, ceiling = 1 + (state.extremes[series, 0] > 0), _ceiling(state, series)
        _weigh(state.losses[series], bank.steady, scales, state.seen[series], scratch.weights)
        _blend(bank, state, scratch, series, scales, clock[series], ceiling, paths[series])


@compiled_part
def _ceiling(state: State, series: int) -> float:
    """It keeps a logged trend from overflowing."""
    return np.log(state.extremes[series, 1]) + 3


@compiled_in_place
def _advance(
    bank: Bank,
    state: State,
    scratch: Scratch,
    values: np.ndarray,
    remembered: np.ndarray,
    clock: np.ndarray,
    moving: np.ndarray,
    paths: np.ndarray,
) -> None:
    far = state.waiting.shape[1] - 1
    for series in range(len(values)):
        value = values[series]
        if not moving[series] or (np.isnan(value) and state.seen[series] == 0):
            continue
        far_slot = 1 + state.age[series] % far
        if not np.isnan(value):
            rate = max(bank.memory, 2 / (state.seen[series] + 1))  # early errors fade sooner
            _score(state.losses[series, NEAR], state.waiting[series, 0], value, rate)
            _score(state.losses[series, FAR], state.waiting[series, far_slot], value, rate)
            state.seen[series] += 1
            state.extremes[series, 0] = min(state.extremes[series, 0], value)
            state.extremes[series, 1] = max(state.extremes[series, 1], value)
        positive = state.extremes[series, 0] > 0  # logarithms serve until a value is not
        scales = 2 if positive else 1
        for scale in range(scales):
            shape = remembered[series]
            if scale == LOGGED:
                shape = np.log(shape) if shape > 0 else np.nan
            _learn(bank, state, scratch, series, scale, shape, np.isnan(value), clock[series, 0])
        _start_first_cycle(
            bank, state, scratch, series, scales, remembered[series], clock[series, 0]
        )
        state.age[series] += 1

        ceiling = _ceiling(state, series)
        for slot, step in ((0, 1), (far_slot, far)):
            for scale in range(2):
                forecasts = state.waiting[series, slot, scale]
                _ahead(bank, state, series, scale, step, clock[series, step], forecasts)
                if scale == LOGGED:
                    for k in range(len(forecasts)):
                        forecasts[k] = np.exp(min(forecasts[k], ceiling)) if positive else np.inf
        _weigh(state.losses[series], bank.steady, scales, state.seen[series], scratch.weights)
        _blend(bank, state, scratch, series, scales, clock[series], ceiling, paths[series])


@compiled_part
def _score(losses: np.ndarray, forecasts: np.ndarray, value: float, rate: float) -> None:
    """Move the running losses (scales, filters) towards these forecasts' absolute errors."""
    if np.isnan(forecasts[PLAIN, 0]):
        return
    scales = 1 if np.isinf(forecasts[LOGGED, 0]) else 2
    least_loss = least_error = np.inf
    for scale in range(scales):
        for k in range(losses.shape[1]):
            least_loss = min(least_loss, losses[scale, k])
            least_error = min(least_error, abs(value - forecasts[scale, k]))
    # An outlier says which filters were nearest, but must not drown all other evidence.
    limit = 2 * CLIP * least_loss
    shrink = limit / least_error if 0 < limit < least_error else 1.0
    for scale in range(scales):
        for k in range(losses.shape[1]):
            losses[scale, k] += rate * (
                shrink * abs(value - forecasts[scale, k]) - losses[scale, k]
            )


@compiled_part
def _ahead(
    bank: Bank, state: State, series: int, scale: int, step: int, clock: int, out: np.ndarray
) -> None:
    """Each filter's forecast of one step, on its own scale."""
    level, trend = state.level[series, scale], state.trend[series, scale]
    for k in range(len(out)):
        out[k] = level[k] + (step if bank.steady[k] else bank.reach[step - 1]) * trend[k]
    for cycle in range(len(bank.seasons)):
        phase = bank.first_phase[cycle] + clock % bank.seasons[cycle]
        seasonal = state.seasonal[series, scale, phase]
        for k in range(len(out)):
            out[k] += seasonal[k]


@compiled_part
def _learn(
    bank: Bank,
    state: State,
    scratch: Scratch,
    series: int,
    scale: int,
    value: float,
    aside: bool,
    clock: int,
) -> None:
    """The Holt-Winters update in its error-correction form.

    A missing value has no error, and one set ``aside`` may only shape a cycle that is still new.
    """
    level, trend = state.level[series, scale], state.trend[series, scale]
    usual = state.usual_error[series, scale]
    age, seen = state.age[series], state.seen[series]
    errors, unclipped = scratch.errors, scratch.unclipped
    for k in range(len(level)):
        errors[k] = unclipped[k] = 0.0
    if not np.isnan(value):
        _ahead(bank, state, series, scale, 1, clock, unclipped)
        for k in range(len(level)):
            unclipped[k] = value - unclipped[k]
    if not aside:
        for k in range(len(level)):
            error = unclipped[k]
            limit = CLIP * usual[k] if seen > 8 and usual[k] > 0 else np.inf
            size = min(abs(error), 2 * limit) if seen > 1 else 0.0
            usual[k] += max(0.07, 1 / seen) * (size - usual[k])
            errors[k] = min(max(error, -limit), limit)
    for k in range(len(level)):
        alpha = max(bank.level_smoothing[k], 1 / seen)  # the first values are averaged
        trend_smoothing = bank.trend_smoothing[k]
        if bank.steady[k]:  # these start as a least-squares line
            alpha = max(alpha, (4 * seen - 2) / (seen * (seen + 1)))
            trend_smoothing = max(trend_smoothing, 6 / (seen * (seen + 1)))
        else:
            trend[k] *= DAMPING
        level[k] += trend[k] + alpha * errors[k]
        trend[k] += (seen > 1) * trend_smoothing * errors[k]
        errors[k] *= 1 - 0.8 * alpha  # what is left for the cycles
    for cycle in range(len(bank.seasons)):
        if age >= bank.seasons[0]:
            season, gammas = bank.seasons[cycle], bank.season_smoothing[cycle]
            seasonal = state.seasonal[series, scale, bank.first_phase[cycle] + clock % season]
            visits = age // season + 1 + 2 * min(cycle, 1)
            # A long cycle's first passes say all that is known of it, and its slowest filters
            # take them at their word.
            new = cycle > 0 and age < 2 * season + bank.seasons[0]
            for k in range(len(level)):
                if new and 0 < gammas[k] <= SEASON_SLOWEST:
                    seasonal[k] += unclipped[k] / (1 + (age - bank.seasons[0]) // season)
                else:
                    seasonal[k] += max(gammas[k], (gammas[k] > 0) / visits) * errors[k]


@compiled_part
def _start_first_cycle(
    bank: Bank, state: State, scratch: Scratch, series: int, scales: int, value: float, clock: int
) -> None:
    """Collect the first cycle. At its end, seasonal filters start from its mean and its shape."""
    collected = state.first_cycle[series]
    if state.age[series] >= len(collected):
        return
    collected[clock % len(collected)] = value
    if state.age[series] + 1 < len(collected):
        return
    for scale in range(scales):
        values, total, count = scratch.by_phase[: len(collected)], 0.0, 0
        for phase, plain in enumerate(collected):
            values[phase] = plain if scale == PLAIN else np.log(plain) if plain > 0 else np.nan
            if not np.isnan(values[phase]):
                total, count = total + values[phase], count + 1
        mean = total / count
        for k in range(len(bank.level_smoothing)):
            if bank.season_smoothing[0, k] > 0:
                if not bank.steady[k]:
                    state.level[series, scale, k], state.trend[series, scale, k] = mean, 0.0
                level, trend = state.level[series, scale, k], state.trend[series, scale, k]
                for phase in range(len(values)):
                    shape = values[phase] - level + (clock - phase) % len(values) * trend
                    state.seasonal[series, scale, phase, k] = 0.0 if np.isnan(shape) else shape


@compiled_part
def _weigh(
    losses: np.ndarray, steady: np.ndarray, scales: int, seen: int, weights: np.ndarray
) -> None:
    """Weights of (ranges, scales, filters) that fall with a power of the loss, and add up to 1."""
    power = min(SHARPNESS, 1 + seen / 2)
    for reach in (NEAR, FAR):
        # Far errors are noisy, so near ones count in them too.
        near_share = 0.3 if reach == FAR else 0.0
        least, total = np.inf, 0.0
        for scale in range(scales):
            row = weights[reach, scale]
            for k in range(len(row)):
                row[k] = losses[reach, scale, k] + near_share * losses[NEAR, scale, k] + 1e-300
                row[k] *= 1 + STEADY_HANDICAP * steady[k]
                least = min(least, row[k])
        for scale in range(scales):
            row = weights[reach, scale]
            if power == SHARPNESS:  # a constant power is a few multiplications
                for k in range(len(row)):
                    row[k] = (least / row[k]) ** SHARPNESS
            else:
                for k in range(len(row)):
                    row[k] = (least / row[k]) ** power
            total += _sum(row)
        for scale in range(scales):
            row = weights[reach, scale]
            for k in range(len(row)):
                row[k] *= 1 / total


@compiled_part
def _blend(
    bank: Bank,
    state: State,
    scratch: Scratch,
    series: int,
    scales: int,
    clock: np.ndarray,
    ceiling: float,
    paths: np.ndarray,
) -> None:
    """Average the states within each scale, extend them over the horizon, and mix the scales."""
    steps = paths.shape[1]
    path, by_phase = scratch.path, scratch.by_phase
    for reach in (NEAR, FAR):
        paths[reach] = 0.0
        for scale in range(scales):
            row = scratch.weights[reach, scale]
            share = max(_sum(row), 1e-300)
            level = _dot(row, state.level[series, scale]) / share
            trend = _dot(row, state.trend[series, scale]) / share
            steady = 0.0
            for k in range(len(row)):
                steady += row[k] * bank.steady[k] * state.trend[series, scale, k] / share
            for step in range(steps):
                path[step] = level + bank.reach[step] * (trend - steady) + (step + 1) * steady
            by_phase[:] = np.nan
            for cycle in range(len(bank.seasons)):
                for step in range(steps):
                    phase = bank.first_phase[cycle] + clock[1 + step] % bank.seasons[cycle]
                    if np.isnan(by_phase[phase]):
                        by_phase[phase] = _dot(row, state.seasonal[series, scale, phase]) / share
                    path[step] += by_phase[phase]
            for step in range(steps):
                value = np.exp(min(path[step], ceiling)) if scale == LOGGED else path[step]
                paths[reach, step] += share * value


@compiled_part
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for k in range(len(values)):
        total += values[k]
    return total


@compiled_part
def _dot(weights: np.ndarray, values: np.ndarray) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += weights[k] * values[k]
    return total
