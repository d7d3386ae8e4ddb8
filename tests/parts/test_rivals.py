"""The published calibrators, against their authors' runs and against their plain definitions."""

import math

import numpy as np
import pandas as pd
import pytest
from samples import ROOT, sales
from statsmodels.tsa.arima.model import ARIMA

import horizonband as hb
from horizonband.calibration.rivals.acmcp import Autocorrelated
from horizonband.calibration.rivals.agaci import RATES
from horizonband.calibration.rivals.scorecasts import moving_average_mean
from horizonband.calibration.rivals.split import Split
from horizonband.parts.loading import BUILT_IN_CALIBRATORS, CALIBRATOR
from horizonband.parts.protocols import Forecast, History, Outcomes

RIVALS = ROOT.parent / "shared/rivals"
OF_ONE_SERIES = [name for name in BUILT_IN_CALIBRATORS if name != "multiqt"]
AUTHORS = {"gain": 2, "first_step": 0.1}
pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")


def driven(calibrator, table, start=0):
    """Bounds for ``cutoff, step, y, point``. Outcomes up to ``start`` are its past."""
    cutoff, step, y, point = (table[name].to_numpy() for name in ("cutoff", "step", "y", "point"))
    bounds = np.full((len(table), 2), np.nan)

    def fields(rows, now):
        history = History("a", np.zeros(now), step.max())
        return 90, history, cutoff[rows], step[rows], point[rows], point[rows], point[rows]

    def outcomes(rows, now):
        return Outcomes(*fields(rows, now), y[rows], *bounds[rows].T)

    calibrator.start(outcomes(cutoff + step <= start, start))
    for now in range(start, cutoff.max() + 1):
        if now > start and (due := cutoff + step == now).any():
            calibrator.learn(outcomes(due, now))
        if (new := cutoff == now).any():
            bounds[new] = np.transpose(calibrator.interval(Forecast(*fields(new, now))))
    return table.assign(lower=bounds[:, 0], upper=bounds[:, 1])


def made(name, **params):
    return CALIBRATOR.make(name, params)


@pytest.fixture(scope="module")
def authors():
    if not RIVALS.is_dir():
        pytest.skip("the authors' runs are not beside the project")
    table = pd.read_csv(RIVALS / "forecasts.csv").rename(columns={"model": "point"})
    return table.assign(step=table["ds"] - table["cutoff"]), pd.read_csv(RIVALS / "intervals.csv")


def assert_equals_run(ours, runs, run, sides=("lower", "upper"), tolerance=1e-3):
    theirs = runs[(runs["method"] == run) & runs["step"].isin(ours["step"])]
    both = theirs.merge(ours, on=["cutoff", "step"], suffixes=("_theirs", ""))
    assert len(both) == len(theirs) > 200
    for side in sides:
        np.testing.assert_allclose(both[side], both[f"{side}_theirs"], rtol=0, atol=tolerance)


@pytest.mark.parametrize("step", [1, 2, 3])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(
    ("run", "name", "params"),
    [
        ("scp", "split", {}),
        ("nex", "nexcp", {}),
        ("aci005", "aci", {}),
        ("aci05", "aci", {"rate": 0.05}),
    ],
)
def test_the_quantile_methods_equal_their_authors(authors, run, name, params, symmetric, step):
    table, runs = authors
    table, calibrator = table[table["step"] == step], made(name, symmetric=symmetric, **params)
    learn = calibrator.learn
    # Their α rests until the first interval that was issued has its outcome.
    calibrator.learn = lambda new: (
        learn(new) if new.origin[0] >= 149 + step else Split.learn(calibrator, new)
    )
    ours = driven(calibrator, table, 149 + step)
    # Their lower side takes -∞ for the value to come. Ours mirrors the upper, as is tested below.
    sides = ("lower", "upper") if symmetric else ("upper",)
    assert_equals_run(ours, runs, run + "_sym" * symmetric, sides)


@pytest.mark.parametrize(
    ("run", "params"),
    [
        ("p", {"gain": 0, "scorecaster": "none"}),
        ("p_sym", {"gain": 0, "scorecaster": "none", "symmetric": True}),
        ("pi", {"scorecaster": "none"}),
        ("pi_sym", {"scorecaster": "none", "symmetric": True}),
        ("pid", {"scorecaster": "naive"}),
    ],
)
def test_pid_equals_its_authors(authors, run, params):
    table, runs = authors
    given = table[["unique_id", "ds", "cutoff", "y", "point"]].rename(columns={"point": "model"})
    ours = hb.calibrate(given, calibrator="pid", calibrator_params=AUTHORS | params)
    assert_equals_run(ours, runs, run)


