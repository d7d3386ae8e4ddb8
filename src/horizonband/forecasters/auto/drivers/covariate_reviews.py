"""Keep the fits of some series' covariates up to date.

When a fit is due depends on the data so far alone, so live updates and a backtest agree.
"""

import numpy as np

from horizonband.data.panel import Series
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.drivers.covariate_effects import (
    CovariateFit,
    PanelEffects,
    covariate_drive,
    fit_covariates,
    span_of,
)
from horizonband.forecasters.auto.drivers.fits import Drive, take_over
from horizonband.stored import Stored

MARGIN = 128  # steps; it costs little more to work out a drive so far beyond what is asked
# By the series' name and length. Training passes over a series several times, and fits it once.
FirstFits = dict[tuple[str, int], CovariateFit | None]


class CovariateReviews(Stored):
    STORED = ("fits", "fitted_at")

    def __init__(
        self,
        series: list[Series],
        trained: np.ndarray,
        seasons: list[int],
        panel: PanelEffects,
        horizon: int,
        first_fits: FirstFits,
    ) -> None:
        self.series, self.trained, self.seasons = series, trained, seasons
        self.panel, self.horizon, self.first_fits = panel, horizon, first_fits
        self.fits: list[CovariateFit | None] = [None] * len(series)
        self.fitted_at = np.full(len(series), -1)  # the values that each has seen
        self._drives: dict[int, tuple[int, Drive]] = {}  # by series, with their first position

    def bring_up_to(self, row: int, position: int) -> int:
        """Make the fits that are due at ``position``, and say until where the last one serves."""
        if self.fitted_at[row] < 0:
            key = self.series[row].name, int(self.trained[row])
            if key not in self.first_fits:
                self.first_fits[key] = self._fit(row, key[1])
            self.fits[row], self.fitted_at[row] = self.first_fits[key], key[1]
        while (due := self._next_fit(row)) <= position:
            self.fitted_at[row] = due
            if fit := self._fit(row, due):
                latest = row, max(due - span_of(self.series[row].calendar), 0), due
                before, self.fits[row] = self.drive(*latest), fit
                take_over(
                    fit,
                    covariate_drive(fit, self.panel["forms"], self.series[row], *latest[1:]),
                    before,
                )
                self._drives.pop(row, None)
        return due

    def drive(self, row: int, start: int, end: int) -> Drive:
        """What one series' covariates do at these positions, by its present fit."""
        if (fit := self.fits[row]) is None:
            return Drive.none(end - start)
        first, drive = self._drives.get(row, (0, Drive.none(0)))
        if not first <= start <= end <= first + len(drive.factor):
            first, series = max(start - MARGIN, 0), self.series[row]
            last = max(min(end + MARGIN, len(series) + self.horizon), end)
            drive = covariate_drive(fit, self.panel["forms"], series, first, last)
            self._drives[row] = first, drive
        return Drive(*(part[start - first : end - first] for part in drive))

    def weighted(self) -> list[list[int]]:
        """For each series, the covariates that have earned a weight."""
        return [fit["weighted"] if fit else [] for fit in self.fits]

    def _fit(self, row: int, seen: int) -> CovariateFit | None:
        found = fit_covariates(self.series[row].head(seen), self.seasons, self.panel, self.horizon)
        return found[0] if found else None

    def _next_fit(self, row: int) -> int:
        """Once the series has grown enough, or right after a value whose effect is in doubt."""
        series, last = self.series[row], int(self.fitted_at[row])
        share = int(tuning.REFIT_SHARE * min(last, tuning.LONGEST_HISTORY))
        wait = max(share, span_of(series.calendar))
        if not len(y := series.y[last : last + wait]):
            return last + wait
        is_telling = self.drive(row, last, last + len(y)).surprise > tuning.SURPRISE
        return last + int((np.flatnonzero(is_telling & np.isfinite(y)) + 1).min(initial=wait))
