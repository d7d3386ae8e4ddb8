"""Tell code pages apart by how likely each makes the file's words.

A data file has a few names, repeated, and no prose, which is too little for the usual detectors.
Each word is scored by the letter pairs of the languages that use a code page. They are counted in
Babel's names of places, languages and currencies.
"""

import math
import re
from collections import Counter
from functools import cache
from itertools import pairwise

from horizonband.imports import importing

# The languages, and a head start in nats for a code page that is common.
CODE_PAGES = {
    "cp1252": (("de", "fr", "es", "pt", "it", "sv", "da", "fi", "nl", "is", "ca"), 4.0),
    "cp1250": (("pl", "cs", "sk", "hu", "hr", "ro"), 1.5),
    "cp1251": (("ru", "uk", "bg"), 2.0),
    "cp932": (("ja",), 2.0),
    "gb18030": (("zh",), 2.0),
    "cp949": (("ko",), 1.0),
    "cp950": (("zh_Hant",), 1.0),
    "cp1254": (("tr",), 1.0),
    "cp1253": (("el",), 0.0),
    "cp1255": (("he",), 0.0),
    "cp1256": (("ar",), 0.0),
    "cp1257": (("lt", "lv", "et"), 0.0),
    "cp874": (("th",), 0.0),
    "iso8859-2": (("pl", "cs", "sk", "hu", "hr"), -1.0),
    "euc-jp": (("ja",), -1.0),
    "koi8-r": (("ru",), -1.0),
    "cp866": (("ru",), -1.0),
    "cp850": (("de", "fr", "es"), -1.0),
    "mac-roman": (("de", "fr", "es"), -1.0),
}
# Babel's names use few of the thousands of common characters. These byte ranges hold the rest.
COMMON_CHARACTERS = {
    "zh": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "zh_Hant": ("big5", b"\xa4\x40", b"\xc6\x7e"),
    "ja": ("euc-jp", b"\xa4\xa1", b"\xcf\xd3"),
    "ko": ("euc-kr", b"\xb0\xa1", b"\xc8\xfe"),
}
SYMBOLS = "°€£¥§©®µ²³½¼±×·–—‘’“”„«»…•\u00a0\u3000（）・、。，：％№"
SYMBOL, ODD = -6.0, -16.0  # nats for such a sign, and for what no text has
MOST_WORDS = 300


def likeliest_code_page(data: bytes) -> str:
    lines = dict.fromkeys(re.sub(rb"\d", b"0", data[: 2**22]).splitlines())
    sample = b"\n".join([line for line in lines if not line.isascii()][:MOST_WORDS])
    scores = {}
    for encoding, (languages, head_start) in CODE_PAGES.items():
        try:
            data.decode(encoding)
            text = sample.decode(encoding)
        except UnicodeError:
            continue
        words = [*dict.fromkeys(re.findall(r"[A-Za-z\x80-\U0010ffff]+", text))]
        words = [word[:60] for word in words if not word.isascii()][:MOST_WORDS]
        fits = (max(_score(word, language) for language in languages) for word in words)
        scores[encoding] = head_start + sum(fits)
    return max(scores, key=scores.__getitem__)


def _score(word: str, language: str) -> float:
    """The log probability of the word's characters beyond ASCII, and of those right after them."""
    letters, pairs, total = _counts(language)
    score = 0.0
    for before, letter in pairwise(f" {word} "):
        if letter in SYMBOLS:
            score += SYMBOL
            continue
        if before.isascii() and letter.isascii():
            continue
        if before.islower() and letter.isupper():
            score += ODD / 2
        elif before.isupper() and letter.isupper():
            score -= 0.5
        before, letter = (" " if before in SYMBOLS else before.lower()[0]), letter.lower()[0]
        alone = letters[letter] / total + (_is_common(letter, language)) / 5000 + math.exp(ODD)
        following = (pairs[before, letter] + 20 * alone) / (letters[before] + 20)
        # An ASCII letter is there under every reading, so only its fit with its neighbour counts.
        score += math.log(following / alone if letter.isascii() else following)
    return score


def _is_common(letter: str, language: str) -> bool:
    if language not in COMMON_CHARACTERS:
        return False
    encoding, first, last = COMMON_CHARACTERS[language]
    return first <= letter.encode(encoding, errors="ignore") <= last


@cache
def _counts(language: str) -> tuple[Counter[str], Counter[tuple[str, str]], int]:
    with importing:
        from babel import Locale

    locale = Locale.parse(language)
    cities = (zone.get("city", "") for zone in locale.time_zones.values())
    names = [*locale.territories.values(), *locale.languages.values(), *locale.currencies.values()]
    text = re.sub(r"[ -@]+", " ", " ".join([*names, *cities]).lower())
    return Counter(text), Counter(pairwise(text)), len(text)
