"""What tills, web shops and ticket offices export."""

import json

import numpy as np
import pandas as pd

from business.forms import (
    BOTH,
    DAYS,
    SALES,
    TWO_DAILY,
    A,
    B,
    Case,
    daily,
    lines,
    pairs,
    sold,
)

CASES = {
    "orders named with a hash": sold(
        "Name,Created at,Lineitem name,Lineitem quantity",
        lambda n, time, item, units: f"#{2001 + n},{time:%F %T} -0500,{item},{units}",
        "'Lineitem quantity'",
    ),
    "orders with a prefix": sold(
        "Name;Created at;Quantity", lambda n, time, _, units: f"#UK{n};{time};{units}", "Quantity"
    ),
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
    "a till's items": sold(
        "Date,Time,Time Zone,Category,Item,Qty,Gross Sales,Transaction ID,Device Name,Event Type",
        lambda n, time, item, units: (
            f"{time:%F,%T},Central Time (US & Canada),Goods,{item},{units}.0,${3 * units}.00,"
            f"x{n * 7919:x},Till {n % 2},Payment"
        ),
        "Qty",
    ),
    "invoice lines": sold(
        "InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country",
        lambda n, time, item, units: (
            f"{536365 + n},8512{item[0].upper()},{item},{units},{time:%m/%d/%Y %R},"
            f"{ord(item[0]) / 40},{17850 + n % 40},United Kingdom"
        ),
        "Quantity",
    ),
    "a restaurant's checks": sold(
        "Opened Date,Opened Time,Item Description,Server,Tender,Check Id,Check #,Total,Table Size",
        lambda n, time, item, units: (
            f'{time:%m/%d/%y},{time:%I:%M %p},"{item}, tea",S{n % 4},Credit,'
            f"{900000004417 + 37 * n},{n % 6 + 1},{units}.00,{n % 5 + 1}"
        ),
        "Total",
        also=[(np.arange(168) % 5 + 1).reshape(28, 6).sum(axis=1)],  # the guests
    ),
    "a craft shop's sold items": sold(
        "Sale Date,Item Name,Buyer,Quantity,Price,Currency,Transaction ID,Listing ID,Date Paid,"
        "Date Shipped,Ship Zipcode,Order ID",
        lambda n, time, item, units: (
            f"{time:%m/%d/%y},{item},b{n % 50},{units},{ord(item[0]) / 8:.2f},USD,{4001 + 3 * n},"
            f"{9000 + ord(item[0])},{time:%m/%d/%Y},{time + 2 * DAYS.freq:%m/%d/%Y},"
            f"{50000 + A[n % 100]},{3001 + n}"
        ),
        "Quantity",
        also=[daily(SALES[buyer::50]) for buyer in range(50)],
        time="'Sale Date'",
    ),
    "an app store's sales": Case(
        lines(
            "Provider\tSKU\tVersion\tProduct Type Identifier\tUnits\tDeveloper Proceeds\tBegin Date"
            "\tEnd Date\tCountry Code\tApple Identifier\tCustomer Price",
            (
                f"APPLE\tapp\t1.{at // 10}\t1F\t{v}\t0.70\t{day:%m/%d/%Y}\t{day:%m/%d/%Y}\t{land}"
                "\t412345678\t0.99"
                for at, (day, a, b) in enumerate(pairs(DAYS, A, B))
                for land, v in (("US", a), ("NA", b))
            ),
        ),
        DAYS,
        [*TWO_DAILY, BOTH[:28]],
        {"target": "Units"},
    ),
    "receipts by item": sold(
        "Date,Receipt number,Receipt type,SKU,Item,Variant,Quantity,Net sales,POS,Store,Status",
        lambda n, time, item, units: (
            f"{time:%d/%m/%Y %R},1-{1001 + n},Sale,{10000 + ord(item[0])},{item},,{units},"
            f"{units * 2.5},POS {n % 2 + 1},Main,Closed"
        ),
        "Quantity",
    ),
    "an auction site's orders, with a line for each whole order": sold(
        "\nSales Record Number,Order Number,Item Title,Quantity,Sold For,Total Price,Sale Date",
        lambda n, time, item, units: (
            f"{201 + n},10-{n:03},,{units},,${units * 2}.00,{time:%b-%d-%y}\n"
            * (n % 5 == 0)
            + f"{201 + n},10-{n:03},{item},{units},$2.00,"
            f"{f'${units * 2}.00' * (n % 5 > 0)},{time:%b-%d-%y}"
            + "\n\n168 record(s) downloaded,from Mar-04-24 to Mar-31-24"
            * (n == 167)
        ),
        "Quantity",
    )._replace(refusal="no series name in 'Item Title'"),
    "tickets, one on each row": Case(
        lines(
            "Order #,Order Date,Quantity,Ticket Type,Attendee #,Attendee Status",
            (
                f"{81000 + 7 * n},{day:%F},1,General,{95000 + 11 * n},Attending"
                for n, day in enumerate(DAYS.repeat([a % 5 + 1 for a in A[:28]]))
            ),
        ),
        DAYS,
        [[a % 5 + 1 for a in A[:28]]],
        {"target": "Quantity"},
    ),
    "a shop's daily report": Case(
        lines(
            "Date,Gross sales,Net sales",
            (f'"{day}",{a}.00,{b}.00' for day, a, b in list(pairs(DAYS, A, B))[::-1]),
        ),
        DAYS,
        TWO_DAILY,
    ),
    "a host's reservations": sold(
        "Confirmation code,Status,Contact,Start date,End date,# of nights,Booked,Listing,Earnings",
        lambda n, time, item, units: (
            f"HM{n * 7919:X},Confirmed,+1 555 {1000 + n},{time:%m/%d/%Y},"
            f"{time + units * DAYS.freq:%m/%d/%Y},{units},{time - (n % 30) * DAYS.freq:%F},{item},"
            f"${units}.00"
        ),
        "Earnings",
        time="'Start date'",
    ),
    "orders under a row of explanations": sold(
        "Order ID,Order Status,SKU ID,Product Name,Quantity,Order Amount,Created Time\n"
        "Unique order ID.,Its status.,Platform SKU ID.,Its name.,Units sold.,Paid.,When created.",
        lambda n, time, item, units: (
            f"{577623648796643332 + 7919 * n}\t,Shipped,{1732765489814737142 + ord(item[0])}\t,"
            f"{item},{units},{units * 2.5},{time:%m/%d/%Y %I:%M:%S %p}\t"
        ),
        "Quantity",
    ),
    "order lines with their quarter and year": sold(
        "ORDERNUMBER,QUANTITYORDERED,PRICEEACH,ORDERLINENUMBER,ORDERDATE,QTR_ID,MONTH_ID,YEAR_ID,"
        "PRODUCTCODE",
        lambda n, time, item, units: (
            f"{10100 + n // 3},{units},{A[n % 99] / 20},{n % 3 + 1},"
            f"3/{time.day}/2024 0:00,1,3,2024,"
            f"S10_{1600 + ord(item[0])}"
        ),
        "QUANTITYORDERED",
    ),
    "a café's transactions": sold(
        "transaction_id,transaction_date,transaction_time,transaction_qty,store_id,store_location,"
        "product_id,unit_price,product_detail",
        lambda n, time, item, units: (
            f"{n + 1},{time:%F,%T},{units},5,Centre,{ord(item[0])},{ord(item[0]) / 40},{item}"
        ),
        "transaction_qty",
    ),
    "orders and their shipping": sold(
        "Row ID,Order ID,Order Date,Ship Date,Ship Mode,Postal Code,Product ID,Sales,Quantity",
        lambda n, time, item, units: (
            f"{n + 1},CA-2024-{152156 + n // 2},{time:%m/%d/%Y},"
            f"{time + n % 5 * DAYS.freq:%m/%d/%Y},"
            f"{('First', 'Second')[n % 2]} Class,{42420 + A[n % 99]},"
            f"OFF-{item},{units * 2.5},{units}"
        ),
        "Quantity",
        also=[daily(one) for mode in (0, 1) for _, one in SALES[mode::2].groupby("item")],
        time="'Order Date'",
    ),
    "a till's receipts in German": sold(
        "Datum;Uhrzeit;Bon_ID;Kassierer;Zahlart;Artikel;MwSt_Satz;Gesamt_Brutto",
        lambda n, time, item, units: (
            f"{time:%d.%m.%Y;%R};{4001 + n};K{n % 3};{('Bar', 'Karte')[n % 2]};{item};"
            f"{7 if item == 'mug' else 19};{units},00"
        ),
        "Gesamt_Brutto",
    ),
    "a till's lines for the tax office": sold(
        "Z_KASSE_ID;Z_ERSTELLUNG;Z_NR;BON_ID;POS_ZEILE;ARTIKELTEXT;P_STORNO;ART_NR;MENGE;STK_BR",
        lambda n, time, item, units: (
            f"K1;{time:%F}T23:59:00;{time.day};{n // 2 + 1};{n % 2 + 1};{item};0;{ord(item[0])};"
            f"{units},000;{ord(item[0]) // 10},50"
        ),
        "MENGE",
        decimal=",",
    )._replace(times=DAYS + pd.Timedelta("23:59:00")),
    "a supermarket's invoices": sold(
        "Invoice ID,Branch,Customer type,Product line,Unit price,Quantity,Total,Date,Time,Rating",
        lambda n, time, item, units: (
            f"{101 + n}-67-8428,A,{('Member', 'Normal')[n % 2]},{item},{A[n % 99] / 20},{units},"
            f"{units * A[n % 99] / 20},{time.month}/{time.day}/{time.year},{time:%R},{4 + n % 6}.1"
        ),
        "Quantity",
    ),
}
