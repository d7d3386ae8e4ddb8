"""auto in shards, and tables that are too large to hold."""

import pandas as pd
import pytest
from samples import ROOT, assert_same_bounds, sales
from studies import Study

from horizonband import InputError, IntervalForecaster
from horizonband.data.options import ReadOptions
from horizonband.data.tables import read_csv, tidy
from horizonband.evaluation import results
from horizonband.reading import pieces


def test_shards_give_the_librarys_numbers_and_a_failed_one_runs_again_alone(tmp_path):
    dataset = {"path": "sales", "horizon": 4, "test_size": 8, "settings": {"sample": 3}}
    study, data = Study(tmp_path, {"series_per_shard": 2, "datasets": {"d": dataset}}), sales(9, 90)
    (tmp_path / "sales").mkdir()
    for name, rows in data.groupby("unique_id"):
        rows.to_parquet(tmp_path / f"sales/{name}.parquet")
    cached = {"PYTHONPATH": str(ROOT / "src")}  # whose compiled code is cached
    shards = {job for job in study.run("results/d/summary.csv", **cached) if "shard/" in job}
    assert len(shards) > 1 and len(study.output.splitlines()) < 40
    expected = IntervalForecaster(4, settings={"sample": 3}).backtest(data, 8).intervals
    ours = read_csv(study.results / "d/intervals.csv")
    assert_same_bounds(ours.assign(ds=expected["ds"], level=90.0), expected)

    lost = min(shards).removeprefix("shard/")
    for name in (f"work/intervals/{lost}.parquet", "summary.csv"):
        (study.results / "d" / name).unlink()
    ran = study.run("results/d/summary.csv", **cached)
    assert ran - {f"score/{lost}"} == {f"shard/{lost}", "aggregate"}


def test_tables_written_in_parts_equal_whole_ones(tmp_path, monkeypatch):
    result = IntervalForecaster(4, epochs=1).backtest(sales(20, 40), 8)
    result.save(tmp_path / "whole")
    parts = (rows for _, rows in result.intervals.groupby("unique_id", sort=False))
    results.save_tables(result, parts, tmp_path / "parts")
    for name in results.FILES:
        assert (tmp_path / "whole" / name).read_bytes() == (tmp_path / "parts" / name).read_bytes()
    monkeypatch.setattr(results, "MOST_ROWS_IN_MEMORY", 60)
    shown = results.read_intervals(tmp_path / "whole/intervals.csv").groupby("unique_id").size()
    assert 2 < len(shown) < 15 and set(shown) == {8}


def test_a_long_parquet_file_is_read_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_ROWS", 70)
    data, path = sales(6, 30), tmp_path / "long.parquet"
    data.to_parquet(path)
    pd.testing.assert_frame_equal(tidy(pieces.read_in_pieces([path], ReadOptions()).series), data)
    data.sort_values("ds").to_parquet(path, index=False)
    with pytest.raises(InputError, match="rows together"):
        pieces.read_in_pieces([path], ReadOptions())
