"""The forecasts that a live model issued, as they were shown, to set against what then happened."""

from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.data.panel import Block, Series, paths, resized
from horizonband.data.table_kinds import INTERVALS, QUANTILES
from horizonband.forecasters.issued import Centres
from horizonband.methods.settings import Settings

# A series is judged on so many of its latest values, days or horizons, whichever is the most.
RECENT_VALUES, RECENT_DAYS, RECENT_HORIZONS, RECENT_TOTALS = 90, 28, 2, 12
MOST_CELLS = 100_000  # forecasts times steps that are kept of one series


class Entries(NamedTuple):
    """The issued forecasts of one series, oldest first. Each array has them on its first axis."""

    cutoffs: np.ndarray  # the time of the last value that was known
    points: np.ndarray  # (forecasts, steps), and NaN where no row was shown
    bounds: np.ndarray  # (forecasts, levels, steps, 2), or (forecasts, quantiles, steps, 1)
    closed: np.ndarray  # (forecasts, horizon): the times that never have a value
    plans: np.ndarray  # (forecasts, horizon, covariates)
    centres: np.ndarray  # (forecasts, horizon): the forecaster's own points, if it has covariates
    is_judged: np.ndarray  # false once a refit has answered low coverage

    def take(self, which: np.ndarray) -> "Entries":
        return Entries(*(part[which] for part in self))

    def origins(self, series: Series) -> np.ndarray:
        """The number of values that the series had at each cutoff."""
        return series.calendar.positions(self.cutoffs) + 1


class Ledger:
    """Holds ``Entries`` by series.

    Attributes:
        waiting: The series whose next forecast is the issued one.
    """

    def __init__(self, settings: Settings) -> None:
        self.band, self.asked = settings.promise, settings.quantile or settings.levels
        self.kind = QUANTILES if settings.quantile else INTERVALS
        self.entries: dict[str, Entries] = {}
        self.waiting: set[str] = set()

    def is_for(self, settings: Settings) -> bool:
        """Whether forecasts under these settings would promise the same."""
        other = Ledger(settings)
        return (other.band, other.asked, other.kind) == (self.band, self.asked, self.kind)

    def enter(
        self, series: list[Series], table: pd.DataFrame, closed: np.ndarray, centres: np.ndarray
    ) -> None:
        """Keep the rows of ``table`` that are these series', each from its end and with its plan.

        ``closed`` and ``centres`` are (series, horizon).
        """
        steps, horizon = self.band.steps, self.band.horizon
        row = pd.Index([one.name for one in series]).get_indexer(table["unique_id"])
        table, row = table[row >= 0], row[row >= 0]
        step, asked = table["step"] - steps[0], np.searchsorted(self.asked, table[self.kind.asked])
        points = np.full((len(series), len(steps)), np.nan)
        bounds = np.full((len(series), len(self.asked), len(steps), len(self.kind.bounds)), np.nan)
        points[row, step], bounds[row, asked, step] = table["point"], table[[*self.kind.bounds]]
        for one, *shown, centre in zip(series, points, bounds, closed, centres, strict=True):
            plan = resized(np.empty((0, 0)) if one.exog is None else one.exog[len(one) :], horizon)
            cutoff = one.calendar.times(np.array(len(one) - 1))
            fields = (cutoff, *shown, plan, centre[: horizon if plan.size else 0], True)
            self.add(one, Entries(*(np.array([field]) for field in fields)))

    def add(self, series: Series, new: Entries) -> None:
        """They replace any from their first cutoff on. Those that are no longer judged go."""
        if old := self.entries.get(series.name):
            first = self.first_judged(series) - self.band.horizon
            is_kept = (old.cutoffs < new.cutoffs[0]) & (old.origins(series) > first)
            is_kept[-1] = old.cutoffs[-1] < new.cutoffs[0]  # the new one is compared with it
            is_kept[: -(MOST_CELLS // self.band.horizon)] = False
            new = Entries(*map(np.concatenate, zip(old.take(is_kept), new, strict=True)))
        self.entries[series.name] = new
        self.waiting.discard(series.name)

    def first_judged(self, series: Series) -> int:
        """The position of the oldest value that still counts."""
        calendar, horizons = (
            series.calendar,
            RECENT_TOTALS if self.band.is_single else RECENT_HORIZONS,
        )
        weeks = calendar.positions(np.array(calendar.start + RECENT_DAYS * DAY))
        count = max(
            RECENT_VALUES, horizons * self.band.horizon, weeks * (calendar.unit == "second")
        )
        return max(len(series) - int(count), 0)

    def outcomes(self, series: Series) -> np.ndarray:
        """(forecasts, steps): what each shown interval was for, and NaN if that is not known."""
        own = self.entries[series.name]
        y = paths(series.y, own.origins(series), self.band.horizon)
        return np.where(np.isnan(own.points), np.nan, self.band.quantity(y, own.closed))

    def latest_plans(self, series: list[Series]) -> dict[str, Block]:
        """The plan of each series that has issued a forecast from its end."""
        plans = {}
        for one in series:
            own = self.entries.get(one.name)
            if own and own.plans.size and own.origins(one)[-1] == len(one):
                plans[one.name] = Block(one.calendar.from_position(len(one)), own.plans[-1])
        return plans

    def off_plan(self, series: list[Series]) -> Centres:
        """The cutoffs and the centres of the forecasts whose plans did not come true."""
        found = {}
        for one in series:
            if (own := self.entries.get(one.name)) and one.exog is not None:
                times = own.origins(one)[:, None] + np.arange(self.band.horizon)
                true = resized(one.exog[: len(one)], len(one) + 1).take(times, 0, mode="clip")
                is_off = (np.abs(own.plans - true) > 0).any(axis=(1, 2))
                found[one.name] = own.cutoffs[is_off], own.centres[is_off]
        return found

    def state(self) -> dict[str, Any]:
        return {"entries": [*self.entries.items()], "waiting": sorted(self.waiting)}

    def restore(self, state: dict[str, Any]) -> Self:
        self.entries = {name: Entries(*fields) for name, fields in state["entries"]}
        self.waiting = set(state["waiting"])
        return self
