"""European options on an asset, whose writer may default."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.fields import Amount, Correlation, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Time, ValuationDate
from pricing_core.instruments.options.black import BlackVolatility, black
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, losses_by_time


class AssetOption(Frozen):
    """A European option on a lognormal asset that pays nothing before expiry."""

    type: Literal["call", "put"] = doc("The right to buy the asset, or to sell it.")
    spot: Amount = doc("The asset's price today, in currency.")
    strike: Number = Field(ge=0, le=1e18, description="In currency.")
    expiry: Time = doc("Years or an ISO date.")
    volatility: BlackVolatility = doc("Of the asset over a year: 0.2 is 20%.")
    asset_correlation: Correlation = Field(
        0.0, description="The Brownian correlation of the asset with the writer's intensity, which must be Gaussian."
    )


class VulnerablePrice(Result):
    """A vulnerable option's value, in the currency of `spot`."""

    price: float = doc("Today's value, in currency.")
    riskless_price: float = doc("That of Black and Scholes, from a writer that cannot default; in currency.")


@pricer
def vulnerable_option(
    model: Model,
    option: Annotated[AssetOption, doc("The option's terms.")],
    *,
    recovery: CdsRecovery = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> VulnerablePrice:
    """A call or a put whose writer, the `model`, may default. Then `recovery` times the payoff is paid at expiry.

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> call = pc.AssetOption(type="call", spot=100, strike=100, expiry=1, volatility=0.2)
    >>> option = pc.vulnerable_option(model, call, recovery=0.4)
    >>> round(option.price, 3), round(option.riskless_price, 3)
    (9.807, 9.925)
    """
    calendar = Calendar(valuation_date, holidays)
    expiry = calendar.maturity(option.expiry, "option", "expiry")
    loss, credit = losses_by_time(recovery, model, calendar), model.build(calendar)
    if credit.rates.is_random(expiry):
        message = "A vulnerable option needs deterministic rates. Give them as a curve, without `rate_weights`."
        raise UnsupportedModelError(message, "model", "rates")
    # The ends of the pieces in which the recovery is constant.
    t = credit.dates.snap(np.array([*(knot for knot in loss.knots if knot < expiry), expiry]))
    discount, deviation = np.exp(credit.log_discount(t[-1:])[0]), option.volatility * expiry**0.5

    def value(spot: float) -> float:
        return black(spot, option.strike * discount, deviation, is_call=option.type == "call")

    riskless = value(option.spot)
    if_alive = np.exp(credit.survival(t).log) * [value(spot) for spot in _spots_given_survival(credit, option, t)]
    if_defaulting = -np.diff(if_alive, prepend=riskless)
    return VulnerablePrice(
        price=if_alive[-1] + if_defaulting @ (1 - np.array(loss.values[: t.size])),
        riskless_price=riskless,
        warnings=credit.notices(expiry),
    )


def _spots_given_survival(credit: Credit, option: AssetOption, t: Floats) -> Floats:
    """The spot adjusted for survival until each t: its log moves by minus its covariance with the hazard."""
    if not option.asset_correlation:
        return np.full(t.size, option.spot)
    if (covariance := credit.covariance_with_noise(t)) is None:
        message = "A correlation needs a Gaussian intensity: `ho_lee` or `vasicek`, with `fit_to` to keep a curve."
        raise UnsupportedModelError(f"{message} At 0, any model serves.", "option", "asset_correlation")
    return np.asarray(option.spot * np.exp(-option.asset_correlation * option.volatility * covariance))
