"""Ledgers, journals and timesheets, as accounting and ERP systems export them."""

import json

from business.forms import (
    BOTH,
    DAYS,
    HOURS,
    MONTHS,
    NET,
    SALES,
    TWO_DAILY,
    TWO_MONTHLY,
    A,
    B,
    Case,
    lines,
    pairs,
    signed,
    sold,
)

CASES = {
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
    "a timesheet": sold(
        "Project,Billable,Start date,Start time,End date,End time,Duration,Amount (USD)",
        lambda n, time, item, units: (
            f"{item},Yes,{time:%F,%T},{time + units * HOURS.freq:%F,%T},{units:02}:00:00,{units}.00"
        ),
        "'Amount (USD)'",
    ),
    "order lines under their order": sold(
        "Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity",
        lambda n, time, item, units: (
            f"S{n:05},{time},Sales Order,{item},{units}"
            if n % 6 in (0, 1, 2, 4)
            else f",,,{item},{units}"
        ),
        "'Order Lines/Quantity'",
    )._replace(refusal="no time in 'Order Date'"),
    "vouchers in braces": Case(
        lines(
            '#FLAGGA 0\n#SIETYP 4\n#KONTO 1930 "Bank"\n#KONTO 3001 "Sales"',
            (
                f'#VER A {n} {d:%Y%m%d} "Cash"\n{{\n   #TRANS 1930 {{}} {a}.00\n'
                f"   #TRANS 3001 {{}} -{a}.00\n}}"
                for n, (d, a) in enumerate(pairs(DAYS, A), 1)
            ),
        ),
        None,
        [],
        refusal="no column holds numbers",
    ),
    "hours worked, with their rate": sold(
        "Date,Client,Project,Project Code,Task,Hours,Billable?,Billable Rate,Currency",
        lambda n, time, item, units: f"{time:%F},Acme,{item},A-{item},Design,{units},Yes,90,USD",
        "Hours",
    ),
    "a budget's register": sold(
        '"Account","Flag","Date","Payee","Memo","Outflow","Inflow","Cleared"',
        lambda n, time, item, units: (
            f'"Checking","","{time:%m/%d/%Y}","{item}","",${units}.00,$0.00,"Cleared"'
        ),
        "Outflow",
    ),
    "a warehouse's ledger": Case(
        lines(
            '"Date","FNSKU","MSKU","Disposition","Starting Warehouse Balance","Customer Shipments"',
            (
                f'"{day:%m/%d/%Y}","X00{name}","{name}","SELLABLE","{5000 - v}","-{v}"'
                for day, a, b in pairs(DAYS, A, B)
                for name, v in (("CAP", a), ("MUG", b))
            ),
        ),
        DAYS,
        [[-v for v in one] for one in TWO_DAILY],
        {"target": "'Customer Shipments'"},
    ),
    "a register with a running total": sold(
        '"txnidx","date","code","description","account","amount","total"',
        lambda n, time, item, units: (
            f'"{n + 1}","{time:%F}","","Shop | {item}","assets:bank","{units}.00 USD",'
            f'"{SALES["units"][: n + 1].sum()}.00 USD"'
        ),
        "amount",
    ),
    "a journal in Japanese": Case(
        lines(
            "取引No,取引日,借方勘定科目,借方金額(円),貸方勘定科目,貸方金額(円),摘要",
            (
                f'{165 + n},{day:%Y/%m/%d},現金,"{a:,}",売上高,"{a:,}",店頭の売上'
                for n, (day, a) in enumerate(pairs(DAYS, A))
            ),
        ).encode("cp932"),
        DAYS,
        [A[:28]] * 2,
    ),
    "a tracker's tasks": sold(
        "Issue Type,Issue key,Issue id,Summary,Labels,Labels,Created,Time Spent",
        lambda n, time, item, units: (
            f"Task,OPS-{n + 1},{10001 + 3 * n},Order a {item} ({n}),,,"
            f"{time:%d/%b/%y %I:%M %p},{units}"
        ),
        "'Time Spent'",
    ),
    "postings from an OData service": Case(
        json.dumps(
            {
                "d": {
                    "results": [
                        {
                            "CompanyCode": "1000",
                            "AccountingDocument": str(1500002210 + 3 * n),
                            "FiscalYear": "2024",
                            "PostingDate": f"/Date({day.timestamp() * 1000:.0f})/",
                            "DebitCreditCode": "H" if v < 0 else "S",
                            "AmountInCompanyCodeCurrency": f"{v}.00",
                        }
                        for n, (day, v) in enumerate(pairs(DAYS, NET))
                    ]
                }
            }
        ),
        DAYS,
        [NET],
        {"target": "AmountInCompanyCodeCurrency", "time": "PostingDate"},
    ),
    "a telephone exchange's calls": sold(
        "calldate,clid,src,dst,dcontext,duration,billsec,disposition,amaflags,uniqueid",
        lambda n, time, item, units: (
            f'{time},"""{item}"" <{200 + n % 3}>",{200 + n % 3},{5550100 + A[n % 99]},internal,'
            f"{units + 4},{units},ANSWERED,3,{time.timestamp():.0f}.{n}"
        ),
        "billsec",
    ),
}
