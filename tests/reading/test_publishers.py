"""Made-up values, laid out as offices, weather services, markets and meters lay theirs out."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from exports import options_of

from horizonband.data.tables import tidy
from horizonband.reading.later import stored_layout
from horizonband.reading.read import read_panel

FIVE_MINUTES, HOUR = pd.Timedelta("5min"), pd.Timedelta("1h")
VALUES = np.round(np.random.default_rng(0).uniform(10, 90, 48), 1)


class Case(NamedTuple):
    """``row`` is a format or a function of the time t and the value y."""

    above: str
    row: object
    start: str
    freq: str
    flags: str = ""
    below: str = ""

    def times(self):
        return pd.date_range(self.start, periods=len(VALUES), freq=self.freq)

    def text(self):
        row = self.row if callable(self.row) else lambda t, y: self.row.format(t=t, y=y)
        return (
            self.above
            + "".join(f"{line}\n" for line in map(row, self.times(), VALUES) if line)
            + self.below
        )


def comma(y):
    return str(y).replace(".", ",")


def hour_ending(t, day):
    return f"{t - pd.Timedelta('1h'):{day}}{(t.hour - 1) % 24 + 1:02}"


def whole(above, start, freq, flags=""):
    return Case(above, lambda t, y: "", start, freq, flags)


YEARS, HOURS = range(1975, 2023), pd.date_range("2024-05-01", periods=48, freq="h")
MONTHS = pd.date_range("2019-01-01", periods=48, freq="MS")
CASES = {
    "KNMI": Case(
        "# SOURCE: an institute\n# STN  LON(east)  LAT(north)  NAME\n# 260  5.180  52.100  Town\n"
        "# T : temperature, in 0.1 degrees\n#\n# STN,YYYYMMDD,   HH,    T,    U\n\n",
        lambda t, y: f"  260,{hour_ending(t, '%Y%m%d,   ')},{y:5},   87",
        "2024-12-30 01:00",
        "h",
        "--target T",
    ),
    "USGS": Case(
        "# Data for site 01234500\n#\nagency_cd\tsite_no\tdatetime\t1_00060\t1_00060_cd\n"
        "5s\t15s\t20d\t14n\t10s\n",
        "USGS\t01234500\t{t:%F}\t{y}\tA:e",
        "2005-01-01",
        "D",
    ),
    "Statistics Canada": Case(
        '"REF_DATE","GEO","DGUID","Products","UOM","UOM_ID","SCALAR_ID","VECTOR","COORDINATE",'
        '"VALUE","STATUS","DECIMALS"\n',
        '"{t:%Y-%m}","Canada","2016A01","All","2002=100","17","0","v41","2.2","{y}","","1"',
        "2020-01",
        "MS",
    ),
    "AEMO": Case(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE\n",
        "NSW1,{t:%Y/%m/%d %T},{y},-{y},TRADE",
        "2024-08-01 00:05",
        "5min",
    ),
    "Bureau of Meteorology": Case(
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount "
        "(millimetres),Period over which rainfall was measured (days),Quality\n",
        "IDCJAC0009,066062,{t:%Y,%m,%d},{y},1,Y",
        "2019-12-10",
        "D",
    ),
    "SMHI": Case(
        "Stationsnamn;Stationsnummer;Mäthöjd\nByn;98230;2.0\n\nTidsperiod (fr.o.m);Tidsperiod "
        "(t.o.m);Höjd;Latitud\n1996-10-01 00:00:00;2024-01-01 00:00:00;43.1;59.34\n\n"
        "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:\n",
        lambda t, y: f"{t:%F;%T};{y};G" + (";;Kontrollerade data" if t.hour < 2 else ""),
        "2023-01-01",
        "h",
    ),
    "Met Office": Case(
        "Town\nLocation 1627E 407N, Lat 50.218 Lon -5.327, 87m amsl\nA * marks an estimate.\n"
        "   yyyy  mm   tmax    tmin      af     sun\n              degC    degC    days   hours\n",
        lambda t, y: (
            f"   {t.year} {t.month:3} {y:6}{'*' * (t.month == 3):1}    2.5     0    81.2#"
            + "  Provisional" * (t.year == 2024)
        ),
        "2020-09",
        "MS",
    ),
    "Green Button": Case(
        'Name,A CUSTOMER\nAddress,"1 Main St, Town"\nAccount Number,1234567\n\n'
        "TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES\n",
        "Electric usage,{t:%F,%H:%M,%H}:59,{y},kWh,$0.08,",
        "2024-06-07",
        "h",
    ),
    "Data Library": Case(
        "This file was made from the 202409 database.\nThe rate is monthly.\n\n,Mkt-RF,SMB,RF\n",
        "{t:%Y%m},   {y},  -2.42,   0.22",
        "1926-07",
        "MS",
        below="\n Annual Factors: January-December\n,Mkt-RF,SMB,RF\n  1927,  29.4,  -2.2,  3.1\n"
        "  1928,  35.3,  4.5,  3.5\n  1929,  -19.5,  -30.7,  4.7\n\nCopyright 2024\n",
    ),
    "World Bank": whole(
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-01",\n\n"Country Name",'
        f'"Country Code","Indicator Name",{",".join(map(str, YEARS))},\n'
        f'"Aruba","ABW","Rate, total",{",".join(map(str, VALUES))},\n"Chad","TCD","Rate, total",'
        + "," * 47
        + "5,\n",
        "1975",
        "YS",
    ),
    "NDBC": Case(
        "#YY  MM DD hh mm WSPD GST  PRES\n#yr  mo dy hr mn m/s  m/s  hPa\n",
        "{t:%Y %m %d %H %M} {y}  9.1 1012.2",
        "2023-12-31 00:50",
        "h",
    ),
    "BLS": Case(
        "series_id        \tyear\tperiod\t       value\tfootnote_codes\n",
        lambda t, y: (
            f"CUUR0000SA0      \t{t.year}\tM{t:%m}\t{y:12}\t"
            + f"\nCUUR0000SA0      \t{t.year}\tM13\t50.0\t" * (t.month == 12)
        ),
        "2019",
        "MS",
    ),
    "ECB": Case(
        "KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT\n",
        "EXR.Q.USD,Q,USD,{t.year}-Q{t.quarter},{y},A,4,0",
        "2010",
        "QS",
    ),
    "SMARD": Case(
        "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen;Pumpspeicher [MWh]\n",
        lambda t, y: (
            f"{t:%d.%m.%Y %H:%M};{t + 3 * FIVE_MINUTES:%d.%m.%Y %H:%M};{comma(y)};1.204,25"
        ),
        "2024-01-01",
        "15min",
    ),
    "CBS": Case(
        '"ID";"Perioden";"Omzet_1"\n',
        lambda t, y: f'"{t.year * 12 + t.month - 24000}";"{t:%YMM%m}";"   {y}"',
        "2019",
        "MS",
    ),
    "Bundesbank": Case(
        '"";BBK01.WU0004;BBK01.WU0004_FLAGS\n"";Umlaufsrendite;\nEinheit;Prozent;\n'
        "Dimension;Eins;\nStand vom;02.01.2024 13:05:11 Uhr;\n",
        lambda t, y: f"{t:%Y-%m};{comma(y)};",
        "2019",
        "MS",
        below='"";Methodik: Durchschnitte.;\n',
    ),
    "Elexon": Case(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD\n",
        lambda t, y: f"{t:%d-%b-%Y},{t.hour * 2 + t.minute // 30 + 1},{y},2{y}".upper(),
        "2024-01-01 06:00",
        "30min",
    ),
    "Open-Meteo": whole(
        json.dumps(
            {
                "latitude": 52.5,
                "hourly_units": {"time": "iso8601", "rain": "mm"},
                "hourly": {"time": list(HOURS.strftime("%FT%H:%M")), "rain": list(VALUES)},
            }
        ),
        "2024-05-01",
        "h",
    ),
    "months down, years across": whole(
        pd.DataFrame(VALUES.reshape(4, 12).T, MONTHS[:12].strftime("%B"), range(2019, 2023))
        .rename_axis("Month")
        .to_csv(),
        "2019",
        "MS",
    ),
    "Mauna Loa": Case(
        "# Monthly means.\n#\nyear,month,decimal date,average,ndays,sdev\n",
        lambda t, y: f"{t.year},{t.month},{t.year + (t.month - 0.5) / 12:.4f},{y},-1,-9.99",
        "1958-03",
        "MS",
    ),
    "JMA": Case(
        "ダウンロードした時刻：2024/03/01 10:00:00\n\n,東京,東京,東京\n"
        "年月日,平均気温(℃),平均気温(℃),平均気温(℃)\n,,品質情報,均質番号\n",
        "{t.year}/{t.month}/{t.day},{y},8,1",
        "2023-12-01",
        "D",
    ),
    "IMF": Case(
        "COUNTRY,INDICATOR,FREQUENCY,TIME_PERIOD,OBS_VALUE,SCALE\n",
        "Peru,Prices,Monthly,{t:%Y-M%m},{y},Units",
        "2019",
        "MS",
    ),
    "ERCOT": Case(
        "Hour Ending,COAST,EAST\n",
        lambda t, y: f'{hour_ending(t, "%m/%d/%Y ")}:00,{y},"1,302.5"',
        "2023-01-13 01:00",
        "h",
    ),
    "IESO": Case(
        "\\\\Hourly Demand Report,,,\n\\\\Created at 2024-01-31 08:00:12,,,\n\\\\For 2024,,,\n"
        "Date,Hour,Market Demand,Ontario Demand\n",
        lambda t, y: f"{hour_ending(t, '%F,')},{y},14482",
        "2024-01-01 01:00",
        "h",
    ),
    "NASA POWER": Case(
        "-BEGIN HEADER-\nHourly data\nDates (month/day/year): 01/01/2020 through 01/02/2020\n"
        "The value for missing data: -999\nT2M     Temperature (C)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,T2M\n",
        "{t.year},{t.month},{t.day},{t.hour},{y}",
        "2020-01-01",
        "h",
    ),
    "Météo-France": Case(
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJHH;RR1;QRR1\n",
        "01014002;VILLE;46.278167;5.669000;534;{t:%Y%m%d%H};{y};1",
        "2024-02-28",
        "h",
        "--target RR1",
    ),
    "RBA": Case(
        "F1 INTEREST RATES\nTitle,Cash Rate\nDescription,Cash rate on date\nFrequency,Daily\n"
        "Units,Per cent\n\nSource,A bank\nPublication date,04-Mar-2024\nSeries ID,FIRMMCRTD\n",
        "{t:%d-%b-%Y},{y}",
        "2023-01-02",
        "B",
    ),
    "PVGIS": Case(
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\n\n\n"
        "time,G(i),H_sun,T2m\n",
        "{t:%Y%m%d:%H%M},{y},0.0,3.4",
        "2020-01-01 00:10",
        "h",
        below="\nG(i): Irradiance (W/m2)\nT2m: 2-m air temperature\n\n\n(c) 2001-2024\n",
    ),
    "SILSO": Case(
        "",
        lambda t, y: f"{t:%Y;%m};{t.year + (t.month - 0.5) / 12:.3f};{y:6}; -1.0;   -1;1",
        "1749",
        "MS",
    ),
    "Binance": Case(
        "",
        lambda t, y: f"{t.value // 10**6},{y},91.5,{t.value // 10**6 + 59_999},1200",
        "2024-01-01",
        "min",
    ),
    "Environment Canada": Case(
        '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time","Year","Month",'
        '"Day","Max Temp (°C)","Max Temp Flag"\n',
        '"-79.40","43.67","TOWN","6158355","{t:%F}","{t:%Y}","{t:%m}","{t:%d}","{y}",""',
        "2023-12-10",
        "D",
    ),
    "GHCN": Case(
        '"STATION","NAME","DATE","PRCP","PRCP_ATTRIBUTES"\n',
        '"USW00094728","A PARK, NY US","{t:%F}","{y}",",,W,2400"',
        "2020-01-01",
        "D",
    ),
    "FluView": Case(
        "PERCENTAGE OF VISITS\nREGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,AGE 25-64\n",
        "National,X,{t:%G,%V},{y},X",
        "2021-10-04",
        "W-MON",
    ),
    "REE": Case(
        "id;name;geoid;geoname;value;datetime\n",
        lambda t, y: f"1293;Demanda real;;;{y};{t.isoformat()}",
        "2024-01-10 00:00+00:00",
        "h",
    ),
    "TEPCO": Case(
        "2024/1/1 5:40 UPDATE\n\nDATE,TIME,実績(万kW)\n",
        "{t.year}/{t.month}/{t.day},{t.hour}:00,{y}",
        "2023-01-01",
        "h",
    ),
    "Nasdaq": Case(
        "Date,Close/Last,Volume,Open\n", "{t:%m/%d/%Y},${y},5120300,$11.02", "2024-01-02", "B"
    ),
    "EIA": Case(
        "Back to Contents,Data 1: Weekly Prices\nSourcekey,EMM_EPM0\nDate,Weekly Price ($)\n",
        '"{t:%b %d, %Y}",{y}',
        "1993-04-05",
        "W-MON",
    ),
    "SSB": Case(
        '"03013: Prices, by month"\n\n"group";"month";"Index (2015=100)"\n',
        '"TOTAL All-item";"{t:%YM%m}";{y}',
        "2019",
        "MS",
    ),
    "GeoSphere": Case(
        "time,station,rr,substation\n", "{t:%FT%H:%M}+00:00,105,{y},5904", "2024-01-01", "D"
    ),
    "Climate Prediction Center": Case(
        " YR   MON  NINO1+2   ANOM   NINO3\n",
        "{t.year} {t.month:3}   {y}   -0.17   25.87",
        "1982",
        "MS",
    ),
    "CAISO": Case(
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,MARKET_RUN_ID,MW,GROUP\n",
        lambda t, y: (
            f"{t:%FT%T}-00:00,{t + HOUR:%FT%T}-00:00,{t - 8 * HOUR:%F},{(t.hour - 8) % 24 + 1},"
            f"HUB_1,DAM,{y},1"
        ),
        "2024-01-09 08:00Z",
        "h",
        "--time INTERVALSTARTTIME_GMT --target MW",
    ),
    "NYISO": Case(
        '"Time Stamp","Time Zone","Name","PTID","Integrated Load"\n',
        '"{t:%m/%d/%Y %T}","EST","EAST",61001,{y}\n"{t:%m/%d/%Y %T}","EST","WEST",61002,1{y}',
        "2024-02-05",
        "h",
    ),
    "Tides and Currents": Case(
        "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n",
        "{t:%F %H:%M},{y},0.004,0,0,0,0,v",
        "2023-08-14",
        "6min",
    ),
    "Stooq": Case(
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n",
        "ABC.US,D,{t:%Y%m%d},000000,{y},1{y},0{y},{y}5,{t.day}400,0",
        "2022-10-03",
        "B",
    ),
    "WHO": Case(
        "Date_reported,Country_code,Country,WHO_region,New_cases,New_deaths\n",
        "{t:%F},NA,Namibia,AFR,{y},1\n{t:%F},NP,Nepal,SEAR,1{y},",
        "2022-01-02",
        "W",
        "--target New_cases",
    ),
    "Energinet": Case(
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR\n",
        lambda t, y: "\n".join(
            f"{t:%F %H:%M};{t + HOUR:%F %H:%M};DK{area};{comma(area * y)}0000;3,100000"
            for area in (1, 2)
        ),
        "2023-02-01",
        "h",
        "--time HourUTC --target SpotPriceDKK",
    ),
    "Low Carbon London": Case(
        "LCLid,stdorToU,DateTime,KWH/hh (per half hour) \n",
        "MAC900001,Std,{t:%F %T}.0000000, {y} ",
        "2013-03-04",
        "30min",
    ),
    "FAOSTAT": Case(
        "Area Code,Area,Item Code,Item,Element Code,Element,Year Code,Year,Unit,Value,Flag\n",
        "9,Chad,15,Wheat,5510,Production,{t.year},{t.year},t,{y},A\n"
        "9,Chad,15,Wheat,5412,Yield,{t.year},{t.year},kg/ha,1{y},E",
        "1975",
        "YS",
    ),
    "MeteoSwiss": Case(
        "station_abbr;reference_timestamp;tre200s0;ure200s0\n",
        "ABC;{t:%d.%m.%Y %H:%M};{y};{t.minute}.5",
        "2024-03-01 20:00",
        "10min",
    ),
    "Campbell logger": Case(
        '"TOA5","Mast","CR1000","1001","CR1000.Std.32","CPU:mast.CR1","2002","Hourly"\n'
        '"TIMESTAMP","RECORD","AirTC_Avg","RH"\n"TS","RN","Deg C","%"\n"","","Avg","Smp"\n',
        lambda t, y: f'"{t:%F %T}",{24 * t.day + t.hour},{y},{y + 5:.1f}',
        "2024-06-01",
        "h",
        "--target AirTC_Avg",
    ),
    "Octopus": Case(
        "Consumption (kWh), Start, End\n",
        lambda t, y: f"{y}, {t.isoformat()}, {(t + HOUR / 2).isoformat()}",
        "2024-07-01 00:00+01:00",
        "30min",
    ),
    "FLUXNET": Case(
        "TIMESTAMP_START,TIMESTAMP_END,TA_F,TA_F_QC,NETRAD\n",
        lambda t, y: f"{t:%Y%m%d%H%M},{t + HOUR / 2:%Y%m%d%H%M},{y},0,-9999",
        "2018-06-30 12:00",
        "30min",
    ),
    "ECA&D": Case(
        "A DATASET, made on 03-02-2024\n\nFILE FORMAT (MISSING VALUE CODE = -9999):\n\n"
        "01-06 STAID: Station\n15-22 DATE : YYYYMMDD\n24-28 TG   : temperature in 0.1 degrees\n\n"
        "STAID, SOUID,    DATE,   TG, Q_TG\n",
        "    7, 30007,{t:%Y%m%d},{y:5},    0",
        "1961-01-01",
        "D",
        "--target TG",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_first_series_is_read_and_its_flags_repeat_that(tmp_path, name):
    case = CASES[name]
    (path := tmp_path / "data.txt").write_text(case.text(), encoding="utf-8")
    panel = read_panel(path, options_of(case.flags))
    first = tidy(panel.series[:1])
    assert first["ds"].tolist() == case.times().tolist()
    np.testing.assert_array_equal(first["y"], VALUES)
    assert read_panel(path, options_of(stored_layout(panel).flags())).checksum() == panel.checksum()
