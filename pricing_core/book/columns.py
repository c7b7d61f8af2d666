"""The columns of a mixed book's table: what each position is, and the figures of all kinds merged."""

from collections.abc import Sequence

import numpy as np

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.book.groups import labels, tag_values
from pricing_core.book.holdings import Book
from pricing_core.tables.columns import Column, Lists, Table, always, objects

_MOST_TAGS = 50


def _texts(header: str, texts: list[str]) -> Column:
    """An empty text is no value."""
    values = objects(texts)
    return Column(header, values, values != "")


def names_of(book: Book) -> Table:
    ids = objects([position.id for position in book.positions])
    return [always("id", ids), _texts("currency", labels(book, "currency"))]


def descriptions_of(book: Book) -> Table:
    table = [_texts(name, labels(book, name)) for name in ("type", "curve")]
    tags = list(dict.fromkeys(tag for position in book.positions for tag in position.tags or ()))
    return table + [_texts(f"tag_{tag}", tag_values(book, tag)) for tag in tags[:_MOST_TAGS]]


def merged(name: str, parts: Sequence[tuple[Ints, Numbers]], is_valued: Bools, group: str = "") -> Column:
    """One column of each kind's figures at its rows. A row of a matrix becomes a list, and NaN is no value."""
    counts = np.zeros(is_valued.size, np.int64)
    found = []
    for rows, values in parts:
        grid = values.reshape(rows.size, -1)
        is_there = ~np.isnan(grid) & is_valued[rows, None]
        counts[rows] = is_there.sum(axis=1)
        # Adding zero clears the sign of -0.0.
        found.append(grid[is_there] + 0.0 if grid.dtype.kind == "f" else grid[is_there])
    owners = np.concatenate([rows.repeat(counts[rows]) for rows, _ in parts])
    cells = np.concatenate(found)[owners.argsort(kind="stable")]
    if parts[0][1].ndim == 2:
        return Column(name, Lists.of(cells, counts), counts > 0, group)
    column = np.zeros(is_valued.size, cells.dtype)
    column[counts > 0] = cells
    return Column(name, column, counts > 0, group)
