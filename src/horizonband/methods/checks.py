"""Whether data and settings suit each other, checked before any training."""

import numpy as np

from horizonband.data.covariates import holiday_counts
from horizonband.data.panel import Panel, Series, resized
from horizonband.errors import InputError, listing, warn
from horizonband.methods.settings import Settings


def check_data(panel: Panel, settings: Settings) -> None:
    if settings.holidays:
        holiday_counts(panel.series[0].calendar, 1, settings.holidays)
    if (panel.exog_names or settings.holidays) and not settings.uses_covariates:
        warn(f"The {settings.strategy} strategy takes no covariates or holidays; they are unused.")
    if len(panel.targets()) < len(panel.series) and not settings.together:
        raise InputError("columns given with --input are only used with --together")


def check_test_size(test_size: int, settings: Settings) -> None:
    if not isinstance(test_size, int | np.integer) or test_size < 1:
        raise InputError(f"the test size is a whole number of at least 1, not {test_size!r}")
    if settings.band == "total" and test_size < settings.horizon:
        raise InputError("to test a total, the test size must be at least the horizon")


def missing_future(series: Series, names: list[str], horizon: int) -> str | None:
    """Name the covariate values that a forecast from the end of the series lacks."""
    if series.exog is None:
        return None
    absent = np.isnan(resized(series.exog[len(series) :], horizon))
    if not absent.any():
        return None
    times = [
        series.calendar.label(len(series) + int(at)) for at in np.flatnonzero(absent.any(axis=1))
    ]
    columns = [name for name, gap in zip(names, absent.any(axis=0), strict=True) if gap]
    return (
        f"no future values of {listing(columns)} for {listing(times, 3)}. Give them with --future"
    )
