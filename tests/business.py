"""Made-up files in the forms that shops, accounts, meters and monitors export."""

import io
import json
from typing import NamedTuple

import numpy as np
import pandas as pd

RNG = np.random.default_rng(0)
DAYS = pd.date_range("2024-03-04", periods=28)
MONTHS = pd.date_range("2021-01-01", periods=36, freq="MS")
HOURS = pd.date_range("2024-05-13", periods=72, freq="h")
A, B = (RNG.integers(100, 1900, 106).tolist() for _ in range(2))
SALES = pd.DataFrame(
    {
        "time": DAYS.repeat(6)
        + pd.to_timedelta(np.sort(RNG.integers(9e3, 8e4, (28, 6))).ravel(), "s"),
        "item": RNG.choice(["cap", "mug", "pen"], 168),
        "units": RNG.integers(1, 9, 168),
    }
)


class Case(NamedTuple):
    """``truth`` has the series that are meant. ``answers`` are the user's, to open advice."""

    content: str | bytes
    times: pd.Index | None
    truth: list[list[float]]
    answers: dict[str, str] = {}  # noqa: RUF012
    refusal: str = ""  # the cause, if the file may be refused for good


def lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


def book(rows):
    pd.DataFrame(rows).to_excel(content := io.BytesIO(), header=False, index=False)
    return content.getvalue()


def sold(header, row, target):
    by_day = SALES.groupby([SALES["time"].dt.floor("D"), "item"])["units"].sum().unstack()
    truth = [by_day.sum(axis=1).tolist(), *by_day.T.to_numpy().tolist(), [0] * 28]
    content = lines(header, (row(number, *sale) for number, *sale in SALES.itertuples()))
    return Case(content, DAYS, truth, {"freq": "D", "duplicates": "sum", "target": target})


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


def meter(meters):
    days = [f"300,{day:%Y%m%d}," + ",".join(f"0.{v}" for v in A[:48]) + ",A,,," for day in DAYS]
    blocks = ([f"200,Q{number},E1,E1,E1,N1,M1,kWh,30,", *days] for number in range(meters))
    return Case(
        lines("100,NEM12,202406010900,A,B", *blocks, "900"), None, [], refusal="several types"
    )


def signed(value):
    return f"{abs(value):,.2f}".translate(str.maketrans(",.", ".,")) + "-" * (value < 0)


def pairs(times, *values):
    return zip(times, *values, strict=False)


