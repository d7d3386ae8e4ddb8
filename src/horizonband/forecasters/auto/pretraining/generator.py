"""Simulated series of many kinds: a level, cycles and noise, each of a random strength."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

Generator = np.random.Generator


class Frequency(NamedTuple):
    unit: str
    step: int
    per_year: float
    cycles: tuple[int, ...]
    lengths: tuple[int, int]
    horizons: tuple[int, int]
    share: float  # of the series


FREQUENCIES = [
    Frequency("month", 12, 1, (), (12, 70), (2, 10), 0.2),
    Frequency("month", 3, 4, (4,), (20, 160), (2, 12), 0.12),
    Frequency("month", 1, 12, (12,), (30, 500), (3, 24), 0.32),
    Frequency("day", 7, 52, (52,), (50, 400), (3, 26), 0.07),
    Frequency("day", 1, 365, (7,), (40, 1100), (4, 60), 0.11),
    Frequency("business_day", 1, 260, (5,), (40, 600), (3, 40), 0.02),
    Frequency("second", 3600, 8766, (24, 168), (250, 1400), (6, 72), 0.09),
    Frequency("row", 1, 50, (), (20, 500), (1, 40), 0.07),
]


def simulate(frequency: Frequency, length: int, rng: Generator) -> np.ndarray:
    kind = (_drifting, _demand, _outbreak)[rng.choice(3, p=_shares(frequency))]
    y = kind(frequency, length, rng)
    if rng.random() < 0.05:
        y[1:-1][rng.random(length - 2) < rng.uniform(0, 0.1)] = np.nan
    return y


def _shares(frequency: Frequency) -> list[float]:
    if frequency.per_year > 1000:
        return [0.08, 0.92, 0]
    if frequency.per_year > 100:
        return [0.2, 0.72, 0.08]
    return [0.6, 0.39, 0.01] if frequency.per_year == 1 else [0.35, 0.64, 0.01]


def between(low: float, high: float, rng: Generator) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _maybe(chance: float, low: float, high: float, rng: Generator) -> float:
    return between(low, high, rng) if rng.random() < chance else 0.0


def _lingering(shocks: np.ndarray, steps: float) -> np.ndarray:
    """An autoregression along the first axis that forgets in about ``steps``, of deviation 1."""
    keep = np.exp(-1 / steps)
    shocks = np.concatenate([shocks[:1], np.sqrt(1 - keep**2) * shocks[1:]])
    return lfilter([1], [1, -keep], shocks, axis=0)


def _wander(length: int, steps: float, rng: Generator) -> np.ndarray:
    return _lingering(rng.normal(size=length), steps)


def _shocks(length: int, rng: Generator) -> np.ndarray:
    """Often with heavy tails, and with calm and rough times."""
    shocks = rng.standard_t(between(3, 60, rng), length)
    return shocks * np.exp(_maybe(0.6, 0.1, 0.6, rng) * _wander(length, between(4, 150, rng), rng))


def _swings(length: int, rng: Generator) -> np.ndarray:
    """Cycles of no fixed length, as of trade or of sunspots."""
    period = between(5, 130, rng)
    keep = np.exp(-1 / (period * between(0.2, 3, rng)))
    shocks = rng.normal(size=length + 300)
    swings = lfilter([1], [1, -2 * keep * np.cos(2 * np.pi / period), keep**2], shocks)
    return swings[300:] / swings.std()


def _jumps(length: int, rng: Generator) -> np.ndarray:
    return (rng.random(length) < _maybe(0.3, 0.003, 0.03, rng)) * rng.normal(0, 5, length)


def _shape(season: int, rng: Generator) -> np.ndarray:
    """One cycle, of deviation 1: from a smooth wave to a value of its own for each phase."""
    harmonics = np.arange(1, season // 2 + 1)
    waves = rng.normal(size=(2, len(harmonics))) / harmonics ** rng.uniform(0, 2.5)
    if season >= 24:
        waves /= harmonics**0.7
    shape = np.fft.irfft(np.append(0, waves[0] + 1j * waves[1]), season)
    if rng.random() < 0.25:
        shape[rng.integers(season)] += rng.normal(0, 3) * shape.std()
    return (shape - shape.mean()) / shape.std()


def _cycle(season: int, length: int, rng: Generator) -> np.ndarray:
    """A shape that may change from one cycle to the next, and swell and fade."""
    cycles = length // season + 2
    changes = _lingering(rng.normal(size=(cycles, season)), between(1, 60, rng)).ravel()
    changes = gaussian_filter1d(changes, between(0.1, 0.15 * season + 0.2, rng))
    pattern = np.tile(_shape(season, rng), cycles)
    pattern += _maybe(0.75, 0.03, 0.6, rng) * changes / changes.std()
    swell = _maybe(0.6, 0.05, 0.4, rng) * _wander(length, season * between(1, 40, rng), rng)
    return pattern[:length] * np.exp(swell)


def _working_week(length: int, rng: Generator) -> np.ndarray:
    """Hours of working days that are alike, and of two other days that differ."""
    day = _shape(24, rng)
    free = (
        rng.uniform(0.2, 1) * day + between(0.1, 0.8, rng) * _shape(24, rng) - rng.normal(0.5, 0.6)
    )
    days = np.array([day] * 5 + [free] * 2) - day
    days[5] *= rng.uniform(0.4, 1)
    week = gaussian_filter1d(days.ravel(), 1, mode="wrap")
    week += between(0.02, 0.3, rng) * gaussian_filter1d(rng.normal(size=168), 2, mode="wrap") * 2
    week = between(0.15, 1, rng) ** 0.5 * week * (rng.random() < 0.7) + np.tile(day, 7)
    hours = np.resize(np.roll(week, rng.integers(168)), length)
    swell = _maybe(0.8, 0.03, 0.35, rng) * _wander(length, between(10, 400, rng), rng)
    changes = _lingering(rng.normal(size=(length // 24 + 1, 24)), between(0.7, 20, rng)).ravel()
    changes = gaussian_filter1d(changes, between(0.5, 4, rng))[:length]
    return hours * np.exp(swell) + _maybe(0.7, 0.02, 0.3, rng) * changes / changes.std()


def _cycles(frequency: Frequency, length: int, rng: Generator) -> np.ndarray:
    if frequency.cycles == (24, 168):
        return _working_week(length, rng)
    cycles = sum((_cycle(season, length, rng) for season in frequency.cycles), np.zeros(length))
    if frequency.per_year > 100:
        year = gaussian_filter1d(_shape(int(frequency.per_year), rng), 3, mode="wrap")
        cycles = cycles * (rng.random() < 0.85) + _maybe(0.5, 0.2, 4, rng) * np.resize(year, length)
        if rng.random() < 0.08:
            cycles += _cycle(int(rng.integers(8, 32)), length, rng)
    return cycles


def _trend(frequency: Frequency, length: int, rng: Generator) -> np.ndarray:
    """Steps of the level, in units of their own noise: a drift that may wander, and jumps."""
    pace = frequency.per_year**-0.35
    drift = _maybe(0.75, 0.15, 3, rng) * pace * rng.choice([1, -0.6], p=[0.8, 0.2])
    drift *= np.exp(-_maybe(0.5, 0.3, 2, rng) * np.arange(length) / length)
    if rng.random() < 0.35:  # a turning point
        drift[rng.integers(length) :] *= rng.normal(0.1, 0.7)
    wander = _maybe(0.7, 0.25, 2.5, rng) * pace**0.5
    memory = between(1.5, 12, rng) * frequency.per_year**0.5
    shocks = _lingering(_shocks(length, rng), _maybe(0.35, 0.4, 2.5, rng) + 0.01)
    steps = drift + wander * _wander(length, memory, rng) + shocks + _jumps(length, rng)
    return steps + _maybe(0.15, 0.2, 1, rng) * _swings(length, rng)


def _drifting(frequency: Frequency, length: int, rng: Generator) -> np.ndarray:
    """Prices, output and population: the level's own steps outweigh the noise."""
    latent = _trend(frequency, length, rng).cumsum()
    latent += _maybe(0.45, 0.2, 1.5, rng) * _shocks(length, rng)
    latent += _maybe(0.25, 0.3, 10, rng) * _cycles(frequency, length, rng)
    size = between(0.008, 0.15, rng) / frequency.per_year**0.5
    return _linked(min(size, rng.uniform(1.5, 4) / np.ptp(latent)) * latent, rng)


