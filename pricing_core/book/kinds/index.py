"""A CDS index."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.limits import spend
from pricing_core.base.notices import Notice
from pricing_core.book.built import BuiltMarket
from pricing_core.book.constituents import settlement_between
from pricing_core.book.failures import Failure, Failures
from pricing_core.book.kinds.base import Figures, OnIndex
from pricing_core.book.kinds.standard import Defaults, OnOwnQuotes
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.isda.revaluation import Contracts

_ROUNDING = 1e-12
# A pair of position and name takes about as much memory as so many cells of a grid.
_CELLS_A_PAIR = 4


class IndexPosition(Trade, OnIndex):
    """A standard contract on an index's own quotes. Its notional is before the index's `factor`."""

    type: Literal["index"] = Field("index", description="The kind of position.")


class IndexHolding(OnOwnQuotes[IndexPosition]):
    jumps_by_revaluation = False

    def factors(self, market: BuiltMarket, at: Ints) -> Floats:
        indices, codes = np.unique(self.items[at], return_inverse=True)
        return np.array([market.index(item).factor for item in indices.tolist()])[codes]

    def defaults(self, market: BuiltMarket, at: Ints, is_defaulted: Bools) -> Defaults:
        names_by_index = {}
        for item, (names, shares, is_settled) in market.constituents.items():
            is_pending = is_defaulted[names] & ~is_settled
            names_by_index[item] = names[is_pending], shares[is_pending]
        return self._paired(at, names_by_index)

    def _paired(self, at: Ints, names_by_index: dict[int, tuple[Ints, Floats]]) -> Defaults:
        """Each position with each of its index's names. `names_by_index` has the names and their shares."""
        pairs, count = [Defaults(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))], 0
        for item, (names, shares) in names_by_index.items():
            if names.size:
                places = np.flatnonzero(self.items[at] == item)
                count += (size := places.size * names.size)
                spend(20 + size / 10, "Send fewer positions on indices.", cells=_CELLS_A_PAIR * count)
                pairs.append(Defaults(places.repeat(names.size), *np.tile((names, shares), places.size)))
        places, names, shares = map(np.concatenate, zip(*pairs, strict=True))
        return Defaults(places, names.astype(np.int64), shares)

    def _single_name_values(self, market: BuiltMarket, at: Ints, pairs: Defaults) -> Floats:
        """The pv of a unit of protection on each name, at its position's maturity and coupon. NaN without a curve."""
        positions = at[pairs.places]
        days = self.days(market, positions)
        has_curve = ~np.isin(pairs.names, list(market.curve_errors))
        unit_values = np.where(has_curve | (days <= 0), 0.0, np.nan)
        for zone, in_zone in market.by_zone(pairs.names):
            if (valued := in_zone[has_curve[in_zone] & (days[in_zone] > 0)]).size:
                curves = market.place_of[pairs.names[valued]]
                contracts = Contracts(curves, days[valued], self.coupons[positions[valued]])
                unit_values[valued] = contracts.values(zone.curves)
        return unit_values

    def values(self, market: BuiltMarket, at: Ints, failures: Failures) -> Floats:
        """A name that a shock defaults takes only its own CDS out of the index, whose other names keep the basis."""
        pv = super().values(market, at, failures)
        if not market.is_shocked_into_default.any():
            return pv
        shocked = self.defaults(market, at, market.is_shocked_into_default)
        basis = self.unit_values(market, at)[shocked.places] - self._single_name_values(market, at, shocked)
        for pair in np.flatnonzero(np.isnan(basis)).tolist():
            failures[int(self.rows[at[shocked.places[pair]]])] = market.curve_errors[int(shocked.names[pair])]
        return np.asarray(pv + self.bought[at] * shocked.summed(basis, at.size))

    def known_risk(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        return super().known_risk(market, at, failures) | {"jump_to_default_by_name": self._jumps(market, at)}

    def _jumps(self, market: BuiltMarket, at: Ints) -> Floats:
        """A row a position: the jump to default of each name's own CDS, on its share of the notional."""
        listed = {
            item: (names.items, names.shares * ~market.is_defaulted[names.items])
            for item, names in market.constituents.items()
        }
        pairs = self._paired(at, listed)
        is_alive = pairs.shares > 0
        alive = Defaults(pairs.places[is_alive], pairs.names[is_alive], pairs.shares[is_alive])
        unit_jumps = np.zeros(is_alive.size)
        unit_jumps[is_alive] = self.claims(market, at, alive) - self._single_name_values(market, at, alive)
        counts = np.bincount(pairs.places, minlength=at.size)
        jumps, order = np.full((at.size, counts.max()), np.nan), pairs.places.argsort(kind="stable")
        amounts = self.bought[at[pairs.places]] * pairs.shares * unit_jumps
        jumps[np.arange(counts.max()) < counts[:, None]] = amounts[order]
        if (is_unknown := np.isnan(unit_jumps)).any():
            jumps[pairs.places[is_unknown]] = np.nan
            cause = market.curve_errors[int(pairs.names[is_unknown][0])]
            message = f"An index has no `jump_to_default_by_name`, since {cause.pointer} has no curve. {cause.message}"
            self.notices.append(Notice(code="no_jump_to_default", message=message))
        return jumps

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, at: Ints, failures: Failures) -> None:
        super().require_explainable(start, end, at, failures)
        # The end's market may leave out an index that has matured, unless a claim on it is open.
        defaults = self.defaults(start, at, end.is_defaulted)
        for place in at[defaults.places[self.is_covered(end, at, defaults)]].tolist():
            if failure := end.faults.get(self.items[place]):
                failures[int(self.rows[place])] = failure
        maturing = at[(self.days(start, at) > 0) & (self.days(end, at) <= 0)]
        for item in np.unique(self.items[maturing]).tolist():
            if end.specs[item] and settlement_between(start, end, item).unlisted_share > _ROUNDING:
                message = (
                    "The factor falls in a period in which the position matures. List the defaulted name among the "
                    "`constituents` with its `default_date`, which settles whether the position has a claim."
                )
                failure = Failure("invalid_input", end.pointer(*end.items[item], "factor"), message)
                failures |= dict.fromkeys(self.rows[maturing[self.items[maturing] == item]].tolist(), failure)

    def settled(self, start: BuiltMarket, end: BuiltMarket, at: Ints) -> Floats:
        indices = [item for item in np.unique(self.items[at]).tolist() if end.specs[item]]
        settlements = {item: settlement_between(start, end, item) for item in indices}
        listed = self._paired(at, {item: (fall.names, fall.shares) for item, fall in settlements.items()})
        paid = listed.summed(self.claims(end, at, listed), at.size)
        for item, fall in settlements.items():
            is_running = (self.items[at] == item) & (self.days(end, at) > 0)
            paid[is_running] += fall.unlisted_share * (1 - end.recoveries[item])
        return np.asarray(self.bought[at] * paid)
