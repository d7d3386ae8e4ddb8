"""The cells that the network learns from: a sample of the panel as it stood at some date."""

from typing import NamedTuple

import numpy as np

from horizonband.data.panel import start_clocks
from horizonband.forecasters.auto.cells import CELLS_AT_ONCE, Cells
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


def draw_examples(pipeline: Pipeline, share: float, rng: np.random.Generator) -> list[Examples]:
    """That ``share`` of each series' cells in batches, less those with nothing to learn from."""
    horizon, length = pipeline.settings.horizon, lengths(pipeline.series)
    first = warm_up(length, pipeline.cycles.own)
    counts = (length - first) * horizon
    picked = [rng.choice(count, int(np.ceil(share * count)), replace=False) for count in counts]
    row = np.repeat(np.arange(len(length)), [*map(len, picked)])
    origin, step = np.divmod(np.concatenate(picked), horizon)
    origin += first[row]

    ledger = Ledger(pipeline.stages.position, length, horizon)
    drawn = []
    for history in pipeline.advance(length):
        ledger.record(history)
        stretch, inputs = history.stretch, Inputs(history)
        within = origin - stretch.start[row]
        inside = np.flatnonzero((within > 0) & (within <= stretch.counts[row]))
        for batch in np.array_split(inside, 1 + len(inside) // CELLS_AT_ONCE):
            cells = Cells(history, row[batch], within[batch], step[batch])
            inverse = InverseTransform(cells)
            scale = np.where((inverse.scale > 0) & ~cells.now(history.flat), inverse.scale, np.nan)
            errors = (cells.ahead(stretch.outcome) - inverse.centre) / scale
            drawn.append((batch, inputs.of(cells), errors))

    is_typical, _ = ledger.judge(row, origin, step)
    clock = start_clocks(pipeline.series)[row] + origin + step
    examples = []
    while drawn:
        batch, x, errors = drawn.pop(0)  # which frees its memory for the next
        known = np.isfinite(errors) & is_typical[batch]
        examples.append(Examples(x.T.compress(known, axis=1).T, errors[known], clock[batch][known]))
    return examples
