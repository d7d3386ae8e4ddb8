"""Train the panel's network: five members, each blind to its own blocks of time."""

import numpy as np

from horizonband import progress
from horizonband.forecasters.auto import tuning
from horizonband.forecasters.auto.inputs import DATE_INPUTS
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.learners.network import forward, initial_weights
from horizonband.learners.numpy_trainer import train
from horizonband.parallel import in_threads

BATCH = 256
FIRST_STAGE = 25  # steps; each stage is twice the last
FEWEST_ROWS = 200
THREADS_FROM = 400  # steps of a stage


def train_members(
    x: np.ndarray,
    errors: np.ndarray,
    folds: np.ndarray,
    settings: ForecasterSettings,
    length: float,
    with_dates: bool,
    rng: np.random.Generator,
    jobs: int | None,
) -> list[np.ndarray]:
    """Train in stages until the held-out loss rises. With too few rows, the output stays 0.

    What a date does can only be checked a year later. So the date inputs are hidden from some of
    the training rows and from all held-out ones, which then judge the rest of the network.
    ``length`` is that of the median series.
    """
    quantiles, epochs = settings.raw_quantiles, settings.epochs
    weights = initial_weights(tuning.MEMBERS, [x.shape[1], *tuning.HIDDEN, len(quantiles)], rng)
    weights[-2][:] = 0
    pools = [np.flatnonzero(folds != member) for member in range(tuning.MEMBERS)]
    if min(map(len, pools)) < FEWEST_ROWS:
        return weights

    x, errors = map(_on_a_grid, (x, np.clip(errors, -1e3, 1e3)))
    noise = float(np.interp(length, *tuning.NOISE_BY_LENGTH))
    blurred = rng.standard_normal(x.shape, dtype=np.float32)
    blurred *= noise
    blurred += x
    blurred[rng.random(len(x)) < (tuning.DATES_HIDDEN if with_dates else 1), :DATE_INPUTS] = 0
    weights[0][:, :DATE_INPUTS] = 0
    x[:, :DATE_INPUTS] = 0
    rows = [rng.permutation(np.flatnonzero(folds == m))[:20_000] for m in range(tuning.MEMBERS)]
    checks = [(x[own], errors[own]) for own in rows]

    def held_out_loss(weights: list[np.ndarray]) -> float:
        total = 0.0
        for member, (inputs, targets) in enumerate(checks):
            miss = targets - forward(one_member(weights, member), inputs)[0]
            total += np.maximum(quantiles * miss, (quantiles - 1) * miss).sum()
        return total

    def stage(
        weights: list[np.ndarray], batches: np.ndarray, rates: np.ndarray
    ) -> list[np.ndarray]:
        def train_some(members: slice) -> list[np.ndarray]:
            schedule = [(batches[:, members], rates)]
            return train([w[members] for w in weights], blurred, errors, quantiles, schedule)

        # The members are independent, so how they are shared out changes no result.
        halves = [slice(tuning.MEMBERS // 2), slice(tuning.MEMBERS // 2, None)]
        groups = halves if jobs != 1 and len(batches) >= THREADS_FROM else [slice(None)]
        trained = in_threads(train_some, groups, jobs)
        return [np.concatenate(layer) for layer in zip(*trained, strict=True)]

    most = min(tuning.MOST_STEPS, epochs * len(x) // BATCH) if epochs else tuning.MOST_STEPS
    best, least = weights, held_out_loss(weights)
    done, steps = 0, FIRST_STAGE
    while (steps := min(steps, max(most, 1) - done)) > 0:
        batches = np.stack([rng.choice(pool, (steps, BATCH)) for pool in pools], axis=1)
        # Each stage cools down, so that it is judged at rest.
        rates = tuning.RATE * np.minimum(1, 2 * np.linspace(1, 0, steps, endpoint=False))
        with progress.part(done / max(most, 1), (done + steps) / max(most, 1)):
            weights = stage(weights, batches, rates)
        least = min(least, loss := held_out_loss(weights))
        if loss > (tuning.TOLERANCE_WITH_DATES if with_dates else tuning.TOLERANCE) * least:
            break
        best, done, steps = weights, done + steps, 2 * steps
    return best


def _on_a_grid(values: np.ndarray) -> np.ndarray:
    """So that the rounding which a change of unit brings cannot reach the weights."""
    steps = np.multiply(values, 1024, order="C")
    steps = np.rint(steps, out=steps).astype(np.float32, copy=False)
    return np.divide(steps, 1024, out=steps)


def one_member(weights: list[np.ndarray], member: int) -> list[np.ndarray]:
    return [w[member : member + 1] for w in weights]
