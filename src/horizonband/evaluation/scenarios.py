"""How well a backtest's scenarios held, as they were drawn and with no further calibration."""

import numpy as np
import pandas as pd

from horizonband.calibration.bands import Peak, Total
from horizonband.data.forecasts import USUAL_LEVEL, main_level
from horizonband.data.panel import Series, paths, training_range
from horizonband.methods.settings import Settings
from horizonband.scenarios.drawn_bands import quantiles_of, quantity_of

RECENT = 100  # past values, among which a threshold is chosen
COLUMNS = ["method", "measure", "promised", "value", "n"]


def scores_of(
    draws: np.ndarray,
    closed: np.ndarray,
    series: list[Series],
    origins: np.ndarray,
    test_size: int,
    settings: Settings,
) -> pd.DataFrame:
    """``measure, promised, value`` for each outcome, from one origin's (series, steps, draws)."""
    horizon = settings.horizon
    y = np.vstack(
        [paths(one.y, at[None], horizon) for one, at in zip(series, origins, strict=True)]
    )
    y[closed | np.isnan(draws[..., 0])] = np.nan
    level = (
        USUAL_LEVEL if settings.quantile else settings.levels[main_level(settings.levels)]
    ) / 100
    is_sum = np.array([bool(one.members) for one in series])
    found = {"sum covered": (level, _covered(draws[is_sum], y[is_sum], level))}
    for band in (Total(horizon, settings.first_step), Peak(horizon, settings.first_step)):
        hits = _covered(quantity_of(draws, closed, band), band.quantity(y, closed), level)
        found[f"{band.name} covered"] = level, hits[~closed.all(axis=1)]
    ranges = np.array([training_range(one, test_size) for one in series])
    found["energy score"] = np.nan, energy_score(draws, y) / ranges

    limits = np.stack(
        [_past_values(one, at, settings) for one, at in zip(series, origins, strict=True)]
    )
    chances = (draws > limits[..., None]).mean(axis=-1).round(1)
    tables = [
        pd.DataFrame({"measure": name, "promised": promised, "value": values.ravel()})
        for name, (promised, values) in found.items()
    ]
    passed = np.where(np.isnan(y - limits), np.nan, y > limits)
    tables.append(
        pd.DataFrame({"measure": "p_above", "promised": chances.ravel(), "value": passed.ravel()})
    )
    return pd.concat(tables).dropna(subset="value")


def energy_score(draws: np.ndarray, y: np.ndarray) -> np.ndarray:
    """(series,): E‖X − y‖ − ½ E‖X − X′‖ over each path's known steps, per square root of a step."""
    is_known = ~np.isnan(y)
    errors = np.where(is_known[..., None], draws - y[..., None], 0)
    apart = errors - np.roll(errors, 1, axis=-1)
    score = (np.linalg.norm(errors, axis=1) - np.linalg.norm(apart, axis=1) / 2).mean(axis=-1)
    return np.asarray(score / np.sqrt(np.where(is_known.any(axis=1), is_known.sum(axis=1), np.nan)))


def summary_of_scores(scores: dict[str, list[pd.DataFrame]]) -> pd.DataFrame:
    """The mean and the number of each method's scores."""
    tables = [table.assign(method=method) for method, own in scores.items() for table in own]
    if not tables:
        return pd.DataFrame(columns=COLUMNS)
    groups = pd.concat(tables).groupby(COLUMNS[:3], dropna=False)["value"]
    return groups.agg(value="mean", n="size").reset_index()


def _covered(draws: np.ndarray, y: np.ndarray, level: float) -> np.ndarray:
    bounds = quantiles_of(draws, 0.5 + np.array([-level, level]) / 2)
    return np.where(np.isnan(y), np.nan, (bounds[..., 0] <= y) & (y <= bounds[..., 1]))


def _past_values(series: Series, origin: int, settings: Settings) -> np.ndarray:
    rng = settings.generator(series.name, "thresholds", str(origin))
    return rng.choice(series.y[:origin][-RECENT:], settings.horizon)
