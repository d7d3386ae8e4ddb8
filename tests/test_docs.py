"""The examples of the manual, run as they stand."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import ROOT, sales, without_last

pytestmark = pytest.mark.usefixtures("briefly")

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ALL_PAGES = [*PAGES, *ROOT.glob("[a-z]*/README.md")]


def examples(page):
    for language, code in re.findall(r"```(bash|python)\n(.*?)```", page.read_text(), re.DOTALL):
        if language == "python":
            yield code
        else:
            lines = [shlex.split(line, comments=True) for line in code.splitlines()]
            lines = [line[: line.index(">")] if ">" in line else line for line in lines]
            yield from (line[1:] for line in lines if line[:1] == ["horizonband"])


@pytest.mark.filterwarnings("ignore::horizonband.HorizonbandWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page))], ids=lambda p: p.name
)
def test_examples_run(page, command, capsys):
    data = sales(2, 314)
    data["price"], data["visits"] = np.random.default_rng(0).uniform(1, 2, (2, len(data)))
    data["region"] = np.where(data["unique_id"] == "s0", "east", "west")
    lag = data.groupby("unique_id")["y"].shift(7)
    cutoff = data["ds"] - pd.to_timedelta(data["ds"].dt.day_of_week + 1, "D")
    data[["unique_id", "ds", "y"]].assign(cutoff=cutoff, Naive=lag).dropna().to_csv("cv.csv")
    export = data.rename(columns={"unique_id": "item", "ds": "date"}).sample(
        frac=0.8, random_state=0
    )
    export = export.assign(units=export["y"] // 20)[["date", "item", "region", "units"]]
    pd.concat([export, export[::3]]).to_csv("export.csv", index=False)
    without_last(data, 14).to_csv("sales.csv", index=False)
    data.groupby("unique_id").tail(14).to_csv("new_rows.csv", index=False)
    data[["unique_id", "ds", "price"]].to_csv("prices.csv", index=False)
    Path("events.csv").write_text("name,date\nsale,2020-03-02\nsale,2020-10-30\n")
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for example in examples(page):
        if isinstance(example, str) and (module := re.match(r"# (\w+\.py)\n", example)):
            Path(module[1]).write_text(example)
            continue
        if isinstance(example, str):
            exec(example, names)
            status, out, err = 0, *capsys.readouterr()
        else:
            status, out, err = command(*example)
        assert status == 0 and out, err


@pytest.mark.parametrize("page", ALL_PAGES, ids=lambda p: str(p.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M) if anchor else [""]
        assert anchor in {re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings}, target
