"""The paper's six teaching figures."""

from pathlib import Path

import numpy as np
import pandas as pd

from horizonband.api.regressor import IntervalRegressor
from horizonband.calibration.quantiles import exact_quantile
from horizonband.data.synthetic import teaching_sample
from horizonband.parallel import one_blas_thread
from horizonband.reporting.experiments import teaching
from horizonband.reporting.style import save

TITLES = {
    "marginal": "Marginally valid",
    "conditional": "Conditionally valid",
    "split": "Naive split conformal",
    "split_cqr": "Conformalised quantile regression",
}


def draw(inputs: list[Path], outputs: list[Path], seed: int) -> None:
    """Each output is named <kind>_<level>. The points shown were not used for the band."""
    one_blas_thread()
    rng = np.random.default_rng(seed)
    past, x = rng.uniform(0, 100, 5000), rng.uniform(0, 100, 1000)
    (y_past, mean_past, deviation_past), (y, mean, deviation) = (
        teaching_sample(at, rng) for at in (past, x)
    )
    for path in outputs:
        kind, level = path.stem.rsplit("_", 1)
        if kind.startswith("split"):
            model = IntervalRegressor(level=int(level), method=kind, random_state=seed)
            lower, upper = model.fit(past[:, None], y_past).predict_interval(x[:, None]).T
        else:  # around the true mean; a conditional band also knows the true spread
            unit_past, unit = (deviation_past, deviation) if kind == "conditional" else (1, 1)
            half = unit * exact_quantile(
                np.abs(y_past - mean_past) / unit_past, 1 - int(level) / 100
            )
            lower, upper = mean - half, mean + half
        sample = pd.DataFrame({"x": x, "y": y, "lower": lower, "upper": upper})
        save(teaching(sample, f"{TITLES[kind]}, {level}%"), path)
