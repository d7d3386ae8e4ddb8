"""The names of months and weekdays in other languages, from Babel."""

import re
import unicodedata
from functools import cache

from horizonband.errors import InputError
from horizonband.imports import importing

LANGUAGES = (
    *("de", "fr", "es", "it", "pt", "nl", "pl", "cs", "sk", "hu", "ro", "sv", "da", "nb", "fi"),
    *("et", "lv", "lt", "sl", "hr", "sr_Latn", "sr", "bg", "ru", "uk", "el", "tr", "id", "ms"),
    *("ca", "is", "he", "ar", "th", "hi"),
)
ENGLISH = "january february march april may june july august september october november december"
ENGLISH_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_STAND_INS = 0x20000  # rare Chinese letters
# Spellings that people use and Babel does not list.
_ALSO = {"de": {"janner": 1, "mrz": 3, "maerz": 3}, "es": {"setiembre": 9}}


def fold(text: str) -> str:
    """In lower case, without accents.

    In the scripts of India and Thailand a mark is a vowel. It becomes a letter that stands for it,
    since patterns take a mark for the end of a word.
    """

    def plain(char: str) -> str:
        if unicodedata.category(char)[0] != "M":
            return char
        return chr(_STAND_INS + ord(char)) if "\u0900" <= char <= "\u0eff" else ""

    apart = unicodedata.normalize("NFKD", text.casefold()).replace("॰", ".")
    return unicodedata.normalize("NFC", "".join(map(plain, apart)))


def month_number(word: str, language: str | None) -> int | None:
    """In the language, else in English, else in all the languages that have the word."""
    if found := (language and _month_in(word, language)) or _month_in(word, "en"):
        return found
    readings = {_month_in(word, other) for other in LANGUAGES} - {None}
    return readings.pop() if len(readings) == 1 else None


def languages_of(word: str) -> list[str]:
    """Those in which it is a month. English is tried alone first, which loads nothing."""
    return ["en"] if _month_in(word, "en") else [one for one in LANGUAGES if _month_in(word, one)]


def find_language(words: set[str]) -> str | None:
    """The language of these month names, if it is not English."""
    words = {word for word in words if languages_of(word)}
    if all(_month_in(word, "en") for word in words):
        return None
    readings = {one: [_month_in(word, one) for word in sorted(words)] for one in LANGUAGES}
    fitting = [one for one, months in readings.items() if all(months)]
    if rival := next((one for one in fitting if readings[one] != readings[fitting[0]]), None):
        raise InputError(
            "the names of the months differ between languages",
            f"Give --language {fitting[0]} or --language {rival}",
        )
    return fitting[0] if fitting else None


def is_english(word: str) -> bool:
    """Whether it is an English month or weekday, or three or more of its first letters."""
    return len(word) > 2 and f" {word}" in f" {ENGLISH} {ENGLISH_DAYS}"


def is_weekday(word: str) -> bool:
    if len(word) > 1 and f" {word}" in f" {ENGLISH_DAYS}":
        return True
    return word in _weekdays()


@cache
def _month_in(word: str, language: str) -> int | None:
    names = _months(language)
    if word in names:
        return names[word]
    begun = {month for name, month in names.items() if len(word) > 2 and name.startswith(word)}
    return begun.pop() if len(begun) == 1 else None


@cache
def _months(language: str) -> dict[str, int]:
    if language == "en":
        return {name: month for month, name in enumerate(ENGLISH.split(), 1)}
    with importing:
        from babel import Locale, UnknownLocaleError

    try:
        months = Locale.parse(language.replace("-", "_")).months
    except (UnknownLocaleError, ValueError):
        raise InputError(f"there is no language '{language}'", "Give a code such as pl") from None
    tables = [months[use][size] for use in months for size in ("wide", "abbreviated")]
    names = {_word(name): month for table in tables for month, name in table.items()}
    return names | _ALSO.get(language, {})


@cache
def _weekdays() -> set[str]:
    with importing:
        from babel import Locale

    days = [Locale.parse(language).days["format"] for language in LANGUAGES]
    sizes = ("wide", "abbreviated", "short")
    names = {fold(name) for table in days for size in sizes for name in table[size].values()}
    return {re.split(r"[\s.-]", name)[0] for name in names}


def _word(name: str) -> str:
    return re.split(r"[\s’]", fold(name))[-1].replace(".", "")