def _demand(frequency: Frequency, length: int, rng: Generator) -> np.ndarray:
    """Sales, visits, loads and weather: cycles and noise about a level that moves slowly."""
    hourly = frequency.per_year > 1000
    noise = _shocks(length, rng)
    for season in frequency.cycles[:1]:
        noise *= np.exp(_maybe(0.4, 0.1, 0.5, rng) * np.resize(_shape(season, rng), length))
    noise += (rng.random(length) < _maybe(0.25, 0.003, 0.04, rng)) * rng.normal(1, 5, length)
    noise *= between(0.05, 1.5, rng) if hourly or rng.random() < 0.2 else 1
    weather = _lingering(_shocks(length, rng), between(0.7, 80 if hourly else 25, rng))
    weather = lfilter([1], [1, -rng.uniform(0, 0.7) * hourly], weather)
    latent = noise + _maybe(0.95 if hourly else 0.6, 0.3, 2.5, rng) * weather
    latent += _maybe(0.12, 0.5, 4, rng) * _swings(length, rng)
    slowness = min(1, (12 / frequency.per_year) ** 0.25)
    latent += _maybe(0.75, 0.04, 0.8, rng) * slowness * _trend(frequency, length, rng).cumsum()
    strength = _maybe(0.95, 1, 30, rng) if hourly else _maybe(0.8, 0.3, 10, rng)
    latent += strength * _cycles(frequency, length, rng)
    latent *= min(between(0.01, 0.5, rng), rng.uniform(0.3, 1) / latent.std())
    form = rng.random()
    if form < 0.2:
        return _counted(between(0.05, 100, rng) * np.exp(latent - latent.mean()), rng)
    if form < 0.24:  # as sunshine or rain
        return np.maximum(latent - np.quantile(latent, rng.uniform(0.05, 0.7)), 0)
    return _linked(latent, rng)


