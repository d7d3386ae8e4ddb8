"""Column names that say what a column is, most telling first."""

import re

DATE = ("ds", "date", "datetime", "timestamp", "datum", "fecha", "data", "zeit")
TIME = (*DATE, "time", "t", "period", "step", "index", "day", "week", "month", "quarter", "year")
CLOCK = ("time", "hour", "uhrzeit", "zeit", "heure", "hora")
ID = ("uniqueid", "seriesid", "seriesname", "itemid", "series", "id", "sku", "item", "product")
LABEL = (*ID, "productid", "store", "storeid", "shop", "name", "sensor", "meter", "station")
TARGET = ("y", "target", "value")
KNOWN = {*TIME, *LABEL, *TARGET}


def plain(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())
