"""Statements of banks, cards and payment services."""

import numpy as np

from business.forms import DAYS, HOURS, NET, SALES, SIDES, A, Case, lines, pairs, sold

CASES = {
    "card payments": sold(
        "id,Created (UTC),Amount,Amount Refunded,Currency,Status",
        lambda n, time, _, units: f"ch_{n}Z,{time:%F %R},{units}.00,0.00,eur,Paid",
        "Amount",
    ),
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
    "card payments with their balance": sold(
        "Type,Product,Started Date,Completed Date,Description,Amount,Fee,Currency,State,Balance",
        lambda n, time, item, units: (
            f"TRANSFER,Current,{time},{time + 9 * HOURS.freq},{item},{units}.00,0.00,EUR,COMPLETED,"
            f"{250 + SALES['units'][: n + 1].sum()}.00"
        ),
        "Amount",
        time="'Started Date'",
    ),
    "bookings with their sign in a column": Case(
        lines(
            '"Datum";"Naam / Omschrijving";"Rekening";"Af Bij";"Bedrag (EUR)";"Saldo na mutatie"',
            [
                f'"{day:%Y%m%d}";"Klant {v}";"NL01TEST01";"{"Af" if v < 0 else "Bij"}";'
                f'"{abs(v)},50";"{v + 900},00"'
                for day, v in pairs(DAYS, NET)
            ][::-1],
        ),
        DAYS,
        [[abs(v) + 0.5 if (v < 0) == side else np.nan for v in NET] for side in (False, True)],
        {"target": "'Bedrag (EUR)'"},
    ),
    "a card's activity": sold(
        "Transaction Date,Post Date,Description,Type,Amount,Memo",
        lambda n, time, item, units: (
            f"{time:%m/%d/%Y},{time + DAYS.freq:%m/%d/%Y},{item} {1000 + n},Return,{units}.00,"
        ),
        "Amount",
        time="'Transaction Date'",
    ),
    "transfers with a running balance": sold(
        '"TransferWise ID",Date,Amount,Currency,"Running Balance","Card Last Four Digits"',
        lambda n, time, item, units: (
            f"CARD-{1001 + n},{time:%d-%m-%Y},{units}.00,EUR,"
            f"{SALES['units'][: n + 1].sum()}.00,4417"
        ),
        "Amount",
    ),
    "a statement in tagged lines": Case(
        lines(
            ":20:START\n:25:12345678\n:28C:1/1\n:60F:C240303EUR1000,00",
            (f":61:{d:%y%m%d%m%d}C{a},00NTRFNONREF\n:86:Sales, card" for d, a in pairs(DAYS, A)),
            ":62F:C240331EUR9000,00",
        ),
        None,
        [],
        refusal="fit no table",
    ),
    "a current account, with a spare separator": Case(
        lines(
            "Details,Posting Date,Description,Amount,Type,Balance,Check or Slip #",
            [
                f'{"DEBIT" if v < 0 else "CREDIT"},{day:%m/%d/%Y},"SHOP {v}",{v}.00,ACH,{b}.00,,'
                for day, v, b in pairs(DAYS, NET, np.cumsum(NET))
            ][::-1],
        ),
        DAYS,
        [NET, np.cumsum(NET)],
    ),
    "settlement details": sold(
        "Merchant Account,Psp Reference,Payment Method,Creation Date,TimeZone,Type,"
        "Gross Debit (GC),Gross Credit (GC),Exchange Rate,Batch Number",
        lambda n, time, item, units: (
            f"Shop,{8515131751004933 + 7919 * n},{item},{time},CET,Settled,,{units}.00,1,{time.day}"
        ),
        "'Gross Credit (GC)'",
    ),
    "payments with their fee and tax": sold(
        "id,entity,amount,currency,status,order_id,method,amount_refunded,fee,tax,created_at",
        lambda n, time, item, units: (
            f"pay_{n * 7919:X},payment,{units}.00,INR,captured,order_{n},{item},0.00,"
            f"{units * 0.02:.2f},{units * 0.004:.3f},{time}"
        ),
        "amount",
    ),
    "a bank app's transactions": sold(
        "Transaction ID,Date,Time,Type,Name,Emoji,Amount,Currency,Local amount,Money Out,Money In",
        lambda n, time, item, units: (
            f"tx_{n * 7919:x},{time:%d/%m/%Y,%T},Faster payment,{item},🍕,{units}.00,GBP,"
            f"{units}.00,,{units}.00"
        ),
        "Amount",
    ),
    "a feed under its opening balance": Case(
        lines(
            "Date,Counter Party,Reference,Type,Amount (GBP),Balance (GBP)",
            "03/03/2024,Opening Balance,,,,500.00",
            (
                f"{d:%d/%m/%Y},Shop,R{v},CARD,{v}.00,{b + 500}.00"
                for d, v, b in pairs(DAYS, NET, np.cumsum(NET))
            ),
        ),
        DAYS.insert(0, DAYS[0] - DAYS.freq),
        [[np.nan, *NET], np.cumsum([500, *NET])],
    ),
    "bookings under the account's balance": Case(
        lines(
            '"Girokonto";"DE00TEST0123"\n""\n"Kontostand vom 31.03.2024:";"1.361,16 €"\n""',
            '"Buchungsdatum";"Wertstellung";"Status";"Umsatztyp";"Betrag (€)";"Kundenreferenz"',
            [
                f'"{d:%d.%m.%y}";"{d:%d.%m.%y}";"Gebucht";"{"Ausgang" if v < 0 else "Eingang"}";'
                f'"{v:,}";"{484068123456789 + v * 7919}"'.replace(",", ".")
                for d, v in pairs(DAYS, NET)
            ][::-1],
        ),
        DAYS,
        [NET],
        {"time": "Buchungsdatum", "decimal": ",", "target": "'Betrag (€)'"},
    ),
    "a wallet's bill in Chinese": Case(
        lines(
            "微信支付账单明细\n导出时间：[2024-04-01 10:00:00]\n"
            "----------微信支付账单明细列表----------",
            "交易时间,交易类型,收/支,金额(元),当前状态,交易单号",
            (
                f"{d + 9 * HOURS.freq},商户消费,"
                f"{'支出' if v < 0 else '收入'},¥{abs(v)}.00,支付成功,"
                f"4200000000{d:%Y%m%d}{A[d.day]:010}\t"
                for d, v in pairs(DAYS, NET)
            ),
        ),
        DAYS + 9 * HOURS.freq,
        SIDES,
        {"target": "'金额(元)'"},
    ),
    "an account in Portuguese": sold(
        "Data,Valor,Identificador,Descrição",
        lambda n, time, item, units: (
            f"{time:%d/%m/%Y},{units}.00,{n * 7919:08x}-1111-4b2b,Transferência recebida - {item}"
        ),
        "Valor",
    ),
    "withdrawals and deposits, in lakhs": Case(
        lines(
            "Statement of account,,,,,,\nAccount No :,XXXXXXXX4471,,,,,\n,,,,,,",
            "Date,Narration,Chq./Ref.No.,Value Dt,Withdrawal Amt.,Deposit Amt.",
            (
                f"{d:%d/%m/%y},UPI-{v},0000{412345678 + v},{d:%d/%m/%y},{',' * (v >= 0)}"
                f'"1,{abs(v) // 1000:02},{abs(v) % 1000:03}.00"{"," * (v < 0)}'
                for d, v in pairs(DAYS, NET)
            ),
        ),
        DAYS,
        [np.add(side, 1e5) for side in SIDES],
        {"date-format": "%d/%m/%y"},
    ),
    "payments beside foreign amounts": sold(
        '"Date","Payee","Account number","Transaction type","Amount (EUR)",'
        '"Amount (Foreign Currency)","Type Foreign Currency","Exchange Rate"',
        lambda n, time, item, units: (
            f'"{time:%F}","Customer {n}","","Income","{units}.0",'
            + (f'"{units * 1.1:.2f}","USD","1.1"' if n % 9 == 0 else '"","",""')
        ),
        "'Amount (EUR)'",
    )._replace(refusal="no series name in 'Type Foreign Currency'"),
    "a statement under its summary": Case(
        lines(
            'Description,,Summary Amt.\nBeginning balance as of 03/04/2024,,"1,000.00"',
            'Total credits,,"3,000.00"\nEnding balance as of 03/31/2024,,"7,972.59"\n',
            "Date,Description,Amount,Running Bal.",
            '03/03/2024,Beginning balance as of 03/03/2024,,"1,000.00"',
            (
                f'{day:%m/%d/%Y},"SHOP DES:{v}","{v:,.2f}","{b + 1000:,.2f}"'
                for day, v, b in pairs(DAYS, NET, np.cumsum(NET))
            ),
        ),
        DAYS.insert(0, DAYS[0] - DAYS.freq),
        [[np.nan, *NET], np.cumsum([1000, *NET])],
    ),
    "bookings under one that is reserved": Case(
        lines(
            "\ufeffBokföringsdag;Belopp;Avsändare;Rubrik;Valuta;\nReserverat;-89,00;;Kortköp;SEK;",
            [f"{d:%Y/%m/%d};{v},00;1709 20 72840;Swish;SEK;" for d, v in pairs(DAYS, NET)][::-1],
        ),
        DAYS,
        [NET],
    ),
    "operations in French": sold(
        "dateOp;dateVal;label;category;amount;comment;accountNum;accountLabel;accountbalance",
        lambda n, time, item, units: (
            f'{time:%F;%F};"VIR SEPA {n}";"{item}";{units},00;;00040123456;Courant;'
            f"{SALES['units'][: n + 1].sum()}.25"
        ),
        "amount",
        time="dateOp",
    ),
    "bookings with a plus, and an interest date": Case(
        lines(
            '"IBAN/BBAN","Munt","Volgnr","Datum","Rentedatum","Bedrag","Saldo na trn"',
            (
                f'"NL00TEST0123456789","EUR","{7001 + n:018}","{day:%F}",'
                f'"{day:%F}","{v:+},00","{b:+},00"'
                for n, (day, v, b) in enumerate(pairs(DAYS, NET, np.cumsum(NET)))
            ),
        ),
        DAYS,
        [NET, np.cumsum(NET)],
    ),
    "a header of hashes, under a summary": Case(
        lines(
            "Bank S.A.;\n#Za okres:;\n04.03.2024;31.03.2024;\n\n#Waluta;#Wpływy;#Wydatki;",
            "PLN;25 751,57;-26 226,66;\n\n#Data operacji;#Opis operacji;#Rachunek;#Kwota;",
            [
                f'{day:%F};"ZAKUP PRZY UŻYCIU KARTY";"eKonto 1111";'
                f"{f'{v:_}'.replace('_', ' ')},00 PLN;"
                for day, v in pairs(DAYS, NET)
            ][::-1],
        ).encode("cp1250"),
        DAYS,
        [NET],
        {"header": "8"},
    ),
}
