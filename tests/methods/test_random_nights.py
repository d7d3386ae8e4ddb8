"""Random sequences of nights, against a dictionary of what was sent."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import SMALL

from horizonband.data.tables import tidy
from horizonband.live import state

pytestmark = pytest.mark.usefixtures("briefly")

START, STORES = pd.Timestamp("2024-01-01"), ["north", "007", "Zürich"]
KINDS = ["next", "partial", "late", "repeated", "corrected", "empty", "mistyped", "renamed"]
COMBINE = {"sum": np.sum, "mean": np.mean, "last": lambda v: v[-1], "error": lambda v: v[-1]}


def naive_history(sent, gaps, duplicates):
    end, history = max(day for _, day in sent), {}
    for store in STORES:
        days = [day for name, day in sent if name == store]
        for day in range(min(days), (end if gaps == "zero" else max(days)) + 1):
            absent = 0 if gaps == "zero" else np.nan
            values = sent.get((store, day))
            history[store, day] = COMBINE[duplicates](values) if values else absent
    return history


@pytest.mark.parametrize("gaps", ["missing", "zero"])
@pytest.mark.parametrize("duplicates", COMBINE)
def test_the_history_is_what_one_clean_file_would_give(command, gaps, duplicates):
    rng = np.random.default_rng([len(gaps), *duplicates.encode()])
    sent, files, today = {}, [], 40

    def receipts(keys):
        counts = rng.integers(1, 2 if duplicates == "error" else 4, len(keys))
        pairs = zip(keys, counts, strict=True)
        rows = [(*key, round(rng.uniform(1, 99), 3)) for key, count in pairs for _ in range(count)]
        return [rows[at] for at in rng.permutation(len(rows))]

    def send(rows, *flags, header="store,date,units"):
        lines = [f"{name},{START + pd.Timedelta(days=day):%d.%m.%Y},{y}" for name, day, y in rows]
        Path("tonight.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
        return command("forecast", "tonight.csv", "--state=model", "--no-plot", *flags)[0]

    def take(rows, add=False):
        new = defaultdict(list)
        for name, day, y in rows:
            new[name, day].append(y)
        sent.update({key: sent.get(key, []) * add + values for key, values in new.items()})
        files.append(rows)

    def stored_bytes():
        return {path.name: path.read_bytes() for path in Path("model").iterdir()}

    take(first := receipts([(name, day) for name in STORES for day in range(today)]))
    method = ["--method=enbpi", "--epochs=1", *(f"--set={k}={v}" for k, v in SMALL.items())]
    assert send(first, "--horizon=3", f"--gaps={gaps}", f"--duplicates={duplicates}", *method) == 0
    for kind in rng.permutation(KINDS * 3):
        before, past = stored_bytes(), [(rng.choice(STORES), int(rng.integers(-3, today)))]
        tonight = [(name, today) for name in STORES]
        if kind in ("next", "partial", "corrected"):
            keys = {"next": tonight, "partial": tonight[1:2], "corrected": tonight + past}[kind]
            take(rows := receipts(keys))
            assert send(rows, *["--overlap=replace"] * (kind == "corrected")) == 0
            today += int(rng.integers(1, 4))
        elif kind == "late":
            take(rows := receipts(past), add=True)
            assert send(rows, "--overlap=add") == 0
        elif kind in ("repeated", "empty"):
            rows = files[rng.integers(len(files))] if kind == "repeated" else []
            stands = all(y in sent[name, day] for name, day, y in rows)
            assert send(rows) == (0 if stands else 2) and stored_bytes() == before
        else:
            rows = receipts(tonight + [("north", today + 365)] * (kind == "mistyped"))
            header = "store,date,returns" if kind == "renamed" else "store,date,units"
            assert send(rows, header=header) == 2 and stored_bytes() == before
        table = tidy(state.load(Path("model")).panel.series)
        keys = zip(table["unique_id"], (table["ds"] - START).dt.days, strict=True)
        stored = dict(zip(keys, table["y"], strict=True))
        assert stored == pytest.approx(naive_history(sent, gaps, duplicates), nan_ok=True), kind
