"""Wall time and peak memory as cores, series and length grow. Name sections to run only those."""

import filecmp
import shutil
import subprocess
import sys
import time
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pyarrow as pa
import yaml
from pyarrow import parquet

from horizonband.data.synthetic import ordinary
from horizonband.data.tables import tidy

ROOT = Path(__file__).parents[1]


def measure(label: str, folder: Path, *arguments: object) -> None:
    """Run a Python module, and print its time and the peak memory of all its processes."""
    start, cpu_before, peak = time.perf_counter(), _cpu_of_children(), 0
    with (folder / "log").open("w") as log:
        process = psutil.Popen(
            [sys.executable, "-m", *map(str, arguments)],
            cwd=folder,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        while process.poll() is None:
            try:
                peak = max(
                    peak, sum(p.memory_info().rss for p in [process, *process.children(True)])
                )
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit((folder / "log").read_text()[-2000:])
    wall, cpu = time.perf_counter() - start, _cpu_of_children() - cpu_before
    print(f"{label:58}{wall:7.1f} s{cpu:7.1f} CPU s{peak / 1e9:7.2f} GB", flush=True)


def _cpu_of_children() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def run_workflow(label: str, folder: Path, config: dict, target: str, cores: int = 2) -> None:
    for name in ("workflow", "profiles", "results", ".snakemake"):
        shutil.rmtree(folder / name, ignore_errors=True)
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    (folder / "study.yaml").write_text(yaml.safe_dump(config))
    measure(label, folder, "snakemake", target, "--cores", cores, "--configfile", "study.yaml")


def study(label: str, folder: Path, series: int, length: int, epochs: int, cores: int = 2) -> None:
    dataset = {"source": "synthetic", "seeds": [*range(series)], "length": length, "paper": True}
    config = {
        "methods": ["aenbmimocqr"],
        "paper": {"lags": 40, "epochs": epochs},
        "datasets": {"d": dataset | {"horizon": 30, "test_size": 390}},
    }
    run_workflow(label, folder, config, "aggregate", cores)


def cores(folder: Path) -> None:
    for count in (1, 2):
        study(f"study: 20 series, 1,000 epochs, {count} core(s)", folder, 20, 791, 1000, count)


def series(folder: Path) -> None:
    for count in (111, 1110):
        study(f"study: {count} series, 2 epochs", folder, count, 791, 2)
        again = ("snakemake", "aggregate", "--cores", 2, "--configfile", "study.yaml")
        measure("  the same again, with nothing to do", folder, *again)


def length(folder: Path) -> None:
    for values in (791, 7910):
        study(f"study: 2 series of {values} values, 100 epochs", folder, 2, values, 100)


def write_panel(count: int, path: Path) -> None:
    """Daily series of three years, as one long Parquet table."""
    tables = (
        pa.Table.from_pandas(
            tidy([ordinary("seasonal", s, 1095) for s in range(first, first + 1000)])
        )
        for first in range(0, count, 1000)
    )
    first = next(tables)
    with parquet.ParquetWriter(path, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def jobs(folder: Path) -> None:
    write_panel(10_000, folder / "panel.parquet")
    for count in (1, 2):
        flags = ("--horizon", 14, "--jobs", count, "--out", f"{count}.csv")
        label = f"auto: forecast of 10,000 series, {count} core(s)"
        measure(label, folder, "horizonband", "forecast", "panel.parquet", *flags)
    if not filecmp.cmp(folder / "1.csv", folder / "2.csv", shallow=False):
        raise SystemExit("The forecasts differ between one core and two.")


def shards(folder: Path) -> None:
    for count in (10_000, 100_000):
        write_panel(count, folder / "panel.parquet")
        dataset = {"path": "panel.parquet", "horizon": 14, "test_size": 28}
        label = f"auto: {count:,} series through the workflow"
        run_workflow(label, folder, {"datasets": {"d": dataset}}, "results/d/summary.csv")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (cores, series, length, jobs, shards)}
    with TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or sections:
            sections[name](Path(scratch))
