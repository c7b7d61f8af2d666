"""A book's net risk in each name, looking through its indices."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Floats, Ints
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


def risk_by_name(valuation: Valuation) -> list[NetRisk]:
    """In the reporting currency, sorted by name. The valuation must have risk."""
    market, (rows, exposures) = valuation.book.market, _exposures(valuation)
    names, name_of = np.unique(objects([key.name for key in market.keys])[exposures.curves], return_inverse=True)
    fx = valuation.fx[rows]
    cs01 = valuation.numbers("cs01")[rows] * exposures.cs01_shares * fx
    amounts = exposures.net_notionals * fx, cs01, exposures.jumps * fx
    net_notionals, cs01s, jumps = (np.bincount(name_of, values, names.size) + 0.0 for values in amounts)
    by_tenor: list[dict[str, float]] = [{} for _ in names]
    for name, tenor, bucket in _buckets(valuation, rows, exposures, name_of):
        by_tenor[name][tenor] = bucket
    if exposures.tenors is not None:
        for entry in np.flatnonzero(exposures.tenors.astype(bool)).tolist():
            buckets, tenor = by_tenor[name_of[entry]], exposures.tenors[entry]
            buckets[tenor] = buckets.get(tenor, 0.0) + cs01[entry]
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


def _exposures(valuation: Valuation) -> tuple[Ints, Exposures]:
    """Those of all valued positions, with the row in the book of each entry."""
    columns: list[list[Floats]] = [[np.empty(0, kind)] for kind in (np.int64, np.int64, float, float, float, object)]
    for kind in valuation.kinds:
        figures = dict.fromkeys(("cs01", "jump_to_default"), np.full(kind.chosen.size, np.nan)) | kind.figures
        exposures = kind.holding.exposures(valuation.book.market, kind.chosen, figures)
        tenors = np.full(exposures.places.size, None) if exposures.tenors is None else exposures.tenors
        exposures = exposures._replace(places=kind.rows[exposures.places], tenors=tenors)
        for column, values in zip(columns, exposures, strict=True):
            column.append(np.asarray(values)[valuation.is_valued[exposures.places]])
    exposures = Exposures._make(map(np.concatenate, columns))
    return exposures.places, exposures


def _buckets(valuation: Valuation, rows: Ints, exposures: Exposures, name_of: Ints) -> list[tuple[int, str, float]]:
    """The sum of the CS01 buckets for each name and tenor, in the order of each curve's maturities."""
    market, column = valuation.book.market, valuation.column(CS01_BUCKETS.name)
    if column is None:
        return []
    entries = np.flatnonzero(
        column.present[rows] & ~market.is_defaulted[exposures.curves] & (exposures.cs01_shares != 0)
    )
    require_cells(_CELLS_AN_ENTRY * column.lists.lengths[rows[entries]].sum(), "Ask without `by_name`.")
    buckets, (_, pillar_curves) = column.lists.taken(rows[entries]), pillars_by_row(valuation.book, CS01_BUCKETS)
    tenors, codes = coded([tenor for curve in range(len(market.keys)) for tenor in _tenors_as_written(market, curve)])
    tenor_of = Lists.of(codes, market.quotes.counts).taken(pillar_curves[rows[entries]]).values
    names = name_of[entries].repeat(buckets.lengths)
    weights = (exposures.cs01_shares * valuation.fx[rows])[entries].repeat(buckets.lengths)
    first_entries, pairs = coded_together(names, tenor_of)
    sums = np.bincount(pairs, buckets.values * weights, len(first_entries)) + 0.0
    return [(names[first], tenors[tenor_of[first]], sums[pairs[first]]) for first in sorted(first_entries)]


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
