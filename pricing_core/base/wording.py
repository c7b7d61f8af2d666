"""Helpers for error messages."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context


def workable_range(low: float, high: float) -> str:
    """A range such as `from 0.0243 to 0.91`, rounded inwards so that both figures do work when pasted back."""
    for digits in (4, 8, 15):
        first = Context(digits, ROUND_CEILING).create_decimal(f"{low:.15g}")
        last = Context(digits, ROUND_FLOOR).create_decimal(f"{high:.15g}")
        if first <= last:
            break
    return f"from {float(first):.{digits}g} to {float(last):.{digits}g}"


def listed(names: Sequence[str], most: int = 10) -> str:
    """The first few names in backticks, and how many others there are."""
    others = f" and {len(names) - most:,} others" if len(names) > most else ""
    return ", ".join(f"`{name}`" for name in names[:most]) + others
