"""What monitors, load tests and logs of machines export."""

import json

import pandas as pd

from business.forms import (
    BOTH,
    DAYS,
    HOURS,
    TWO_DAILY,
    TWO_HOURLY,
    A,
    B,
    Case,
    lines,
    pairs,
    sold,
)

CASES = {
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
    "system activity": Case(
        lines(
            "# hostname;interval;timestamp;CPU;%user;%idle",
            (f"web;3600;{t:%F %T} UTC;-1;{a}.00;{b}.00" for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        [*TWO_HOURLY, [-1] * 72],
    ),
    "a load test's log": sold(
        "timeStamp,elapsed,label,responseCode,threadName,success",
        lambda n, time, item, units: (
            f"{time.timestamp() * 1000:.0f},{units},{item},200,T 1-{n % 3},true"
        ),
        "elapsed",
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
    "a host's counters under two headers": Case(
        lines(
            '"Dstat 0.7.2 CSV output"\n"Host:","web",,,,"User:","root"',
            '"Cmdline:","dstat -Tn",,,,"Date:","13 May 2024 00:00:00 UTC"\n',
            '"epoch","net/total",\n"epoch","recv","send"',
            (f"{t.timestamp() + 0.892:.3f},{a}.0,{b}.0" for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS + pd.Timedelta("1s"),
        TWO_HOURLY,
    ),
    "metrics with a list of times and one of values": Case(
        json.dumps(
            {
                "MetricDataResults": [
                    {
                        "Id": name,
                        "Label": name,
                        "Timestamps": [f"{t:%FT%T}Z" for t in HOURS[::-1]],
                        "Values": y[:72][::-1],
                        "StatusCode": "Complete",
                    }
                    for name, y in (("calls", A), ("errors", B))
                ],
                "Messages": [],
            }
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a monitor's history, all in strings": Case(
        json.dumps(
            {
                "jsonrpc": "2.0",
                "result": [
                    {
                        "itemid": item,
                        "clock": f"{t.timestamp():.0f}",
                        "value": str(v),
                        "ns": f"{v * 523007 % 10**9}",
                    }
                    for item, y in (("23296", A), ("23301", B))
                    for t, v in pairs(HOURS, y)
                ],
                "id": 1,
            }
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "lists of points with their scope": Case(
        json.dumps(
            {
                "status": "ok",
                "series": [
                    {
                        "metric": "cpu",
                        "scope": f"host:{name}",
                        "tag_set": [f"host:{name}"],
                        "unit": [{"name": "percent"}, None],
                        "interval": 3600,
                        "length": 72,
                        "pointlist": [[t.timestamp() * 1000, v] for t, v in pairs(HOURS, y)],
                    }
                    for name, y in (("web", A), ("db", B))
                ],
                "from_date": 1715558400000,
            }
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "snapshots in sections": Case(
        lines(
            "AAA,host,web\nAAA,interval,3600\nCPU_ALL,CPU Total web,User%,Sys%\nNET,Net,read,write",
            (
                f"ZZZZ,T{n:04},{t:%T,%d-%b-%Y}\nCPU_ALL,T{n:04},{a % 90},3\nNET,T{n:04},{a},{b}"
                for n, (t, a, b) in enumerate(pairs(HOURS, A, B), 1)
            ),
        ),
        None,
        [],
        refusal="several types",
    ),
    "buckets of a search index": Case(
        json.dumps(
            {
                "took": 3,
                "hits": {"total": {"value": 9}, "hits": []},
                "aggregations": {
                    "by_day": {
                        "buckets": [
                            {
                                "key_as_string": f"{day:%F}",
                                "key": int(day.timestamp() * 1000),
                                "doc_count": a,
                                "sales": {"value": b},
                            }
                            for day, a, b in pairs(DAYS, A, B)
                        ]
                    }
                },
            }
        ),
        DAYS,
        TWO_DAILY,
    ),
    "a sensor's values, shown and raw": Case(
        lines(
            '"Date Time","Date Time(RAW)","Traffic","Traffic(RAW)"',
            (
                f'"{t:%m/%d/%Y %I:%M:%S %p} - {t + HOURS.freq:%I:%M:%S %p}",'
                f'"{45425 + n / 24:.10f}","{a:,} kbit/s","{a}.0000"'
                for n, (t, a) in enumerate(pairs(HOURS, A))
            ),
            '"Sums (of 72 values)","","",""\n"Averages (of 72 values)","","987 kbit/s","987.0000"',
        ),
        HOURS,
        [A[:72]] * 2,
    ),
    "a graphics card's log": Case(
        lines(
            "timestamp, name, memory.used [MiB], power.draw [W]",
            (f"{t:%Y/%m/%d %T}.012, H100, {a} MiB, {b}.00 W" for t, a, b in pairs(HOURS, A, B)),
        ),
        HOURS,
        TWO_HOURLY,
        {"target": "'power.draw [W]'"},
    ),
    "a stream of metrics": Case(
        lines(
            "metric_name,timestamp,metric_value,check,method,status,url",
            (
                f"{name},{t.timestamp():.0f},{v}.000000,,{request}"
                for t, a, b in pairs(HOURS, A, B)
                for name, v, request in (("duration", a, "GET,200,/"), ("vus", b, ",,"))
            ),
        ),
        HOURS,
        TWO_HOURLY,
        {"target": "metric_value"},
    ),
    "rows under their labels": Case(
        json.dumps(
            {
                "labels": ["time", "user", "system"],
                "data": [[int(t.timestamp()), a, b] for t, a, b in pairs(HOURS, A, B)][::-1],
            }
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "counts with their span": Case(
        lines(
            'count,"_time","_span","_spandays"',
            (f'{a},"{day:%FT%T}.000+0000",86400,1' for day, a in pairs(DAYS, A)),
        ),
        DAYS,
        [A[:28], [86400] * 28, [1] * 28],
    ),
    "a web server's log": sold(
        "#Software: Web Server 10.0\n#Version: 1.0\n#Date: 2024-03-04 00:00:00\n"
        "#Fields: date time s-ip cs-method cs-uri-stem s-port sc-status sc-bytes",
        lambda n, time, item, units: f"{time} 10.0.0.1 GET /{item} 443 200 {units}",
        "'column 8'",
    ),
    "buckets between two Unix times": Case(
        json.dumps(
            [
                {
                    "beginTimeSeconds": (at := int(t.timestamp())),
                    "sent": a,
                    "endTimeSeconds": at + 3600,
                }
                for t, a in pairs(HOURS, A)
            ]
        ),
        HOURS,
        [A[:72]],
    ),
    "a load test's history": Case(
        lines(
            "Timestamp,User Count,Type,Name,Requests/s,50%,95%",
            (
                f"{t.timestamp():.0f},{10 + a % 5},{name},{v},N/A,{v % 90}"
                for t, a, b in pairs(HOURS, A, B)
                for name, v in (("GET,/a", a), ("GET,/b", b), (",Aggregated", a + b))
            ),
        ),
        HOURS,
        [*TWO_HOURLY, BOTH[:72]],
        {"target": "Requests/s"},
    ),
    "metrics two lists deep": Case(
        json.dumps(
            {
                "interval": "PT1H",
                "value": [
                    {
                        "name": {"value": name},
                        "unit": "Count",
                        "timeseries": [
                            {
                                "metadatavalues": [],
                                "data": [
                                    {"timeStamp": f"{t:%FT%TZ}", "total": v}
                                    for t, v in pairs(HOURS, y)
                                ],
                            }
                        ],
                    }
                    for name, y in (("Requests", A), ("Errors", B))
                ],
            }
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "a line's speed": Case(
        lines(
            "Server ID,Sponsor,Timestamp,Ping,Download,Share,IP Address",
            (
                f'{(11547, 24500, 5029)[a % 3]},"Host {"ABC"[a % 3]}, Inc.",'
                f"{t:%FT%T}.290577Z,{a},{b},,192.0.2.17"
                for t, a, b in pairs(HOURS, A, B)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "statistics in no order": Case(
        json.dumps(
            {
                "Label": "Requests",
                "Datapoints": [
                    {"Timestamp": f"{HOURS[at]:%FT%T}Z", "Sum": A[at], "Unit": "Count"}
                    for at in (n * 35 % 72 for n in range(72))
                ],
            }
        ),
        HOURS,
        [A[:72]],
    ),
}
