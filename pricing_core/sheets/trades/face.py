"""A bond's face amount, in a sheet that has Par or Face beside another amount, such as Notional Value."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.headers import word_set
from pricing_core.sheets.reading.roles import NOTIONAL
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.layout import FACE

# An amount with its sign, and the currency that it states.
AmountField = Field[tuple[float, str | None]]

AFTER_FACTOR = word_set("current outstanding remaining")
# Par may be that of one bond, and not of the holding.
_DENOMINATIONS = (1, 25, 100, 1_000)
_HIGHEST_VALUE_TO_FACE = 3.5


def amounts_of_rows(amounts: AmountField) -> Floats:
    """The signed amount of each row; 1 where it has none."""
    return np.asarray(np.array([amount for amount, _ in amounts.values((1.0, None))])[amounts.column.codes])


def with_amount_columns(columns: dict[str, Column]) -> dict[str, Column]:
    """The columns by role, with `notional` as a CDS's amount. Where a face stands beside an `other_amount`, both."""
    face, other = columns.pop("face", None), columns.get("notional")
    if face is None or other is None:
        return columns | {"notional": face or columns["notional"]}
    # Beside the original notional, a current face only shows what is left of it.
    if face.header.words & AFTER_FACTOR and other.header.words & {"notional", "nominal"} and not _is_value(other):
        return columns
    notional = min(other, face, key=lambda column: NOTIONAL.misfit(column.header) or (len(NOTIONAL.keys), 0))
    return columns | {"notional": notional, "face": face, "other_amount": other}


def rows_read_at_face(faults: Faults, face: AmountField, other: AmountField) -> Bools:
    """The rows whose face is under Par or Face. Those in which it could be under either column fail."""
    faces, others, header = amounts_of_rows(face), amounts_of_rows(other), other.column.header
    has_both = face.is_valid & other.is_valid & (faces != others)
    is_denomination = has_both & np.isin(faces, _DENOMINATIONS)
    at_face = face.column.filled | _is_value(other.column)
    if not _is_value(other.column) and header.words & {"notional", "nominal"}:
        at_face &= ~is_denomination
    if not _is_issue_size(other.column):
        is_unlike = np.abs(others) > _HIGHEST_VALUE_TO_FACE * np.abs(faces)
        cause = f"does not fit the row's {header.text}, so either could be the face held. Keep only that one."
        faults.add_at(at_face & has_both & (is_unlike | (others * faces < 0)), face.column, cause, "notional")
        counts_bonds = is_denomination & bool(header.words & {"quantity", "position", "size"})
        faults.add_at(at_face & counts_bonds, face.column, cause, "notional")
    return np.asarray(at_face)


def require_face_held(faults: Faults, amounts: AmountField, rows: Bools) -> None:
    """Fails those of the rows whose amount may be something other than the face that is held."""
    column = amounts.column
    if "quantity" in column.header.words and not FACE.misfit(column.header):
        faults.add_at(rows, column, "could count bonds, or be their face. Call the column Notional.")
    if _is_issue_size(column):
        faults.add_at(rows, column, "could be the size of the whole issue. Call the column of the face held Notional.")
    if _is_value(column):
        for other in amounts.table.columns:
            if other.header.words >= {"market", "value"}:
                is_same = np.array(column.cells, object)[column.codes] == np.array(other.cells, object)[other.codes]
                faults.add_at(rows & is_same, column, "is the market value. Add the face, under Par Value.", "notional")


def _is_issue_size(column: Column) -> bool:
    return column.header.words == {"amount", "outstanding"}


def _is_value(column: Column) -> bool:
    """Whether the header is one such as Notional Value, under which funds publish a bond's market value."""
    return column.header.words >= {"notional", "value"}
