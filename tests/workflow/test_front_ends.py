"""Python, the command and the workflow give the same table, or the same refusal."""

import json

import pandas as pd
import pytest
from samples import manual_module, sales
from studies import Study

from horizonband import InputError, IntervalForecaster

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
MINE = {"forecaster": "mine:Drift", "calibrator": "mine:RecentErrors"}
CASES = {
    "own parts": ("auto", MINE | {"forecaster_params": {"window": 9}}, {}, None),
    "sums of totals": ("seasonal_naive", {"band": "cumulative"}, {"sum_by": "total"}, None),
    "quantiles": ("auto", {"calibrator": "split", "quantile": [0.9], "epochs": 3}, {}, None),
    "a learner": ("mimocqr", {"learner": "custom:samples.Shrunk", "lags": 7}, {}, None),
    "an unused input": ("enbpi", {}, {"input": "visits"}, "only used by auto"),
    "a long season": ("auto", {"season": [150]}, {}, "needs two cycles"),
    "a missing part": ("auto", {"forecaster": "mine:Absent"}, {}, "cannot be imported"),
    "points only": ("auto", {"forecaster": "naive", "calibrator": "none"}, {}, "points only"),
}


@pytest.mark.parametrize(("method", "settings", "reading", "refusal"), CASES.values(), ids=CASES)
def test_the_three_front_ends_agree(method, settings, reading, refusal, command, tmp_path):
    data = sales(3)
    data.assign(visits=data["y"].round()).to_csv("sales.csv", index=False)
    (tmp_path / "mine.py").write_text(manual_module())
    reading = reading | {"target": "y"}
    dataset = {"path": "sales.csv", "horizon": 4, "test_size": 12, "settings": settings}
    dataset["stride"] = 3  # whose last origin lies after that of the default stride
    study = Study(tmp_path, {"methods": [method], "datasets": {"sales": dataset | reading}})
    study.run("aggregate", status=1 if refusal else 0)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in reading.items()]
    for name, value in settings.items():
        flags += [f"--{name}={value}"] if name in MINE else [f"--set={name}={json.dumps(value)}"]
    status, _, err = command(
        "backtest",
        "sales.csv",
        "--horizon=4",
        "--test-size=12",
        "--stride=3",
        f"--method={method}",
        "--no-plot",
        *flags,
    )
    model = IntervalForecaster(4, method, settings=settings)

    if refusal:
        with pytest.raises(InputError, match=refusal) as error:
            model.backtest("sales.csv", 12, stride=3, **reading)
        assert status == 2 and str(error.value) in err and str(error.value) in study.output
        return
    model.backtest("sales.csv", 12, stride=3, **reading).save("python")
    for name in ("intervals.csv", "metrics.csv", "summary.csv", "failures.csv"):
        ours, *others = (
            pd.read_csv(f"{one}/{name}") for one in ("python", "backtest", "results/sales")
        )
        for other in others:
            pd.testing.assert_frame_equal(other, ours, check_exact=True)


def test_editing_a_part_reruns_only_what_follows_it(tmp_path):
    sales(3).to_csv(tmp_path / "sales.csv", index=False)
    (tmp_path / "mine.py").write_text(manual_module())
    dataset = {"path": "sales.csv", "horizon": 4, "test_size": 12}
    config = {"forecaster": "mine:Drift", "calibrator": ["mine:RecentErrors", "split"]}
    study = Study(tmp_path, config | {"datasets": {"sales": dataset}})
    assert len([job for job in study.run("aggregate") if job.startswith("train")]) == 1

    def edit(name, old, new):
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        return study.run("aggregate")

    ours = {"calibrate/Drift+RecentErrors/all", "score/Drift+RecentErrors/all", "aggregate"}
    assert edit("mine.py", "window=200", "window=20") == ours
    assert {"calibrate/Drift+split/all", *ours} < edit("mine.py", "window=28", "window=7")
