"""The coupons of a trade sheet."""

from pricing_core.base.fields import MAX_SPREAD
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.options import SheetOptions, Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.figures import no_unit
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.layout import STANDARD_COUPONS

# A coupon beyond these is in the unit of another product: 100 read as percent, or 5.25 as basis points.
_LARGEST_BARE_COUPON, _SMALLEST_BARE_BOND_COUPON = 0.3, 0.0025


def coupons_in(table: Table, column: Column, options: SheetOptions, mark: str | None) -> Field[float]:
    """The column's coupons as decimals, in the unit that a cell, the header or the option states."""
    is_strata = any(other.header.text.lower() == "strata trade type" for other in table.columns)
    bare: Unit | None = column.header.unit or options.coupon_unit or ("percent" if is_strata else None)
    # A plain Spread or Rate could be the market's level, and a coupon is a standard one.
    is_stand_in = (
        column.header.words <= {"spread", "rate", "premium", "cds"} and len(column.header.words - {"cds"}) == 1
    )

    def coupon(cell: Cell) -> float:
        number = parse_rate(cell, mark)
        if (unit := number.unit or bare) is None:
            raise no_unit("coupon_unit")
        if not 0 <= (value := number.as_decimal(unit)) <= MAX_SPREAD:
            raise CellError(f"reads as {value:.2%} a year, outside 0 to 500%. Check its sign and `coupon_unit`.")
        if 0 < value < 1e-5:
            raise CellError("reads as less than 0.1 bp. Check `coupon_unit`.")
        if is_stand_in and value not in STANDARD_COUPONS:
            raise CellError(
                "is no standard coupon, and may be a market level. If it is the coupon, call the column Coupon."
            )
        field.units.add(unit)
        return value

    field = Field(table, column, "coupon", coupon)
    return field


def require_likely_coupons(faults: Faults, field: Field[float], mark: str | None, *, of_bonds: bool) -> None:
    """Fails the bare coupons that seem to be in another unit than their column, as they may be among mixed products."""
    smallest = _SMALLEST_BARE_BOND_COUPON if of_bonds and "bp" in field.units else 0
    is_unlikely = [
        (0 < coupon < smallest or coupon > _LARGEST_BARE_COUPON) and parse_rate(cell, mark).unit is None
        for cell, coupon in zip(field.column.cells, field.values(0.0), strict=True)
    ]
    cause = "is an unlikely coupon in the column's unit. Write it with % or bp."
    faults.add_at(field.column.where(is_unlikely), field.column, cause, "coupon")
