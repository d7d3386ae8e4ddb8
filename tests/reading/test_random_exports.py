"""Whatever the combination of forms, a file is read exactly or refused, and never misread."""

from contextlib import suppress

import numpy as np
import pandas as pd
from exports import export, options_of

from horizonband import InputError
from horizonband.data.options import ReadOptions
from horizonband.data.tables import tidy
from horizonband.reading.later import read_later, stored_layout
from horizonband.reading.merging import merge
from horizonband.reading.read import read_panel

SEEDS = range(120)


def check(path, seed):
    """Whether the file was read. If it was, then exactly, and alike from its flags and again."""
    content, truth = export(seed)
    path.write_bytes(content)
    try:
        panel = read_panel(path, ReadOptions())
    except InputError as error:
        assert "--" in str(error), f"seed {seed}: {error}"
        return False
    found = tidy(panel.series).pivot(index="ds", columns="unique_id", values="y")
    if truth.shape[1] == 1 == found.shape[1]:
        found.columns = truth.columns
    if sorted(found) != sorted(truth):  # a few names may fit two code pages
        assert any("--encoding" in note for note in panel.notes), f"seed {seed}"
        return False
    pd.testing.assert_frame_equal(
        found[truth.columns], truth, check_names=False, check_freq=False, obj=f"seed {seed}"
    )
    again = read_panel(path, options_of(stored_layout(panel).flags()))
    assert again.checksum() == panel.checksum(), f"seed {seed}"
    panel.source["seen"] = []
    assert merge(panel, read_later(path, ReadOptions(), panel), ReadOptions()) is panel
    return True


def test_read_exactly_or_refused(tmp_path):
    assert np.mean([check(tmp_path / "data", seed) for seed in SEEDS[:60]]) >= 0.95


def damaged(content, rng):
    at, other = sorted(rng.integers(len(content), size=2))
    junk = [b'"', b",", b"\n", b"\0", b"\xff", b"-", b"9" * 30, b";;", b"e", b" ", b"[", b"#"]
    return [
        content[:at],
        content[: at // 20],
        content[at:],
        content[:at] + content[other:],
        content[:other] + content[at:],
        content[:at] + junk[rng.integers(len(junk))] + content[at + 1 :],
        content[: at // 20] + junk[rng.integers(len(junk))] + content[at // 20 + 1 :],
    ][rng.integers(7)]


def test_damage_gives_a_result_or_a_message(tmp_path):
    results = 0
    for seed in SEEDS:
        (tmp_path / "data").write_bytes(damaged(export(seed).content, np.random.default_rng(seed)))
        with suppress(InputError):
            results += bool(read_panel(tmp_path / "data", ReadOptions()).series)
    assert 10 < results < 110
