"""What meters, loggers and energy markets export."""

import numpy as np

from business.forms import DAYS, HOURS, MONTHS, TWO_HOURLY, A, B, Case, lines, pairs, signed


def meter(meters):
    days = [f"300,{day:%Y%m%d}," + ",".join(f"0.{v}" for v in A[:48]) + ",A,,," for day in DAYS]
    blocks = ([f"200,Q{number},E1,E1,E1,N1,M1,kWh,30,", *days] for number in range(meters))
    return Case(
        lines("100,NEM12,202406010900,A,B", *blocks, "900"), None, [], refusal="several types"
    )


CASES = {
    "one meter's records": meter(1),
    "two meters' records": meter(2),
    "a meter's number and the month's": Case(
        lines(
            "Read on,MPAN,Mth,kWh",
            (f"{m:%F},1900012345678,{m.month},{a}" for m, a in pairs(MONTHS, A)),
        ),
        MONTHS,
        [A[:36]],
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
    "consumption before its start and end": Case(
        lines(
            " Consumption (kWh), Start, End",
            (f"{a}, {t:%FT%T}+00:00, {t + HOURS.freq:%FT%T}+00:00" for t, a in pairs(HOURS, A)),
        ),
        HOURS,
        [A[:72]],
    ),
    "a grid's load, by spans of time": Case(
        lines(
            '"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"',
            (
                f'"{t:%d/%m/%Y %R} - {t + HOURS.freq:%d/%m/%Y %R}","BZN|DK1","{a}","{b}"'
                for t, a, b in pairs(HOURS, A, B)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a data logger's table": Case(
        lines(
            '"TOA5","Plant","CR1000X","12345","Std.05","CPU:main.CR1X","4321","Hourly"',
            '"TIMESTAMP","RECORD","Flow_Avg","Flow_Tot"\n"TS","RN","l/s","l"\n"","","Avg","Tot"',
            (f'"{t}",{2971 + n},{a},{b}' for n, (t, a, b) in enumerate(pairs(HOURS, A, B))),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "import and export under an account's details": Case(
        lines(
            'Name,SHOP\nAddress,"1 MAIN ST, TOWN"\nAccount Number,1234567890\nService,Service 1\n',
            "TYPE,DATE,START TIME,END TIME,IMPORT (kWh),EXPORT (kWh),NOTES",
            (f"Electric usage,{t:%F,%R,%H}:59,{a}.00,{b}.00" for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "hours counted from 1 to 24": Case(
        lines(
            "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion",
            (f"ES0021000001AB;{t:%d/%m/%Y};{t.hour + 1};{a},25;R" for t, a in pairs(HOURS, A)),
        ),
        HOURS + HOURS.freq,  # each is dated by its end
        [[a + 0.25 for a in A[:72]]],
    ),
    "a market's demand and price": Case(
        lines(
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
            (f"NSW1,{t:%Y/%m/%d %T},{a},{b},TRADE" for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a cold store's logger": Case(
        lines(
            '"Plot Title: 20451"\n"#","Date Time, GMT-04:00","Temp, °F (LGR S/N: 20451)"',
            (f"{n},{t:%m/%d/%y %I:%M:%S %p},{a}" for n, (t, a) in enumerate(pairs(HOURS, A), 1)),
        ),
        HOURS,
        [A[:72]],
    ),
    "solar energy and its total": Case(
        lines(
            "Date/Time,Energy Produced (Wh)",
            (f'{day} -0500,"{a:,}"' for day, a in pairs(DAYS, A)),
            f'Total,"{sum(A[:28]):,}"',
        ),
        DAYS,
        [A[:28]],
    ),
    "a channel's feed": Case(
        lines(
            "created_at,entry_id,field1,field2,latitude,longitude,elevation,status",
            (f"{t} UTC,{113 + n},{a},{b},,,," for n, (t, a, b) in enumerate(pairs(HOURS, A, B))),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "registers, from and until": Case(
        lines(
            "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);"
            "EAN-code;Register;Volume;Eenheid",
            (
                f"{t:%d-%m-%Y;%T};{t + HOURS.freq:%d-%m-%Y;%T};"
                f'="541448820040000000";{name};{v},000;kWh'
                for t, a, b in pairs(HOURS, A, B)
                for name, v in (("Afname", a), ("Injectie", b))
            ),
        ),
        HOURS,
        TWO_HOURLY,
        {"decimal": ","},
    ),
    "readings with their time last": Case(
        lines(
            "MPRN,Meter Serial Number,Read Value,Read Type,Read Date and End Time",
            [
                f"10305900000,000000000032272765,{v}.000000,Active {name} (kW),{t:%d-%m-%Y %R}"
                for t, a, b in pairs(HOURS, A, B)
                for name, v in (("Import", a), ("Export", b))
            ][::-1],
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "generation from one time until another": Case(
        lines(
            "\ufeffDatum von;Datum bis;Wind [MWh] Originalauflösungen;"
            "Sonne [MWh] Originalauflösungen",
            (
                f"{t:%d.%m.%Y %R};{t + HOURS.freq:%d.%m.%Y %R};{signed(a)};{signed(b)}"
                for t, a, b in pairs(HOURS, A, B)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a meter's running counts": Case(
        lines(
            "time,Import T1 kWh,Export T1 kWh",
            (
                f"{t:%F %R},{a / 1000:.3f},{b / 1000:.3f}"
                for t, a, b in pairs(HOURS, np.cumsum(A), np.cumsum(B))
            ),
        ),
        HOURS,
        np.cumsum(TWO_HOURLY, axis=1) / 1000,
    ),
    "a plant's inverters": Case(
        lines(
            "DATE_TIME,PLANT_ID,SOURCE_KEY,DC_POWER,AC_POWER",
            (
                f"{t:%d-%m-%Y %R},4135001,{key},{v * 10},{v}"
                for t, a, b in pairs(HOURS, A, B)
                for key, v in (("1BY6WEcLGh8j5v7", a), ("1IF53ai7Xc0U56Y", b))
            ),
        ),
        HOURS,
        TWO_HOURLY,
        {"target": "AC_POWER"},
    ),
}
