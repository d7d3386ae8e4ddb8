"""Fitting the series that a model lacks: on their own, or by following a sample that it has."""

from collections.abc import Iterator
from functools import partial

from horizonband import progress
from horizonband.data.panel import Series
from horizonband.forecasters.base import targets
from horizonband.forecasters.units import (
    each_shard,
    each_unit,
    frequency_of,
    split_off_sample,
    too_short,
)
from horizonband.live.fitted import Fitted
from horizonband.live.ledger import Ledger
from horizonband.methods.intervals import SampleFit
from horizonband.methods.settings import Settings
from horizonband.parallel import one_blas_thread


def fit_the_rest(
    parts: list[Fitted], series: list[Series], settings: Settings, ledger: Ledger, jobs: int | None
) -> tuple[list[Fitted], dict[str, str]]:
    """All parts, and the cause for each series that is in none."""
    done = {name for part in parts for name in part.starts}
    rest = [one for one in series if one.name not in done or not one.target]
    fit = partial(Fitted.fit, settings=settings, centres=ledger.off_plan(rest))
    following: list[Series] = []
    if settings.can.has_global_model:
        rest, following = _sample_and_followers(rest, parts, settings.sample)
    with progress.part(0, share := 2 * len(rest) / max(2 * len(rest) + len(following), 1)):
        new, failures = each_unit(
            partial(fit, jobs=jobs, sample_fits={}), rest, settings, jobs=jobs
        )
    parts = parts + new
    if following:
        with progress.part(share, 1):
            follow = partial(fit, jobs=1, sample_fits=_sample_fits(parts))
            new, more = each_shard(follow, following, settings, jobs)
        parts, failures = parts + new, failures | more
    for part in parts:
        part.forget()
    return parts, failures


def in_turn(
    parts: list[Fitted], units: list[list[Series]]
) -> Iterator[tuple[Fitted, list[Series]]]:
    """Each part with its series. One that follows gets its sample's latest sums."""
    sample_fits: dict[str, SampleFit] = {}
    with one_blas_thread():
        for part, unit in zip(parts, units, strict=True):
            if part.follows:
                if frequency_of(unit[0]) not in sample_fits:
                    sample_fits = _sample_fits(parts)
                part.calibration.sums.sample = sample_fits[frequency_of(unit[0])].sums
            else:
                sample_fits = {}
            yield part, unit


def _sample_and_followers(
    new: list[Series], parts: list[Fitted], size: int
) -> tuple[list[Series], list[Series]]:
    """New series follow the sample that there is, unless they outnumber it or end before it."""
    sample_fits, short = _sample_fits(parts), too_short(new)
    sample = sum(len(part.starts) for part in parts if not part.follows)
    if not sample_fits:
        return split_off_sample(new, size)
    if sample < min(len(new) - len(short), size):
        return new, []
    apart, following = list[Series](), list[Series]()
    for one in targets(new):
        sample_fit = sample_fits.get(frequency_of(one))
        end = one.calendar.clock() + len(one)
        may_follow = sample_fit and sample_fit.global_model["since"] <= end
        (following if may_follow and one.name not in short else apart).append(one)
    return apart, following


def _sample_fits(parts: list[Fitted]) -> dict[str, SampleFit]:
    """For each frequency, that of the first sample."""
    samples = [part for part in reversed(parts) if not part.follows]
    return {frequency_of(part.calibration.series[0]): part.sample_fit() for part in samples}
