"""The fields of a `Valuation`, as columns with a row for every trade."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.pricer import not_finite
from pricing_core.instruments.cds.standard_terms import Valuation
from pricing_core.isda.marks import BASIS_POINT, Marks
from pricing_core.isda.schedule import STEP_IN
from pricing_core.tables.columns import Column, Lists, Table


def valuation_columns(
    marks: Marks[Floats], bucket_counts: Ints, is_valued: Bools, today: date, days: Ints, positions: Floats
) -> Table:
    """A row that is not valued holds zeros."""

    def column(name: str, values: Numbers, group: str = "") -> Column:
        if not np.isfinite(values := np.where(is_valued, values, 0)).all():
            raise not_finite("valuation")
        return Column(name, values, is_valued, group)

    accrued_days = marks.accrued_days.astype(np.int64)
    dates = {
        "maturity_date": days,
        "accrual_start": STEP_IN - accrued_days,
        "step_in_date": np.full(days.size, STEP_IN),
        "cash_settlement_date": np.full(days.size, marks.settlement_day),
    }
    columns = [Column(name, np.datetime64(today) + day, is_valued) for name, day in dates.items()]
    columns += [column(*field) for field in {"accrued_days": accrued_days, **marks.amounts(positions)}.items()]
    quoted = np.full(days.size, np.nan) if marks.quoted_spread is None else marks.quoted_spread
    has_quoted = is_valued & np.isfinite(quoted)
    columns.append(Column("quoted_spread", np.where(has_quoted, quoted, 0), has_quoted))
    columns.sort(key=lambda column: list(Valuation.model_fields).index(column.name))
    if (slopes := marks.sensitivities) and slopes.by_quote is not None:
        columns += [column(*field, "risk") for field in marks.risk_amounts(slopes, positions).items()]
        buckets = slopes.by_quote * (positions * BASIS_POINT).repeat(bucket_counts) + 0.0
        if not np.isfinite(buckets).all():
            raise not_finite("valuation")
        columns.append(Column("cs01_buckets", Lists.of(buckets, bucket_counts), is_valued, "risk"))
    return columns
