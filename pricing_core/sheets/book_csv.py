"""A valued book as CSV, one row a trade."""

import csv
import io
from datetime import date
from typing import Any

from pricing_core.book.terms import BookValuation, FailedTrade
from pricing_core.instruments.cds.standard_terms import Valuation

_FIELDS = [name for name in Valuation.model_fields if name != "risk"]
_RISK = ["cs01", "ir01", "recovery01", "jump_to_default"]
_MAX_BUCKET_COLUMNS = 100
# The last four are the full-width forms, which some spreadsheets also take for the start of a formula.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def as_text(text: object) -> str:
    """Text that a spreadsheet will not take for a formula."""
    text = str(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n")) else text


def book_as_csv(book: BookValuation, curves: list[str]) -> bytes:
    """Each bucket date has a column. Curves with more than 100 dates between them share one cell of pairs."""
    maturities: dict[str, list[date]] = {
        name: totals.risk.cs01_maturities or [] for name, totals in book.totals.by_curve.items() if totals.risk
    }
    days = sorted({day for dates in maturities.values() for day in dates})
    is_wide = len(days) <= _MAX_BUCKET_COLUMNS
    header = ["id", "curve", "currency", *_FIELDS]
    if book.totals.risk:
        header += _RISK + ([f"cs01_{day}" for day in days] if is_wide else ["cs01_buckets"])
    output = io.StringIO()
    # With all text in quotes, a semicolon in a name cannot start a cell of its own in a European spreadsheet.
    writer = csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
    csv.writer(output).writerow([*header, "error"])
    for trade, curve in zip(book.trades, curves, strict=True):
        row: list[Any] = [as_text(trade.id), as_text(curve)]
        if isinstance(trade, FailedTrade):
            writer.writerow([*row, *[""] * (len(header) - 2), as_text(trade.error.message)])
            continue
        row += [book.currency, *(getattr(trade, name) for name in _FIELDS)]
        if risk := trade.risk:
            buckets = dict(zip(maturities[curve], risk.cs01_buckets or [], strict=True))
            row += [getattr(risk, name) for name in _RISK]
            row += map(buckets.get, days) if is_wide else [" ".join(f"{day}:{cs01}" for day, cs01 in buckets.items())]
        writer.writerow([*row, ""])
    return output.getvalue().encode()
