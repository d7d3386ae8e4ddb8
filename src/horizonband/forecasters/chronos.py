"""A pretrained model of the Chronos families (Ansari et al.), through ``chronos-forecasting``."""

import threading
from collections import defaultdict
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from horizonband.data.forecasts import normal_scores
from horizonband.errors import InputError, SetupError, describe, listing, warn
from horizonband.forecasters.checkpoints import WEIGHTS, Checkpoint, find_checkpoint
from horizonband.imports import importing
from horizonband.parallel import cores
from horizonband.parts.protocols import History

BATCH_VALUES = 32_000  # of context in one call: more saves calls, fewer stays in the cache
SAMPLED = (0.1, 0.9)  # the quantiles that the first family's few sampled paths can speak for
FAR_FROM_0 = 100  # ranges, from which a series is centred. Nearer, a model may use its sign
ORIGINS, FEWEST_ERRORS = (8, 40), 60  # of one series
PANEL_ORIGINS = 600  # shared out among the series
_running = threading.Lock()  # PyTorch's threads and its generator belong to the whole process


class Chronos:
    """``context`` is the most values of a history that the model reads.

    Each series is forecast alone, in single precision, so no result depends on its batch.
    """

    takes_gaps = True

    def __init__(self, name: str, /, context: int = 2048) -> None:
        if find_spec("chronos") is None:
            raise InputError(
                "chronos-forecasting is not installed. Install horizonband's extra `pretrained`"
            )
        if not name or not isinstance(context, int) or context < 1:
            raise InputError("give a model such as amazon/chronos-2, and a context of 1 or more")
        self.name, self.context, self.jobs = name, context, None
        self._checkpoint: Checkpoint | None = None

    def past_origins(self, series: int, horizon: int) -> int:
        """A forecast is costly, and a large panel can pool a few of each series."""
        return max(int(np.clip(PANEL_ORIGINS // series, *ORIGINS)), -(-FEWEST_ERRORS // horizon))

    def pin(self, revision: str | None) -> str:
        """Use that revision, or else the latest, and say which it is."""
        self._checkpoint = find_checkpoint(self.name, revision)
        return self._checkpoint.revision

    def predict(self, histories: list[History], horizon: int, quantiles: np.ndarray) -> np.ndarray:
        """(histories, steps, quantiles)."""
        self._checkpoint = self._checkpoint or find_checkpoint(self.name)
        with _running:
            model = _loaded(self._checkpoint)
            model.torch.set_num_threads(self.jobs or cores())
            has_more = any(
                one.covariates is not None or one.inputs is not None for one in histories
            )
            if has_more and not model.takes_covariates:
                warn(f"The model '{self.name}' takes no covariates; it does not use them.")
            if horizon > (longest := model.pipeline.model_prediction_length):
                warn(
                    f"The model '{self.name}' was trained for {longest} steps. It goes on from its "
                    "own forecasts beyond those, where its points are less accurate."
                )
            known = np.clip(quantiles, *model.reach)
            values = np.empty((len(histories), horizon, len(quantiles)))
            for rows in self._batches(histories, model.is_sampled):
                tails = [histories[row].y[-self.context :] for row in rows]
                scales = np.array([_centre_and_unit(y, model.takes_any_level) for y in tails])
                inputs = [
                    self._input(histories[row], (y - centre) / unit, model.takes_covariates)
                    for row, y, (centre, unit) in zip(rows, tails, scales, strict=True)
                ]
                centres, units = scales.T[..., None, None]
                values[rows] = centres + units * model.quantiles(inputs, horizon, known)
        return beyond_the_trained(np.sort(values), known, quantiles)

    def _batches(self, histories: list[History], singly: bool) -> list[list[int]]:
        """Histories of like length go together, since a batch is padded to its longest."""
        batches: list[list[int]] = []
        longest = columns = 0
        for row in sorted(range(len(histories)), key=lambda row: -len(histories[row].y)):
            one = histories[row]
            length = min(len(one.y), self.context)
            is_full = not batches or (len(batches[-1]) + 1) * longest * columns > BATCH_VALUES
            if singly or is_full or length < 0.75 * longest:
                batches.append([])
                tables = [table for table in (one.covariates, one.inputs) if table is not None]
                longest, columns = length, 1 + sum(table.shape[1] for table in tables)
            batches[-1].append(row)
        return batches

    def _input(self, history: History, y: np.ndarray, takes_covariates: bool) -> Any:
        if not takes_covariates:
            return y
        past, future, end = {}, {}, len(history.y)
        for number, column in enumerate([] if history.covariates is None else history.covariates.T):
            if number in history.categorical:
                column = column.astype(str)  # which the library takes for categories
            else:
                column = column - _centre_and_unit(column[end - len(y) : end], True)[0]
            name = f"known {number}"
            past[name], future[name] = column[end - len(y) : end], column[end:]
        for number, column in enumerate([] if history.inputs is None else history.inputs.T):
            column = column[end - len(y) :]
            past[f"past {number}"] = column - _centre_and_unit(column, True)[0]
        return {"target": y, "past_covariates": past, "future_covariates": future}


def _centre_and_unit(values: np.ndarray, may_centre: bool) -> tuple[float, float]:
    """Single precision would lose a small swing around a large level."""
    known = values[~np.isnan(values)]
    is_far_from_0 = len(known) and np.abs(known).min() > FAR_FROM_0 * np.ptp(known) > 0
    centre = known.mean() if may_centre and is_far_from_0 else 0.0
    return centre, np.abs(known - centre).sum() / len(values) or 1.0


def beyond_the_trained(values: np.ndarray, known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """From the ``known`` quantiles on the last axis to the ``wanted`` ones, by a normal tail.

    The library would clamp them. Calibration then gives each level its width.
    """
    median = values[..., [int(np.abs(wanted - 0.5).argmin())]]
    ours, theirs = normal_scores(wanted), normal_scores(known)
    return median + (values - median) * np.divide(
        ours, theirs, np.ones(len(ours)), where=theirs != 0
    )


class _Model:
    """A loaded pipeline. The families differ in what they take and give."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        with importing:
            import chronos
            import torch
            from transformers.utils import logging

        logging.disable_progress_bar()
        self.torch = torch
        self.pipeline = pipeline = chronos.BaseChronosPipeline.from_pretrained(
            str(checkpoint.folder),
            device_map="cuda" if torch.cuda.is_available() else "cpu",
            dtype=torch.float32,
            use_safetensors=True,
            trust_remote_code=False,
        )
        self.is_sampled = isinstance(pipeline, chronos.ChronosPipeline)
        self.takes_any_level = not self.is_sampled  # the first family scales, but does not centre
        _check_complete(getattr(pipeline.model, "model", pipeline.model), checkpoint)
        self.takes_covariates = not self.is_sampled and not isinstance(
            pipeline, chronos.ChronosBoltPipeline
        )
        trained = SAMPLED if self.is_sampled else pipeline.quantiles
        self.reach = min(trained), max(trained)
        self.options = {"cross_learning": False} if self.takes_covariates else {}
        if isinstance(pipeline, chronos.Chronos3Pipeline):
            self.options["snap_integers"] = False  # which would leave small counts no width

    def quantiles(self, inputs: list[Any], horizon: int, levels: np.ndarray) -> np.ndarray:
        """(inputs, steps, levels)."""
        torch = self.torch
        if not self.takes_covariates:
            inputs = [torch.tensor(y, dtype=torch.float32) for y in inputs]
        with torch.no_grad(), torch.random.fork_rng(devices=[]):
            torch.manual_seed(0)
            found, _ = self.pipeline.predict_quantiles(
                inputs, horizon, levels.round(8).tolist(), **self.options
            )
        return np.array([one.cpu().numpy().reshape(horizon, len(levels)) for one in found], float)


def _check_complete(network: Any, checkpoint: Checkpoint) -> None:
    """The library gives random values to a tensor that the file lacks. Tied ones are saved once."""
    with importing:
        from safetensors import safe_open

    with safe_open(checkpoint.folder / WEIGHTS, "pt") as file:
        saved = set(file.keys())
    names = defaultdict(list)
    for name, tensor in network.named_parameters(remove_duplicate=False):
        names[id(tensor)].append(name)
    if lacking := [tied[0] for tied in names.values() if saved.isdisjoint(tied)]:
        raise InputError(f"{WEIGHTS} lacks the tensors {listing(lacking, 3)}")


@lru_cache(maxsize=2)
def _loaded(checkpoint: Checkpoint) -> _Model:
    """Once for each process."""
    try:
        return _Model(checkpoint)
    except MemoryError:
        raise
    except Exception as error:
        raise SetupError(
            f"the model in {checkpoint.folder} cannot be loaded: {describe(error)}"
        ) from None