def test_the_theta_scorecaster_is_near_its_authors(authors):
    table, runs = authors
    ours = driven(made("pid", **AUTHORS), table[table["step"] == 1])
    both = runs[runs["method"] == "pid_theta"].merge(ours, on=["cutoff", "step"])
    middle = (both["lower_x"] + both["upper_x"] - both["lower_y"] - both["upper_y"]) / 2
    assert middle.abs().median() < 0.05


class AsInThePackage(Autocorrelated):
    """The regression of step h is given the scorecasts from h − 1 origins before."""

    def scorecast(self):
        self.earlier = getattr(self, "earlier", [np.zeros(3)] * 2)
        constant, slopes = self.model()
        found = constant + np.array([0, slopes[1] @ self.earlier[-1], slopes[2] @ self.earlier[-2]])
        found[2] *= self.earlier[-2][1] != 0  # 0 while it lacks an input
        self.earlier.append(found)
        return found


def test_acmcp_equals_its_authors(authors):
    table, runs = authors
    assert_equals_run(driven(AsInThePackage(**AUTHORS), table), runs, "acmcp")
    ours = driven(made("acmcp", **AUTHORS), table)
    assert_equals_run(ours[ours["step"] == 1], runs, "acmcp")


def drifting(seed, length=1500, horizon=3):
    """Forecasts of 0 for an autoregression whose noise triples and whose level wanders."""
    rng = np.random.default_rng(seed)
    noise = np.convolve(rng.normal(size=length + 2), [1, 0.4, 0.2], "valid")
    y = noise * np.linspace(1, 3, length) + np.sin(np.arange(length) / 200)
    cutoff, step = (part.ravel() for part in np.mgrid[: length - horizon, 1 : horizon + 1])
    return pd.DataFrame({"cutoff": cutoff, "step": step, "y": y[cutoff + step], "point": 0.0})


def test_acmcp_regresses_on_the_scorecasts_of_its_own_origin():
    table, calibrator = drifting(0, 200, 4), made("acmcp")
    table["y"] += np.random.default_rng(0).normal(size=len(table))
    driven(calibrator, table)
    known = table[table["cutoff"] + table["step"] <= table["cutoff"].max()]
    errors, expected = known.pivot(index="cutoff", columns="step", values="y"), []
    for step in range(1, 5):
        *earlier, own = errors.iloc[:, :step].dropna().tail(100).to_numpy().T
        mean = moving_average_mean(own.copy(), step - 1) if step in (2, 3) else own.mean()
        fit = np.linalg.lstsq(np.column_stack([np.ones(100), *earlier]), own)[0]
        expected.append((mean + fit @ [1, *expected]) / 2)
    np.testing.assert_allclose(calibrator.scorecast(), expected, atol=1e-6)


def test_the_mean_of_a_moving_average_is_that_of_statsmodels():
    values = 3 + np.convolve(np.random.default_rng(1).normal(size=42), [1, 0.7, 0.4], "valid")
    expected = ARIMA(values, order=(0, 0, 2)).fit().params[0]
    assert abs(moving_average_mean(values, 2) - expected) < 1e-3 < abs(values.mean() - expected)


def conformal(scores, alpha):
    rank = max(math.ceil((len(scores) + 1) * (1 - alpha) - 1e-9), 1)
    return sorted(scores)[rank - 1] if rank <= len(scores) else math.inf


def one_step_of(name, step=2, **params):
    """The errors of one step, and the upper margin from each origin."""
    table = drifting(3, 260)
    ours = driven(made(name, **params), table).query("step == @step")
    return ours["y"].tolist(), ours["upper"].to_numpy()


def test_dtaci_is_its_definition():
    errors, ours = one_step_of("dtaci", window=40)
    rates, target, span = [0.001 * 2**k for k in range(8)], 0.05, 500
    eta = math.sqrt(3 / span * (math.log(8 * span) + 2) / (target * (1 - target)) ** 2)
    alphas, weights, issued, expected = [target] * 8, np.ones(8), [], []
    for now in range(len(errors)):
        if now >= 2:
            window, then = issued[now - 2]
            beta = (1 + sum(score >= errors[now - 2] for score in window)) / (len(window) + 1)
            weights *= [math.exp(-eta * (target * (beta - a) - min(0, beta - a))) for a in then]
            weights = (1 - 1 / (2 * span)) * weights + weights.sum() / (2 * span) / 8
            alphas = [
                a + r * (target - (beta <= b)) for a, r, b in zip(alphas, rates, then, strict=True)
            ]
        issued.append((errors[: max(now - 1, 0)][-40:], alphas))
        expected.append(conformal(issued[-1][0], weights @ alphas / weights.sum()))
    np.testing.assert_allclose(ours, expected)


