"""The time of day in a cell, and the start of a range."""

import re

_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "mez": 1}
_ZONES |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,:]\d+)?))?|(?=\s*[ap]))"
    r"\s*(?:(?P<half>[ap])(?:\.?m\.?)?|uhr|h)?"
)
_ZONE = r"\s*(?P<zone>[a-z]{1,4})?\s*(?P<shift>[-+]\d\d?(?::?\d\d)?)?(?:\s*[a-z]{3,4})?"
_DATE_AND_CLOCK = re.compile(rf"(?P<date>.*?[\d日일]\.?)(?:t|[\s,_:-]+(?:at )?){_CLOCK}{_ZONE}")
_UNTIL = re.compile(r"\s+(?:[-–—/]|to|bis|au|al|until)\s+|\s*[–—~]\s*|(?<=\d{4})--?(?=\d\d?[./]\d)")
_TWO_ISO_DATES = re.compile(r"(\d{4}-\d\d-\d\d[^/]*|\d{8})[/_-](?:\d{4}-\d\d-\d\d.*|\d{8}|p\w+)")


def clock_seconds(cell: str) -> float | None:
    """Seconds since midnight, of a cell that is a time of day or a range of two."""
    start = re.split(r"\s*(?:[-–]|to|bis)\s*(?=\d)", cell.lower().strip(), maxsplit=1)[0]
    found = re.fullmatch(_CLOCK, start)
    return _seconds(found) if found and (found["minute"] or start.endswith(("m", "m."))) else None


def split(cell: str) -> tuple[str, float, float | None]:
    """The date's text, the seconds since midnight, and the offset from UTC if there is one."""
    text = " ".join(cell[:200].lower().split()).lstrip("'")
    text = re.sub(r"\s*[(\[][^()\[\]]*[)\]]|\*+$", "", text)  # a zone's name, a weekday, a footnote
    text = _start_of_range(text)
    if packed := re.fullmatch(r"(\d{8})[t :_]?(\d\d)(\d\d)(\d\d)?(z?)", text):
        text = f"{packed[1]} {packed[2]}:{packed[3]}:{packed[4] or '00'}{packed[5]}"
    elif hour := re.fullmatch(r"(\d{4}-\d\d-\d\d|\d{8})[t :](\d\d)(z|[-+]\d\d)?", text):
        text = f"{hour[1]} {hour[2]}:00{hour[3] or ''}"
    found = _DATE_AND_CLOCK.fullmatch(text)
    seconds = _seconds(found) if found else None
    if not found or seconds is None or (found["zone"] and found["zone"] not in _ZONES):
        return text, 0, None
    if not found["minute"] and not found["half"]:
        return text, 0, None
    offset = _ZONES[found["zone"]] * 3600 if found["zone"] else None
    if shift := found["shift"]:
        digits = shift[1:].replace(":", "")
        hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
        offset = int(shift[0] + "1") * (int(hours) * 3600 + int(minutes) * 60)
    return found["date"], seconds, offset


def _seconds(found: re.Match[str]) -> float | None:
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float(re.sub("[,:]", ".", found["second"] or "0"))
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    return None if hour > 24 or minute > 59 or second >= 61 else hour * 3600 + minute * 60 + second


def _start_of_range(text: str) -> str:
    if both := _TWO_ISO_DATES.fullmatch(text):
        return both[1]
    start, *end = _UNTIL.split(text)
    # Not "2021 - March" or "2024-03-01 - 10:00", whose parts belong together.
    if len(end) != 1 or not re.search(r"\d", start):
        return text
    if clock_seconds(end[0]) is not None:
        return start if ":" in start else f"{start} {end[0]}"
    whole = min(len(re.findall(r"\d+|[^\W\d]{3,}", part)) for part in (start, end[0])) > 1
    return start if whole and re.sub(r"\D", "", end[0]) and _has_year(start) else text


def _has_year(text: str) -> bool:
    return bool(re.search(r"\d{4}|\d+[./-]\d+[./-]\d+", text))
