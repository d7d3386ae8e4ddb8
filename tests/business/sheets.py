"""Pivot tables, budgets and other sheets that people lay out themselves."""

from business.forms import MONTHS, TWO_DAILY, TWO_MONTHLY, A, B, Case, book, lines, pairs


def outline(quarters):
    rows = [["Row Labels", "Sum of Sales"]]
    for at, month in enumerate(MONTHS):
        rows += [[month.year, sum(A[at : at + 12])]] * (month.month == 1)
        rows += [[f"Qtr{month.quarter}", sum(A[at : at + 3])]] * (quarters and at % 3 == 0)
        rows.append([f"{month:%b}", A[at]])
    return Case(book([*rows, ["Grand Total", sum(A[:36])]]), MONTHS, [A[:36]])


def tabular_pivot():
    rows = [["Year", "Month", "Sales"]]
    for at, month in enumerate(MONTHS):
        rows.append([month.year if month.month == 1 else None, f"{month:%b}", A[at]])
        rows += [[f"{month.year} Total", None, sum(A[at - 11 : at + 1])]] * (month.month == 12)
    return Case(book([*rows, ["Grand Total", None, sum(A[:36])]]), MONTHS, [A[:36]])


def pivot_across():
    columns = [(None, "Row Labels", "north", "south")]
    for at, month in enumerate(MONTHS):
        columns.append((month.year if month.month == 1 else None, f"{month:%b}", A[at], B[at]))
        totals = (sum(one[at - 11 : at + 1]) for one in (A, B))
        columns += [(f"{month.year} Total", None, *totals)] * (month.month == 12)
    return Case(book(zip(*columns, strict=True)), MONTHS, [A[:36], B[:36]])


def across(header, tail=lambda values: []):
    rows = (",".join(map(str, [n, *v[:24], *tail(v[:24])])) for n, v in (("a", A), ("b", B)))
    return lines(",".join(["item", *header]), rows)


CASES = {
    "months under years": outline(False),
    "months under quarters under years": outline(True),
    "a pivot with subtotal rows": tabular_pivot(),
    "a pivot with subtotal columns": pivot_across(),
    "weeks and then other columns": Case(
        across(
            [*(f"W{n}" for n in range(24)), "MAX", *(f"Scaled {n}" for n in range(24))],
            lambda values: [max(values), *(round(v / max(values), 2) for v in values)],
        ),
        None,
        TWO_MONTHLY,
    ),
    "short months across, and their total": Case(
        across([*(f"{m.month}/{m:%y}" for m in MONTHS[:24]), "Total"], lambda v: [sum(v)]),
        MONTHS[:24],
        TWO_MONTHLY,
    ),
    "two runs of unknown columns": Case(
        across([f"{word} {n}" for word in ("Plan", "Actual") for n in range(12)]),
        None,
        [],
        refusal="Name them by dates",
    ),
    "unknown times, newest first": Case(
        lines("period,y", [f"run no {n} of 28,{A[n]}" for n in range(28)][::-1]),
        None,
        [A[:28]],
        refusal="--date-format",
    ),
    "unknown times of two regions": Case(
        lines(
            "period,region,y",
            (f"run {n} of 28,{r},{v[n]}" for n in range(28) for r, v in (("n", A), ("s", B))),
        ),
        None,
        TWO_DAILY,
        refusal="--date-format",
    ),
    "unknown times and a total": Case(
        lines("period,y", (f"run {n} of 28,{A[n]}" for n in range(28)), f"Total,{sum(A[:28])}"),
        None,
        [A[:28]],
        refusal="--date-format",
    ),
    "months beside their fiscal year and period": Case(
        lines(
            "Month,Fiscal year,Fiscal period,Committed",
            (
                f"{m:%Y-%m},{m.year + (m.month > 6)},{(m.month + 5) % 12 + 1},{a}"
                for m, a in pairs(MONTHS, A)
            ),
        ),
        MONTHS,
        [A[:36]],
    ),
}
