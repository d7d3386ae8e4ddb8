"""Dates as people write them, one cell at a time. ``times`` decides between their readings."""

import datetime
import re
import unicodedata
from functools import lru_cache

ORDERS = {"dmy": "%d{0}%m{0}%Y", "mdy": "%m{0}%d{0}%Y", "ymd": "%Y{0}%m{0}%d"}

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = [
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_WEEKDAY = r"^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|\w+tag|mittwoch)\b\.?,?\s*"
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "cet": 1,
    "cest": 2,
    "est": -5,
    "edt": -4,
    "pst": -8,
    "pdt": -7,
}
CLOCK = r"(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*([ap])?|\s*([ap]))(?:\.?m\.?)?"
_PARTS = re.compile(
    rf"(.*?\d\.?)(?:(?:t|[\s,_]+(?:at )?)({CLOCK})\s*([a-z]{{1,4}})?\s*([-+]\d\d?(?::?\d\d)?)?)?"
)


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(1[6-9]|2[01])\d\d", cell))


def looks_like_date(cell: str) -> bool:
    day, _, _ = split(cell)
    has_day = any(read_day(day, order) is not None for order in ORDERS)
    return has_day or bool(re.fullmatch(CLOCK, cell.lower()))


def split(cell: str) -> tuple[str, float, float | None]:
    """The date's text, the seconds since midnight, and the offset from UTC if there is one."""
    text = re.sub(_WEEKDAY, "", " ".join(cell.lower().split()).lstrip("'"))
    if packed := re.fullmatch(r"(\d{8})t?(\d\d)(\d\d)(\d\d)?(z?)", text):
        text = f"{packed[1]} {packed[2]}:{packed[3]}:{packed[4] or '00'}{packed[5]}"
    found = _PARTS.fullmatch(text)
    if not found or not found[2]:
        return text, 0, None
    hour, minute, second = (
        int(found[3]),
        int(found[4] or 0),
        float((found[5] or "0").replace(",", ".")),
    )
    if half := found[6] or found[7]:
        hour = hour % 12 + (12 if half == "p" else 0)
    zone, shift = found[8], found[9]
    if hour > 24 or minute > 59 or second >= 61 or (zone and zone not in _ZONES):
        return text, 0, None
    offset = _ZONES[zone] * 3600 if zone else None
    if shift:
        digits = shift[1:].replace(":", "")
        hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        offset = int(shift[0] + "1") * (int(hours) * 3600 + int(minutes) * 60)
    return found[1], hour * 3600 + minute * 60 + second, offset


@lru_cache(maxsize=2**16)
def read_day(text: str, order: str) -> int | None:
    """Days since 1970. ``order`` only matters where the text leaves it open."""
    try:
        return (_date(text, order) - datetime.date(1970, 1, 1)).days
    except (ValueError, OverflowError):
        return None


def lacks_century(text: str) -> bool:
    """True of 'Jan 24', which may as well be a day without a year."""
    return bool(re.fullmatch(r"[^\W\d]+\W*\d\d|\d\d\W*[^\W\d]+\.?", text))


def _date(text: str, order: str) -> datetime.date:
    if found := re.fullmatch(r"(\d{4})\W*[qk]([1-4])|[qk]([1-4])\W*(\d{4}|\d\d)", text):
        return datetime.date(_year(found[1] or found[4]), int(found[2] or found[3]) * 3 - 2, 1)
    if found := re.fullmatch(r"(\d{4})\W*w(\d\d?)(?:-(\d))?", text):
        return datetime.date.fromisocalendar(int(found[1]), int(found[2]), int(found[3] or 1))
    if found := re.fullmatch(r"(\d{4})(?:m(\d\d?)|(\d\d)(\d\d)?)?", text):
        return datetime.date(int(found[1]), int(found[2] or found[3] or 1), int(found[4] or 1))

    text = re.sub("[年月日년월일‐–]", " ", text)
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b", " ", text)
    numbers, words = re.findall(r"\d+", text), re.findall("[a-z]+", text)
    if len(words) > 1 or re.search(r"[^\w\s,./'-]", text) or any(len(n) == 3 for n in numbers):
        raise ValueError(text)
    if words:
        if len(numbers) == 1:
            return datetime.date(_year(numbers[0]), _month(words[0]), 1)
        day, year = numbers[::-1] if numbers and len(numbers[0]) == 4 else numbers
        return datetime.date(_year(year), _month(words[0]), int(day))
    if len(numbers) == 2:
        month, year = sorted(numbers, key=len)
        if len(year) != 4:
            raise ValueError(text)
        return datetime.date(int(year), int(month), 1)
    parts = dict(zip("ymd" if numbers and len(numbers[0]) == 4 else order, numbers, strict=True))
    return datetime.date(_year(parts["y"]), int(parts["m"]), int(parts["d"]))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 69 else 1900)


def _month(word: str) -> int:
    months = [
        i for i, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"
    ]
    (month,) = months
    return month
