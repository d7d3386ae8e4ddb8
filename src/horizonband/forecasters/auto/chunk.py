"""Forecasts of some series that share a pipeline, and the bookmark from which it goes on."""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from horizonband.data.events import events_of
from horizonband.data.panel import start_clocks
from horizonband.forecasters.auto.cells import CELLS_AT_ONCE, Cells
from horizonband.forecasters.auto.experts.registry import PLAIN, Experts
from horizonband.forecasters.auto.experts.staged import STAGED
from horizonband.forecasters.auto.global_model import GlobalModel, fold_of
from horizonband.forecasters.auto.history import RunningHistory
from horizonband.forecasters.auto.pipeline import Pipeline
from horizonband.forecasters.auto.scoring import Ledger
from horizonband.forecasters.auto.special.renaming import named_holidays
from horizonband.forecasters.base import lengths
from horizonband.parallel import check_for_stop

REVISABLE = 7  # further values behind the bookmark, whose correction then reruns no history


def forecast_chunk(
    pipeline: Pipeline,
    origins: np.ndarray,
    model: GlobalModel,
    bookmark: dict[str, Any],
    held_out: bool,
) -> list[np.ndarray]:
    """Run a new pipeline to the end of its series, and forecast from (series, origins).

    The result is the experts' values, NaN for an origin that a series lacks; the two verdicts of
    ``Ledger.judge``; and each of the adjustments.

    ``bookmark`` holds the pipeline's state a little more than a horizon before the end, because
    the forecasts from there on have yet to be scored. It is moved up in place. It only saves
    time: if it lies too late, or a value before it has changed, the pipeline starts afresh.
    """
    settings, horizon = pipeline.settings, pipeline.settings.horizon
    resume(pipeline, bookmark, origins)
    ledger = Ledger(pipeline.stages.position, lengths(pipeline.series), horizon)
    starts = start_clocks(pipeline.series)
    shape = (*origins.shape, horizon)
    values = np.full((*shape, len(STAGED) + len(PLAIN), len(settings.raw_quantiles)), np.nan)
    adjustments = [*np.full((2, *shape), np.nan), np.zeros(shape, bool), np.ones(shape)]

    watch = partial(Experts, quantiles=settings.raw_quantiles, weights=model["weights"])

    for history in _histories(pipeline, bookmark, watch):
        ledger.record(history)
        experts = watch(history)
        within = origins - history.stretch.start[:, None]
        wanted = np.argwhere((within > 0) & (within <= history.stretch.counts[:, None]))
        at_once = max(CELLS_AT_ONCE // horizon, 1)
        for first in range(0, len(wanted), at_once):
            check_for_stop()
            row, column = wanted[first : first + at_once].T
            step = np.tile(np.arange(horizon), len(row))
            clock = (starts[row] + origins[row, column]).repeat(horizon) + step
            fold = fold_of(model, clock) if held_out else None
            origin = within[row, column].repeat(horizon)
            cells = Cells(history, row.repeat(horizon), origin, step, fold)
            bands, adjusted = experts.forecast(cells)
            for table, part in zip([values, *adjustments], [bands, *adjusted], strict=True):
                table[row, column] = part.reshape(len(row), *table.shape[2:])
    rows = np.arange(len(origins))[:, None, None]
    return [
        values,
        *ledger.judge(rows, origins[..., None], np.arange(horizon)),
        *adjustments,
    ]


def _histories(
    pipeline: Pipeline, bookmark: dict[str, Any], watch: Callable[[RunningHistory], Experts]
) -> Iterator[RunningHistory]:
    """Run to the end of each series, and move the bookmark on the way."""
    ends = lengths(pipeline.series)
    # Forecasts are made again for a further horizon, once their covariates are known.
    horizons = 2 if any(one.exog is not None for one in pipeline.series) else 1
    yield from pipeline.advance(ends - horizons * pipeline.settings.horizon - REVISABLE, watch)
    state = _copied(pipeline.state())
    bookmark.update(pipeline=state, digest=_digest(pipeline, state))
    yield from pipeline.advance(ends, watch)


def _copied(state: Any) -> Any:
    """The stages change their arrays in place, but replace an estimate as a whole."""
    if isinstance(state, dict):
        return {name: _copied(part) for name, part in state.items()}
    return state.copy()


def resume(pipeline: Pipeline, bookmark: dict[str, Any], origins: np.ndarray) -> None:
    """Move a new pipeline to the bookmark, if it can reach all ``origins`` from there."""
    if _serves(bookmark, pipeline, origins):
        pipeline.restore(_copied(bookmark["pipeline"]))


def _serves(bookmark: dict[str, Any], pipeline: Pipeline, origins: np.ndarray) -> bool:
    if not bookmark:
        return False
    state = bookmark["pipeline"]
    passed = (origins > 0) & (origins <= state["stages"]["position"][:, None])
    return not passed.any() and bookmark["digest"] == _digest(pipeline, state)


def _digest(pipeline: Pipeline, state: dict[str, Any]) -> str:
    """Of all that a state was worked out from. Effects may have seen further."""
    digest = hashlib.sha256(repr(named_holidays(pipeline.settings.holidays)).encode())
    positions = state["stages"]["position"]
    seen = np.maximum(positions, state["reviews"]["made_at"].max(axis=1))
    for one, values, position in zip(pipeline.series, seen, positions, strict=True):
        digest.update(repr(events_of(pipeline.settings.events, one.name, one.group)).encode())
        digest.update(one.y[:values].tobytes())
        digest.update(b"" if one.exog is None else one.exog[:values].tobytes())
        digest.update(b"" if one.past is None else one.past[:position].tobytes())
    return digest.hexdigest()
