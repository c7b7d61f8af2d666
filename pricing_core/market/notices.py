"""Warnings about a market's own inputs."""

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.notices import Notice, check_units
from pricing_core.base.wording import listed
from pricing_core.isda.maturities import check_roll
from pricing_core.market.built import BuiltMarket

# Weights that add up to less than this share of the factor look like those of a part of the index.
_MOST_OF_THE_INDEX = 0.9


def market_notices(market: BuiltMarket) -> list[Notice]:
    notices = check_units(max((currency.hazard_curves.largest_spread for currency in market.currencies), default=0))
    single_names = (spec for key, spec in zip(market.keys, market.specs, strict=True) if key.section == "curves")
    maturities = (quote.maturity for spec in single_names if spec for quote in spec.quotes)
    notices += check_roll(maturities, market.calendar.today)
    for curve, names in market.constituents.items():
        index, name = market.index(curve), market.keys[curve].name
        if (total := sum(entry.weight for entry in index.constituents or ())) < _MOST_OF_THE_INDEX * index.factor:
            message = f"The weights of `{name}` add up to {total:.4g}. They are scaled up to make the whole index."
            notices.append(Notice(code="weights_scaled", message=message))
        is_unstated = np.array([entry.settled is None for entry in index.constituents or ()])
        if index.factor < 1 and (market.is_defaulted[names.curves] & ~names.is_settled & is_unstated).any():
            message = (
                f"The factor of `{name}` is not the weight of its surviving names, so its defaulted names count on top "
                "of that factor. Say of each whether it is `settled`."
            )
            notices.append(Notice(code="defaults_beside_factor", message=message))
    return notices


def undated_defaults(market: BuiltMarket, is_read: Bools) -> list[Notice]:
    """A warning if any of these curves has defaulted without a date."""
    undated = np.flatnonzero(is_read & market.is_defaulted & np.isnat(market.default_dates)).tolist()
    if not undated:
        return []
    message = (
        f"Without a `default_date`, a name counts as defaulting on {market.calendar.today}, and its coupons accrue "
        f"until then. Give it for {listed(list(dict.fromkeys(market.keys[curve].name for curve in undated)))}."
    )
    return [Notice(code="no_default_date", message=message)]
