"""Dates as a spreadsheet counts them: days since the end of 1899, or since 1904."""

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.reading import names
from horizonband.reading.layout import HEADER
from horizonband.reading.times.base import Form, Spelling, Times, as_numbers, numbers_between

EPOCH = 25_569  # 1970-01-01


class Serials(Form):
    names = ("excel", "excel-1904")

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        values, name = np.sort(as_numbers(text)), str(text.name)
        if not ((values > 10_000) & (values < 80_000)).all():
            return None
        gaps = set(np.diff(values))
        by_months = len(gaps) > 1 and gaps <= {*range(28, 32), *range(89, 93), 365, 366}
        by_name = names.mentions(name, (*names.DATE[1:], *names.CALENDAR, *names.PERIOD))
        by_clock = (values % 1).any() and names.mentions(name, names.CLOCK)
        heads_columns = name == HEADER and values[0] > EPOCH
        if not (by_months or by_name or by_clock or heads_columns):
            return None
        notes.append(f"'{name}' holds numbers such as {text.iloc[0]}; read as Excel dates.")
        return Spelling("excel")

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        days = numbers_between(text, 61, 110_000, "a spreadsheet's date") - EPOCH
        seconds = (days + 1462 * (spelling.form == "excel-1904")) * DAY
        # Five decimals of a day are less exact than a second.
        minutes = np.round(seconds / 60) * 60
        return Times(minutes if (np.abs(seconds - minutes) < 5).all() else np.round(seconds))
