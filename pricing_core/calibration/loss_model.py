"""Fits Longstaff-Rajan or the self-exciting model to index and tranche quotes."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import NonEmpty, Spread, Upfront, doc
from pricing_core.base.models import Frozen
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.calibration.implied_correlation import TrancheQuote
from pricing_core.calibration.least_squares import Residual, Trial, fit, require_search_work
from pricing_core.calibration.open_loss_models import HawkesToFit, LongstaffRajanToFit
from pricing_core.dates.calendar import Calendar, Holidays, Maturity, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.tranches.pool_legs import PoolLegs, PoolSwap
from pricing_core.instruments.tranches.slices import require_alive
from pricing_core.instruments.tranches.spreads import tranche_legs, tranche_legs_cost
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.hawkes import Hawkes
from pricing_core.portfolio.longstaff_rajan import LongstaffRajan
from pricing_core.processes.catalog import Rates

LossParameter = Literal["jump", "initial", "kappa", "theta", "sigma", "delta"]

_BOUNDS = {
    "jump": (5e-4, 10),
    "initial": (1e-7, 200),
    "theta": (1e-7, 200),
    "kappa": (1e-4, 20),
    "sigma": (1e-4, 5),
    "delta": (1e-4, 20),
}


class IndexQuote(Frozen):
    """The index's market price. A running spread is a `coupon` with an `upfront` of 0."""

    upfront: Upfront = doc("As a fraction of notional, positive when the buyer pays.")
    coupon: Spread = doc("The running coupon a year; 0.01 is 100 bp.")


class LossModelFit(Result):
    """A fitted loss model."""

    loss_model: Annotated[LongstaffRajan | Hawkes, Field(discriminator="type")] = doc("To paste into any request.")
    residuals: list[Residual] = doc("The tranches in order, then the index: in upfront, or in spread where that is 0.")
    largest_relative_residual: float = doc("The largest residual as a share of its quote.")
    converged: bool = doc("Whether the search reached a minimum. The residuals say how good that is.")
    evaluations: int = doc("The number of pricings that it took.")

    def _tables(self) -> Tables:
        return {"residuals": row_each(self.residuals, Residual)}


