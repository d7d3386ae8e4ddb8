"""Read a file as a user would who takes the reader at its word."""

import re

from exports import options_of

from horizonband import InputError
from horizonband.reading.read import read_panel

_VALUE = r"""'[^']*'|[^\s,;)']*[^\s,;).']|[.,](?= or |$|\.$)"""
_PROSE = {"with", "to", "and", "or", "for", "can"}


def ways_in(message, answers):
    """Each run of flags is one way. A flag that comes without a value takes the user's answer."""
    ways = []
    for run in re.finditer(rf"(?:--[a-z-]+(?: (?!--)(?:{_VALUE}))? ?(?:with |, and )?)+", message):
        flags = []
        for flag, value in re.findall(rf"--([a-z-]+)(?: (?!--)({_VALUE}))?", run[0]):
            is_open = not value or value in _PROSE or (value in ".," and flag != "decimal")
            flags.append(f"--{flag} {answers.get(flag) if is_open else value}")
        # Of two orders for an ambiguous date, the user knows which is right.
        orders = {flag.split()[1] for flag in flags if flag.startswith("--date-format")}
        is_wrong = "date-format" in answers and orders - {answers["date-format"]}
        if not is_wrong and not any(flag.endswith(" None") for flag in flags):
            ways.append(" ".join(flags))
    return ways


def outcomes(path, answers, flags="", depth=4):
    """The panel that each chain of advice ends in, by its flags. A dead end gives its message."""
    try:
        return {flags: read_panel(path, options_of(flags))}
    except InputError as error:
        message = str(error)
    ways = [way for way in ways_in(message, answers) if way not in flags] if depth else []
    found = {}
    for way in ways:
        found |= outcomes(path, answers, f"{flags} {way}".strip(), depth - 1)
    return found or {flags: message}
