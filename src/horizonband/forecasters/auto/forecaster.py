"""The forecaster of the method ``auto``.

Series may end at different times, and none may learn from what came after its own cutoff. So a
few networks are trained, each on the panel as it stood at some date, and a series uses the last
one that does not lie in its future.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Panel, Series
from horizonband.forecasters.auto.features import DATE_INPUTS, Cells, Summaries
from horizonband.forecasters.auto.history import History
from horizonband.forecasters.auto.seasons import find_seasons
from horizonband.forecasters.auto.training import MEMBERS, one_member, train_members
from horizonband.forecasters.base import Forecaster, lengths
from horizonband.learners.network import forward

EXPERTS = 4
LONGEST_HISTORY = 10_000  # values before the end of the training part
TRAINING_CELLS = 400_000
TRAINING_SERIES = 2_000
REPLAY_CELLS = 6_000_000
CHUNK_CELLS = 8_000_000  # of the baseline's forecasts held at once
GROWTH = 1.6  # of the data, before another network is trained
FIRST_ORIGIN = 3
SERIES_FOR_DATES = 20  # fewer cannot tell what a date does to all from the noise of one


class Auto(Forecaster):
    STORED = ("skipped", "trained", "network_of", "networks")
    _latest = "", np.empty(0)  # a checksum of the data, and the forecast from its end

    def fit(self, unit: list[Series]) -> Forecasts:
        length, horizon = lengths(unit), self.settings.horizon
        self.skipped = np.maximum(length - LONGEST_HISTORY, 0)
        series = self._recent(unit)
        starts = np.array([one.calendar.clock() for one in series])
        self.trained = lengths(series)
        ends = starts + self.trained
        dates = training_dates(starts, ends)
        self.network_of = np.searchsorted(dates, ends, side="right") - 1
        self.networks = [self._train(series, starts, date) for date in dates]

        count = min(max(150, 8 * horizon), max(REPLAY_CELLS // (len(unit) * horizon), 2 * horizon))
        origins = length[:, None] + np.arange(-min(count, length.max() - FIRST_ORIGIN), 0)
        raw = self._forecast(unit, origins, held_out=True)
        return Forecasts(origins, raw, self.outcomes(unit, origins))

    def predict(self, unit: list[Series], origins: np.ndarray) -> np.ndarray:
        data, latest = self._latest
        if np.array_equal(origins, lengths(unit)[:, None]) and data == Panel(unit).checksum():
            return latest
        return self._forecast(unit, origins, held_out=False)

    def _forecast(self, unit: list[Series], origins: np.ndarray, held_out: bool) -> np.ndarray:
        """Also keeps the forecast from the end: it is asked for next, and the filters are slow."""
        horizon, series = self.settings.horizon, self._recent(unit)
        origins, ends = origins - self.skipped[:, None], lengths(series)[:, None]
        columns = EXPERTS * len(self.settings.quantiles)
        raw, latest = (np.full((*at.shape, horizon, columns), np.nan) for at in (origins, ends))
        starts = np.array([one.calendar.clock() for one in series])
        for number, network in enumerate(self.networks):
            users = np.flatnonzero(self.network_of == number)
            for part, summaries in self._summaries(series, users, network["seasons"]):
                first = warm_up(self.trained[part, None], network["seasons"])
                for out, at, blind in [(raw, origins[part], held_out), (latest, ends[part], False)]:
                    pairs = np.argwhere((at >= first) & (at <= ends[part]))
                    for piece in np.array_split(pairs, len(pairs) * horizon // 20_000 + 1):
                        row, column = piece.T
                        origin = at[row, column].repeat(horizon)
                        steps = np.tile(np.arange(horizon), len(piece))
                        cells = Cells(summaries, row.repeat(horizon), origin, steps)
                        clock = starts[part][cells.series] + origin + steps if blind else None
                        experts = cells.experts(_learnt(network, cells.inputs(), clock))
                        out[part[row], column] = experts.reshape(len(row), horizon, columns)
        self._latest = Panel(unit).checksum(), latest
        return raw

    def _train(self, series: list[Series], starts: np.ndarray, date: float) -> dict[str, Any]:
        settings, horizon = self.settings, self.settings.horizon
        rng = settings.generator("auto")
        seen = np.minimum(np.floor(date - starts + 1e-6).astype(int), lengths(series))
        chosen = np.flatnonzero(seen > FIRST_ORIGIN)
        chosen = np.sort(rng.permutation(chosen)[:TRAINING_SERIES])
        visible = [one.head(count) for one, count in zip(series, seen, strict=True)]
        seasons = find_seasons([visible[i] for i in chosen])
        block = max(horizon, int(np.median(seen[chosen])) // (3 * MEMBERS), 2)
        network = {"date": date, "seasons": seasons, "block": block}

        share = min(1, TRAINING_CELLS / (seen[chosen].sum() * horizon))
        x, errors, folds = [], [], []
        for part, summaries in self._summaries(visible, chosen, seasons):
            first = warm_up(seen[part], seasons)
            counts = (seen[part] - first) * horizon
            picked = [rng.choice(n, int(np.ceil(share * n)), replace=False) for n in counts]
            row = np.repeat(np.arange(len(part)), [*map(len, picked)])
            origin, step = np.divmod(np.concatenate(picked), horizon)
            cells = Cells(summaries, row, origin + first[row], step)
            known = np.isfinite((error := cells.errors())[:, 0])
            x.append(cells.inputs()[known])
            errors.append(error[known])
            folds.append(_fold(network, starts[part][row] + cells.origin + step)[known])
        inputs, wanted, fold = (np.concatenate(parts) for parts in (x, errors, folds))
        with_dates = len(chosen) >= SERIES_FOR_DATES and np.median(seen[chosen]) >= 365
        weights = train_members(
            inputs, wanted, fold, settings.quantiles, settings.epochs, with_dates, rng
        )
        return network | {"weights": weights}

    def _summaries(
        self, series: list[Series], wanted: np.ndarray, seasons: list[int]
    ) -> Iterator[tuple[np.ndarray, Summaries]]:
        """In chunks of series of like length, so that memory does not grow with the panel."""
        settings, length = self.settings, lengths(series)
        waiting = wanted[np.argsort(-length[wanted], kind="stable")]
        while len(waiting):
            per_series = length[waiting[0]] * settings.horizon + 50 * sum(seasons)
            part, waiting = np.split(waiting, [np.clip(CHUNK_CELLS // per_series, 1, 256)])
            history = History(
                [series[i] for i in part], seasons, settings.horizon, settings.holidays
            )
            yield part, Summaries(history, settings.quantiles)

    def _recent(self, unit: list[Series]) -> list[Series]:
        return [_without_first(one, skip) for one, skip in zip(unit, self.skipped, strict=True)]


def training_dates(starts: np.ndarray, ends: np.ndarray) -> list[float]:
    """The first end, then each end by which the data has grown by ``GROWTH``."""
    dates, last = [], 0.0
    for end in np.unique(ends):
        size = np.clip(np.minimum(ends, end) - starts, 0, None).sum()
        if size >= GROWTH * last:
            dates.append(float(end))
            last = size
    return dates


def warm_up(length: np.ndarray, seasons: list[int]) -> np.ndarray:
    """The first origin whose errors are typical: after a cycle, if the series can spare one."""
    wanted = max(12, seasons[0] + 4 if seasons else 0)
    return np.maximum(np.minimum(wanted, length // 2), FIRST_ORIGIN)


def _without_first(series: Series, count: int) -> Series:
    if not count:
        return series
    calendar = replace(series.calendar, start=int(series.calendar.times(np.array(count))))
    exog = None if series.exog is None else series.exog[count:]
    return replace(series, y=series.y[count:], calendar=calendar, exog=exog)


def _fold(network: dict[str, Any], clock: np.ndarray) -> np.ndarray:
    return (network["date"] - clock - 0.5) // network["block"] % MEMBERS


def _learnt(network: dict[str, Any], x: np.ndarray, clock: np.ndarray | None) -> np.ndarray:
    """The members' mean; or, given the times forecast, the one member that never saw each."""
    weights = network["weights"]
    if clock is None:
        return forward(weights, x).mean(axis=0)
    x[:, :DATE_INPUTS] = 0
    out, folds = np.empty((len(x), weights[-1].shape[-1])), _fold(network, clock)
    for member in range(MEMBERS):
        out[folds == member] = forward(one_member(weights, member), x[folds == member])[0]
    return out
