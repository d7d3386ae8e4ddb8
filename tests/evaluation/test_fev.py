"""The manual's example, where fev is installed."""

import re

import numpy as np
import pytest
from samples import ROOT, sales


def test_fev_gives_the_scaled_quantile_loss_of_our_quantiles(tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HOME", str(tmp_path))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    pytest.importorskip("fev")
    monkeypatch.chdir(tmp_path)
    (data := sales(2, 120)).to_csv("sales.csv", index=False)
    names = {}
    exec(re.search(r"```py\n(.*?)```", (ROOT / "docs/research.md").read_text(), re.S)[1], names)
    losses = []
    for end, window in zip((106, 113), names["predictions"], strict=True):
        for y, given in zip(data["y"].to_numpy().reshape(2, -1), window, strict=True):
            misses = {q: y[end : end + 7] - given[str(q)] for q in (0.1, 0.5, 0.9)}
            pinball = np.mean([np.maximum(q * miss, (q - 1) * miss) for q, miss in misses.items()])
            losses.append(2 * pinball / np.abs(y[7:end] - y[: end - 7]).mean())
    assert names["summary"]["test_error"] == pytest.approx(np.mean(losses), rel=1e-4)
    assert np.mean(losses) < 0.8
