"""Times run down: a long table with ids, a wide one with a column for each series, or no times."""

import pandas as pd

from horizonband.errors import InputError
from horizonband.reading.finder.columns import find_targets
from horizonband.reading.finder.guards import (
    check_no_part_is_lost,
    check_no_series_is_mixed,
    check_no_time_is_lost,
)
from horizonband.reading.finder.ids import find_ids
from horizonband.reading.finder.signs import check_no_sign_is_lost
from horizonband.reading.finder.survey import Survey
from horizonband.reading.finder.time_parts import TimeColumns
from horizonband.reading.layout import Layout
from horizonband.reading.shapes.base import Shape


class Down(Shape):
    name = "down"

    def find(self, survey: Survey, time: TimeColumns | None, layout: Layout) -> Layout:
        own = time.columns if time else []
        if both := set(own) & {*survey.values, *survey.id}:
            raise InputError(f"'{both.pop()}' cannot be the time and something else too")
        free = survey.free_besides(own)
        needs_target = not survey.target and not survey.future
        ids = find_ids(survey, free, survey.keys(own) if time else None, int(needs_target))
        if time:
            check_no_part_is_lost(survey, time, [n for n in free if n not in ids], ids)
            if not ids and survey.count(own) == len(survey.table):
                check_no_series_is_mixed(survey, time, free)
        elif passed_over := check_no_time_is_lost(survey, free, ids):
            others = [name for name in free if name != passed_over]
            free = others if survey.of_kind(others, "number") else free
        free = [name for name in free if name not in {*ids, *survey.grouping}]
        targets = find_targets(survey, free, ids, bool(time)) if needs_target else survey.target
        check_no_sign_is_lost(survey, ids, targets)
        return layout.changed(
            **(time.fields() if time else {}),
            id=tuple(ids),
            target=tuple(targets),
            input=tuple(survey.input),
            exog=tuple(survey.exog),
        )

    def unfold(self, table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
        return table
