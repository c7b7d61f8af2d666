"""The coupons of a trade sheet."""

from pricing_core.base.fields import MAX_SPREAD
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.options import SheetOptions, Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.figures import no_unit
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.layout import STANDARD_COUPONS


def coupons_in(table: Table, column: Column, options: SheetOptions, mark: str | None) -> Field[float]:
    """The column's coupons as decimals, in the unit that a cell, the header or the option states."""
    is_strata = any(own.header.text.lower() == "strata trade type" for own in table.columns)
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
