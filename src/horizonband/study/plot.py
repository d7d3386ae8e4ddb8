"""Figures and LaTeX tables, from tables that are already written.

``style`` has the display names, and the number of each method's look.
"""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from horizonband.data.archive import read_tree, write_text
from horizonband.data.panel import Panel
from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv
from horizonband.evaluation.metrics import latest, with_oracle
from horizonband.evaluation.results import read_intervals
from horizonband.reporting import bands, coverage, experiments, latex
from horizonband.reporting.style import save, styled, with_mathematics

Style = dict[str, dict[str, Any]]


def _labelled(table: pd.DataFrame, style: Style) -> pd.DataFrame:
    names = table.columns.intersection(["method", "dataset"])
    return table.assign(
        **{name: table[name].astype(str).replace(style["labels"]) for name in names}
    )


def _with_verdicts(table: pd.DataFrame, pairs: pd.DataFrame, first: str) -> pd.DataFrame:
    """Each row's verdict against the ``first`` method, from a table with a row for each pair."""
    asked = table_kind(table).asked
    turned = pairs.assign(
        method=pairs["other"],
        other=pairs["method"],
        verdict=pairs["verdict"].map({"better": "worse", "worse": "better"}),
    )
    both = pd.concat([pairs, turned])
    verdicts = both[both["other"] == first].set_index(["method", asked])["verdict"].to_dict()
    return table.assign(
        verdict=[*map(verdicts.get, zip(table["method"], table[asked], strict=True))]
    )


def _looks(style: Style) -> AbstractContextManager[None]:
    return styled({style["labels"].get(name, name): one for name, one in style["looks"].items()})


def _save(figure: Figure, paths: list[Path], style: Style) -> None:
    with_mathematics(figure, style["labels"].values())
    for path in paths:
        save(figure, path)


def comparisons(inputs: list[Path], outputs: list[Path], style: Style) -> None:
    """The first output is the summary in LaTeX."""
    intervals, metrics = (
        _labelled(read_intervals(inputs[0]), style),
        _labelled(read_csv(inputs[1]), style),
    )
    summary = read_csv(inputs[2]).assign(cpu_seconds=read_csv(inputs[3])["cpu_seconds"])
    first, loss, pairs = summary["method"].iloc[0], table_kind(summary).loss, read_csv(inputs[4])
    summary = _with_verdicts(summary, pairs[pairs["metric"] == loss], first)
    yardstick = style["labels"].get(first, first)
    write_text(latex.measures(_labelled(summary, style), yardstick, loss), outputs[0])
    with _looks(style):
        figures = coverage.overview(intervals, metrics)
    for path in outputs[1:]:
        _save(figures[path.stem], [path], style)


def oracle(inputs: list[Path], outputs: list[Path], style: Style) -> None:
    intervals = coverage.main_level(latest(_labelled(read_intervals(inputs[0]), style)))
    series = Panel.restore(read_tree(inputs[1])).series
    if series[0].calendar.dated:
        intervals["ds"] = pd.to_datetime(intervals["ds"])
    with _looks(style):
        _save(bands.against_oracle(with_oracle(intervals, series)), outputs, style)


def variants(inputs: list[Path], outputs: list[Path], style: Style) -> None:
    with _looks(style):
        _save(experiments.variants(_labelled(read_csv(inputs[0]), style)), outputs, style)


def blocks(inputs: list[Path], outputs: list[Path], style: Style, label: str) -> None:
    with _looks(style):
        _save(experiments.over_blocks(_labelled(read_csv(inputs[0]), style), label), outputs, style)


def ranking(inputs: list[Path], outputs: list[Path], style: Style) -> None:
    """From the scores and the ranks to those two in LaTeX, and the figure."""
    scores, ranks, pairs = map(read_csv, inputs)
    first = scores["method"][scores["method"].isin(ranks["method"])].iloc[0]
    scores, ranks = (_labelled(one, style) for one in (scores, _with_verdicts(ranks, pairs, first)))
    write_text(latex.by_dataset(scores), outputs[0])
    write_text(latex.measures(ranks, style["labels"].get(first, first), "skill"), outputs[1])
    with _looks(style):
        _save(experiments.critical_difference(ranks), outputs[2:], style)
