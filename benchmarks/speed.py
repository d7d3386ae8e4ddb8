"""CPU time of whole processes: `auto`, and statsforecast's AutoETS."""

import argparse
import os
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from league import ONE_THREAD, PEER, run
from tasks import LEAGUE, load

from horizonband.data.synthetic import ordinary
from horizonband.data.tables import tidy, write_csv

ROOT = Path(__file__).parents[1].resolve()
ETS_FORECAST = """
import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import AutoETS
data = pd.read_csv("one.csv", parse_dates=["ds"])
model = StatsForecast([AutoETS(season_length=7)], "D")
forecast = model.forecast(df=data, h=14, level=[90])
forecast.to_csv("ets.csv")
"""
ETS_PLOT = 'model.plot(data, forecast, level=[90], max_insample_length=70).savefig("ets.png")'


def cpu_seconds(*command: object) -> float:
    with Path("log").open("w") as log:
        process = subprocess.Popen(
            [*map(str, command)], env=os.environ | ONE_THREAD, stdout=log, stderr=log
        )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(Path("log").read_text()[-2000:])
    return usage.ru_utime + usage.ru_stime


def ours(arguments: str) -> float:
    return cpu_seconds(sys.executable, "-m", "horizonband", *arguments.split())


def show(label: str, now: float, other: str, theirs: float) -> None:
    print(f"{label:46}{now:7.1f} s {other:>9}{theirs:7.1f} s  ratio {now / theirs:.2f}", flush=True)


def forecast() -> None:
    write_csv(tidy([ordinary("seasonal", 0, 1490)]), "one.csv")
    command = "forecast one.csv --horizon 14"
    rounds = [
        (
            ours(command),
            cpu_seconds(PEER, "-c", ETS_FORECAST + ETS_PLOT),
            ours(f"{command} --no-plot"),
            cpu_seconds(PEER, "-c", ETS_FORECAST),
        )
        for _ in range(3)
    ]
    now, ets, bare, bare_ets = map(median, zip(*rounds, strict=True))
    show("forecast of one daily series, with its plot", now, "AutoETS", ets)
    show("  without a plot on either side", bare, "AutoETS", bare_ets)


def backtest() -> None:
    task = LEAGUE["nn5"]
    with chdir(ROOT):
        panel = load(task)
    now, ets = (run(method, panel, task, Path())[1] for method in ("auto", "AutoETS"))
    show("backtest of NN5, with its tables and figures", now, "AutoETS", ets)


def first_run() -> None:
    write_csv(tidy([ordinary("seasonal", 0, 1490)]), "one.csv")
    command = ("env", "NUMBA_CACHE_DIR=cache", sys.executable, "-m", "horizonband", "forecast")
    first, later = (cpu_seconds(*command, "one.csv", "--horizon", 14) for _ in range(2))
    show("the first forecast after an install", first, "later", later)


def _update(series: int, days: int) -> float:
    table = tidy([ordinary("seasonal", seed, days + 1) for seed in range(series)])
    last = table["ds"] == table["ds"].max()
    write_csv(table[~last], "past.csv")
    write_csv(table[last], "new.csv")
    for folder in ("fitted", "state"):
        shutil.rmtree(folder, ignore_errors=True)
    ours("forecast past.csv --horizon 14 --state fitted")
    times = []
    for _ in range(3):
        shutil.rmtree("state", ignore_errors=True)
        shutil.copytree("fitted", "state")
        times.append(ours("forecast new.csv --state state"))
    return median(times)


def update() -> None:
    print(f"a day's update of 500 series of three years: {_update(500, 1095):.1f} s")


def history() -> None:
    long, short = (_update(100, days) for days in (10_950, 1095))
    show("a day's update of 100 series of thirty years", long, "three", short)


def reading() -> None:
    write_csv(tidy([ordinary("seasonal", seed, 1000) for seed in range(1000)]), "million.csv")
    command = (sys.executable, "-c", "import horizonband; horizonband.read('million.csv')")
    print(f"reading a million rows: {cpu_seconds(*command):.1f} s")


def state() -> None:
    write_csv(tidy([ordinary("seasonal", 0, 400)]), "short.csv")
    ours("forecast short.csv --horizon 2000 --state far --no-plot")
    size = sum(path.stat().st_size for path in Path("far").iterdir())
    print(f"the state of one series at horizon 2,000: {size / 1e6:.1f} MB")


def main() -> None:
    sections = {
        f.__name__: f for f in (first_run, forecast, backtest, update, history, reading, state)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=list(sections))
    names = parser.parse_args().sections
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        subprocess.run([sys.executable, "-m", "compileall", "-q", ROOT / "src"], check=True)
        for name in names:
            sections[name]()


if __name__ == "__main__":
    main()
