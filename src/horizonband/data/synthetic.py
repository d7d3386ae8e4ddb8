"""Seeded processes whose true distribution is known."""

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.panel import Series

ORDER = 40
DAILY = Calendar("day", start=int(np.datetime64("2020-01-06", "s").astype(int)))
SHIFTS = ("level_jump", "noise_rise", "noise_fall", "slow_drift")


def paper_process(seed: int, steep: bool = False, length: int = 1000) -> Series:
    """Y ~ N(μ, (c·μ)²), where μ is the log of the sum of the last 40 squares.

    c starts at 0.1 and grows by 1/10,000 a step, as in the authors' data file. ``steep`` takes
    the paper's printed 0.1 + t/1000 from t = 41.
    """
    rng = np.random.default_rng(seed)
    steps = np.arange(length)
    spread = 0.1 + ((steps + ORDER + 1) / 1000 if steep else steps / 10_000)
    y = np.concatenate([rng.uniform(size=ORDER), np.empty(length)])
    oracle = np.empty((length, 2))
    for t in steps:
        mean = np.log(np.sum(y[t : t + ORDER] ** 2))
        oracle[t] = mean, spread[t] * abs(mean)
        y[t + ORDER] = rng.normal(*oracle[t])
    return Series(f"seed-{seed}", y[ORDER:], oracle=oracle)


def shifting(kind: str, seed: int, length: int, shift_at: int) -> Series:
    """A weekly pattern plus noise of deviation 1, which changes at ``shift_at``.

    The level jumps by 6, the noise grows or shrinks fourfold, or the level drifts by 0.03 a step.
    """
    rng = np.random.default_rng([seed, SHIFTS.index(kind)])
    t = np.arange(length)
    mean = rng.uniform(40, 60) + rng.normal(0, 3, 7)[t % 7]
    after = t >= shift_at
    mean += after * (0.03 * (t - shift_at) if kind == "slow_drift" else 6 * (kind == "level_jump"))
    deviation = np.where(after, {"noise_rise": 4.0, "noise_fall": 0.25}.get(kind, 1.0), 1.0)
    y = rng.normal(mean, deviation)
    return Series(f"seed-{seed}", y, DAILY, oracle=np.column_stack([mean, deviation]))


def led_pair(seed: int, length: int, lead: int) -> list[Series]:
    """A noisy leader, and a follower that repeats it ``lead`` steps later."""
    rng = np.random.default_rng(seed)
    leader = rng.normal(size=length + lead)
    follower = leader[:length] + 0.3 * rng.normal(size=length)
    group = f"seed-{seed}"
    pair = {"leader": leader[lead:], "follower": follower}
    return [Series(f"{group}/{name}", y, group=group) for name, y in pair.items()]


def teaching_sample(x: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """The regression of the paper's first figures: y, its mean and its standard deviation."""
    mean, deviation = 2 + np.sqrt(x), 2 + np.abs(0.6 * np.sqrt(x) * np.cos(0.02 * x))
    return rng.normal(mean, deviation), mean, deviation


def drifting_regression(seed: int, steady: int, drifting: int) -> tuple[np.ndarray, np.ndarray]:
    """Three inputs, and noise that depends on the first and triples over the drifting rows."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(-2, 2, (steady + drifting, 3))
    growth = np.concatenate([np.ones(steady), np.linspace(1, 3, drifting)])
    mean = 2 * np.sin(x[:, 0]) + x[:, 1] * x[:, 2]
    return x, rng.normal(mean, growth * (0.4 + 0.2 * np.abs(x[:, 0])))


def ordinary(kind: str, seed: int, length: int) -> Series:
    """A daily series without anomalies: 'seasonal', 'heavy_tails' or 'random_walk'."""
    rng = np.random.default_rng(seed)
    noise = rng.standard_t(3, length) if kind == "heavy_tails" else rng.normal(size=length)
    week = 50 + rng.normal(0, 3, 7)[np.arange(length) % 7]
    return Series(f"seed-{seed}", noise.cumsum() if kind == "random_walk" else week + noise, DAILY)
