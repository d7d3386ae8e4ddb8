"""Unix time, in seconds or a finer unit."""

import pandas as pd

from horizonband.reading.times.base import Form, Spelling, Times, as_numbers, numbers_between

PER_SECOND = {"unix": 1, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9}


class Epochs(Form):
    names = tuple(PER_SECOND)

    def find(self, text: pd.Series, notes: list[str]) -> Spelling | None:
        values = as_numbers(text)
        for form, scale in PER_SECOND.items():
            # Times near 1970 are small in every unit, so the largest tells which it is.
            if 1e8 * scale <= values.max() < 1e10 * scale and values.min() > -1e10 * scale:
                notes.append(
                    f"'{text.name}' holds numbers such as {text.iloc[0]}; read as Unix time."
                )
                return Spelling(form)
        return None

    def read(self, text: pd.Series, spelling: Spelling) -> Times:
        scale = PER_SECOND[spelling.form]
        what = f"a time in {spelling.form}"
        return Times(numbers_between(text, -1e10 * scale, 1e10 * scale, what) / scale)