TWO_MONTHLY, TWO_DAILY, TWO_HOURLY = ([A[:n], B[:n]] for n in (24, 28, 72))
BOTH = [a + b for a, b in pairs(A, B)]
NET = [a - 500 for a in A[:28]]
CASES = {
    "orders named with a hash": sold(
        "Name,Created at,Lineitem name,Lineitem quantity",
        lambda n, time, item, units: f"#{2001 + n},{time:%F %T} -0500,{item},{units}",
        "'Lineitem quantity'",
    ),
    "orders with a prefix": sold(
        "Name;Created at;Quantity", lambda n, time, _, units: f"#UK{n};{time};{units}", "Quantity"
    ),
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
    "one meter's records": meter(1),
    "two meters' records": meter(2),
    "measures with 'date' in their names": Case(
        json.dumps(
            [
                {"date": f"{day:%F}", "salesByDate": {"units": a, "refunds": b % 2}, "visits": b}
                for day, a, b in pairs(DAYS, A, B)
            ]
        ),
        DAYS,
        [*TWO_DAILY, [b % 2 for b in B[:28]]],
    ),
    "a meter's number and the month's": Case(
        lines(
            "Read on,MPAN,Mth,kWh",
            (f"{m:%F},1900012345678,{m.month},{a}" for m, a in pairs(MONTHS, A)),
        ),
        MONTHS,
        [A[:36]],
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
    "profit and loss by month": Case(
        lines(
            "Example Ltd",
            "Profit and Loss",
            '"January 2021 - December 2022"',
            "",
            ",".join(["", *MONTHS[:24].strftime("%b %Y"), "Total"]),
            "Income" + "," * 25,
            (
                ",".join([name, *(f'"{v:,.2f}"' for v in [*values[:24], sum(values[:24])])])
                for name, values in (("   Sales", A), ("   Services", B), ("Total Income", BOTH))
            ),
            '"Tuesday, Jan 03, 2023 09:12:01 AM GMT-8 - Accrual Basis"',
        ),
        MONTHS[:24],
        [*TWO_MONTHLY, BOTH[:24]],
    ),
    "a batch of bookings without a year": Case(
        lines(
            '"EXTF";700;21;"Buchungsstapel";13;20240402120000000;;"RE";"";"";1001;456;20240101;4',
            "Umsatz;Soll/Haben-Kennzeichen;WKZ Umsatz;Konto;Gegenkonto;Belegdatum;Buchungstext",
            (f'{a},00;"S";"EUR";1000;8400;{day:%d%m};"Kasse"' for day, a in pairs(DAYS, A)),
        ),
        DAYS,
        [A[:28]],
        {"target": "Umsatz"},
        refusal="Belegdatum",
    ),
    "a till's items": sold(
        "Date,Time,Time Zone,Category,Item,Qty,Gross Sales,Transaction ID,Device Name,Event Type",
        lambda n, time, item, units: (
            f"{time:%F,%T},Central Time (US & Canada),Goods,{item},{units}.0,${3 * units}.00,"
            f"x{n * 7919:x},Till {n % 2},Payment"
        ),
        "Qty",
    ),
    "card payments": sold(
        "id,Created (UTC),Amount,Amount Refunded,Currency,Status",
        lambda n, time, _, units: f"ch_{n}Z,{time:%F %R},{units}.00,0.00,eur,Paid",
        "Amount",
    ),
    "a list between bars, with trailing minus signs": Case(
        lines(
            "02.04.2024        Dynamic List Display        1",
            "-" * 40,
            "|Pstng Date|Material|  Quantity|BUn|",
            "|" + "-" * 38 + "|",
            (f"|{day:%d.%m.%Y}|M-01    |{signed(v):>10}|PC |" for day, v in pairs(DAYS, NET)),
            f"|*         |        |{signed(sum(NET)):>10}|PC |",
            "-" * 40,
        ),
        DAYS,
        [NET],
    ),
    "performance counters": Case(
        lines(
            r'"(PDH-CSV 4.0) (UTC)(0)","\\PC\Memory\Pages/sec","\\PC\Disk(_Total)\Reads/sec"',
            (f'"{t:%m/%d/%Y %T}.{a % 30:03}","{a}","{b}"' for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a range query": Case(
        json.dumps(
            {
                "status": "success",
                "data": {
                    "resultType": "matrix",
                    "result": [
                        {
                            "metric": {"__name__": "load", "instance": f"{name}:9100"},
                            "values": [[t.timestamp(), str(v)] for t, v in pairs(HOURS, values)],
                        }
                        for name, values in (("web", A), ("db", B))
                    ],
                },
            }
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "annotated measurements": Case(
        lines(
            "#group,false,false,true,true,false,false,true,true",
            "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string",
            "#default,mean,,,,,,,",
            ",result,table,_start,_stop,_time,_value,_field,host",
            (
                f",,{n},2024-05-01T00:00:00Z,2024-06-01T00:00:00Z,{t:%FT%TZ},{v},used,h{n}"
                for n, values in enumerate((A, B))
                for t, v in pairs(HOURS, values)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a utility's intervals": Case(
        lines(
            "Name,A Customer\nAccount Number,5541411400\nService,Service 1\n",
            "TYPE,DATE,START TIME,END TIME,USAGE (kWh),COST,NOTES",
            (f"Electric usage,{t:%F,%R,%H}:59,{a},${b}.00," for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "cloud costs under their total": Case(
        lines(
            '"Service","Compute($)","Storage($)"',
            f'"Service total","{sum(A[:28])}","{sum(B[:28])}"',
            (f'"{day:%F}","{a}","{b}"' for day, a, b in pairs(DAYS, A, B)),
        ),
        DAYS,
        TWO_DAILY,
    ),
    "system activity": Case(
        lines(
            "# hostname;interval;timestamp;CPU;%user;%idle",
            (f"web;3600;{t:%F %T} UTC;-1;{a}.00;{b}.00" for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        [*TWO_HOURLY, [-1] * 72],
    ),
    "web visits above their sum": Case(
        lines(
            "# ----\n# All Web Site Data\n# 20240304-20240331\n# ----\n",
            "Day Index,Users",
            (f'{day.month}/{day.day}/{day:%y},"{a:,}"' for day, a in pairs(DAYS, A)),
            f',"{sum(A[:28]):,}"',
        ),
        DAYS,
        [A[:28]],
    ),
}
CASES |= {
    "a wallet's activity": sold(
        '"Date","Time","TimeZone","Name","Type","Currency","Gross","Fee","Transaction ID"',
        lambda n, time, _, units: (
            f'"{time:%m/%d/%Y}","{time:%T}","PDT","Buyer {n}","Payment","USD","{units}.00","0.00",'
            f'"{n}AB"'
        ),
        "Gross",
    ),
    "a settlement under its summary row": sold(
        "settlement-id\tsettlement-start-date\ttotal-amount\tsku\tamount\tposted-date\n"
        "22886240117\t04.03.2024 00:00:00 UTC\t812.00\t\t\t",
        lambda n, time, item, units: f"22886240117\t\t\t{item}\t{units}.00\t{time:%d.%m.%Y}",
        "amount",
    ),
    "a home's sensors": Case(
        lines(
            "entity_id,state,last_changed",
            (
                f"sensor.{name},{v},{t:%FT%T}.000Z"
                for name, values in (("oven", A), ("boiler", B))
                for t, v in pairs(HOURS, values)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a load curve under a table of its own": Case(
        lines(
            "Identifiant PRM;Type de donnees;Date de debut;Date de fin;Grandeur physique;Unite",
            "01234567890123;Courbe de charge;13/05/2024;16/05/2024;Energie active;W",
            "Horodate;Valeur",
            (f"{t:%FT%T}+00:00;{a}" for t, a in pairs(HOURS, A)),
        ),
        HOURS,
        [A[:72]],
    ),
    "a ledger with a section for each account": Case(
        lines(
            "Account Transactions\nExample Ltd\nFor the period 1 March 2024 to 31 March 2024\n",
            "Date,Source,Description,Debit",
            *(
                [
                    f"{account},,,\nOpening Balance,,,5000.00",
                    *(f"{day:%d %b %Y},Spend Money,Goods,{v}.00" for day, v in pairs(DAYS, values)),
                    f"Total {account},,,{sum(values[:28])}.00",
                    f"Closing Balance,,,{5000 + sum(values[:28])}.00\n",
                ]
                for account, values in (("Purchases (300)", A), ("Freight (425)", B))
            ),
        ),
        DAYS,
        TWO_DAILY,
        refusal="Balance",
    ),
    "a day book with a line under each voucher": Case(
        lines(
            "Example Traders\nDay Book\n1-Mar-24 to 31-Mar-24",
            "Date,Particulars,Vch Type,Vch No.,Debit Amount,Credit Amount",
            (
                f'{day:%d-%b-%y},Cash,Sales,{n},"1,{a % 90 + 10},000.00",\n,Sales Account,,,,{a}.00'
                for n, (day, a) in enumerate(pairs(DAYS, A), 1)
            ),
        ),
        DAYS,
        [[100_000 + 1000 * (a % 90 + 10) for a in A[:28]]],
    ),
    "campaigns above their totals": Case(
        lines(
            'Campaign report\n"March 4, 2024 - March 31, 2024"\nDay,Campaign,Clicks',
            (
                f'{d:%F},{n},"{v[at]:,}"'
                for at, d in enumerate(DAYS)
                for n, v in (("x", A), ("y", B))
            ),
            f'Total: Account, --,"{sum(BOTH[:28]):,}"',
            (f'{day:%F},Total: Account,"{total:,}"' for day, total in pairs(DAYS, BOTH)),
        ),
        DAYS,
        [*TWO_DAILY, BOTH[:28]],
    ),
    "entries with two legs": Case(
        lines(
            "JournalCode|EcritureNum|EcritureDate|CompteNum|CompteLib|PieceDate|Debit|Credit",
            (
                f"VE|{n}|{day:%Y%m%d}|{leg}|{day:%Y%m%d}|{amounts}"
                for n, (day, a) in enumerate(pairs(DAYS, A), 1)
                for leg, amounts in (
                    ("411000|Clients", f"{a},00|0,00"),
                    ("707000|Ventes", f"0,00|{a},00"),
                )
            ),
        ),
        DAYS,
        [A[:28], [0] * 28],
        {"target": "Credit", "time": "EcritureDate"},
    ),
    "a load test's log": sold(
        "timeStamp,elapsed,label,responseCode,threadName,success",
        lambda n, time, item, units: (
            f"{time.timestamp() * 1000:.0f},{units},{item},200,T 1-{n % 3},true"
        ),
        "elapsed",
    ),
    "a bank's records": Case(
        lines(
            "01,BANK,CUST,240401,0800,1,,,2/",
            *(
                [
                    f"02,CUST,BANK,1,{day:%y%m%d},,USD,2/",
                    "03,123,USD/",
                    f"16,195,{a}00,0,R1,,In/",
                    "49,1,3/",
                ]
                for day, a in pairs(DAYS, A)
            ),
            "99,1,1,9/",
        ),
        None,
        [],
        refusal="several types",
    ),
}
CASES |= {
    "consumption before its start and end": Case(
        lines(
            " Consumption (kWh), Start, End",
            (f"{a}, {t:%FT%T}+00:00, {t + HOURS.freq:%FT%T}+00:00" for t, a in pairs(HOURS, A)),
        ),
        HOURS,
        [A[:72]],
    ),
    "an account's bookings, newest first": Case(
        lines(
            '"Auftragskonto";"Buchungstag";"Valutadatum";"Buchungstext";"BLZ";"Betrag"',
            [
                f'"12345678";"{d:%d.%m.%y}";"{d + DAYS.freq:%d.%m.%y}";"KARTE";"50010517";"{v},00"'
                for d, v in pairs(DAYS, NET)
            ][::-1],
        ),
        DAYS,
        [NET],
        {"time": "Buchungstag"},
    ),
    "points with the value first": Case(
        json.dumps(
            [
                {
                    "target": name,
                    "datapoints": [[v, int(t.timestamp())] for t, v in pairs(HOURS, y)],
                }
                for name, y in (("web", A), ("db", B))
            ]
        ),
        HOURS,
        TWO_HOURLY,
        {"target": "'column 1'"},
    ),
    "invoice lines": sold(
        "InvoiceNo,StockCode,Description,Quantity,InvoiceDate,CustomerID,Country",
        lambda n, time, item, units: (
            f"{536365 + n},8512{item[0].upper()},{item},{units},{time:%m/%d/%Y %R},"
            f"{17850 + n % 40},United Kingdom"
        ),
        "Quantity",
    ),
    "costs by day and by service": Case(
        json.dumps(
            {
                "ResultsByTime": [
                    {
                        "TimePeriod": {"Start": f"{day:%F}", "End": f"{day + DAYS.freq:%F}"},
                        "Groups": [
                            {"Keys": [name], "Metrics": {"Cost": {"Amount": str(v), "Unit": "USD"}}}
                            for name, v in (("Compute", a), ("Storage", b))
                        ],
                        "Estimated": False,
                    }
                    for day, a, b in pairs(DAYS, A, B)
                ]
            }
        ),
        DAYS,
        TWO_DAILY,
        refusal="number",
    ),
    "days that are counted with leading zeros": Case(
        lines(
            "# Reports snapshot\n# Start date: 20240304\n# End date: 20240331",
            "Nth day,Users",
            (f"{n:04},{a}" for n, a in enumerate(A[:28])),
        ),
        None,
        [A[:28]],
    ),
    "a dashboard's panel, with units": Case(
        lines(
            "sep=;\nSeries;Time;Value",
            (
                f'"{n}";"{t:%F %T}";{v} ms'
                for n, y in (("p50", A), ("p99", B))
                for t, v in pairs(HOURS, y)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "transactions with their splits": Case(
        lines(
            "!TRNS\tTRNSTYPE\tDATE\tACCNT\tAMOUNT\n!SPL\tTRNSTYPE\tDATE\tACCNT\tAMOUNT\n!ENDTRNS",
            (
                f"TRNS\tSALE\t{d:%m/%d/%Y}\tBank\t{a}\nSPL\tSALE\t{d:%m/%d/%Y}\tSales\t-{a}\nENDTRNS"
                for d, a in pairs(DAYS, A)
            ),
        ),
        DAYS,
        [A[:28], [-a for a in A[:28]]],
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
    "search interest": Case(
        lines(
            "Category: All categories\n\nDay,tea: (Worldwide),coffee: (Worldwide)",
            (f"{day:%F},{a},{b}" for day, a, b in pairs(DAYS, A, B)),
        ),
        DAYS,
        TWO_DAILY,
    ),
}
