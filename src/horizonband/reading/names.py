"""Column names that say what a column is, most telling first."""

import re
import unicodedata
from collections.abc import Iterable


def _each(words: str) -> tuple[str, ...]:
    return tuple(words.split())


SURELY_DATE = ("ds", "date", "datetime", "timestamp", "datum", "yyyymmdd", "yyyymm")
DATE = SURELY_DATE + _each("fecha data zeit dato zeitpunkt zeitstempel дата 日付 日期")
COUNT = ("t", "step", "index")
PERIOD = _each("period periode periodo timeperiod zeitraum interval season okres")
YEAR = _each("year yr yyyy yy jahr annee an ano anno jaar rok ar aar vuosi ev yil yıl год 年 년 fy")
HALF = ("half", "halfyear", "semester", "semestre", "halbjahr")
QUARTER = _each("quarter qtr q quartal trimestre kwartaal kwartał kvartal квартал")
MONTH = _each(
    "month mon mo mm mth monat mois mes mese maand miesiac mesic manad maned kuukausi kk "
    "honap ay месяц 月 월"
)
WEEK = _each(
    "week wk ww woche kw kalenderwoche semaine semana settimana tydzien tyden vecka uge uke "
    "viikko неделя 週 周 epiweek"
)
DAY = _each("day dy dd tag jour dia giorno dag dzien den paiva pv nap gun день 日 일 dayofmonth")
DAY_OF_YEAR = ("doy", "dayofyear", "yday", "julian", "julianday", "jday")
HOUR = _each("hour hr hh he hourending stunde heure hora ora uur godzina hodina timme час 時 时")
MINUTE = _each("minute min mn mi minuto minuut minuta 分")
SECOND = ("second", "sec", "ss", "sekunde", "seconde", "segundo", "秒")
CLOCK = _each("time hour uhrzeit zeit heure hora ora tijd tid czas hhmm")
START = _each("start begin beginn from von open debut desde van")
CALENDAR = (*DAY, *WEEK, *MONTH, *QUARTER, *YEAR, *DAY_OF_YEAR, *HALF)
TIME = (*DATE, "time", *COUNT, *PERIOD, *CALENDAR)

ID = _each("uniqueid seriesid seriesname itemid series id sku item product")
LABEL = (*ID, "productid", "store", "storeid", "shop", "name", "sensor", "meter", "station")
ARTICLE = ("item", "product", "sku", "article", "artikel")
PLACE = ("lat", "latitude", "lon", "long", "lng", "longitude", "elevation")
TARGET = ("y", "target", "value", "obsvalue")
VALUE = ("wert", "valeur", "valor", "valore", "waarde")  # in a long table
KNOWN = {*TIME, *LABEL, *TARGET}


def plain(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return "".join(words(name))


def folded(name: str) -> str:
    """A user's own name for something, whatever its case, its width or a final full stop."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(". ")


def words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced.casefold()))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare))


def called(columns: Iterable[str], known: Iterable[str]) -> list[str]:
    """The columns with one of these names, in the order of the names."""
    by_name: dict[str, list[str]] = {}
    for column in columns:
        by_name.setdefault(plain(column), []).append(column)
    return [column for name in dict.fromkeys(known) for column in by_name.get(name, [])]


def mentions(name: str, known: Iterable[str]) -> bool:
    """Whether the name is one of these, or has one as a word. A short word alone says little."""
    own = {plain(name), plain(re.sub(r"[(\[].*", "", name))}
    return bool((own | {word for word in words(name) if len(word) > 2}) & set(known))


def is_code(name: str) -> bool:
    return plain(name) in ID or bool({"id", "sku", "code", "nr", "no"} & set(words(name)[-1:]))
