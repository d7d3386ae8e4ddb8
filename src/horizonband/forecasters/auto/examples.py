"""The cells that the network learns from: a sample of the panel as it stood at some date."""

from typing import NamedTuple

import numpy as np

from horizonband.data.panel import start_clocks
from horizonband.forecasters.auto.cells import Cells
from horizonband.forecasters.auto.inputs import Inputs
from horizonband.forecasters.auto.inverse_transform import InverseTransform
from horizonband.forecasters.auto.pipeline import Pipeline, first_position
from horizonband.forecasters.auto.scoring import Ledger
from horizonband.forecasters.base import lengths

FIRST_ORIGIN = 3


class Examples(NamedTuple):
    inputs: np.ndarray  # (cells, inputs)
    errors: np.ndarray  # (cells,): the baseline's, in units of its usual error
    clock: np.ndarray  # (cells,): the time forecast, on the scale that the panel shares


def warm_up(trained: np.ndarray, seasons: list[int]) -> np.ndarray:
    """The first origin whose errors are typical: after a cycle, if the series can spare one."""
    wanted = max(12, seasons[0] + 4 if seasons else 0)
    return first_position(trained) + np.maximum(np.minimum(wanted, trained // 2), FIRST_ORIGIN)


def draw_examples(pipeline: Pipeline, share: float, rng: np.random.Generator) -> Examples:
    """That ``share`` of each series' cells, less those with nothing to learn from."""
    horizon, length = pipeline.settings.horizon, lengths(pipeline.series)
    first = warm_up(length, pipeline.cycles.own)
    counts = (length - first) * horizon
    picked = [rng.choice(count, int(np.ceil(share * count)), replace=False) for count in counts]
    row = np.repeat(np.arange(len(length)), [*map(len, picked)])
    origin, step = np.divmod(np.concatenate(picked), horizon)
    origin += first[row]

    ledger = Ledger(pipeline.stages.position, length, horizon)
    inputs, scaled, places = [], [], []
    for history in pipeline.advance(length):
        ledger.record(history)
        stretch = history.stretch
        within = origin - stretch.start[row]
        here = np.flatnonzero((within > 0) & (within <= stretch.counts[row]))
        cells = Cells(history, row[here], within[here], step[here])
        inverse = InverseTransform(cells)
        scale = np.where((inverse.scale > 0) & ~cells.now(history.flat), inverse.scale, np.nan)
        inputs.append(Inputs(history).of(cells))
        scaled.append((cells.ahead(stretch.outcome) - inverse.centre) / scale)
        places.append(here)
    place, errors = np.concatenate(places), np.concatenate(scaled)
    row, origin, step = row[place], origin[place], step[place]
    known = np.isfinite(errors) & ledger.judge(row, origin, step)[0]
    starts = start_clocks(pipeline.series)
    return Examples(
        np.concatenate(inputs).T.compress(known, axis=1).T,
        errors[known],
        (starts[row] + origin + step)[known],
    )
