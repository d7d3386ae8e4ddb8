"""The Monash Forecasting Archive's ``.tsf`` format."""

import re

import numpy as np

from horizonband.data.calendar import Calendar
from horizonband.data.options import ReadOptions
from horizonband.data.panel import Series
from horizonband.errors import InputError
from horizonband.reading.grid.frequency import named_frequency, on_anchor


def is_tsf(text: str) -> bool:
    return (
        bool(re.search(r"(?im)^@attribute .*$", text[:20_000])) and "@data" in text[:20_000].lower()
    )


def read_tsf(text: str, options: ReadOptions) -> list[Series]:
    kinds: list[str] = []
    frequency, series = options.freq, {}
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        words = line.lower().split()
        if not words or words[0][0] in "#@":
            kinds += words[-1:] if words[:1] == ["@attribute"] else []
            frequency = frequency or (words[-1] if words[:1] == ["@frequency"] else None)
            continue
        *fields, values = line.strip().split(":")
        try:
            about = dict(reversed(list(zip(kinds, fields, strict=True))))
            cells = ["nan" if cell in ("?", *options.na) else cell for cell in values.split(",")]
            y = np.array(cells, dtype=float)
            if np.isinf(y).any():
                raise ValueError
            start = re.sub(r" (\d\d)-(\d\d)-", r"T\1:\2:", about.get("date", ""))
            seconds = np.array(start, "M8[s]").astype(np.int64)
        except ValueError:
            raise InputError(f"line {number} is not {len(kinds)} attributes and numbers") from None
        name = about.get("string", f"line {number}")
        if name in series:
            raise InputError(f"line {number} names the series '{name}' again")
        calendar = Calendar()
        if start and frequency:
            unit, step = named_frequency(frequency)
            at_end = unit == "month" and on_anchor("month_end", seconds)
            calendar = Calendar("month_end" if at_end else unit, step, int(seconds))
        series[name] = Series(name, y, calendar)
    return list(series.values())
