"""The forms of time, in the order in which the finder tries them."""

from horizonband.errors import InputError, listing
from horizonband.reading.times import counts, epochs, pattern, serials, written, years
from horizonband.reading.times.base import Form

FORMS: list[Form] = [
    years.Years(),
    serials.Serials(),
    pattern.Pattern(),
    epochs.Epochs(),
    written.Written(),
    counts.Counts(),
]


def form_named(name: str) -> Form:
    if "%" in name or name in ("ISO8601", "mixed"):  # the last two are pandas'
        return pattern.Pattern()
    for form in FORMS:
        if name in form.names:
            return form
    known = [one for form in FORMS for one in form.names]
    raise InputError(
        f"--date-format '{name}' is no format",
        "Give a pattern such as %d/%m/%Y, or one of " + listing(known, len(known)),
    )
