"""What each position is called and tagged, for grouping and for the first columns of a table."""

import numpy as np

from pricing_core.base.arrays import Numbers
from pricing_core.book.book import Book
from pricing_core.market.built import BuiltMarket
from pricing_core.tables.columns import Column, Table, always, objects

FIELDS = "currency", "curve", "type", "id"
_MOST_TAG_COLUMNS = 50


def labels(book: Book, name: str) -> Numbers:
    """One of the `FIELDS` or a tag of each position; empty where it has none. `curve` is an index or issuer too."""
    if name == "currency":
        return book.currency_codes()
    if name == "curve":
        return objects([*(key.name for key in book.market.keys), ""])[book.curves]
    if name == "type":
        types = np.full(len(book), "", object)
        for kind, terms in book.positions.terms.items():
            types[terms.rows] = kind
        types[list(book.positions.failures)] = ""
        return types
    if name == "id":
        return objects(list(map(str, book.positions.ids.tolist())))
    return _tag_values(book, name)


def _tag_values(book: Book, tag: str) -> Numbers:
    return objects(list(book.positions.tags.get(tag, [""] * len(book))))


def text_column(header: str, texts: Numbers) -> Column:
    """A column in which an empty text is no value."""
    return Column(header, texts, texts != "")


def name_columns(book: Book, later: BuiltMarket | None = None) -> Table:
    return [always("id", book.positions.ids), text_column("currency", book.currency_codes(later))]


def description_columns(book: Book) -> Table:
    """What a row of a sheet needs to stand alone, and what its JSON leaves to the request."""
    tags = list(book.positions.tags)[:_MOST_TAG_COLUMNS]
    table = [text_column(name, labels(book, name)) for name in ("type", "curve")]
    return table + [text_column(f"tag_{tag}", _tag_values(book, tag)) for tag in tags]