@pricer
def calibrate_loss_model(
    rates: Rates,
    loss_model: Annotated[
        LongstaffRajanToFit | HawkesToFit,
        Field(discriminator="type", description="The model, with any of its parameters left out."),
    ],
    maturity: Maturity,
    tranches: Annotated[NonEmpty[TrancheQuote], Field(max_length=50, description="The tranches' quotes.")],
    *,
    index: Annotated[IndexQuote | None, doc("The index's quote.")] = None,
    parameters: Annotated[NonEmpty[LossParameter] | None, doc("Which to fit, in every factor alike.")] = None,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> LossModelFit:
    """Fits a top-down loss model to index and tranche quotes, by least squares on their relative errors.

    No starting point is needed. The premium accrues in years; market spreads accrue ACT/360 and so are 1.4%
    lower: set `day_count` to `ACT/360` for those. For a quoted single-name contract use `/v1/cds/price`.

    >>> equity = pc.TrancheQuote(attachment=0, detachment=0.03, upfront=0.3, coupon=0.05)
    >>> start, index = pc.LongstaffRajanToFit(factors=[{}]), pc.IndexQuote(upfront=0, coupon=0.0077)
    >>> fit = pc.calibrate_loss_model(pc.FlatCurve(rate=0.04), start, 5, [equity], index=index)
    >>> fit.converged, round(fit.loss_model.factors[0].jump, 3)
    (True, 0.056)
    """
    calendar = Calendar(valuation_date, holidays)
    swap = PoolSwap(rates, maturity, calendar, frequency, accrual_on_default, day_count)
    quotes: list[TrancheQuote | IndexQuote] = [*tranches, *([index] if index else [])]
    paths = [*(("tranches", place) for place in range(len(tranches))), ("index",)][: len(quotes)]
    upfronts, coupons = np.array([(quote.upfront, quote.coupon) for quote in quotes]).T
    for quote, path in zip(quotes, paths, strict=True):
        if not -quote.coupon * swap.maturity * 2 < quote.upfront < 1:
            raise InvalidInputError(
                "A quote must cost more than nothing, and less than the notional.", *path, "upfront"
            )
    given = loss_model.parts()
    names = _chosen(parameters, given)

    def model_at(logs: Floats) -> LongstaffRajan | Hawkes:
        parts = [
            part | dict(zip(names, row, strict=True))
            for part, row in zip(given, np.exp(logs).reshape(len(given), -1).tolist(), strict=True)
        ]
        return loss_model.complete(
            [{k: v if v is not None else part["initial"] * (k == "theta") for k, v in part.items()} for part in parts]
        )

    def pool_at(logs: Floats) -> Pool:
        return model_at(logs).build(calendar, swap.rates)

    def legs_of(pool: Pool) -> PoolLegs:
        return tranche_legs(swap, pool, tranches).first(len(quotes))

    # A quote's cost, all told. An upfront is only a part of it, and so moves by a larger share.
    costs = np.abs(upfronts) + 0.8 * swap.maturity * coupons
    weights = np.where(upfronts == 0, 1, np.minimum(costs / np.abs(upfronts), 4))

    def residuals(pool: Pool) -> Floats:
        legs = legs_of(pool)
        received, paid = legs.protection - np.minimum(upfronts, 0), np.maximum(upfronts, 0) + coupons * legs.annuity
        return np.asarray(weights * np.log((received + 1e-4 * costs) / (paid + 1e-4 * costs)))

    def trial_at(logs: Floats) -> Trial:
        pool = pool_at(logs)
        return Trial(tranche_legs_cost(swap, pool, tranches), lambda: residuals(pool))

    spreads = np.maximum(coupons + upfronts / swap.maturity, 1e-6)
    # Without the index, the tranches bound the pool's rate of loss from below, and their reach suggests another.
    covered = spreads[: len(tranches)] @ [quote.detachment - quote.attachment for quote in tranches]
    loss_rates = [spreads[-1]] if index else [covered, min(quote.detachment for quote in tranches) / swap.maturity]
    low, high = np.log([_BOUNDS[name] for name in names * len(given)]).T
    guesses = [guess for loss_rate in loss_rates for guess in loss_model.guesses(loss_rate)]
    starts = [np.log([part[name] for part in guess for name in names]) for guess in guesses]
    given_start = np.log(np.array([part[name] for part in given for name in names], dtype=float))
    if not np.isnan(given_start).all():
        starts.insert(0, np.where(np.isnan(given_start), starts[0], given_start))
    first_pool = pool_at(np.clip(starts[0], low, high))
    require_alive(first_pool, tranches, "tranches")
    require_search_work(tranche_legs_cost(swap, first_pool, tranches), starts)
    solution = fit(trial_at, len(quotes), starts, (low, high), good_enough=1e-7, scouting_steps=12)

    fitted, legs = model_at(solution.point), legs_of(pool_at(solution.point))
    market = np.array([quote.upfront or quote.coupon for quote in quotes])
    values = np.where(upfronts == 0, legs.protection / legs.annuity, legs.upfront(coupons))
    return LossModelFit(
        loss_model=fitted,
        residuals=[
            Residual.of("/".join(map(str, ("", *path, "upfront" if quote.upfront else "coupon"))), *pair)
            for path, quote, *pair in zip(paths, quotes, market.tolist(), values.tolist(), strict=True)
        ],
        largest_relative_residual=np.abs(values / market - 1).max(),
        converged=solution.converged,
        evaluations=solution.evaluations,
        warnings=fitted.build(calendar, swap.rates).notices(swap.maturity)
        + check_units(coupons.max())
        + legs.notices()
        + solution.notices(),
    )


def _chosen(parameters: list[LossParameter] | None, parts: list[dict[str, Any]]) -> list[str]:
    default = ["jump", "initial"] if "jump" in parts[0] else ["initial", "kappa", "theta", "delta"]
    names: list[str] = list(parameters or default)
    for index, name in enumerate(names):
        if name not in parts[0] or name in names[:index]:
            raise InvalidInputError(f"Choose each at most once from {', '.join(parts[0])}.", "parameters", index)
    for name in ("jump", "initial"):
        if name not in names and any(part.get(name, 0) is None for part in parts):
            raise InvalidInputError(f"`{name}` has no default. Fit it, or give it in `loss_model`.", "parameters")
    return names
