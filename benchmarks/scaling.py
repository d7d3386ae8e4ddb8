"""Wall time and peak memory as cores, series and length grow. Name sections to run only those."""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import yaml

from horizonband.data.synthetic import ordinary
from horizonband.data.tables import tidy, write_csv

ROOT = Path(__file__).parents[1]


def measure(label: str, folder: Path, *arguments: object) -> None:
    """Run a Python module, and print its time and the peak memory of all its processes."""
    start, peak = time.perf_counter(), 0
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
    print(f"{label:58}{time.perf_counter() - start:7.1f} s{peak / 1e9:7.2f} GB", flush=True)


def study(label: str, folder: Path, series: int, length: int, epochs: int, cores: int = 2) -> None:
    for name in ("workflow", "profiles", "results", ".snakemake"):
        shutil.rmtree(folder / name, ignore_errors=True)
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    dataset = {"source": "synthetic", "seeds": [*range(series)], "length": length, "paper": True}
    config = {
        "methods": ["aenbmimocqr"],
        "paper": {"lags": 40, "epochs": epochs},
        "datasets": {"d": dataset | {"horizon": 30, "test_size": 390}},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(config))
    measure(label, folder, "snakemake", "aggregate", "--cores", cores, "--configfile", "study.yaml")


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


def auto(folder: Path) -> None:
    for count in (111, 1000, 10_000):
        table = tidy([ordinary("seasonal", seed, 1102) for seed in range(count)])
        new = table["ds"] > table["ds"].iloc[1094]
        write_csv(table[~new], folder / "past.csv")
        write_csv(table[new], folder / "new.csv")
        flags = ("--horizon", 14, "--state", f"state-{count}")
        label = f"auto: {count} daily series of three years"
        measure(label, folder, "horizonband", "forecast", "past.csv", *flags)
        if count < 10_000:
            measure(
                "  an update with a week's rows",
                folder,
                "horizonband",
                "forecast",
                "new.csv",
                *flags,
            )
        if count == 1000:
            measure("  inspect its 1.1 million rows", folder, "horizonband", "inspect", "past.csv")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (cores, series, length, auto)}
    with TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or sections:
            sections[name](Path(scratch))
