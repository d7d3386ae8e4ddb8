"""A forecaster or a calibrator from outside the package."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import BOUNDS, assert_same_bounds, manual_module, sales, without_last
from sklearn.base import clone

import horizonband as hb
from horizonband import HorizonbandWarning, InputError, IntervalForecaster
from horizonband.calibration.rivals.split import Split

pytestmark = [
    pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning"),
    pytest.mark.usefixtures("briefly"),
]


class Last:
    def __init__(self, shift=0.0):
        self.shift = shift

    def predict(self, histories, horizon, quantiles):
        return [np.full(horizon, history.y[-1] + self.shift) for history in histories]


class Counted(Last):
    def __init__(self):
        super().__init__()
        self.calls = []

    def predict(self, histories, horizon, quantiles):
        self.calls.append([(one.name, one.times[-1]) for one in histories])
        return super().predict(histories, horizon, quantiles)


class Memoriser:
    """Exact on whatever it was fitted on, and far off on the rest."""

    def fit(self, histories):
        self.seen = {history.name: history.y for history in histories}

    def predict(self, histories, horizon, quantiles):
        tails = [self.seen[one.name][len(one.y) :] for one in histories]
        return [np.append(tail, np.zeros(horizon))[:horizon] for tail in tails]


class PanelMean:
    def fit(self, histories):
        self.mean = np.mean([one.y[-1] for one in histories])

    def predict(self, histories, horizon, quantiles):
        centre = self.mean + np.mean([one.y[-1] for one in histories])
        return np.broadcast_to(
            centre / 2 + 30 * (quantiles - 0.5), (len(histories), horizon, len(quantiles))
        )


PAIRS = [
    {"forecaster": Last(), "calibrator": calibrator, "band": band}
    for calibrator in (None, "aci", "aenbmimocqr")
    for band in ("step", "path", "total", "cumulative")
]
PAIRS += [{"forecaster": PanelMean()}, {"forecaster": Last(), "settings": {"past_origins": 15}}]
PAIRS += [{"calibrator": name, "epochs": 3} for name in ("split", "aenbmimocqr", "none")]
PAIRS += [{"forecaster": "arima"}]


@pytest.mark.parametrize("pair", PAIRS)
def test_any_pair_is_live_as_in_the_backtest_and_blind_to_the_future(pair, tmp_path):
    data, model = (
        sales(1 if "arima" in pair.values() else 2),
        IntervalForecaster(4, level=[50, 60], **pair),
    )
    data.loc[[40, 141], "y"] = np.nan
    expected = model.backtest(data, 24).intervals
    assert np.isfinite(expected[BOUNDS]).all(axis=None)
    blocks = [model.fit(without_last(data, 24)).predict()]
    for hidden in range(20, 0, -4):
        model.update(without_last(data, hidden + 1)).save(tmp_path)
        model = IntervalForecaster.load(tmp_path, forecaster=pair.get("forecaster"))
        blocks.append(model.update(without_last(data, hidden)).predict())
    assert_same_bounds(pd.concat(blocks), expected)

    cutoff = expected["cutoff"].unique()[2]
    changed = model.backtest(data.assign(y=data["y"].mask(data["ds"] > cutoff, -1e4)), 24).intervals
    known = expected["cutoff"] <= cutoff
    pd.testing.assert_frame_equal(changed.loc[known, BOUNDS], expected.loc[known, BOUNDS])


def test_a_global_forecaster_sees_nothing_after_a_cutoff_through_another_series():
    data = sales(2).iloc[:-30]
    model = IntervalForecaster(4, forecaster=PanelMean())
    later = data["ds"] > data["ds"].iloc[-1]
    before, after = (
        clone(model).fit(one).predict().query("unique_id == 's1'")
        for one in (data, data.assign(y=data["y"].mask(later, 1e6)))
    )
    assert_same_bounds(before, after)


def test_a_fitted_forecaster_is_not_scored_on_what_it_trained_on():
    forecast = IntervalForecaster(3, forecaster=Memoriser()).fit(sales(1)).predict()
    assert (forecast["upper"] > 40).all()  # though it forecasts 0


def test_the_budget_is_kept_and_no_forecast_is_made_twice():
    forecaster, data = Counted(), sales(2, 400)
    forecaster.past_origins = 12
    model = IntervalForecaster(14, forecaster=forecaster).fit(without_last(data, 40))
    assert [len(call) for call in forecaster.calls] == [2] * 12
    assert len({call[0][1].day_of_week for call in forecaster.calls}) == 7
    for hidden in range(39, -1, -1):
        model.update(without_last(data, hidden)).predict()
    asked = [one for call in forecaster.calls for one in call]
    assert len(asked) == len(set(asked))


def test_covariates_quantiles_and_sums_reach_a_users_forecaster():
    class ByPrice:
        def predict(self, histories, horizon, quantiles):
            assert all(len(one.covariates) == len(one.y) + horizon for one in histories)
            return [10 * one.covariates[-horizon:, 0] for one in histories]

    data = sales()
    data["price"] = np.random.default_rng(0).integers(1, 9, len(data))
    data["y"] = (10 * data["price"] + data["y"] % 1).mask(data["ds"] > data["ds"][155])
    forecast = (
        IntervalForecaster(4, forecaster=ByPrice(), quantile=0.9).fit(data, exog="price").predict()
    )
    np.testing.assert_allclose(
        forecast["value"], 10 * data["price"][data["y"].isna()] + 0.9, atol=0.2
    )
    model = IntervalForecaster(4, forecaster=Last(), point="mean")
    points = model.fit(sales(), sum_by="total").predict()
    points = points.pivot(index="ds", columns="unique_id", values="point")
    np.testing.assert_allclose(points.sum(axis=1), 2 * (points["s0"] + points["s1"]))


class Raises(Last):
    def predict(self, histories, horizon, quantiles):
        if any(one.name == "s1" for one in histories):
            raise ZeroDivisionError("no luck")
        return super().predict(histories, horizon, quantiles)


class GivesNan(Last):
    def predict(self, histories, horizon, quantiles):
        return [np.full(horizon, np.nan if one.name == "s1" else one.y[-1]) for one in histories]


class FitRaises(Last):
    def fit(self, histories):
        assert all(one.name != "s1" for one in histories), "no luck"


class LearnRaises(Split):
    def start(self, past):
        super().start(past)
        if past.history.name == "s1":
            raise KeyError("no luck")


class IntervalIsNan(Split):
    def interval(self, forecast):
        return np.array(super().interval(forecast)) * (
            np.nan if forecast.history.name == "s1" else 1
        )


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ({"forecaster": Raises()}, "forecaster .*Raises' failed: ZeroDivisionError: no luck"),
        ({"forecaster": GivesNan()}, "forecaster .*GivesNan' returned NaN"),
        ({"forecaster": FitRaises()}, "forecaster .*FitRaises' failed: AssertionError: no luck"),
        ({"forecaster": "naive", "calibrator": LearnRaises()}, "calibrator .*LearnRaises' failed"),
        (
            {"forecaster": "naive", "calibrator": IntervalIsNan()},
            "calibrator .*IsNan' returned NaN",
        ),
    ],
)
def test_a_fault_is_named_and_spares_the_other_series(pair, cause):
    model, data = IntervalForecaster(4, **pair), sales(3)
    with pytest.warns(HorizonbandWarning, match=f"skipped 's1': the {cause}"):
        forecast = model.fit(data).predict()
    assert set(forecast["unique_id"]) == {"s0", "s2"} and list(model.failures_) == ["s1"]
    result = model.backtest(data, 8)
    assert result.failures["unique_id"].tolist() == ["s1"] and result.summary["n_series"][0] == 2


class WrongShape:
    def predict(self, histories, horizon, quantiles):
        return np.zeros(horizon)


class LacksLibrary:
    def predict(self, histories, horizon, quantiles):
        import no_such_library  # noqa: F401


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"forecaster": WrongShape()}, r"WrongShape' returned the shape \(4,\)"),
        ({"forecaster": LacksLibrary()}, "^the forecaster .*LacksLibrary' cannot be imported"),
        ({"forecaster": "nowhere:Model"}, "'nowhere:Model' cannot be imported: .*No module"),
        ({"forecaster": "ets"}, "no forecaster 'ets'. Choose from auto"),
        ({"calibrator": Last()}, "is no calibrator: it has no method start"),
        ({"calibrator": "aci", "calibrator_params": {"rate": 2}}, "'aci' cannot be made: rate"),
        ({"calibrator": "aci", "calibrator_params": {"gamma": 2}}, "'aci' cannot be made: gamma"),
        ({"calibrator_params": {"rate": 0.1}}, "calibrator_params are for"),
        ({"forecaster": "naive", "calibrator": "none"}, "naive gives points only"),
        ({"forecaster": "naive", "holidays": "US"}, "holidays has no effect"),
        ({"calibrator": "split", "settings": {"controller": "pid"}}, "controller has no effect"),
        ({"calibrator": Split(symmetric=True), "quantile": 0.9}, "tails_apart"),
        ({"method": "enbpi", "calibrator": "split"}, "one-step scores only"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(given, message):
    with pytest.raises(InputError, match=message):
        IntervalForecaster(4, **given).fit(sales()).predict()


def test_a_state_imports_nothing_until_the_part_is_named_again(command):
    Path("mine.py").write_text(manual_module())
    without_last(data := sales(), 9).to_csv("sales.csv", index=False)
    data.to_csv("grown.csv", index=False)
    names = ["--forecaster", "mine:Drift", "--calibrator", "mine:RecentErrors", "--no-plot"]
    first = ["--horizon", 4, "--set", "forecaster_params.window=5"]
    assert command("forecast", "sales.csv", *first, "--state", "state", *names)[0] == 0
    del sys.modules["mine"]

    status, _, err = command("forecast", "grown.csv", "--state", "state")
    assert status == 2 and "'mine:Drift', and imports nothing by itself" in err
    assert "Drift+RecentErrors" in command("status", "state")[1]
    assert command("report", "state")[0] == 0
    assert command("forecast", "--state", "state", "--refit")[0] == 2
    with pytest.raises(InputError, match="Name that forecaster again"):
        IntervalForecaster.load("state")
    assert "mine" not in sys.modules

    assert command("forecast", "grown.csv", "--state", "state", *names)[0] == 0
    from mine import Drift, RecentErrors

    model = IntervalForecaster(4, forecaster=Drift(5), calibrator=RecentErrors()).fit("sales.csv")
    np.testing.assert_allclose(
        pd.read_csv("forecast.csv")[BOUNDS], model.update(data).predict()[BOUNDS]
    )
    with pytest.raises(InputError, match="with window 5, not 28"):
        IntervalForecaster.load("state", forecaster=Drift(), calibrator=RecentErrors())
    assert command("forecast", "--state", "state", "--forecaster", "naive")[0] == 2
    assert command("forecast", "--state", "state", "--refit", "--method", "seasonal_naive")[0] == 0
    assert set(pd.read_csv("forecast.csv")["method"]) == {"seasonal_naive"}


class Opaque(Split):
    def start(self, past):
        super().start(past)
        self.helper = object()


class FitsOpaque(PanelMean):
    def fit(self, histories):
        super().fit(histories)
        self.helper = object()


def test_what_is_not_plain_data_is_fitted_again_or_refused(tmp_path):
    model = IntervalForecaster(4, forecaster="naive", calibrator=Opaque()).fit(sales())
    with pytest.raises(InputError, match=r"Opaque' cannot be stored.*object"):
        model.save(tmp_path / "refused")
    assert not (tmp_path / "refused").exists()
    model = IntervalForecaster(4, forecaster=FitsOpaque()).fit(without_last(sales(), 9))
    model.save(tmp_path)
    with pytest.warns(HorizonbandWarning, match="fitted again"):
        loaded = IntervalForecaster.load(tmp_path, forecaster=FitsOpaque()).update(sales())
    assert_same_bounds(loaded.predict(), model.update(sales()).predict())


class Random(Last):
    def predict(self, histories, horizon, quantiles):
        return np.random.default_rng().normal(size=(len(histories), horizon))


class Sorts(Last):
    def predict(self, histories, horizon, quantiles):
        return super().predict(sorted(histories, key=lambda one: one.name), horizon, quantiles)


class Remembers:
    def __init__(self):
        self.longest = {}

    def predict(self, histories, horizon, quantiles):
        for one in histories:
            self.longest[one.name] = max(self.longest.get(one.name, []), one.y, key=len)
        return [np.full(horizon, self.longest[one.name].mean()) for one in histories]


class SharesItsClass(Split):
    seen = np.zeros(1)

    def learn(self, outcomes):
        super().learn(outcomes)
        self.seen += 1

    def margins(self, rows):
        return super().margins(rows) + self.seen


class LearnsWhenAsked(Split):
    def interval(self, forecast):
        self.scores += 0.1
        return super().interval(forecast)


class OneBound(Split):
    def interval(self, forecast):
        return forecast.point


@pytest.mark.parametrize(
    ("check", "part", "fault"),
    [
        (hb.check_forecaster, WrongShape, "Shapes"),
        (hb.check_forecaster, Random, "Repeatability"),
        (hb.check_forecaster, Sorts, "Order of series"),
        (hb.check_forecaster, Remembers, "Look-ahead"),
        (hb.check_forecaster, LacksLibrary, "It raised ModuleNotFoundError"),
        (hb.check_calibrator, OneBound, "Shapes"),
        (hb.check_calibrator, SharesItsClass, "Repeatability or look-ahead"),
        (hb.check_calibrator, LearnsWhenAsked, "Repeatability: asking"),
        (hb.check_calibrator, Opaque, "Storing"),
    ],
)
def test_the_checker_names_the_fault(check, part, fault):
    with pytest.raises(InputError, match=f"{part.__name__}' breaks the protocol. {fault}"):
        check(part())


@pytest.mark.parametrize("part", [Last, Memoriser, PanelMean])
def test_the_checker_passes_a_sound_forecaster(part):
    assert hb.check_forecaster(part()) is None
