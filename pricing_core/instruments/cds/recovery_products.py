"""The recovery conventions side by side, and the recovery lock."""

from typing import Annotated, get_args

import numpy as np

from pricing_core.base.fields import Fraction, Spread, doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.notices import check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Maturities, ValuationDate
from pricing_core.dates.periods import Frequency
from pricing_core.instruments.bonds.cash_flows import level_flows
from pricing_core.instruments.bonds.values import BondValues
from pricing_core.single_name.default_measure import default_measure
from pricing_core.single_name.given import FutureState, calendar_at
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import Convention, Recovery, constant_recovery, recovery_rule


class ConventionPrices(Output):
    """The bonds under one recovery convention."""

    price: list[float] = doc("Dirty, per unit of face.")
    spread: list[float] = doc("The continuous z-spread; 0.01 is 100 bp.")


class RecoveryComparison(Result):
    """Parallel arrays, in the order asked."""

    maturities: list[float] = doc("Years.")
    riskless_price: list[float] = doc("Dirty, per unit of face.")
    zero: ConventionPrices = doc("Nothing is recovered.")
    treasury: ConventionPrices = doc("A share of the remaining flows is recovered, free of risk.")
    par: ConventionPrices = doc("A share of face is paid at default.")
    market_value: ConventionPrices = doc("A share of the value just before default is recovered.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


@pricer
def compare_recovery(
    model: Model,
    recovery: Recovery,
    maturities: Maturities,
    *,
    coupon: Annotated[Spread, doc("A year, as a fraction of face: 0.05 is 5%.")] = 0.0,
    frequency: Annotated[Frequency, doc("How often the coupon is paid.")] = "semiannual",
    given: FutureState = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> RecoveryComparison:
    """The same bonds under the four recovery conventions.

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> bonds = pc.compare_recovery(model, 0.4, [10])
    >>> [round(prices.spread[0], 4) for prices in (bonds.zero, bonds.treasury, bonds.par, bonds.market_value)]
    [0.02, 0.0115, 0.0096, 0.012]
    """
    calendar = calendar_at(given, valuation_date, holidays)
    asked, recovered = calendar.maturities(maturities), constant_recovery(recovery)
    credit, t = model.build(calendar, given=given), asked - calendar.now
    credit.require_work_for(t)
    values = BondValues(credit, level_flows(t, coupon, frequency))
    prices = {}
    for convention in get_args(Convention):
        log_price = values.log_price(recovered, convention)
        prices[convention] = ConventionPrices(
            price=np.exp(log_price).tolist(), spread=values.z_spread(log_price).tolist()
        )
    return RecoveryComparison(
        maturities=asked.tolist(),
        riskless_price=np.exp(values.log_riskless).tolist(),
        warnings=credit.notices(t.max()) + check_units(coupon) + values.notices(recovered, *get_args(Convention)),
        **prices,
    )


class RecoveryLock(Result):
    """A lock's value per unit notional, to the party that receives the strike and pays the realized recovery."""

    maturities: list[float] = doc("Years, in the order asked.")
    price: list[float] = doc("Today's value of the strike less the recovery, paid at default.")
    default_leg: list[float] = doc("Today's value of 1 paid at default.")
    fair_strike: float = doc("The strike that makes the lock worth nothing: the mean recovery, as a fraction.")
    recovery_deviation: float = doc("The standard deviation of the recovery, as a fraction.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


@pricer
def recovery_lock(
    model: Model,
    recovery: Recovery,
    strike: Annotated[Fraction, doc("The locked recovery, as a fraction: 0.4 is 40%.")],
    maturities: Maturities,
    *,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> RecoveryLock:
    """The value of receiving the strike less the recovery at default.

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> lock = pc.recovery_lock(model, pc.BetaRecovery(p=2, q=3), strike=0.45, maturities=[5])
    >>> round(lock.fair_strike, 4), round(lock.price[0], 5)
    (0.4, 0.00432)
    """
    calendar = Calendar(valuation_date, holidays)
    t = calendar.maturities(maturities)
    credit = model.build(calendar)
    credit.require_work_for(t)
    default_leg = default_measure(credit, t).mass
    nodes, weights = recovery_rule(constant_recovery(recovery), 2)
    mean = weights @ nodes
    return RecoveryLock(
        maturities=t.tolist(),
        price=((strike - mean) * default_leg).tolist(),
        default_leg=default_leg.tolist(),
        fair_strike=mean,
        recovery_deviation=np.sqrt(weights @ (nodes - mean) ** 2),
        warnings=credit.notices(t.max()),
    )
