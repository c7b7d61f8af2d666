"""The product of each row of a trade sheet. A row is a CDS if it says so, or if nothing in it speaks of a bond."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.reading.roles import role_of
from pricing_core.sheets.reading.table import Table, listed
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.layout import FACE, ROLES, STANDARD_COUPONS
from pricing_core.sheets.trades.term_headers import OTHER_CONTRACTS, subject_of
from pricing_core.sheets.vocabulary.labels import SECURITY_IDS
from pricing_core.sheets.vocabulary.products import (
    fits_plain_bond,
    names_bond,
    names_cds,
    names_fixed_income,
    names_index,
)
from pricing_core.sheets.vocabulary.term_search import speaks_of_a_hedge

_OF_A_REFERENCE_BOND = OTHER_CONTRACTS | {"reference", "underlying"}
# A CDS's row may have such a column too, but hardly one with a bond's maturity or coupon.
_USUAL_FOR_BONDS = SECURITY_IDS | word_set("bond yield ytm ytw oas price px shares issue dated principal convexity")
_COUPON_AND_MATURITY = re.compile(r"[0-9]\.[0-9]{1,4} ?%? [0-9]{1,4}(?![0-9]? ?[YyMm])|[0-9] [1357]/[248] [0-9]")
# The ISIN of a derivative starts with EZ.
_ISIN = re.compile("(?!EZ)[A-Z]{2}[0-9A-Z]{9}[0-9]")
_OF_THE_ASSET = word_set("asset investment security holding")
_OF_THE_DEAL = word_set("trade deal")


class ProductEvidence:
    """What the columns of a trade sheet say of each row's product."""

    def __init__(self, table: Table):
        self._table, self._unread = table, set(table.unused)
        self._types = [column for column in table.unused if subject_of(column.header.text) == "product"]
        self.says_bond = self._rows_where(self._types, _is_just_a_bond)
        self.says_index = self._rows_where(self._types, names_index)

    def bond_remedy(self, *, values_bonds: bool) -> str:
        """What a row that is not marked as a bond lacks to be valued as one, on a route that does or does not."""
        subjects = {subject_of(column.header.text) for column in self._table.columns}
        lacking = [name for name in ("Frequency", "Day Count") if name.lower().replace(" ", "_") not in subjects]
        if not values_bonds:
            return "Bonds are valued by `/v1/book/value-files` and `hazardline desk`."
        return f"As a bond it lacks {', '.join(['`Bond` in a column Type', *(f'a {name}' for name in lacking)])}."

    def rule_out_bonds(
        self,
        faults: Faults,
        *,
        is_cds: Bools,
        side: Column | None,
        maturities: Field[Any],
        coupons: Field[float],
        remedy: str,
    ) -> Bools:
        """Fails each row that states no product and speaks of a bond. Returns those with a bond's terms.

        `is_cds` has the rows that are known to be CDS by their name.
        """
        unstated = self._table.is_live & ~(self.says_bond | is_cds | self._says_cds(side))
        is_off_roll = maturities.column.where([not _is_roll_date(maturity) for maturity in maturities.values("5Y")])
        has_odd_coupon = coupons.column.where([coupon not in STANDARD_COUPONS for coupon in coupons.values(0.01)])
        # No bond's coupon is written in basis points.
        has_bond_coupon = has_odd_coupon & (coupons.units != {"bp"}) & ("coupon" in coupons.column.header.words)
        cause = f"so the row is no CDS. {remedy} If it is a CDS, write `CDS` in a column Type."
        if unstated.any():
            for column, rows in self._marks_of_bonds(has_odd_coupon):
                faults.add_at(rows & unstated, column, f"speaks of a bond, {cause}")
            for is_like_a_bond, what in (
                (is_off_roll, "maturities off the roll dates"),
                (has_bond_coupon, "the coupons"),
            ):
                for column, rows in self._signs_of_bonds(unstated & is_like_a_bond):
                    faults.add_at(rows & unstated, column, f"and {what} speak of bonds, {cause}")
        return np.asarray(unstated & (is_off_roll | (has_bond_coupon & ("percent" in coupons.units))))

    def _says_cds(self, side: Column | None) -> Bools:
        rows = self._rows_where(self._types, lambda cell: names_cds(cell) or names_index(cell) or "single" in cell)
        if side is None:
            return rows
        if "protection" in side.header.words:
            return rows | side.filled
        return rows | self._rows_where([side], lambda cell: "protection" in cell or "prot" in cell)

    def _marks_of_bonds(self, has_odd_coupon: Bools) -> Iterator[tuple[Column, Bools]]:
        """The columns that rule out a CDS, each with the rows in which it does."""
        columns = self._columns_of_the_contract()
        has_identifier = np.zeros(has_odd_coupon.size, bool)
        for column in columns:
            header = column.header
            # As the type of a trade, Fixed Income is a line of business.
            is_class = column in self._types or (column in self._unread and header.words & _OF_THE_ASSET)
            if is_class and header.words.isdisjoint(_OF_THE_DEAL):
                yield column, self._rows_where([column], names_fixed_income)
            if role_of(header, ROLES) is FACE:
                yield column, column.filled
            if _holds_security_ids(column):
                has_identifier |= column.filled
        for column in columns:
            if column.header.words & {"price", "px"}:
                yield column, column.filled & has_identifier & (has_odd_coupon | ("clean" in column.header.words))

    def _signs_of_bonds(self, is_like_a_bond: Bools) -> Iterator[tuple[Column, Bools]]:
        """The columns that are usual for bonds, where a row that fills one has a term that `is_like_a_bond`."""
        for column in self._columns_of_the_contract() if is_like_a_bond.any() else ():
            if column.header.words & _USUAL_FOR_BONDS or _holds_security_ids(column):
                rows = column.filled
            elif subject_of(column.header.text) == "security":
                rows = column.where([_is_name_of_a_bond(shown(cell)) for cell in column.cells])
            elif column in self._unread and not any(map(is_number, column.samples[:5])):
                is_type = column in self._types and column.header.words.isdisjoint(_OF_THE_DEAL)
                rows = self._rows_where([column], fits_plain_bond if is_type else _is_just_a_bond) & column.filled
            else:
                continue
            if (rows & is_like_a_bond).any():
                yield column, rows

    def _columns_of_the_contract(self) -> list[Column]:
        return [column for column in self._table.columns if column.header.words.isdisjoint(_OF_A_REFERENCE_BOND)]

    def _rows_where(self, columns: list[Column], test: Callable[[Sequence[str]], bool]) -> Bools:
        """The rows in which the words of a cell of any of these columns pass the test."""
        rows = np.zeros(self._table.is_live.size, bool)
        for column in columns:
            checkpoint()
            rows |= column.where([test(words(shown(cell))) for cell in column.cells])
        return rows


