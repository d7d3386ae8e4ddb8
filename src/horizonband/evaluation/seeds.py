"""Repeats of one method under several training seeds.

A repeat runs under the name ``method@seed``. In the tables it has a ``seed`` column instead.
"""

import json
from typing import Any

import pandas as pd

from horizonband.data.table_kinds import table_kind

MARK = "@"


def method_of(run: str) -> str:
    method, _, seed = run.rpartition(MARK)
    return method if method and seed.isdigit() else run


def with_seeds(table: pd.DataFrame, settings: dict[str, Any]) -> pd.DataFrame:
    """``settings`` are keyed by run. Without repeats, the table stays as it is."""
    if table.empty or all(method_of(run) == run for run in settings):
        return table
    runs = table["method"]
    return table.assign(
        method=runs.map({run: method_of(run) for run in settings}),
        seed=runs.map({run: used["seed"] for run, used in settings.items()}),
    )


def by_method(settings: dict[str, Any]) -> dict[str, Any]:
    """From the settings of runs to those of methods, where repeats give a list of seeds."""
    methods: dict[str, Any] = {}
    for run, used in settings.items():
        if (method := method_of(run)) != run:
            used = used | {"seed": [*methods.get(method, {}).get("seed", []), used["seed"]]}
        methods[method] = dict(sorted(used.items()))
    return methods


def over_seeds(metrics: pd.DataFrame) -> pd.DataFrame:
    """Each series' metrics, averaged over the repeats."""
    if "seed" not in metrics:
        return metrics
    keys = ["unique_id", "method", table_kind(metrics).asked]
    return metrics.drop(columns="seed").groupby(keys, sort=False).mean().reset_index()


def spread(metrics: pd.DataFrame) -> pd.DataFrame:
    """The standard deviation over seeds of each method's mean coverage, width and loss."""
    kind = table_kind(metrics)
    names = [name for name in (kind.coverage, "pinaw", kind.loss) if name in metrics]
    means = metrics.groupby(["method", kind.asked, "seed"], sort=False)[names].mean()
    repeats = means.groupby(level=[0, 1], sort=False)
    return repeats.std().add_suffix("_sd").assign(n_seeds=repeats.size()).reset_index()


def families(methods: dict[str, Any]) -> dict[str, str]:
    """A key for each method, which those share whose settings differ in the seed alone."""
    return {name: json.dumps(used | {"seed": 0}, sort_keys=True) for name, used in methods.items()}
