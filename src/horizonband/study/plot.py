"""Figures, from tables that are already written."""

from pathlib import Path

import pandas as pd

from horizonband.data.archive import read_tree
from horizonband.data.panel import Panel
from horizonband.data.tables import read_csv
from horizonband.evaluation.metrics import latest, with_oracle
from horizonband.evaluation.results import read_intervals
from horizonband.reporting import bands, coverage, experiments
from horizonband.reporting.style import save


def comparisons(inputs: list[Path], outputs: list[Path]) -> None:
    figures = coverage.overview(read_intervals(inputs[0]), read_csv(inputs[1]))
    for path in outputs:
        save(figures[path.stem], path)


def oracle(inputs: list[Path], outputs: list[Path]) -> None:
    intervals = coverage.main_level(latest(read_intervals(inputs[0])))
    series = Panel.restore(read_tree(inputs[1])).series
    if series[0].calendar.dated:
        intervals["ds"] = pd.to_datetime(intervals["ds"])
    save(bands.against_oracle(with_oracle(intervals, series)), outputs[0])


def variants(inputs: list[Path], outputs: list[Path]) -> None:
    save(experiments.variants(coverage.main_level(read_csv(inputs[0]))), outputs[0])


def blocks(inputs: list[Path], outputs: list[Path], label: str) -> None:
    save(experiments.over_blocks(coverage.main_level(read_csv(inputs[0])), label), outputs[0])
