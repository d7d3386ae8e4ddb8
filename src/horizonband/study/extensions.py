"""Seeded measurements of drifting regression and of false alarms."""

from pathlib import Path

import numpy as np
import pandas as pd

from horizonband.alarms.monitor import Monitor
from horizonband.alarms.tables import judged_values
from horizonband.api.regressor import IntervalRegressor
from horizonband.data.panel import Panel
from horizonband.data.synthetic import drifting_regression, ordinary
from horizonband.data.tables import write_csv
from horizonband.parallel import one_blas_thread

TRAIN_ROWS, TEST_ROWS, BATCH, BLOCK = 1000, 3000, 10, 200


def regression(inputs: list[Path], outputs: list[Path], seeds: list[int]) -> None:
    """Predict ten rows, learn their outcomes, and so on, while the noise triples."""
    one_blas_thread()
    rows = []
    for seed in seeds:
        x, y = drifting_regression(seed, TRAIN_ROWS, TEST_ROWS)
        for method in ("adaptive", "split_cqr", "split"):
            model = IntervalRegressor(method=method, random_state=seed)
            model.fit(x[:TRAIN_ROWS], y[:TRAIN_ROWS])
            for batch in np.arange(TRAIN_ROWS, len(y)).reshape(-1, BATCH):
                lower, upper = model.predict_interval(x[batch]).T
                hits = (lower <= y[batch]) & (y[batch] <= upper)
                block = (batch[0] - TRAIN_ROWS) // BLOCK + 1
                rows.append((method, block, hits.mean(), np.mean(upper - lower)))
                model.update(x[batch], y[batch])
    table = pd.DataFrame(rows, columns=["method", "block", "picp", "width"])
    table = table.groupby(["method", "block"], sort=False).mean().reset_index()
    write_csv(table.assign(dataset="drifting noise", level=90), outputs[0])


def false_alarms(inputs: list[Path], outputs: list[Path], seeds: list[int]) -> None:
    rows = []
    for kind in ("seasonal", "heavy_tails", "random_walk"):
        monitor = Monitor(99, None, None)
        monitor.update(Panel([ordinary(kind, seed, 3000) for seed in seeds]))
        table = judged_values(monitor)
        rows.append((kind, 99, len(table), table["anomaly"].mean()))
    write_csv(pd.DataFrame(rows, columns=["process", "level", "values", "alarm_rate"]), outputs[0])
