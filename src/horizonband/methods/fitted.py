"""What a model holds for one unit of series, and how that moves on with new values."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from horizonband import progress
from horizonband.conformal.limits import Intervals
from horizonband.conformal.totals import as_scored, raw_as_scored
from horizonband.conformal.tracker import Tracker
from horizonband.data.panel import Series
from horizonband.forecasters.base import Forecaster, lengths, make_forecaster, targets
from horizonband.forecasters.units import as_unit, frequency_of
from horizonband.methods.intervals import SampleFit, issue, start_tracker
from horizonband.methods.record import Record
from horizonband.methods.settings import Settings


@dataclass
class Fitted:
    """``starts`` has each series' first time at training, from which positions are counted."""

    starts: dict[str, int]
    trained: np.ndarray  # values of each target
    forecaster: Forecaster
    tracker: Tracker
    record: Record
    follows: bool  # the sample of its frequency, in place of training

    @classmethod
    def fit(
        cls,
        unit: list[Series],
        settings: Settings,
        jobs: int | None,
        sample_fits: dict[str, SampleFit],
    ) -> Self:
        forecaster, length = make_forecaster(settings, jobs), lengths(unit)
        sample_fit = sample_fits.get(frequency_of(unit[0]))
        with progress.part(0, 0.8):
            held_out = (
                forecaster.follow(unit, sample_fit.global_model)
                if sample_fit
                else forecaster.fit(unit)
            )
        sample = sample_fit.sums if sample_fit else None
        tracker = start_tracker(targets(unit), held_out, length, settings, sample)
        tracker.calibrator.memory.ring.release()
        starts = {one.name: one.calendar.start for one in unit}
        return cls(starts, length, forecaster, tracker, Record(settings, length), bool(sample_fit))

    def sample_fit(self) -> SampleFit:
        return SampleFit(self.forecaster.global_model(), self.tracker.sums.tables)

    def forecast(self, unit: list[Series]) -> Intervals:
        raw = self.forecaster.predict(unit, lengths(unit)[:, None])[:, 0]
        intervals = issue(self.tracker, targets(unit), raw_as_scored(raw, self.tracker.settings))
        self.tracker.calibrator.memory.ring.release()
        return intervals

    def unit(self, series: dict[str, Series], settings: Settings) -> list[Series]:
        """Its series as they are now, without any history that came in front of them since."""
        members = [_since(series[name], start) for name, start in self.starts.items()]
        return as_unit(members, settings)

    def advance(self, unit: list[Series]) -> None:
        """Score what has come due, stopping where a forecast is to be put on record."""
        tracker, until, wanted = self.tracker, lengths(unit), targets(unit)
        if (until <= tracker.seen).all():
            return
        forecasts = self.forecaster.forecasts(unit, tracker.origins_due(until))
        forecasts = as_scored(forecasts, tracker.settings)
        while (due := self.record.next_origin < until).any():
            origins = np.minimum(self.record.next_origin, until)
            tracker.advance(forecasts, origins)
            raw = forecasts.raw[np.arange(len(wanted)), forecasts.rows(origins[:, None])[:, 0]]
            self.record.add(issue(tracker, wanted, raw), due)
        tracker.advance(forecasts, until)

    def state(self) -> dict[str, Any]:
        parts = {name: getattr(self, name).state() for name in ("forecaster", "tracker", "record")}
        plain = {"trained": self.trained, "follows": self.follows}
        return {"starts": list(self.starts.items()), **plain, **parts}

    @classmethod
    def restore(cls, state: dict[str, Any], settings: Settings) -> Self:
        return cls(
            dict(state["starts"]),
            state["trained"],
            make_forecaster(settings).restore(state["forecaster"]),
            Tracker(settings, state["tracker"]["clocks"]).restore(state["tracker"]),
            Record(settings, state["trained"]).restore(state["record"]),
            state["follows"],
        )


def _since(series: Series, start: int) -> Series:
    if series.calendar.start == start:
        return series
    older = int(series.calendar.positions(np.array(start)))
    exog = None if series.exog is None else series.exog[older:]
    calendar = replace(series.calendar, start=start)
    past = None if series.past is None else series.past[older:]
    return replace(series, y=series.y[older:], calendar=calendar, exog=exog, past=past)
