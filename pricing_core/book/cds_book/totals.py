"""The sums of a book's valuations, for each curve and over all."""

from math import fsum

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.book.cds_book.terms import BookTotals
from pricing_core.instruments.cds.standard_terms import Risk
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.credit_spread import CREDIT_SPREAD
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Lists, Table, named, objects

_SUMMED = ("pv", "cash_amount", "accrued")


def totals_by_curve(valuations: Table, curves: Coded, is_valued: Bools, market: BuiltMarket) -> Table:
    """A row for each curve, whose codes are its numbers in the market. One without a valued trade has no risk."""
    count, everywhere = len(curves.distinct), np.ones(len(curves.distinct), bool)
    valued = np.bincount(curves.codes[is_valued], minlength=count)
    bucket_dates = CREDIT_SPREAD.pillars(market).taken(np.where(valued > 0, np.arange(count), -1))

    def sums(column: Column) -> Floats:
        return np.bincount(curves.codes, column.scalars, count).astype(float)

    table = [
        Column("name", objects(curves.distinct), everywhere),
        Column("valued", valued, everywhere),
        Column("failed", np.bincount(curves.codes[~is_valued], minlength=count), everywhere),
    ]
    for column in valuations:
        if column.has_lists:
            buckets = _summed_lists(column.lists, curves.codes, bucket_dates.offsets)
            table.append(column._replace(values=buckets, present=valued > 0))
            table.append(Column("cs01_maturities", bucket_dates, valued > 0, column.group))
        elif column.group == "risk":
            table.append(column._replace(values=sums(column), present=valued > 0))
        elif column.name in _SUMMED:
            table.append(column._replace(values=sums(column), present=everywhere))
    return table


def _summed_lists(lists: Lists, owners: Ints, offsets: Ints) -> Lists:
    row, place = lists.places()
    return Lists(np.bincount(offsets[owners[row]] + place, lists.values, offsets[-1]).astype(float), offsets)


def grand_totals(by_curve: Table) -> BookTotals:
    def total(name: str) -> float:
        return fsum(named(by_curve, name).scalars)

    risk = None
    if any(column.group == "risk" for column in by_curve):
        risk = Risk(
            cs01=total("cs01"),
            ir01=total("ir01"),
            recovery01=total("recovery01"),
            jump_to_default=total("jump_to_default"),
        )
    return BookTotals(
        valued=int(total("valued")),
        failed=int(total("failed")),
        pv=total("pv"),
        cash_amount=total("cash_amount"),
        accrued=total("accrued"),
        risk=risk,
        by_curve={},
    )
