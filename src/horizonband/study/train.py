"""Train one forecaster on one part, and store its raw forecasts."""

from pathlib import Path
from typing import Any

from horizonband.data.archive import read_tree, write_tree
from horizonband.data.panel import Panel
from horizonband.errors import tracebacks
from horizonband.forecasters.rolling import Origins, roll_forward
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.imports import importing
from horizonband.parallel import one_blas_thread


def train(
    inputs: list[Path],
    outputs: list[Path],
    settings: dict[str, Any],
    **origins: Any,
) -> list[str]:
    with importing:
        import scipy.linalg  # noqa: F401  (so that its BLAS is limited too)

    one_blas_thread()
    panel = Panel.restore(read_tree(inputs[0]))
    rolled, failures = roll_forward(
        panel.series, ForecasterSettings(**settings), Origins(**origins)
    )
    write_tree({"rolled": [part.state() for part in rolled], "failures": failures}, outputs[0])
    causes = [
        why for part in rolled for own in part.findings.causes.values() for why in own.values()
    ]
    lines = [f"'{name}' failed: {cause}" for name, cause in failures.items()]
    return lines + tracebacks([*failures.values(), *causes])
