"""What a model holds for one unit of series, and how that moves on with new values."""

import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from horizonband import progress
from horizonband.calibration.limits import Intervals
from horizonband.data.forecasts import Forecasts
from horizonband.data.panel import Series
from horizonband.forecasters.base import Forecaster, lengths, make_forecaster, targets
from horizonband.forecasters.issued import Centres, Issued, recentred
from horizonband.forecasters.units import as_unit, frequency_of
from horizonband.live.ledger import MOST_CELLS
from horizonband.methods.calibration import Calibration
from horizonband.methods.intervals import SampleFit
from horizonband.methods.settings import Settings


@dataclass
class Fitted:
    """The forecaster and the calibration of one unit of series.

    ``starts`` has each series' first time at training, from which positions are counted.
    """

    starts: dict[str, int]
    trained: np.ndarray  # values of each target
    forecaster: Forecaster
    calibration: Calibration
    issued: Issued
    follows: bool  # the sample of its frequency, in place of training
    is_outdated: bool = False  # an earlier calibrator made it, and it has to be fitted again
    settled: dict[str, Any] | None = None  # the calibration before it passed unknown covariates
    latest: Forecasts | None = None  # the raw forecasts that were made last

    @classmethod
    def fit(
        cls,
        unit: list[Series],
        settings: Settings,
        jobs: int | None,
        sample_fits: dict[str, SampleFit],
        centres: Centres,
    ) -> Self:
        forecaster, length = make_forecaster(settings, jobs, settings.thins), lengths(unit)
        sample = sample_fits.get(frequency_of(unit[0]))
        with progress.part(0, 0.8):
            held_out = (
                forecaster.follow(unit, sample.global_model) if sample else forecaster.fit(unit)
            )
        calibration = Calibration(settings, targets(unit), length)
        calibration.start(recentred(held_out, unit, centres), sample.sums if sample else None)
        starts = {one.name: one.calendar.start for one in unit}
        return cls(starts, length, forecaster, calibration, Issued(), bool(sample))

    def sample_fit(self) -> SampleFit:
        return SampleFit(self.forecaster.global_model(), self.calibration.sums.tables)

    def forecast(self, unit: list[Series], levels: tuple[float, ...]) -> Intervals:
        """The intervals from the end of each series."""
        ends = lengths(unit)[:, None]
        self.advance(unit, {})  # in case a fault held it up
        self.latest = self.forecaster.forecasts(unit, ends)
        return self.calibration.run(self.latest, ends, levels=levels)[0]

    def issue(self, chosen: np.ndarray) -> None:
        """Have the latest forecasts of the ``chosen`` series scored, in place of any made later."""
        assert self.latest
        self.issued.keep(self.latest, chosen)

    def advance(self, unit: list[Series], centres: Centres) -> None:
        """Score what has come due."""
        calibration, until = self.calibration, lengths(unit)
        schedule = calibration.driver.schedule
        calibration.series[:] = targets(unit)
        if (until <= schedule.seen).all():
            return
        if self.settled:
            calibration.restore(self.settled)
            self.settled = None
        forecasts = self.forecaster.forecasts(unit, schedule.origins_due(until))
        forecasts = self.issued.in_place_of(recentred(forecasts, unit, centres))
        unshown = np.empty((len(until), 0), int)
        if calibration.unsettled:
            settled = np.maximum(until - calibration.unsettled, schedule.seen)
            calibration.run(forecasts, unshown, settled)
            self.settled = copy.deepcopy(calibration.state())
        calibration.run(forecasts, unshown, until)
        pending = min(schedule.horizon + calibration.unsettled, MOST_CELLS // schedule.horizon)
        self.issued.forget(until - pending)

    def forget(self) -> None:
        """Drop the panel's sums of the times that no series will pass again."""
        schedule = self.calibration.driver.schedule
        now = (schedule.clocks + schedule.seen).max()
        self.calibration.sums.forget(now - self.calibration.unsettled)

    def state(self) -> dict[str, Any]:
        plain: dict[str, Any] = {
            "starts": list(self.starts.items()),
            "trained": self.trained,
            "follows": self.follows,
        }
        plain |= {"sums": self.calibration.sums.state(), "issued": self.issued.state()}
        if self.is_outdated:
            return plain | {"calibration": None}
        calibration = self.settled or self.calibration.state()
        return plain | {"calibration": calibration, "forecaster": self.forecaster.state()}

    @classmethod
    def restore(cls, state: dict[str, Any], series: dict[str, Series], settings: Settings) -> Self:
        starts, trained = dict(state["starts"]), state["trained"]
        wanted = targets([series[name] for name in starts])
        calibration, stored = Calibration(settings, wanted, trained), state["calibration"]
        calibration.sums.restore(state["sums"])
        forecaster = make_forecaster(settings)
        return cls(
            starts,
            trained,
            forecaster.restore(state["forecaster"]) if stored else forecaster,
            calibration.restore(stored) if stored else calibration,
            Issued().restore(state["issued"]),
            state["follows"],
            is_outdated=not stored,
        )

    def unit(self, series: dict[str, Series], settings: Settings) -> list[Series]:
        """Its series as they are now, without any history that came in front of them since."""
        members = [_since(series[name], start) for name, start in self.starts.items()]
        return as_unit(members, settings)


def _since(series: Series, start: int) -> Series:
    if series.calendar.start == start:
        return series
    older = int(series.calendar.positions(np.array(start)))
    exog = None if series.exog is None else series.exog[older:]
    calendar = replace(series.calendar, start=start)
    past = None if series.past is None else series.past[older:]
    return replace(series, y=series.y[older:], calendar=calendar, exog=exog, past=past)
