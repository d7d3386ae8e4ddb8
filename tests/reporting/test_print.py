"""Tables and figures for print hide no failure, and their labels can be read."""

import numpy as np
import pandas as pd
import pytest
from samples import sales

from horizonband import IntervalForecaster
from horizonband.api.arguments import as_panel
from horizonband.evaluation.metrics import score
from horizonband.evaluation.ranking import ranks
from horizonband.reporting import coverage, experiments, latex
from horizonband.reporting.style import save, themed, with_mathematics

LONG = [f"a forecaster with a long name + calibrator number {n}" for n in range(7)]
MATHEMATICS = r"ACI, $\gamma_1=0.002$"


@pytest.fixture(scope="module")
def tables():
    """One interval of the last method's 200 is infinite."""
    data = sales(2)
    rows = IntervalForecaster(4, forecaster="naive").backtest(data, 100).intervals
    rows = pd.concat([rows.assign(method=name) for name in [*LONG, MATHEMATICS]], ignore_index=True)
    rows.loc[len(rows) - 1, "upper"] = np.inf
    return rows, score(rows, as_panel(data, {}).series, 100)


def summary_of(metrics):
    summary = metrics.groupby(["method", "level"], sort=False).mean(numeric_only=True).reset_index()
    return summary.assign(
        dataset="d", n_failed=0, cpu_seconds=1, verdict=[None, "worse", *[""] * 6]
    )


def test_an_infinite_score_comes_with_that_of_the_finite_bounds(tables):
    scores = summary_of(tables[1])
    last = ranks(scores).iloc[-1]
    assert (last["skill"], last["infinite"]) == (-np.inf, 0.005) and abs(
        last["finite_skill"]
    ) < 0.02
    lines = latex.by_dataset(scores).splitlines()
    assert r"$^{\dagger}$" in lines[5] and r"\dagger" not in lines[4] + lines[6]
    assert lines[11].startswith(MATHEMATICS + r" & $\infty$ [$1.4") and r"0.5\%]" in lines[11]


def test_a_seed_without_effect_shows_no_spread_and_amounts_are_no_mathematics(tables):
    scores = summary_of(tables[1]).assign(winkler_sd=0.0)
    assert r"\pm" not in latex.measures(scores, "$5 to $10", "winkler")
    assert latex.escaped("$5 to $10") == r"\$5 to \$10"


def test_figures_show_infinite_bounds_and_no_label_lies_on_another(tables, tmp_path):
    figures = coverage.overview(*tables)
    figures["ranks"] = experiments.critical_difference(ranks(summary_of(tables[1])))
    assert figures["ranks"].axes[0].get_xlim() == (0.8, 8.2)
    assert figures["coverage_width"].axes[0].get_xticklabels()[-1].get_text() == "infinite"
    for name in ("ranks", "picp_boxplot", "coverage_width"):
        with_mathematics(figure := figures[name], [MATHEMATICS])
        save(figure, tmp_path / "figure.png")
        texts = (
            figure.legends[0].get_texts() if figure.legends else figure.axes[0].get_yticklabels()
        )
        with themed():
            figure.draw_without_rendering()
            boxes = [text.get_window_extent() for text in texts]
        assert [text.get_parse_math() for text in texts] == [False] * 7 + [True]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)
        assert all(box.x0 >= 0 and box.x1 <= figure.bbox.x1 for box in boxes)
