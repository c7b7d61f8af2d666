"""A book's net risk in each name, looking through its indices."""

from collections import defaultdict
from datetime import date

import numpy as np

from pricing_core.base.arrays import Ints
from pricing_core.base.limits import require_cells
from pricing_core.book.kinds.base import Exposures
from pricing_core.book.replies import NetRisk
from pricing_core.book.risk import pillars_by_row
from pricing_core.book.valuation import Valuation
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.credit_spread import CS01_BUCKETS
from pricing_core.tables.coded import coded, coded_together
from pricing_core.tables.columns import Lists, objects

# An entry by name and tenor takes about as much memory as so many cells of a grid.
_CELLS_AN_ENTRY = 3
# The key of a CS01 that has no buckets: that of a tranche whose names are quoted at different maturities.
_NO_TENOR = "other"


def risk_by_name(valuation: Valuation) -> list[NetRisk]:
    """Each name's risk in the reporting currency, sorted by name. The valuation must have risk."""
    exposures, curve_names = _exposures(valuation), objects([key.name for key in valuation.book.market.keys])
    names, name_of = np.unique(curve_names[exposures.curves], return_inverse=True)
    fx = valuation.fx[exposures.places]
    cs01 = valuation.numbers("cs01")[exposures.places] * exposures.cs01_shares * fx
    net_notionals, cs01s, jumps = (
        np.bincount(name_of, amounts, names.size) + 0.0
        for amounts in (exposures.net_notionals * fx, cs01, exposures.jumps * fx)
    )
    by_tenor: list[dict[str, float]] = [defaultdict(float) for _ in names]
    for name, tenor, bucket in _buckets(valuation, exposures, name_of):
        by_tenor[name][tenor] = bucket
    column = valuation.column(CS01_BUCKETS.name)
    lacks_buckets = ~column.present[exposures.places] if column else True
    for entry in np.flatnonzero(exposures.tenors.astype(bool) | (lacks_buckets & (cs01 != 0))).tolist():
        by_tenor[name_of[entry]][exposures.tenors[entry] or _NO_TENOR] += cs01[entry]
    return [
        NetRisk(
            name=name,
            net_notional=net_notionals[place],
            cs01=cs01s[place],
            cs01_by_tenor=by_tenor[place],
            jump_to_default=None if np.isnan(jumps[place]) else jumps[place],
        )
        for place, name in enumerate(names.tolist())
    ]


def _exposures(valuation: Valuation) -> Exposures:
    """The exposures of all valued positions, whose `places` are rows of the book."""
    parts = []
    for kind in valuation.kinds:
        if valuation.is_valued[kind.rows].any():
            figures = {"jump_to_default": np.full(kind.chosen.size, np.nan)} | kind.figures
            exposures = kind.holding.exposures(valuation.book.market, kind.chosen, figures)
            parts.append(exposures._replace(places=kind.rows[exposures.places]))
    exposures = Exposures.joined(parts)
    return exposures.where(valuation.is_valued[exposures.places])


def _buckets(valuation: Valuation, exposures: Exposures, name_of: Ints) -> list[tuple[int, str, float]]:
    """The sum of the CS01 buckets for each name and tenor, in the order of each curve's maturities."""
    market, column = valuation.book.market, valuation.column(CS01_BUCKETS.name)
    if column is None:
        return []
    has_buckets = (
        column.present[exposures.places] & ~market.is_defaulted[exposures.curves] & (exposures.cs01_shares != 0)
    )
    rows, shares = exposures.places[has_buckets], exposures.cs01_shares[has_buckets]
    require_cells(_CELLS_AN_ENTRY * column.lists.lengths[rows].sum(), "Ask without `by_name`.")
    buckets = column.lists.taken(rows)
    amounts = buckets.values * (shares * valuation.fx[rows]).repeat(buckets.lengths)
    names = name_of[has_buckets].repeat(buckets.lengths)

    tenors, codes = coded([tenor for curve in range(len(market.keys)) for tenor in _tenors_as_written(market, curve)])
    _, pillar_curves = pillars_by_row(valuation.book, CS01_BUCKETS)
    tenor_codes = Lists.of(codes, market.quotes.counts).taken(pillar_curves[rows]).values
    firsts, pairs = coded_together(names, tenor_codes)
    sums = np.bincount(pairs, amounts, len(firsts)) + 0.0
    return [(names[first], tenors[tenor_codes[first]], sums[pairs[first]]) for first in sorted(firsts)]


def _tenors_as_written(market: BuiltMarket, curve: int) -> list[str]:
    """The `maturity` of each of a curve's quotes, by ascending maturity. On an index series that is still the tenor."""
    key, spec = market.keys[curve], market.specs[curve]
    if not (spec and market.quotes.counts[curve]):
        return []
    written: dict[str | date, str | date] = {}
    if key.section == "indices":
        sent = market.inputs.indices[key.name].quotes
        written = {market.series_maturity(curve, quote.maturity): quote.maturity for quote in sent}
    maturities = [spec.quotes[place].maturity for place in market.quotes.sent_places[market.quotes.slice_of(curve)]]
    return [str(written.get(maturity, maturity)) for maturity in maturities]
