"""A CDS index."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.base.notices import Notice
from pricing_core.book.kinds.base import Exposures, Figures, OnIndex
from pricing_core.book.kinds.claims import NameShares
from pricing_core.book.kinds.index_names import constituents_of, exposures_through, paired
from pricing_core.book.kinds.swap import SWAP_MEASURES, Swap
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.isda.valuation import MarkOptions, mark_many
from pricing_core.market.built import BuiltMarket
from pricing_core.market.constituents import settlement_between
from pricing_core.market.factors.base import Measure
from pricing_core.market.factors.default import JUMP_TO_DEFAULT_BY_NAME
from pricing_core.tables.coded import coded_together
from pricing_core.tables.columns import Lists

_ROUNDING = 1e-12


class IndexPosition(Trade, OnIndex):
    """A standard contract on an index's own quotes. Its notional is before the index's `factor`."""

    type: Literal["index"] = Field("index", description="The kind of position.")


class IndexHolding(Swap):
    model = IndexPosition
    measures = (*SWAP_MEASURES, JUMP_TO_DEFAULT_BY_NAME)

    def index_factors(self, market: BuiltMarket, chosen: Ints) -> Floats:
        indices, codes = np.unique(self.curves[chosen], return_inverse=True)
        return np.array([market.index(index).factor for index in indices.tolist()])[codes]

    def unsettled(self, market: BuiltMarket, chosen: Ints, is_flagged: Bools) -> NameShares:
        names_by_index = {}
        for index, (names, shares, is_settled) in market.constituents.items():
            is_open = is_flagged[names] & ~is_settled
            names_by_index[index] = names[is_open], shares[is_open]
        return paired(self.curves[chosen], names_by_index)

    def _single_names(self, market: BuiltMarket, chosen: Ints, pairs: NameShares, *, risk: bool = False) -> Floats:
        """The pv, or with `risk` the CS01, of a unit of protection on each name at its position's terms.

        It is NaN for a name without a hazard curve, and 0 after maturity.
        """
        positions = chosen[pairs.places]
        days, coupons = self.days_left(market, positions), self.coupons[positions]
        first_pairs, codes = coded_together(pairs.names, days.clip(0), np.unique(coupons, return_inverse=True)[1])
        names, days, coupons = pairs.names[first_pairs], days[first_pairs], coupons[first_pairs]
        has_curve, figures = ~np.isin(names, list(market.hazard_curve_errors)), np.where(days > 0, np.nan, 0.0)
        for currency, in_currency in market.by_currency(names):
            if (valued := in_currency[has_curve[in_currency] & (days[in_currency] > 0)]).size:
                curves, options = market.hazard_curve_of[names[valued]], MarkOptions(risk, quoted_spread=False)
                marks, _, is_valued = mark_many(currency.hazard_curves, curves, days[valued], coupons[valued], options)
                figure = marks.sensitivities.by_all_quotes if marks.sensitivities else marks.pv
                figures[valued] = np.where(is_valued, np.asarray(figure), np.nan)
        return figures[codes]

    def values(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        """A name that a shock defaults takes only its own CDS out of the index, whose other names keep the basis."""
        pv = super().values(market, chosen, failures)
        if not market.is_shocked_into_default.any():
            return pv
        shocked = self.unsettled(market, chosen, market.is_shocked_into_default)
        basis = self.unit_values(market, chosen)[shocked.places] - self._single_names(market, chosen, shocked)
        unbuilt = shocked.where(np.isnan(basis))
        for place, name in zip(chosen[unbuilt.places].tolist(), unbuilt.names.tolist(), strict=True):
            failures[int(self.rows[place])] = market.hazard_curve_errors[name]
        return np.asarray(pv + self.bought[chosen] * shocked.summed(basis, chosen.size))

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        figures = super().figures(market, chosen, options, failures)
        figures.pop("jump_to_default", None)
        return figures | ({"jump_to_default_by_name": self._jumps(market, chosen)} if options.risk else {})

    def can_bump(self, measure: Measure, chosen: Ints) -> Bools:
        return np.full(chosen.size, measure != JUMP_TO_DEFAULT_BY_NAME)

    def _jumps(self, market: BuiltMarket, chosen: Ints) -> Lists:
        """For each position, the jump to default of each name's own CDS, on its share of the notional."""
        pairs = constituents_of(market, self.curves[chosen])
        is_alive, unit_jumps = ~market.is_defaulted[pairs.names], np.zeros(pairs.places.size)
        alive = pairs.where(is_alive)
        unit_jumps[is_alive] = self.claims(market, chosen, alive) - self._single_names(market, chosen, alive)
        if (is_unknown := np.isnan(unit_jumps)).any():
            cause = market.hazard_curve_errors[int(pairs.names[is_unknown][0])]
            message = f"An index has no `jump_to_default_by_name`, since {cause.pointer} has no curve. {cause.message}"
            self.notices.append(Notice(code="no_jump_to_default", message=message))
        is_kept = ~np.isin(pairs.places, pairs.places[is_unknown])
        jumps = self.bought[chosen[pairs.places]] * pairs.shares * unit_jumps
        return Lists.of(jumps[is_kept], np.bincount(pairs.places[is_kept], minlength=chosen.size))

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        """The index's CS01 is shared among its living names as their own CDS's are."""
        pairs = constituents_of(market, self.curves[chosen])
        is_alive, cs01_by_name = ~market.is_defaulted[pairs.names], np.zeros(pairs.places.size)
        alive = pairs.where(is_alive)
        cs01_by_name[is_alive] = alive.shares * self._single_names(market, chosen, alive, risk=True)
        return exposures_through(market, self.curves[chosen], figures, -self.bought[chosen], cs01_by_name)

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        super().require_explainable(start, end, chosen, failures)
        # The end's market may leave out an index that has matured, unless a claim on it is open.
        defaults = self.unsettled(start, chosen, end.is_defaulted)
        for place in chosen[defaults.places[self.is_covered(end, chosen, defaults)]].tolist():
            if failure := end.faults.get(self.curves[place]):
                failures[int(self.rows[place])] = failure
        maturing = self.maturing(start, end, chosen)
        for index in np.unique(self.curves[maturing]).tolist():
            if end.specs[index] and settlement_between(start, end, index).unlisted_share > _ROUNDING:
                message = (
                    "The factor falls in a period in which the position matures. List the defaulted name among the "
                    "`constituents` with its `default_date`, which settles whether the position has a claim."
                )
                rows = self.rows[maturing[self.curves[maturing] == index]].tolist()
                failures |= dict.fromkeys(rows, end.failure(index, message, "factor"))

    def settled(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints) -> Floats:
        indices = self.curves[chosen]
        falls = {
            index: settlement_between(start, end, index) for index in np.unique(indices).tolist() if end.specs[index]
        }
        listed = paired(indices, {index: (fall.names, fall.shares) for index, fall in falls.items()})
        paid, unlisted_shares = listed.summed(self.claims(end, chosen, listed), chosen.size), np.zeros(len(end.keys))
        unlisted_shares[list(falls)] = [fall.unlisted_share for fall in falls.values()]
        paid += unlisted_shares[indices] * (1 - end.recoveries[indices]) * (self.days_left(end, chosen) > 0)
        return np.asarray(self.bought[chosen] * paid)
