"""CPU time of whole processes: `auto`, the release before it, and statsforecast's AutoETS."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tasks import LEAGUE, load

from horizonband.data.synthetic import ordinary
from horizonband.data.tables import tidy, write_csv

ROOT, RELEASE = Path(__file__).parents[1].resolve(), "cb8933a"
PEER = ROOT / ".venv-peers/bin/python"
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "1")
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


def cpu_seconds(*command: object, released: bool = False) -> float:
    path = {"PYTHONPATH": str(Path("released/src").resolve())} if released else {}
    with Path("log").open("w") as log:
        process = subprocess.Popen(
            [*map(str, command)], env=os.environ | ONE_THREAD | path, stdout=log, stderr=log
        )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(Path("log").read_text()[-2000:])
    return usage.ru_utime + usage.ru_stime


def ours(arguments: str, released: bool = False) -> float:
    return cpu_seconds(sys.executable, "-m", "horizonband", *arguments.split(), released=released)


def show(label: str, now: float, other: str, theirs: float) -> None:
    print(f"{label:46}{now:7.1f} s {other:>9}{theirs:7.1f} s  ratio {now / theirs:.2f}", flush=True)


def forecast() -> None:
    write_csv(tidy([ordinary("seasonal", 0, 1490)]), "one.csv")
    command = "forecast one.csv --horizon 14"
    rounds = [
        (
            ours(command),
            ours(command, released=True),
            cpu_seconds(PEER, "-c", ETS_FORECAST + ETS_PLOT),
            ours(f"{command} --no-plot"),
            cpu_seconds(PEER, "-c", ETS_FORECAST),
        )
        for _ in range(3)
    ]
    now, before, ets, bare, bare_ets = map(median, zip(*rounds, strict=True))
    show("forecast of one daily series, with its plot", now, RELEASE, before)
    show("", now, "AutoETS", ets)
    show("  without a plot on either side", bare, "AutoETS", bare_ets)


def backtest() -> None:
    data = tidy(load(LEAGUE["nn5"]).series)
    write_csv(data, "nn5.csv")
    data.assign(ds=data.groupby("unique_id").cumcount()).to_parquet("nn5.parquet")
    command = "backtest nn5.csv --horizon 30 --test-size 390 --level 90"
    both = f"{command} --level 80"
    show("backtest of NN5 at two levels", ours(both), RELEASE, ours(both, released=True))
    peer = (PEER, ROOT / "benchmarks/peers.py", "AutoETS", "nn5.parquet", "out.parquet", 30, 390, 7)
    show("  at one level", ours(command), "AutoETS", cpu_seconds(*peer))


def _update(series: int, days: int, released: bool) -> float:
    table = tidy([ordinary("seasonal", seed, days + 1) for seed in range(series)])
    last = table["ds"] == table["ds"].max()
    write_csv(table[~last], "past.csv")
    write_csv(table[last], "new.csv")
    for folder in ("fitted", "state"):
        shutil.rmtree(folder, ignore_errors=True)
    ours("forecast past.csv --horizon 14 --state fitted", released)
    times = []
    for _ in range(3):
        shutil.rmtree("state", ignore_errors=True)
        shutil.copytree("fitted", "state")
        times.append(ours("forecast new.csv --state state", released))
    return median(times)


def update() -> None:
    now, before = (_update(500, 1095, released) for released in (False, True))
    show("a day's update of 500 series of three years", now, RELEASE, before)


def history() -> None:
    long, short = (_update(100, days, False) for days in (10_950, 1095))
    show("a day's update of 100 series of thirty years", long, "three", short)


def reading() -> None:
    write_csv(tidy([ordinary("seasonal", seed, 1000) for seed in range(1000)]), "million.csv")
    command = (sys.executable, "-c", "import horizonband; horizonband.read('million.csv')")
    now, before = (cpu_seconds(*command, released=released) for released in (False, True))
    show("reading a million rows", now, RELEASE, before)


def state() -> None:
    write_csv(tidy([ordinary("seasonal", 0, 400)]), "short.csv")
    ours("forecast short.csv --horizon 2000 --state far --no-plot")
    size = sum(path.stat().st_size for path in Path("far").iterdir())
    print(f"the state of one series at horizon 2,000: {size / 1e6:.1f} MB")


def main() -> None:
    sections = {f.__name__: f for f in (forecast, backtest, update, history, reading, state)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=list(sections))
    names = parser.parse_args().sections
    os.environ["HORIZONBAND_DATA"] = str(Path(os.environ.get("HORIZONBAND_DATA", ".")).resolve())
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        archive = ["git", "-C", ROOT, "archive", "--prefix=released/", RELEASE, "src"]
        subprocess.run(["tar", "x"], input=subprocess.check_output(archive), check=True)
        subprocess.run(
            [sys.executable, "-m", "compileall", "-q", "released", ROOT / "src"], check=True
        )
        for name in names:
            sections[name]()


if __name__ == "__main__":
    main()
