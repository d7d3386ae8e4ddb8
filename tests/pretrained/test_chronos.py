"""The Chronos families. `make test-pretrained` runs these, and downloads two models."""

import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import assert_same_bounds, sales, shop, without_future, without_last

from horizonband import HorizonbandWarning, InputError, IntervalForecaster, check_forecaster
from horizonband.forecasters import checkpoints
from horizonband.forecasters.chronos import Chronos
from horizonband.parts.protocols import History

pytestmark = pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
BOLT, QUANTILES = "amazon/chronos-bolt-tiny", np.array([0.025, 0.1, 0.5, 0.9, 0.975])


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(checkpoints.find_checkpoint(BOLT).folder, tmp_path / "my bolt"))


def test_it_passes_the_checker():
    check_forecaster(Chronos(BOLT))


def test_the_trained_quantiles_are_the_librarys_and_further_ones_lie_beyond():
    import chronos
    import torch

    y = np.array(sales(1)["y"])
    y[[20, 150]] = np.nan
    ours = Chronos(BOLT).predict([History("a", y), History("b", y[:50])], 5, QUANTILES)[0]
    pipeline = chronos.BaseChronosPipeline.from_pretrained(BOLT)
    theirs = pipeline.predict_quantiles(torch.tensor(y), 5, [0.1, 0.5, 0.9])[0][0]
    np.testing.assert_allclose(ours[:, 1:4], theirs, rtol=1e-4)
    assert (np.diff(ours) > 0.1).all()


@pytest.mark.parametrize("how", [{"forecaster": f"chronos:{BOLT}"}, {"pretrained": BOLT}])
def test_live_equals_the_backtest_and_a_far_level_is_kept(how, tmp_path):
    data, model = sales(8, 300), IntervalForecaster(7, level=95, jobs=1, **how)
    result = model.backtest(data, 70)
    assert 0.92 < result.summary["picp"][0] < 0.98
    blocks = [model.fit(without_last(data, 70)).predict()]
    model.save(tmp_path)
    blocks.append(IntervalForecaster.load(tmp_path).update(without_last(data, 63)).predict())
    expected = result.intervals[result.intervals["cutoff"] <= blocks[1]["cutoff"].max()]
    assert_same_bounds(pd.concat(blocks), expected, rtol=1e-4)


def test_chronos_2_follows_a_promotion_and_bolt_says_that_it_cannot():
    table = shop(1, 207)
    table.loc[200:, ["price", "promotion"]] = np.column_stack([[9] * 7, np.arange(7) == 3])
    table, reading = without_future(table, 7), {"exog": ["price", "promotion"]}
    model = IntervalForecaster(
        7, forecaster="chronos:amazon/chronos-2", settings={"past_origins": 4}
    )
    points = model.fit(table, **reading).predict()["point"]
    assert points[3] > 1.4 * points.drop(3).max()
    with pytest.warns(HorizonbandWarning, match="takes no covariates"):
        model.set_params(forecaster=f"chronos:{BOLT}").fit(table, **reading)


def tiny_chronos_3(folder):
    import chronos

    sizes = dict.fromkeys(["input_patch_size", "input_patch_stride", "output_patch_size"], 16)
    own = sizes | {"context_length": 256, "quantiles": [tenth / 10 for tenth in range(1, 10)]}
    config = chronos.Chronos3Config(32, 8, 32, num_layers=1, num_heads=2, chronos_config=own)
    chronos.Chronos3Model(config).save_pretrained(folder)


def tiny_first_chronos(folder):
    import transformers

    own = {"tokenizer_class": "MeanScaleUniformBins", "model_type": "seq2seq", "n_tokens": 64}
    own |= {"tokenizer_kwargs": {"low_limit": -3, "high_limit": 3}, "n_special_tokens": 2}
    own |= {"context_length": 64, "prediction_length": 8, "use_eos_token": True}
    own |= {"pad_token_id": 0, "eos_token_id": 1, "num_samples": 20}
    own |= {"temperature": 1.0, "top_k": 50, "top_p": 1.0}
    sizes = {"d_model": 16, "d_kv": 4, "d_ff": 16, "num_layers": 1, "num_heads": 2}
    config = transformers.T5Config(
        vocab_size=64, decoder_start_token_id=0, chronos_config=own, **sizes
    )
    transformers.T5ForConditionalGeneration(config).save_pretrained(folder)


