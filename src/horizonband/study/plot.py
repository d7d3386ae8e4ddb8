"""A dataset's figures."""

from pathlib import Path

import pandas as pd

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.data.tables import read_csv
from horizonband.evaluation.metrics import with_oracle
from horizonband.reporting import bands, coverage
from horizonband.reporting.style import save


def comparisons(inputs: list[Path], outputs: list[Path]) -> None:
    intervals, metrics = (coverage.main_level(read_csv(path)) for path in inputs)
    figures = {
        "picp_boxplot": coverage.picp_boxplot(metrics),
        "coverage_width": coverage.coverage_against_width(metrics),
        "coverage_by_step": coverage.by_step(intervals),
        "rolling_coverage": coverage.over_time(intervals),
        "examples": bands.examples(intervals),
    }
    for path in outputs:
        save(figures[path.stem], path)


def oracle(inputs: list[Path], outputs: list[Path]) -> None:
    intervals = coverage.main_level(read_csv(inputs[0]))
    series = Panel.restore(read_tree(inputs[1])).series
    if series[0].calendar.dated:
        intervals["ds"] = pd.to_datetime(intervals["ds"])
    save(bands.against_oracle(with_oracle(intervals, series)), outputs[0])
