"""Years, alone or with a fraction: 2015, 2015/16, 2015.25 as R writes it, or 2015.04."""

import numpy as np
import pandas as pd

from horizonband.data.calendar import DAY
from horizonband.errors import Note
from horizonband.reading import names
from horizonband.reading.times.base import (
    Form,
    Spelling,
    Times,
    as_numbers,
    month_starts,
    numbers_between,
)

FIRST, LAST = 1000, 2200
_SPAN = r"^(?:FY ?)?(\d{4}) ?[-/–] ?(?:\d\d)?(\d\d)$"


class Years(Form):
    names = ("year", "decimal-year", "decimal-date", "year.month", "year.quarter")

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        if len(text) > 1 and text.str.match(_SPAN).all():
            start, end = text.str.extract(_SPAN).astype(int).to_numpy().T
            return Spelling("year") if ((start + 1) % 100 == end).all() else None
        values = np.sort(as_numbers(text))
        first = FIRST if names.mentions(str(text.name), names.YEAR) else 1600
        if not ((first <= values) & (values < LAST)).all():
            return None
        if not (fractions := values % 1).any():
            return None if names.plain(str(text.name)) in (*names.COUNT, "ds") else Spelling("year")
        if np.isin(np.round(fractions * 10, 6), range(1, 5)).all():
            form = "year.quarter"
        elif np.isin(np.round(fractions * 100, 6), range(1, 13)).all() and len(values) > 2:
            form = "year.month"
        else:
            monthly = len(values) < 2 or np.median(np.diff(values)) > 0.07
            form = "decimal-year" if monthly else "decimal-date"
        notes.append(
            Note(f"Read '{text.iloc[-1]}' in '{text.name}' as --date-format {form}.", "date_format")
        )
        return Spelling(form)

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        if spelling.form == "year":
            text = text.str.replace(_SPAN, r"\1", regex=True).str.replace(r"\.", "?", regex=True)
        years, fractions = np.divmod(numbers_between(text, FIRST, LAST, "a year"), 1)
        if spelling.form == "decimal-date":
            start, end = month_starts(12 * years), month_starts(12 * years + 12)
            return Times(start + np.floor(fractions * (end - start) / DAY + 0.25) * DAY)
        months = {
            "year.month": np.round(fractions * 100) - 1,
            "year.quarter": 3 * (np.round(fractions * 10) - 1),
        }.get(spelling.form, np.floor(fractions * 12 + 0.1))  # 0.083 is February, and so is 0.125
        return Times(month_starts(12 * years + months))
