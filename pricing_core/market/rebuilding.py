"""The hazard curves of a market whose risk factors have moved. Only the curves that a move touches are bootstrapped."""

from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import NoSolutionError
from pricing_core.base.failures import Failure
from pricing_core.base.fields import MAX_SPREAD
from pricing_core.isda.spread_moves import with_levels
from pricing_core.market.built import BuiltMarket, CurrencyMarket
from pricing_core.market.quoted_spreads import NO_SPREAD


def rebuilt(market: BuiltMarket, base: BuiltMarket) -> BuiltMarket:
    """The market with hazard curves that fit its rates, recoveries and spreads. `base` is the one before any move."""
    quotes = base.quotes
    spreads = quotes.spreads if market.moved_spreads is None else market.moved_spreads
    is_requoted = market.quote_recoveries != base.quote_recoveries
    is_requoted[quotes.curves[spreads != quotes.spreads]] = True
    is_requoted &= ~base.is_defaulted & (base.hazard_curve_of >= 0)
    quote_faults = _quotes_out_of_range(market, base, spreads, is_requoted)
    is_requoted[[*quote_faults, *base.faults]] = False
    currencies, first = [], 0
    for number, currency in enumerate(market.currencies):
        stop = first + quotes.pieces[number].size
        currencies.append(_rebuilt_currency(currency, number, market, base, spreads[first:stop], is_requoted))
        first = stop
    faults = _default_recoveries_out_of_range(market) | base.faults
    return replace(market, currencies=currencies, quote_faults=quote_faults, faults=faults)


def _rebuilt_currency(
    currency: CurrencyMarket, number: int, market: BuiltMarket, base: BuiltMarket, spreads: Floats, is_requoted: Bools
) -> CurrencyMarket:
    unmoved, as_spreads = base.currencies[number], base.quotes.pieces[number]
    has_new_rates, is_curve_moved = currency.rates is not unmoved.rates, is_requoted[currency.curves]
    if not (has_new_rates or is_curve_moved.any()):
        return unmoved
    is_quote_moved = is_curve_moved.repeat(unmoved.hazard_curves.quote_counts)
    levels = np.where(is_quote_moved, spreads, as_spreads["level"])
    pieces = with_levels(as_spreads, levels)
    # Under new rates an upfront keeps its quoted spread, as in `ir01`. Otherwise an unmoved quote stays as it was sent.
    if (is_kept := ~((is_quote_moved | has_new_rates) & np.isfinite(levels))).any():
        pieces[is_kept] = unmoved.hazard_curves.pieces[is_kept]
    losses = 1 - np.where(is_curve_moved, market.quote_recoveries[currency.curves], base.recoveries[currency.curves])
    unbuilt_rates = None if currency.hazard_curves.rates is currency.rates else currency.rates
    return currency._replace(hazard_curves=currency.hazard_curves.rebuilt(pieces, losses, unbuilt_rates))


def _quotes_out_of_range(
    market: BuiltMarket, base: BuiltMarket, spreads: Floats, is_requoted: Bools
) -> dict[int, Failure]:
    quotes, recoveries, faults = base.quotes, market.quote_recoveries, {}
    is_out_of_range = ~((spreads >= 0) & (spreads <= MAX_SPREAD)) & is_requoted[quotes.curves]
    # In reverse, so that each curve is left with its first.
    first_quotes = {int(quotes.curves[quote]): quote for quote in np.flatnonzero(is_out_of_range)[::-1].tolist()}
    for curve, quote in first_quotes.items():
        message = f"A spread moves to {spreads[quote]:.6g}, and must stay from 0 to {MAX_SPREAD}."
        if quotes.spreads[quote] == NO_SPREAD:
            message = "No flat hazard gives this upfront, so it has no quoted spread to move. Quote a par spread."
        place = int(quotes.sent_places[quote])
        faults[curve] = market.failure(curve, message, "quotes", place, code=NoSolutionError.code)
    for curve in np.flatnonzero(((recoveries < 0) | (recoveries >= 1)) & is_requoted).tolist():
        faults[curve] = recovery_out_of_range(market, curve, recoveries[curve])
    return faults


def _default_recoveries_out_of_range(market: BuiltMarket) -> dict[int, Failure]:
    if not market.is_defaulted.any():
        return {}
    recoveries = market.recoveries
    is_out_of_range = ((recoveries < 0) | (recoveries > 1)) & market.is_defaulted & (market.hazard_curve_of >= 0)
    curves = np.flatnonzero(is_out_of_range).tolist()
    faults = {curve: recovery_out_of_range(market, curve, recoveries[curve]) for curve in curves}
    # An index reads the recovery of a default that is still to be settled.
    for index, names in market.constituents.items():
        if (faulty := names.curves[is_out_of_range[names.curves] & ~names.is_settled]).size:
            faults[index] = faults[faulty[0]]
    return faults


def recovery_out_of_range(market: BuiltMarket, curve: int, recovery: float) -> Failure:
    message = f"The recovery moves to {recovery:.6g}, and must stay from 0 to 1."
    return market.failure(curve, message, "recovery", code=NoSolutionError.code)
