"""Raw forecasts as they were made at their cutoff, from what was known then.

A forecast that is made again later knows the true weather and the corrected values, so it errs
less. A calibrator that learnt from it would promise too much.
"""

from dataclasses import replace

import numpy as np

from horizonband.data.forecasts import Adjustments, Forecasts
from horizonband.data.panel import Series, resized
from horizonband.forecasters.base import Forecaster, lengths, targets
from horizonband.stored import Stored

Centres = dict[
    str, tuple[np.ndarray, np.ndarray]
]  # by series: cutoffs, and (cutoffs, steps) points


class Issued(Stored):
    """The raw forecasts that were issued, and have yet to be scored.

    Each batch has its series' rows, their origins, their values, and each adjustment.
    """

    STORED = ("batches",)

    def __init__(self) -> None:
        self.batches: list[list[np.ndarray]] = []

    def keep(self, made: Forecasts, chosen: np.ndarray) -> None:
        """``made`` has one origin for each series. It replaces what a ``chosen`` one had there."""
        origins = made.origins[:, 0]
        self._take([~chosen[rows] | (at != origins[rows]) for rows, at, *_ in self.batches])
        arrays = (made.origins, made.values, *(made.adjustments or ()))
        self.batches.append([np.flatnonzero(chosen), *(one[chosen, 0] for one in arrays)])

    def forget(self, before: np.ndarray) -> None:
        """Drop the forecasts from before each series' origin."""
        self._take([origins >= before[rows] for rows, origins, *_ in self.batches])

    def in_place_of(self, remade: Forecasts) -> Forecasts:
        """``remade``, with the issued forecast at each origin that has one."""
        if not self.batches:
            return remade
        values, *adjustments = arrays = [
            *map(np.array, (remade.values, *(remade.adjustments or ())))
        ]
        for rows, origins, *kept in self.batches:
            place, column = np.nonzero(remade.origins[rows] == origins[:, None])
            for whole, part in zip(arrays, kept, strict=True):
                whole[rows[place], column] = part[place]
        given = Adjustments(*adjustments) if adjustments else None
        return replace(remade, values=values, adjustments=given)

    def _take(self, masks: list[np.ndarray]) -> None:
        pairs = zip(self.batches, masks, strict=True)
        self.batches = [
            batch if mask.all() else [one[mask] for one in batch]
            for batch, mask in pairs
            if mask.any()
        ]


def from_past_plans(forecaster: Forecaster, unit: list[Series], offsets: np.ndarray) -> Issued:
    """Forecast from each plan as a live model would have. ``offsets`` count from the end."""
    issued, horizon = Issued(), forecaster.settings.horizon
    if not forecaster.settings.can.takes_covariates or not any(one.plans for one in unit):
        return issued
    for offset in offsets.tolist():
        plans = {one.name: one.plan_at(len(one) + offset, horizon) for one in unit}
        has_plan = np.array([plans[one.name] is not None for one in targets(unit)])
        if has_plan.any():
            then = [_as_of(one, len(one) + offset, plans[one.name], horizon) for one in unit]
            issued.keep(forecaster.forecasts(then, lengths(then)[:, None]), has_plan)
    return issued


def _as_of(series: Series, origin: int, plan: np.ndarray | None, horizon: int) -> Series:
    """The true covariates stand in where the plan says nothing."""
    exog = resized(np.asarray(series.exog), origin + horizon)
    if plan is not None:
        np.copyto(exog[origin:], plan, where=~np.isnan(plan))
    return replace(series.head(origin), exog=exog)


def recentred(forecasts: Forecasts, unit: list[Series], centres: Centres) -> Forecasts:
    """Move forecasts to the points that an earlier model issued from the same cutoffs.

    So a new model knows how far the plans have been off.
    """
    if not any(len(cutoffs) for cutoffs, _ in centres.values()):
        return forecasts
    values = forecasts.values.copy()
    for own, origins, one in zip(values, forecasts.origins, targets(unit), strict=True):
        cutoffs, points = centres.get(one.name, (np.empty(0), np.empty((0, own.shape[1]))))
        times = one.calendar.times(origins - 1)
        _, at, theirs = np.intersect1d(times, cutoffs, return_indices=True)
        remade = np.ma.masked_invalid(own[at, ..., 0]).mean(axis=-1).filled(np.nan)
        own[at] += np.nan_to_num(points[theirs, : own.shape[1]] - remade)[..., None, None]
    return replace(forecasts, values=values)
