"""Positions grouped by their tags, or by what they are."""

from math import fsum
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Items, Label
from pricing_core.base.limits import require_memory, require_work
from pricing_core.base.notices import Notice
from pricing_core.book.book import Book
from pricing_core.book.labels import FIELDS, labels
from pricing_core.tables.coded import coded
from pricing_core.tables.sizes import reserve_output, text_sizes

# A group's key and totals, as a model and as plain data.
_WORK_A_GROUP, _BYTES_A_GROUP = 40, 4_000

GroupBy = Annotated[
    Annotated[Items[Label], Field(max_length=10)] | None,
    Field(
        description="Names of tags, or `curve`, `currency`, `type` or `id`. Each combination that occurs is a group."
    ),
]


class Groups:
    """The groups stand in the order of their first positions. Without `group_by` there are none."""

    def __init__(self, book: Book, group_by: list[str] | None):
        for place, name in enumerate(group_by or ()):
            if name in FIELDS and name in book.positions.tags:
                raise InvalidInputError(f"`{name}` is both a field and a tag. Rename the tag.", "group_by", place)
        columns = {name: labels(book, name).tolist() for name in group_by or ()}
        combinations, self._codes = coded(list(zip(*columns.values(), strict=True)))
        require_work(_WORK_A_GROUP * len(combinations), "Group by less.", "group_by")
        require_memory(_BYTES_A_GROUP * len(combinations))
        self.keys = [dict(zip(columns, combination, strict=True)) for combination in combinations]
        self.notices = []
        if len(book) and (unknown := [name for name, column in columns.items() if not any(column)]):
            self.notices.append(Notice(code="unknown_tag", message=f"No position has the tag `{unknown[0]}`."))

    def headers(self, prefix: str) -> list[str]:
        """A distinct header for each group's column in a sheet."""
        reserve_output(int(text_sizes([label for key in self.keys for label in key.values()]).sum()))
        headers = [prefix + " / ".join(key.values()) for key in self.keys]
        if len(set(headers)) < len(headers):
            return [f"{header} ({number})" for number, header in enumerate(headers, 1)]
        return headers

    def sums(self, values: Floats | Bools) -> Floats:
        return np.bincount(self._codes, values, len(self.keys)).astype(float) if self.keys else np.empty(0)

    def totals(self, is_valued: Bools, amounts: dict[str, Floats]) -> list[dict[str, Any]]:
        """The counts and the sums of the valued positions' amounts: of the whole book first, and then of each group."""
        counts = {"valued": is_valued, "failed": ~is_valued}
        sums = {name: [int(is_counted.sum()), *self.sums(is_counted).tolist()] for name, is_counted in counts.items()}
        for name, values in amounts.items():
            valued = np.where(is_valued, values, 0)
            sums[name] = [fsum(valued.tolist()), *self.sums(valued).tolist()]
        keys: list[dict[str, Any]] = [{}, *({"key": key} for key in self.keys)]
        return [key | {name: column[place] for name, column in sums.items()} for place, key in enumerate(keys)]