def test_agaci_is_its_definition():
    errors, ours = one_step_of("agaci", window=40)
    alphas, (regret, largest, squares, eta) = np.full(30, 0.05), np.zeros((4, 30))
    issued = []
    for now in range(len(errors)):
        if now >= 2 and issued[now - 2][0] < math.inf:
            (mixture, experts), error = issued[now - 2], errors[now - 2]
            slope = 0.05 if error <= mixture else -0.95
            for k in range(30):
                alphas[k] += RATES[k] * (0.05 - (error > experts[k]))
                if abs(new := slope * (mixture - experts[k])) > 1e-12:
                    largest[k], squares[k] = max(largest[k], abs(new)), squares[k] + new**2
                    eta[k] = min(1 / (2 * largest[k]), math.sqrt(math.log(30) / squares[k]))
                    regret[k] += new - eta[k] * new**2
        window = errors[: max(now - 1, 0)][-40:]
        if len(window) < 19:
            issued.append((math.inf, None))
            continue
        experts = [min(conformal(window, a), 2 * max(map(abs, window))) for a in alphas]
        issued.append((np.average(experts, weights=np.exp(eta * regret)), experts))
    np.testing.assert_allclose(ours, [mixture for mixture, _ in issued], rtol=1e-6)


def test_spci_is_its_definition():
    table, calibrator = drifting(4, 250), made("spci", lags=3, refit=50)
    last = driven(calibrator, table).iloc[-2]  # step 2 of the last origin
    first = table.query("step == 1").set_index("cutoff")["y"]
    errors = table.query("step == 2 and cutoff + 2 <= @last.cutoff").set_index("cutoff")["y"]

    def leaf(tree, origin):
        lags = [first.get(origin - back, 0) for back in (3, 2, 1)]
        columns, thresholds = calibrator.columns[1, tree], calibrator.thresholds[1, tree]
        branch = 1 + int(lags[columns[0]] > thresholds[0])
        return branch, lags[columns[branch]] > thresholds[branch]

    weights = pd.Series(0.0, errors.index)
    for tree in range(10):
        alike = [origin for origin in errors.index if leaf(tree, origin) == leaf(tree, last.cutoff)]
        weights[alike] += 1 / (len(alike) + 1) / 10
    assert weights.std() > 0

    def upper(values, share):
        fits = [v for v in values if weights[values <= v].sum() >= share - 1e-9]
        return min(fits, default=values[weights > 0].max())

    pairs = [(-upper(-errors, 1 - b), upper(errors, 0.9 + b)) for b in np.linspace(0, 0.1, 5)]
    np.testing.assert_allclose(last[["lower", "upper"]], min(pairs, key=lambda p: p[1] - p[0]))


def test_spci_follows_errors_that_foretell_the_next():
    table = drifting(5, 1200, 1)
    table["y"] = np.convolve(table["y"], 0.9 ** np.arange(40))[: len(table)]
    spci, split = (driven(made(name), table, 400).dropna() for name in ("spci", "split"))
    assert (spci["upper"] - spci["lower"]).mean() < 0.75 * (split["upper"] - split["lower"]).mean()


def test_copulacpts_is_its_definition():
    table = drifting(6, 154).assign(y=lambda t: t["y"] / np.linspace(1, 5, len(t)))
    last = driven(made("copulacpts"), table).tail(3)
    paths = table.query("cutoff + 3 <= 150").pivot(index="cutoff", columns="step", values="y").abs()
    first, second = np.split(paths.to_numpy(), [int(0.6 * len(paths))])
    for radii in np.sort(first, axis=0):
        if (second <= radii).all(axis=1).sum() >= 0.9 * (len(second) + 1):
            break
    else:
        pytest.fail("no radius is enough")
    np.testing.assert_allclose(last["upper"], radii)


@pytest.mark.parametrize("name", OF_ONE_SERIES)
def test_the_level_is_kept_on_drifting_data(name):
    hits = []
    for seed in range(3):
        rows = driven(made(name), drifting(seed), 300).dropna()
        hit = rows["y"].between(rows["lower"], rows["upper"])
        assert np.isinf(rows["upper"]).mean() < 0.03
        whole_paths = hit.groupby(rows["cutoff"]).all()
        hits.append(
            [whole_paths.mean()] if name == "copulacpts" else hit.groupby(rows["step"]).mean()
        )
    assert np.all(np.abs(np.mean(hits, axis=0) - 0.9) <= 0.03), hits


@pytest.mark.parametrize("name", OF_ONE_SERIES)
def test_a_mirror_in_another_unit_gives_the_mirrored_interval(name):
    table = drifting(7, 260)
    ours, mirrored = (driven(made(name), table.assign(y=table["y"] * k)) for k in (1, -(2.0**-30)))
    close = np.isclose(ours["lower"], -mirrored["upper"] * 2**30, atol=1e-3)
    assert close.mean() > 0.99 if name == "spci" else close.all()  # whose widths can tie


