"""The values that the made-up exports hold, and helpers that write them."""

import io
from typing import NamedTuple

import numpy as np
import pandas as pd

RNG = np.random.default_rng(0)
DAYS = pd.date_range("2024-03-04", periods=28)
MONTHS = pd.date_range("2021-01-01", periods=36, freq="MS")
HOURS = pd.date_range("2024-05-13", periods=72, freq="h")
A, B = (RNG.integers(100, 1900, 106).tolist() for _ in range(2))
SALES = pd.DataFrame(
    {
        "time": DAYS.repeat(6)
        + pd.to_timedelta(np.sort(RNG.integers(9e3, 8e4, (28, 6))).ravel(), "s"),
        "item": RNG.choice(["cap", "mug", "pen"], 168),
        "units": RNG.integers(1, 9, 168),
    }
)


class Case(NamedTuple):
    """``truth`` has the series that are meant. ``answers`` are the user's, to open advice."""

    content: str | bytes
    times: pd.Index | None
    truth: list[list[float]]
    answers: dict[str, str] = {}  # noqa: RUF012
    refusal: str = ""  # the cause, if the file may be refused for good


def lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


def book(rows):
    pd.DataFrame(rows).to_excel(content := io.BytesIO(), header=False, index=False)
    return content.getvalue()


def daily(sales):
    return sales.groupby(sales["time"].dt.floor("D"))["units"].sum().reindex(DAYS).tolist()


def sold(header, row, target, also=(), **answers):
    truth = [daily(SALES), *(daily(one) for _, one in SALES.groupby("item")), [0] * 28, *also]
    content = lines(header, (row(number, *sale) for number, *sale in SALES.itertuples()))
    return Case(
        content, DAYS, truth, answers | {"freq": "D", "duplicates": "sum", "target": target}
    )


def signed(value):
    return f"{abs(value):,.2f}".translate(str.maketrans(",.", ".,")) + "-" * (value < 0)


def pairs(times, *values):
    return zip(times, *values, strict=False)


TWO_MONTHLY, TWO_DAILY, TWO_HOURLY = ([A[:n], B[:n]] for n in (24, 28, 72))
BOTH = [a + b for a, b in pairs(A, B)]
NET = [a - 500 for a in A[:28]]
SIDES = [[abs(v) if (v < 0) == side else np.nan for v in NET] for side in (False, True)]
