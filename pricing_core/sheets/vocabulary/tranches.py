"""A tranche's attachment and detachment points, as names and headers write them."""

import re
from collections.abc import Iterator

from pricing_core.sheets.reading.headers import word_set, words

# Beside a tranche or an index, these words name tranches too.
SENIORITIES = word_set("equity eq junior senior super jr sr snr ss")
_POINT = r"[0-9]{1,3}(?:\.[0-9]{1,4})?"
_RANGE = re.compile(
    rf"(?<![0-9.])(?=({_POINT}) ?%?( ?(?:-|\u2013|_|to|/|x|;) ?| )({_POINT})"
    r"(?![0-9]|[./-][0-9]| ?(?:y|yrs?|m)\b)( ?%)?)",
    re.IGNORECASE,
)
_DATE = re.compile(r"[0-9]{1,4}([-/])[0-9]{1,2}\1[0-9]{2,4}")
_USUAL_POINTS = frozenset({0, 3, 5, 6, 7, 9, 10, 12, 15, 20, 22, 25, 30, 35, 100})


def has_attachment_points(text: str, *, needs_percent: bool = False) -> bool:
    """Whether a text holds a tranche's range, as `3-7%`, `0.03-0.07` and `Equity 0 3` do. `6 1/2%` is a coupon."""
    for lower, separator, upper, has_percent in _ranges(text):
        is_usual, is_dash = {lower, upper} <= _USUAL_POINTS, separator.strip().lower() in ("-", "\u2013", "_", "to")
        if has_percent and separator != " " and (is_usual or (is_dash and " " not in separator)):
            return True
        if not needs_percent and (lower == 0 or (is_usual and (is_dash or SENIORITIES.intersection(words(text))))):
            return True
    return False


def has_range(text: str) -> bool:
    """Whether a text holds any two ascending percentages. Beside a tranche, that makes it another one."""
    return any(_ranges(text))


def _ranges(text: str) -> Iterator[tuple[float, str, float, bool]]:
    """Yields each range's lower point in percent, its separator, its upper point, and whether % follows it."""
    for lower_text, separator, upper_text, percent in _RANGE.findall(_DATE.sub(" ", text[:200])):
        scale = 100 if "." in upper_text and float(upper_text) <= 1 and not percent else 1
        lower, upper = round(scale * float(lower_text), 6), round(scale * float(upper_text), 6)
        if lower < upper <= 100 and (lower, upper) != (0, 100):
            yield lower, separator, upper, bool(percent)
