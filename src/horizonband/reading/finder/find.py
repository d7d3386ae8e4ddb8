"""From cells to a layout."""

from horizonband.data.options import ReadOptions
from horizonband.errors import InputError, Note, listing
from horizonband.reading.cells.source import CellGrid
from horizonband.reading.finder.columns import find_categories, find_decimal
from horizonband.reading.finder.header import is_unnamed
from horizonband.reading.finder.survey import Survey, merged_columns
from horizonband.reading.finder.time_parts import TimeColumns, find_time
from horizonband.reading.layout import TITLE, Layout
from horizonband.reading.shapes.registry import SHAPES, shape_named
from horizonband.reading.table import cut_table
from horizonband.reading.times.pattern import matching


def find_columns(
    cells: CellGrid,
    layout: Layout,
    options: ReadOptions,
    notes: list[str],
    *,
    settled: bool = False,
    future: bool = False,
    known: Layout | None = None,
) -> Layout:
    """Add what the columns mean to a layout that says where the table lies.

    ``known`` is the layout of earlier data.
    """
    layout = layout.changed(
        na=options.na, duplicates=options.duplicates, gaps=options.gaps or "missing"
    )
    table = cut_table(cells, layout)
    if not cells.named and (merged := merged_columns(table.drop(columns=TITLE, errors="ignore"))):
        layout = layout.changed(merged=merged)
        table = cut_table(cells, layout)
    survey = Survey(table, options, notes, typed=cells.typed, settled=settled, future=future)
    time = _time_in_columns(survey)
    for shape in [shape_named(options.shape)] if options.shape else SHAPES:
        if found := shape.find(survey, time, layout):
            layout = found.changed(shape=shape.name, date_format=cells.own_form(found.date_format))
            break
    else:
        raise InputError(f"the header has no times, so the shape is not {options.shape}")
    used = {*layout.time, *layout.id, *layout.measured, *layout.exog, *layout.periods, TITLE}
    used |= survey.grouping
    layout = layout.changed(sum_by=tuple(dict.fromkeys(survey.sum_by)))
    layout = layout.changed(categories=find_categories(survey, layout, known))
    layout = layout.changed(unused=tuple(name for name in table if name not in used))
    padding = {name for name in survey.of_kind(layout.unused, "empty") if is_unnamed(name)}
    if unused := [name for name in layout.unused if name not in padding]:
        notes.append(Note(f"Unused columns: {listing(unused)}.", "unused_columns"))
    numeric = [name for name in layout.measured + layout.exog if name not in layout.categories]
    values = table[list(layout.periods or numeric)]
    return layout.changed(decimal=options.decimal or find_decimal(values, layout))


def _time_in_columns(survey: Survey) -> TimeColumns | None:
    shape = survey.options.shape
    try:
        return None if shape == "across" else find_time(survey, survey.free)
    except InputError:
        # The time may be in the header, and a matrix's column may hold the months of its years.
        pattern = survey.options.date_format or ""
        if shape != "matrix" and len(matching(survey.free, pattern) if "%" in pattern else []) < 2:
            raise
        return None
