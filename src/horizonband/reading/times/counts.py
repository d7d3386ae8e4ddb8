"""Steps without dates: whole numbers, alone or behind one word, as in d_1."""

import numpy as np
import pandas as pd

from horizonband.reading.times.base import Form, Spelling, Times, as_numbers, refuse

STEM = r"^[^\d+-]{1,12}"


class Counts(Form):
    names = ("count",)

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        if not ((values := _numbers(text)) % 1 == 0).all():
            return None
        if ((values > 36_000) & (values < 55_000)).all():
            notes.append(
                f"'{text.name}' is taken to count steps. If {text.iloc[0]} is a spreadsheet's "
                "date, give --date-format excel."
            )
        return (
            Spelling("count")
            if text.str.replace(r"-?\d+$", "", regex=True).nunique() == 1
            else None
        )

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        values = _numbers(text)
        if (bad := ~((values % 1 == 0) & (np.abs(values) < 2**53))).any():
            raise refuse(text, bad, "is not a whole number", "Correct it, or give --date-format")
        return Times(values, "index")


def _numbers(text: pd.Series) -> np.ndarray:
    return as_numbers(text.str.replace(STEM, "", regex=True))
