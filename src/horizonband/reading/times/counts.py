"""Steps without dates: whole numbers, alone or behind one word, as in d_1."""

import numpy as np
import pandas as pd

from horizonband.reading import names
from horizonband.reading.times.base import Form, Spelling, Times, as_numbers, refuse

SERIALS = (20_000, 60_000)  # as a spreadsheet counts the days of 1954 to 2064
STEM = r"^[^\d+-]{1,12}"


class Counts(Form):
    names = ("count",)

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        if not (_numbers(text) % 1 == 0).all():
            return None
        values, says_so = as_numbers(text), names.plain(str(text.name)) in names.COUNT
        if ((values > SERIALS[0]) & (values < SERIALS[1])).all() and not says_so:
            why = "may be a spreadsheet's date, or count steps"
            raise refuse(
                text, np.array([True]), why, "Give --date-format excel, or --date-format count"
            )
        has_one_stem = text.str.replace(r"-?\d+$", "", regex=True).nunique() == 1
        return Spelling("count") if has_one_stem else None

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        values = _numbers(text)
        if (bad := ~((values % 1 == 0) & (np.abs(values) < 2**53))).any():
            raise refuse(text, bad, "is not a whole number", "Correct it, or give --date-format")
        return Times(values, "index")


def _numbers(text: pd.Series) -> np.ndarray:
    return as_numbers(text.str.replace(STEM, "", regex=True))