def _outbreak(frequency: Frequency, length: int, rng: Generator) -> np.ndarray:
    """Counts that rise and fall by percentages, or their running total."""
    rate = _wander(length, between(10, 80, rng), rng) * between(0.01, 0.08, rng)
    rate += rng.uniform(0, 0.25) * np.exp(-np.arange(length) / between(8, 40, rng))
    latent = lfilter([1], [1, -0.99], rate)
    latent += between(0.03, 0.4, rng) * _cycles(frequency, length, rng)
    counts = _counted(between(0.3, 3000, rng) * np.exp(latent - latent.max()), rng)
    return counts.cumsum() if rng.random() < 0.6 else counts


def _linked(latent: np.ndarray, rng: Generator) -> np.ndarray:
    """Its parts multiply, or add, or do something between the two."""
    latent, form = latent - latent.mean(), rng.random()
    if form < 0.45:
        return np.exp(latent.clip(-8, 8))
    if form < 0.9:
        return (latent + max(1, -1.2 * latent.min())) ** rng.uniform(1, 2)
    return latent + rng.normal(0, 2) * latent.std()


def _counted(mean: np.ndarray, rng: Generator) -> np.ndarray:
    evenness = between(0.5, 200, rng)
    return rng.poisson(mean * rng.gamma(evenness, 1 / evenness, len(mean))).astype(float)
