"""Read a dataset, and cut it into parts whose bytes change only when their own series do."""

import hashlib
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from horizonband.data import nn5, synthetic
from horizonband.data.archive import write_json, write_tree
from horizonband.data.covariates import unseen_categories
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Panel, Series
from horizonband.data.public import PUBLIC
from horizonband.errors import InputError, listing
from horizonband.forecasters.units import split_off_sample
from horizonband.imports import importing

MOST_SINGLE_JOBS = 2_000


def ingest(
    inputs: list[Path],
    outputs: list[Path],
    dataset: dict[str, Any],
    series_per_job: int | None,
    series_per_shard: int,
    samples: list[int],
) -> list[str]:
    panel = _load(inputs, dataset)
    series = panel.series
    if dataset["series"] is not None:
        if unknown := set(dataset["series"]) - {one.name for one in series}:
            raise InputError(f"the dataset has no series {listing(sorted(unknown))}")
        series = [one for one in series if one.name in dataset["series"]]
    if dataset["keep_every"] > 1 and (panel.has_sums() or len(panel.targets()) < len(panel.series)):
        raise InputError(
            "keep_every would part a sum from its members, or a series from its inputs"
        )
    series = series[:: dataset["keep_every"]]
    if unseen := dataset.get("unseen"):
        series = [one.head(len(one) - unseen) for one in series if len(one) > unseen]
    size = series_per_job or (1 if len(series) <= MOST_SINGLE_JOBS else len(series) // 200)
    parts, shards = _parts(series, size, "part"), {}
    write_json(sorted(parts), outputs[0] / "parts.json")
    for size in samples:
        sample, following = split_off_sample(series, size, dataset["test_size"])
        own = _parts(following, series_per_shard, f"shard-{size}")
        shards[size] = [f"sample-{size}", *sorted(own)] if own else ["all"]
        parts |= own | ({f"sample-{size}": sample} if own else {})
    write_json(shards, outputs[0] / "shards.json")
    for name, members in (parts | {"all": series}).items():
        write_tree(Panel(members, panel.exog_names).state(), outputs[0] / f"{name}.npz")
    trained = {one.name: max(len(one) - dataset["test_size"], 0) for one in panel.series}
    return [
        f"{len(series)} series in {len(parts)} parts",
        *panel.notes,
        *unseen_categories(panel, trained),
    ]


def _parts(series: list[Series], size: int, kind: str) -> dict[str, list[Series]]:
    parts = defaultdict(list)
    for one in series:
        parts[part_of(one.name, len(series), size, kind)].append(one)
    return parts


def part_of(name: str, n_series: int, series_per_job: int, kind: str = "part") -> str:
    """A file name that is safe everywhere, and that stays put when other series come and go."""
    digest = hashlib.sha256(name.encode()).hexdigest()
    if series_per_job == 1 and kind == "part":
        return f"{re.sub(r'[^A-Za-z0-9-]', '_', name)[:40]}_{digest[:10]}"
    parts = 1 << ((n_series - 1) // series_per_job).bit_length()
    return f"{kind}-{int(digest, 16) % parts:04d}"


def _load(inputs: list[Path], dataset: dict[str, Any]) -> Panel:
    source, seeds, length = dataset["source"], dataset["seeds"], dataset["length"]
    if source == "nn5":
        return nn5.load(inputs[0])
    if source is None or source in PUBLIC:
        with importing:
            from horizonband.reading.pieces import read_in_pieces
            from horizonband.reading.plans import with_past_plans

        options = {name: dataset[name] for name in ReadOptions.model_fields}
        options |= {"target": PUBLIC[source].target} if source else {}
        if not dataset["plans"]:
            return read_in_pieces(inputs, ReadOptions(**options))
        panel = read_in_pieces(inputs[:-1], ReadOptions(**options))
        return with_past_plans(inputs[-1], ReadOptions(**options), panel)
    if source == "bundled":
        return Panel(_bundled())
    if source == "led_pair":
        return Panel([one for seed in seeds for one in synthetic.led_pair(seed, length, lead=7)])
    if source in synthetic.SHIFTS:
        shift_at = length - dataset.get("unseen", dataset["test_size"])
        return Panel([synthetic.shifting(source, seed, length, shift_at) for seed in seeds])
    steep = source == "synthetic_steep"
    return Panel([synthetic.paper_process(seed, steep, length) for seed in seeds])


def _bundled() -> list[Series]:
    """Real series that come with pmdarima, for runs without a network."""
    with importing:
        from pmdarima import datasets

    names = ["airpassengers", "ausbeer", "heartrate", "lynx", "wineind", "woolyrnq"]
    values = {name: np.array(getattr(datasets, f"load_{name}")(), dtype=float) for name in names}
    return [Series(name, y[np.isfinite(y)]) for name, y in values.items()]
