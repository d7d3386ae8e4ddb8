"""One part of the time runs down and another across: years by months, or days by half hours."""

import numpy as np
import pandas as pd

from horizonband.errors import InputError, listing
from horizonband.reading.cells.frames import written
from horizonband.reading.finder.ids import find_ids
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_parts import TimeColumns, any_language, extended, with_part
from horizonband.reading.layout import HEADER, Layout
from horizonband.reading.shapes.across import dated_columns, header_time
from horizonband.reading.shapes.base import Shape, melted, value_name
from horizonband.reading.times.clocks import clock_seconds
from horizonband.reading.times.parts import PARTS, read_part
from horizonband.reading.times.read import split_format
from horizonband.reading.values.numbers import MISSING

# How many columns headed 1, 2, 3 and so on make each part. Those after a date may be series too.
_COUNTS = {"month": (12,), "week": (52, 53), "day": (31,)}
_DOUBTFUL_COUNTS = {"quarter": (4,), "hour": (24,), "half-hour": (48,), "quarter-hour": (96,)}


class Matrix(Shape):
    name = "matrix"

    def find(self, survey: Survey, time: TimeColumns | None, layout: Layout) -> Layout | None:
        insist = survey.options.shape == self.name
        if survey.values or survey.future or (len(survey.kinds) < 3 and not insist):
            return None
        found = time and _parts_across(survey, time, insist)
        found = found or _parts_down(survey, time, layout, insist)
        if not found:
            return None
        time, periods = found
        own = [name for name in time.columns if name != HEADER]
        free = survey.free_besides([*own, *periods])
        ids = find_ids(survey, free, survey.keys(own), 0)
        return layout.changed(
            **time.fields(), periods=tuple(periods), id=tuple(ids), target=value_name(survey)
        )

    def unfold(self, table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
        long = melted(table, layout)
        last = layout.periods[-1]
        if layout.time[-1] == HEADER and len(layout.periods) > 1 and clock_seconds(last) == 0:
            long[HEADER] = long[HEADER].replace(last, "24:00")  # the midnight that ends the day
        # The months still to come, and the 30th of February.
        absent = MISSING | {word.lower() for word in layout.na}
        return long[~written(long[layout.target[0]]).str.lower().isin(absent).to_numpy(bool)]


def _parts_across(
    survey: Survey, time: TimeColumns, insist: bool
) -> tuple[TimeColumns, list[str]] | None:
    numeric = [
        name for name in survey.of_kind(survey.free, "number", "empty") if name not in time.columns
    ]
    if len(numeric) < (1 if insist else 3) or len(numeric) > 1500:
        return None
    given = split_format(survey.options.date_format)[1][len(time.columns) - 1 :]
    for part in given or [name for name, part in PARTS.items() if time.level in part.follows]:
        language = survey.options.language or any_language(numeric, part)
        read = {name: read_part(name.partition(" (")[0], part, language) for name in numeric}
        read = {name: one for name, one in read.items() if not np.isnan(one.number)}
        evident = [name for name, one in read.items() if one.evident]
        if given and read:
            return with_part(survey, time, HEADER, part, list(read)), evident or list(read)
        if len(evident) > max(2, len(numeric) / 2 - 1) and _is_sure(evident, part):
            return with_part(survey, time, HEADER, part, evident), evident
        counted = [name for name in read if name.isdigit()]
        if (
            len(counted) in (_COUNTS | _DOUBTFUL_COUNTS).get(part, ())
            and len(counted) > len(numeric) - 4
        ):
            if part in _DOUBTFUL_COUNTS and not insist:
                if survey.typed:
                    return None
                raise InputError(
                    f"the columns {listing(counted, 3)} may be {part.replace('-', ' ')}s, or "
                    "series. Give --shape matrix, or --shape down"
                )
            return with_part(survey, time, HEADER, part, counted), counted
    return None


def _is_sure(periods: list[str], part: str) -> bool:
    """H1 to H5 or M1 to M3 may as well name series, unless all the part's numbers are there."""
    spelt_out = part == "clock" or any(sum(map(str.isalpha, name)) > 2 for name in periods)
    return spelt_out or 0 <= len(PARTS[part].numbers) - len(periods) <= (part in ("hour", "week"))


def _parts_down(
    survey: Survey, time: TimeColumns | None, layout: Layout, insist: bool
) -> tuple[TimeColumns, list[str]] | None:
    """The years or the dates are in the header, and the months or the hours in a column."""
    if (time and time.formats[0] != "count") or not (periods := dated_columns(survey, insist)):
        return None
    start = header_time(survey, periods, layout)
    others = survey.free_besides(periods)
    wanted = split_format(survey.options.date_format)[1]
    whole = extended(survey, start, survey.named(survey.options.time, "time") or others, wanted)
    return (whole, periods) if len(whole.columns) > 1 else None
