import numpy as np
import pandas as pd
import pytest

from horizonband.evaluation.published import beside_published, unlike_the_paper
from horizonband.evaluation.ranking import critical_difference, pairs, ranks


def scores(**losses):
    table = pd.DataFrame(losses).reset_index(names="dataset")
    table = table.melt("dataset", var_name="method", value_name="winkler")
    table = table.assign(finite_loss=table["winkler"], n_failed=0)
    return table.assign(level=90, picp=0.9, coverage_gap=0.0, infinite=0.0, cpu_seconds=1.0)


def test_ranks_and_skill_by_hand():
    table = ranks(scores(a=[4, 4], b=[1, 4], c=[8, np.nan])).set_index("method")
    assert table["mean_rank"].to_dict() == {"b": 1.25, "a": 1.75, "c": 3}
    assert table["skill"].to_dict() == pytest.approx({"a": 0, "b": 0.5, "c": -np.inf})


def test_the_critical_difference_is_demsars():
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)


@pytest.mark.parametrize(("factor", "least", "most"), [(1, 0, 0.075), (2, 0.95, 1)])
def test_differences_are_found_where_they_are(factor, least, most):
    """Of 400 runs at an error rate of 5%, more than 7.5% err once in a hundred."""
    found = 0
    for seed in range(400):
        losses = np.random.default_rng(seed).lognormal(0, 0.1, (5, 9)) * np.arange(1, 10)
        losses[0] *= factor
        found += (
            pairs(scores(**dict(zip("abcde", losses, strict=True))))["p_adjusted"] < 0.05
        ).any()
    assert least <= found / 400 <= most


@pytest.mark.parametrize(
    ("series", "epochs", "verdict"),
    [
        (111, 1000, "differs"),
        (6, 1000, "not comparable: 6 of 111 series"),
        (111, 10, "not comparable: other epochs"),
    ],
)
def test_only_the_papers_protocol_gets_a_verdict_against_its_table(series, epochs, verdict):
    metrics = pd.DataFrame({"unique_id": range(series), "method": "enbpi", "level": 90})
    unlike = {"enbpi": unlike_the_paper({"horizon": 30, "epochs": epochs}, 390, None, 1000)}
    table = beside_published(metrics.assign(picp=0.5, pinaw=0.1), "nn5", unlike)
    assert set(table["verdict"]) == {verdict}
