"""Reports of advertising, web analytics and cloud costs."""

import json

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
)

CASES = {
    "cloud costs under their total": Case(
        lines(
            '"Service","Compute($)","Storage($)"',
            f'"Service total","{sum(A[:28])}","{sum(B[:28])}"',
            (f'"{day:%F}","{a}","{b}"' for day, a, b in pairs(DAYS, A, B)),
        ),
        DAYS,
        TWO_DAILY,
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
    "search interest": Case(
        lines(
            "Category: All categories\n\nDay,tea: (Worldwide),coffee: (Worldwide)",
            (f"{day:%F},{a},{b}" for day, a, b in pairs(DAYS, A, B)),
        ),
        DAYS,
        TWO_DAILY,
    ),
    "adverts under their unnamed total": Case(
        lines(
            "Reporting starts,Reporting ends,Campaign name,Campaign ID,Amount spent (USD)",
            f",,,,{sum(BOTH[:28])}.00",
            (
                f'{day:%F},{day:%F},{name},{code},"{v:,.2f}"'
                for day, a, b in list(pairs(DAYS, A, B))[::-1]
                for name, code, v in (("Spring", 52708443249234, a), ("Brand", 52708443249301, b))
            ),
        ),
        DAYS,
        TWO_DAILY,
        {"time": "'Reporting starts'"},
    ),
    "installs in UTF-16": Case(
        lines(
            "Date,Package Name,Daily Device Installs,Daily Device Uninstalls",
            (f"{day:%F},com.example.app,{a},{b}" for day, a, b in pairs(DAYS, A, B)),
        ).encode("utf-16"),
        DAYS,
        TWO_DAILY,
    ),
    "metered usage": Case(
        lines(
            "date,product,sku,quantity,unit_type,applied_cost_per_quantity,net_amount,organization",
            (
                f"{day:%F},actions,{name},{v},minutes,0.008,{v * 0.008:.3f},acme"
                for day, a, b in pairs(DAYS, A, B)
                for name, v in (("linux", a), ("windows", b))
            ),
        ),
        DAYS,
        TWO_DAILY,
        {"target": "quantity"},
    ),
    "clicks and their rate, newest first": Case(
        lines("Date,Clicks,CTR", [f"{d:%F},{a},{b / 100}%" for d, a, b in pairs(DAYS, A, B)][::-1]),
        DAYS,
        [A[:28], [b / 100 for b in B[:28]]],
    ),
    "rows of dimensions and metrics": Case(
        json.dumps(
            {
                "dimensionHeaders": [{"name": "date"}],
                "metricHeaders": [{"name": name} for name in ("sessions", "users", "views")],
                "rows": [
                    {
                        "dimensionValues": [{"value": f"{d:%Y%m%d}"}],
                        "metricValues": [{"value": str(v)} for v in values],
                    }
                    for d, *values in pairs(DAYS, A, B, BOTH)
                ],
                "rowCount": 28,
            }
        ),
        DAYS,
        [*TWO_DAILY, BOTH[:28]],
    ),
    "views by video": Case(
        lines(
            "Date,Content,Views",
            (
                f"{day:%F},{name},{v}"
                for name, y in (("-4bc123xY_z", A), ("8e5", B))
                for day, v in pairs(DAYS, y)
            ),
        ),
        DAYS,
        TWO_DAILY,
    ),
    "a cloud's line items": Case(
        lines(
            "identity/LineItemId,identity/TimeInterval,bill/PayerAccountId,"
            "bill/BillingPeriodStartDate,lineItem/UsageStartDate,lineItem/UsageEndDate,"
            "lineItem/ProductCode,lineItem/UnblendedCost",
            (
                f"e6fc{name},{t:%FT%TZ}/{t + HOURS.freq:%FT%TZ},123456789012,2024-05-01T00:00:00Z,"
                f"{t:%FT%TZ},{t + HOURS.freq:%FT%TZ},{name},{v}"
                for name, y in (("Compute", A), ("Storage", B))
                for t, v in pairs(HOURS, y)
            ),
        ),
        HOURS,
        TWO_HOURLY,
    ),
    "downloads inside their range": Case(
        json.dumps(
            {
                "start": "2024-03-04",
                "end": "2024-03-31",
                "package": "kit",
                "downloads": [{"downloads": a, "day": f"{day:%F}"} for day, a in pairs(DAYS, A)],
            }
        ),
        DAYS,
        [A[:28]],
    ),
    "a page's insights": Case(
        json.dumps(
            {
                "data": [
                    {
                        "name": name,
                        "period": "day",
                        "values": [
                            {"value": v, "end_time": f"{d:%F}T07:00:00+0000"}
                            for d, v in pairs(DAYS, y)
                        ],
                        "id": f"1784/insights/{name}/day",
                    }
                    for name, y in (("reach", A), ("views", B))
                ]
            }
        ),
        DAYS + 7 * HOURS.freq,
        TWO_DAILY,
    ),
    "groups in a GraphQL answer": Case(
        json.dumps(
            {
                "data": {
                    "viewer": {
                        "zones": [
                            {
                                "httpRequests1dGroups": [
                                    {
                                        "dimensions": {"date": f"{d:%F}"},
                                        "sum": {"requests": a, "bytes": b},
                                    }
                                    for d, a, b in pairs(DAYS, A, B)
                                ]
                            }
                        ]
                    }
                },
                "errors": None,
            }
        ),
        DAYS,
        TWO_DAILY,
    ),
    "costs in rows, under typed columns": Case(
        json.dumps(
            {
                "properties": {
                    "nextLink": None,
                    "columns": [
                        {"name": name, "type": "Number"}
                        for name in ("PreTaxCost", "UsageDate", "ResourceGroup", "Currency")
                    ],
                    "rows": [
                        [v, int(f"{day:%Y%m%d}"), name, "USD"]
                        for day, a, b in pairs(DAYS, A, B)
                        for name, v in (("web", a), ("db", b))
                    ],
                }
            }
        ),
        DAYS,
        TWO_DAILY,
    ),
}
