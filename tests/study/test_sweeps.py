"""Lists in the configuration, and what is refused before any training."""

import json

import pytest
from samples import sales, without_last

from horizonband import InputError, IntervalForecaster
from horizonband.study.config import load
from horizonband.study.ingest import ingest
from horizonband.study.plan import Plan

DATA = {"source": "synthetic", "horizon": 4, "test_size": 8}


def study(variant, **more):
    return load({"methods": ["v"], "variants": {"v": variant}, "datasets": {"d": DATA}} | more)


@pytest.mark.parametrize(
    ("variant", "names"),
    [
        ({"method": "enbpi", "window": [50, None]}, "v_window-50 v_window-None"),
        ({"method": "enbpi", "hidden": [8, 8], "quantile": [0.1, 0.9]}, "v"),
        ({"method": "enbpi", "hidden": [[8], [8, 8]]}, "v_hidden-8 v_hidden-8-8"),
        ({"method": ["arima", "enbpi"], "lags": [3, 5]}, "v+arima v+enbpi_lags-3 v+enbpi_lags-5"),
        ({"calibrator": "aci", "calibrator_params": {"rate": [0.1, 0.5]}}, "v_rate-0.1 v_rate-0.5"),
        (
            {"forecaster": ["naive", "mimo"], "calibrator": ["split", "pid"]},
            "v+naive+split v+naive+pid v+mimo+split v+mimo+pid",
        ),
        ({"seed": [3, 4], "method": "enbpi", "lags": [3]}, "v_lags-3@3 v_lags-3@4"),
    ],
)
def test_a_list_makes_a_run_for_each_value_that_matters(variant, names):
    assert study(variant).methods_of("d") == names.split()


def test_runs_get_their_values_and_share_what_they_can():
    data = DATA | {"settings": {"rate": [0.1, 0.2]}}
    config = study({"method": "aenbmimocqr"}, seed=[0, 1], datasets={"d": data})
    runs, plan = config.methods_of("d"), Plan(config)
    used = [(one.rate, one.seed) for one in (config.settings("d", run) for run in runs)]
    assert used == [(0.1, 0), (0.1, 1), (0.2, 0), (0.2, 1)]
    assert len({folder for run in runs for folder in plan.forecasters("d", run)}) == 2


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        (
            {key: [*range(1, 101)] for key in ("lags", "window", "seed", "epochs")},
            "100,000,000 runs",
        ),
        ({"windw": [1, 2]}, "windw: no such setting"),
        ({"window": []}, "window is an empty list"),
        ({"calibrator": ["split", "absent:Mine"]}, "'absent:Mine' cannot be imported"),
        ({"tune": {"seed": [0, 1]}}, "seed cannot be tuned"),
        ({"tune": {"sampel": [0, 1]}}, "sampel: no such setting"),
        ({"tune": {"set_aside": [True, False]}}, "set_aside has no effect"),
        ({"tune": [5]}, "tune takes settings"),
        ({"controller": "pid", "rate": [0.01, 0.5]}, "rate has no effect on the controller pid"),
    ],
)
def test_what_is_refused(variant, message):
    with pytest.raises(InputError, match=message):
        study({"method": "aenbmimocqr"} | variant)


def test_python_refuses_a_rate_without_effect_too():
    with pytest.raises(InputError, match="rate has no effect"):
        IntervalForecaster(1, settings={"controller": "pid", "rate": 0.5}).fit(range(50))


def test_a_variants_training_does_not_depend_on_what_else_is_listed():
    variants = {"mimocqr": {"epochs": 2}, "second": {"method": "aenbmimocqr", "holdout": "split"}}
    tasks = []
    for methods in (["second"], ["mimocqr", "second"]):
        plan = Plan(study({}, methods=methods, variants=variants))
        tasks += [(f, plan.train("d", f)) for f in plan.forecasters("d", "second")]
    assert tasks[0] == tasks[1] and plan.forecasters("d", "mimocqr") != [tasks[0][0]]


def test_a_methods_setting_at_the_top_points_to_variants():
    with pytest.raises(InputError, match=r"calibrator_params: .* under variants"):
        study({"method": "auto"}, calibrator_params={"rate": 0.1})


def test_no_trial_can_depend_on_the_test_part(tmp_path):
    """All that their jobs are given is the same, byte for byte."""
    data, path, seen = sales(2, 60), tmp_path / "data.csv", []
    datasets = {"d": {"path": str(path), "horizon": 2, "test_size": 10}}
    config = study({"method": "enbpi", "tune": {"window": [5, 9]}}, datasets=datasets)
    for number, y in enumerate(
        [data["y"], without_last(data, 10)["y"].reindex(data.index, fill_value=7)]
    ):
        data.assign(y=y).to_csv(path, index=False)
        plan, folder = Plan(config), tmp_path / str(number)
        ingest([path], [folder], **json.loads(plan.ingest("d-validation"))["arguments"])
        tasks = [plan.calibrate("d-validation", run) for run in config.methods_of("d-validation")]
        seen.append([tasks, {part.name: part.read_bytes() for part in folder.iterdir()}])
    assert seen[0] == seen[1] and len(tasks) == 2


def test_a_row_beside_other_calibrators_names_its_own():
    given = {"forecaster": "naive", "calibrator": ["adaptive", "split"], "datasets": {"d": DATA}}
    config = load(given)
    style = json.loads(Plan(config).figure("plot.ranking", config.own_runs(["d"])))["arguments"][
        "style"
    ]
    assert config.methods_of("d") == ["naive", "naive+split"]
    assert style["labels"] == {"naive": "naive+adaptive"}