def product_assumed(table: Table, rows: Bools) -> list[Notice]:
    """The warning for rows that were valued as CDS although their terms may be a bond's."""
    if not rows.any():
        return []
    message = (
        "These rows state no product and were valued as CDS, although their maturity or coupon is no standard one: "
        f"{listed(table.row_numbers[rows].tolist())}. Write CDS or Bond in a column Type."
    )
    return [Notice(code="product_assumed", message=message)]


def _holds_security_ids(column: Column) -> bool:
    """Whether a column identifies securities, by its header or by cells that are ISINs."""
    if column.header.words & SECURITY_IDS or column.header.words >= {"bond", "id"}:
        return True
    return any(_ISIN.fullmatch(shown(cell)) for cell in column.samples[:20])


def _is_name_of_a_bond(text: str) -> bool:
    """Whether a text is like `ALDER 4.85 05/15/33` or `ALDER Senior Notes`, and unlike `ALDER CDS 1.00 2031`."""
    text_words = words(text)
    if names_cds(text_words) or speaks_of_a_hedge(text_words):
        return False
    return names_bond(text_words) or _COUPON_AND_MATURITY.search(text[:200]) is not None


def _is_just_a_bond(cell_words: Sequence[str]) -> bool:
    """Whether a cell says no more than `Corporate Bond` does."""
    return names_bond(cell_words) and fits_plain_bond(cell_words)


def _is_roll_date(maturity: str | date) -> bool:
    """Whether a maturity is a tenor, a quarter's 20th, or the Monday to which that moves from a weekend."""
    if isinstance(maturity, str):
        return True
    return maturity.month % 3 == 0 and (maturity.day == 20 or (maturity.day in (21, 22) and maturity.weekday() == 0))