@pytest.mark.parametrize("name", BUILT_IN_CALIBRATORS)
def test_the_checker_finds_nothing(name):
    hb.check_calibrator(name)


@pytest.mark.parametrize("name", BUILT_IN_CALIBRATORS)
def test_updates_equal_the_backtest_with_gaps_and_a_constant(name, tmp_path):
    data = sales(2, 260).assign(y=lambda t: t["y"].mask(t.index % 37 == 9).mask(t.index >= 260, 5))
    band = "path" if name == "copulacpts" else "step"
    model = hb.IntervalForecaster(4, forecaster="seasonal_naive", calibrator=name, band=band)
    if name in ("multiqt", "pid", "spci"):
        model.set_params(settings={"score": "scaled"}, calibrator_params={"symmetric": True})
    result = model.backtest(data, 8)
    assert result.failures.empty
    days = data["ds"].unique()
    model.fit(data[data["ds"] < days[-8]]).save(tmp_path)
    live = hb.IntervalForecaster.load(tmp_path).update(data[data["ds"] < days[-4]]).predict()
    expected = result.intervals[result.intervals["ds"] >= days[-4]]
    np.testing.assert_allclose(live[["lower", "upper"]], expected[["lower", "upper"]])


def test_copulacpts_is_for_paths_alone():
    with pytest.raises(hb.InputError, match="band 'path'"):
        hb.IntervalForecaster(4, calibrator="copulacpts").fit(sales())


def test_finite_takes_the_largest_score():
    table = drifting(0, 200, 1).assign(y=lambda t: t["y"] + 9 * np.maximum(t.index - 150, 0))
    plain, finite = (driven(made("aci", finite=one), table).iloc[-1] for one in (False, True))
    assert np.isinf(plain["upper"]) and finite["upper"] == table["y"].iloc[:-1].max()


def one_step_table(y, point=0.0):
    return pd.DataFrame(
        {"ds": np.arange(len(y)) + 1, "cutoff": np.arange(len(y)), "y": y, "m": point}
    )


def test_multiqt_by_hand():
    """The quantiles are 0.1, 0.25, 0.75 and 0.9, and η is the last absolute residual.

    After y = 2, above all four zeros, θ = 2τ = (0.2, 0.5, 1.5, 1.8).
    y = 1 lies below the upper two, so θ = (0.3, 0.75, 1.25, 1.7).
    y = 0.5 lies below all but the first, so θ = (0.35, 0.375, 1.125, 1.65).
    y = 1.5 lies below the last alone, so θ = (0.5, 0.75, 2.25, 1.5), whose last two are pooled.
    y = 1.8 lies below those two at 1.875, so θ = (0.68, 1.2, 1.8, 1.32), and they are pooled again.
    """
    given = {"calibrator": "multiqt", "calibrator_params": {"rate": 1, "window": 1}}
    rows = hb.calibrate(one_step_table([2, 1, 0.5, 1.5, 1.8, 0]), [50, 80], **given)
    inner, outer = (rows[rows["level"] == level] for level in (50, 80))
    found = np.column_stack([outer["lower"], inner["lower"], inner["upper"], outer["upper"]])
    expected = [[0] * 4, [0.2, 0.5, 1.5, 1.8], [0.3, 0.75, 1.25, 1.7], [0.35, 0.375, 1.125, 1.65]]
    expected += [[0.5, 0.75, 1.875, 1.875], [0.68, 1.2, 1.56, 1.56]]
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize("symmetric", [False, True])
def test_multiqt_keeps_its_levels_and_they_never_cross(symmetric):
    given = {"calibrator": "multiqt", "calibrator_params": {"rate": 0.5, "symmetric": symmetric}}
    model = hb.IntervalForecaster(3, level=[10, 80, 85], forecaster="naive", **given)
    result = model.set_params(settings={"nesting": "none"}).backtest(sales(1, 900), 700, stride=1)
    lower, upper = (result.intervals[side].to_numpy().reshape(3, -1) for side in ("lower", "upper"))
    assert (np.diff(np.vstack([lower[::-1], upper]), axis=0) >= -1e-9).all()
    assert symmetric or result.summary["picp"][0] == pytest.approx(0.1, abs=0.03)
    np.testing.assert_allclose(result.summary["picp"][1:], [0.8, 0.85], atol=0.03)


def test_scaled_scores_follow_the_noise():
    rng = np.random.default_rng(0)
    y = 1000 + np.append(rng.normal(0, 1, 300), rng.normal(0, 8, 100))
    given = {"forecaster": "naive", "calibrator": "split", "calibrator_params": {"window": 300}}
    plain, scaled = (
        hb.IntervalForecaster(2, settings={"score": score}, **given).backtest(y, 100, stride=1)
        for score in ("cqr", "scaled")
    )
    assert plain.summary["picp"][0] < 0.7 and scaled.summary["picp"][0] > 0.78