@pytest.mark.parametrize("make", [tiny_chronos_3, tiny_first_chronos])
def test_the_other_families_with_random_weights(make, tmp_path):
    make(tmp_path)
    model, rng = Chronos(str(tmp_path)), np.random.default_rng(0)
    histories = [History(n, rng.normal(5, 1, 60), 4, rng.normal(size=(64, 1))) for n in "ab"]
    both, alone = (model.predict(some, 4, QUANTILES) for some in (histories, histories[1:]))
    assert both.shape == (2, 4, 5) and np.isfinite(both).all()
    np.testing.assert_allclose(both[1], alone[0], rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("flag", ["--pretrained", "--forecaster"])
def test_a_changed_revision_leaves_the_state_as_it_was(flag, folder, command):
    without_last(sales(), 1).to_csv("old.csv", index=False)
    sales().to_csv("new.csv", index=False)
    name, flags = "chronos:" * (flag == "--forecaster") + str(folder), ["--state", "s", "--no-plot"]
    assert command("forecast", "old.csv", "--horizon", 7, flag, name, *flags)[0] == 0
    before = Path("s/state.json").read_bytes()
    (folder / "config.json").write_text((folder / "config.json").read_text() + "\n")
    status, _, err = command("forecast", "new.csv", *flags)
    assert status == 2 and "revision" in err and Path("s/state.json").read_bytes() == before
    assert command("status", "s")[0] == 0 and command("forecast", "--refit", *flags)[0] == 0


def test_pickles_code_and_damage_are_refused(folder):
    model, config = IntervalForecaster(7, pretrained=str(folder)), folder / "config.json"
    plain = config.read_text()
    config.write_text(json.dumps(json.loads(plain) | {"auto_map": {"AutoConfig": "mine.Config"}}))
    with pytest.raises(InputError, match="only plain weights"):
        model.fit(sales())
    config.write_text(plain)
    (folder / "model.safetensors").write_bytes(b"cut short")
    with pytest.raises(InputError, match="cannot be loaded"):
        model.fit(sales())
    (folder / "model.safetensors").rename(folder / "pytorch_model.bin")
    with pytest.raises(InputError, match="Pickled weights"):
        model.fit(sales())


class Hub(BaseHTTPRequestHandler):
    """Gives the server's ``answers`` in turn, and then the files of its ``folder``."""

    def do_HEAD(self):
        status, headers = self.server.answers.pop(0) if self.server.answers else (200, {})
        body = (self.server.folder / Path(self.path).name).read_bytes() * (status == 200)
        headers |= {"Content-Length": len(body), "ETag": len(body), "X-Repo-Commit": "a" * 40}
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        return body

    def do_GET(self):
        self.wfile.write(self.do_HEAD())


@pytest.fixture
def hub(folder, tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder, server.answers = folder, []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/{{repo_id}}/resolve/{{revision}}/{{filename}}"
        monkeypatch.setattr("huggingface_hub.constants.HUGGINGFACE_CO_URL_TEMPLATE", url)
        monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr("huggingface_hub.utils._http.time.sleep", lambda seconds: None)
        yield server
        server.shutdown()


@pytest.mark.parametrize("status", [429, 503])
def test_a_download_is_tried_again_and_says_its_size(hub, status):
    hub.answers = [(status, {})]
    with pytest.warns(match=r"Downloading.* \d+ MB"):
        assert checkpoints.find_checkpoint(f"busy/{status}").revision == "a" * 40


@pytest.mark.parametrize(
    ("status", "code", "cause"),
    [
        (503, "", "answered 503. Try later"),
        (403, "GatedRepo", "gated"),
        (404, "", "Check the name"),
    ],
)
def test_a_failed_download_names_its_cause(hub, status, code, cause):
    hub.answers = [(status, {"X-Error-Code": code})] * 20
    with pytest.raises(InputError, match=cause):
        checkpoints.find_checkpoint("nobody/nothing")


def test_a_cache_that_cannot_be_written_is_named(hub, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(InputError, match=r"cannot be written.*HF_HUB_CACHE"):
        checkpoints.find_checkpoint("nobody/anything")


def test_weights_that_lack_a_tensor_are_refused(folder):
    from safetensors.torch import load_file, save_file

    tensors = load_file(folder / "model.safetensors")
    del tensors[name := max(tensors)]
    save_file(tensors, folder / "model.safetensors", {"format": "pt"})
    with pytest.raises(InputError, match=f"lacks the tensors '{name}'"):
        IntervalForecaster(7, forecaster=f"chronos:{folder}").fit(sales())


def test_chronos_2_takes_categories_as_such():
    import chronos

    rng, effects = np.random.default_rng(0), np.array([0, 60, 10, 50, 20, 40])
    kinds = rng.integers(6, size=314)
    y = 100 + effects[kinds] + rng.normal(size=314)
    table = pd.DataFrame({"unique_id": "a", "y": y, "kind": np.array([*"abcdef"])[kinds]})
    table["ds"] = pd.date_range("2023-01-01", periods=314)
    model = IntervalForecaster(14, forecaster="chronos:amazon/chronos-2", calibrator="none")
    model.set_params(settings={"past_origins": 1}).fit(without_future(table, 14), exog="kind")
    past, future = ({"kind": part} for part in np.split(table["kind"].to_numpy(str), [300]))
    inputs = [{"target": y[:300], "past_covariates": past, "future_covariates": future}]
    pipeline = chronos.BaseChronosPipeline.from_pretrained("amazon/chronos-2")
    theirs = pipeline.predict_quantiles(inputs, 14, [0.5])[0][0].ravel()
    np.testing.assert_allclose(model.predict()["point"], theirs, rtol=1e-3)


@pytest.mark.parametrize("name", [BOLT, "amazon/chronos-2"])
def test_a_small_swing_around_a_large_level(name):
    y = 10 * np.sin(2 * np.pi * np.arange(214) / 7)
    points = Chronos(name).predict([History("a", 1e9 + y[:200])], 14, QUANTILES)[0, :, 2]
    assert np.abs(points - 1e9 - y[200:]).mean() < 1.5


def test_a_horizon_beyond_the_trained_one_gets_a_note():
    with pytest.warns(HorizonbandWarning, match="trained for 64 steps"):
        Chronos(BOLT).predict([History("a", np.arange(99.0))], 65, QUANTILES)


def test_a_few_past_errors_do_not_replace_the_models_own_band():
    data = pd.DataFrame(np.random.default_rng(0).normal(50, 5, (48, 80))).add_prefix("s")
    ours, raw = (
        IntervalForecaster(4, level=80, forecaster="chronos:amazon/chronos-bolt-tiny", calibrator=c)
        .backtest(data, 8)
        .summary.iloc[0]
        for c in ("adaptive", "none")
    )
    assert ours["winkler"] < 1.03 * raw["winkler"] and 0.76 < ours["picp"] < 0.86
