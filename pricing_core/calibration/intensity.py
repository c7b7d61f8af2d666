"""Fits the chosen parameters of a single-name model to CDS quotes, bond prices and option quotes."""

from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import NonEmpty, doc
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import Notice, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.calibration.free_parameters import FreeParameters, ParameterName
from pricing_core.calibration.least_squares import Residual, Trial, fit, require_search_work
from pricing_core.calibration.targets import Bonds, OptionQuote, Options, SpreadQuote, Spreads, StandardSwaps, Target
from pricing_core.curves.flat_forward import NO_KNOTS, ZERO_CURVE
from pricing_core.dates.calendar import Calendar, Holidays, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.bonds.bootstrap import BondQuote, check_quote_units
from pricing_core.isda.cds_quotes import CdsQuote
from pricing_core.processes.dynamics import InfiniteExpectationError
from pricing_core.processes.factor import Factor
from pricing_core.processes.parameters import Steps
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES
from pricing_core.single_name.model import CreditModel
from pricing_core.single_name.recovery import CdsRecovery, Convention, constant_recovery, loss_given_default
from pricing_core.single_name.swap_terms import SwapTerms

# A thousandth of a basis point.
_MATCHED = 1e-7
_MAX_QUOTES = Field(max_length=200)


class IntensityFit(Result):
    """A fitted model."""

    model: CreditModel = doc("To paste into any request.")
    residuals: list[Residual] = doc("In the order `cds_quotes`, `cds_spreads`, `bonds`, `options`.")
    converged: bool = doc("Whether it reached a minimum; with as many unknowns as quotes, whether it matches them.")
    evaluations: int = doc("The number of times that all quotes were priced.")

    def _tables(self) -> Tables:
        return {"residuals": row_each(self.residuals, Residual)}


@pricer
def calibrate_intensity(
    model: Annotated[CreditModel, doc("The model to fit. The values of the chosen parameters are only a start.")],
    parameters: Annotated[
        NonEmpty[ParameterName],
        Field(
            max_length=13,
            description="Which to fit. A plain name is the intensity's own field, with all its pieces if it has "
            "any. A `_curve` is made piecewise, with a piece for each maturity (`sigma_curve`: each expiry). "
            "`hazard_curve` is the intensity's curve, or a process's `shift` or `fit_to`.",
        ),
    ],
    *,
    cds_quotes: Annotated[Annotated[NonEmpty[CdsQuote], _MAX_QUOTES] | None, doc("Of standard contracts.")] = None,
    cds_spreads: Annotated[Annotated[NonEmpty[SpreadQuote], _MAX_QUOTES] | None, doc("In year fractions.")] = None,
    bonds: Annotated[Annotated[NonEmpty[BondQuote], _MAX_QUOTES] | None, doc("Zero or coupon bonds.")] = None,
    options: Annotated[Annotated[NonEmpty[OptionQuote], _MAX_QUOTES] | None, doc("Options on CDS.")] = None,
    recovery: CdsRecovery = None,
    recovery_convention: Annotated[Convention | None, doc("For `bonds`: what `recovery` is a share of.")] = None,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> IntensityFit:
    """Fits a model to quotes by least squares, net of its default dates and its dependence on rates.

    Every gap is measured as a spread. With as many unknowns as quotes the match is exact. `frequency`,
    `accrual_on_default` and `day_count` apply to `cds_spreads` and `options`.

    >>> cir = pc.Cir(initial=0.02, kappa=0.5, theta=0.03, sigma=0.12)
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=cir)
    >>> quotes = [pc.CdsQuote(maturity="1Y", par_spread=0.006), pc.CdsQuote(maturity="5Y", par_spread=0.0125)]
    >>> fit = pc.calibrate_intensity(
    ...     model, ["initial", "theta"], cds_quotes=quotes, recovery=0.4, valuation_date="2026-12-15"
    ... )
    >>> fit.converged, round(fit.model.intensity.initial, 4), round(fit.model.intensity.theta, 4)
    (True, 0.0041, 0.0321)
    """
    calendar = Calendar(valuation_date, holidays)
    credit = model.build(calendar)
    only_zero_bonds = recovery_convention == "zero" and not (cds_quotes or cds_spreads or options)
    loss = 1.0 if only_zero_bonds else loss_given_default(recovery, model)
    terms = SwapTerms(Steps.constant(loss), frequency, accrual_on_default, day_count)
    linear: list[Target] = []
    if cds_quotes:
        linear.append(StandardSwaps(cds_quotes, loss, credit, calendar))
    if cds_spreads:
        linear.append(Spreads(cds_spreads, terms, calendar))
    if bonds:
        if recovery_convention is None:
            raise InvalidInputError("Bond prices need a `recovery_convention`, such as `par`.", "recovery_convention")
        linear.append(
            Bonds(
                bonds,
                1 - loss if recovery is None else constant_recovery(recovery),
                recovery_convention,
                calendar,
            )
        )
    option_target = Options(options, terms, credit, calendar) if options else None
    targets = [*linear, option_target] if option_target else linear
    if not targets:
        raise InvalidInputError("Give some `cds_quotes`, `cds_spreads`, `bonds` or `options` to fit.", "cds_quotes")

    ends = np.unique(np.concatenate([NO_KNOTS, *(target.times for target in linear)]))
    expiries = np.unique(option_target.times) if option_target else NO_KNOTS
    free = FreeParameters(model, credit, parameters, _rough_level(credit, linear, loss), ends, expiries)
    count = sum(target.times.size for target in targets)
    if free.given.size > count:
        message = f"These are {free.given.size} unknowns for {count} quotes. Fit fewer, or add quotes."
        raise InvalidInputError(message, "parameters")

    def trial_at(point: Floats) -> Trial:
        trial = free.model_at(point).build(calendar)
        cost = sum(target.cost(trial) for target in targets)
        return Trial(cost, lambda: np.concatenate([target.gaps(trial) for target in targets]))

    # An option's price can fall again at a very high sigma, so that search starts on the ordinary branch.
    starts = [free.typical, free.given] if option_target else [free.given, free.typical]
    if free.is_speed.any() and not option_target:
        starts += [free.at_speed(speed) for speed in (0.03, 2.0)]
    require_search_work(sum(target.cost(credit) for target in targets), starts)
    _require_influence(free, lambda point: trial_at(point).residuals())
    solution = fit(
        trial_at,
        count,
        starts,
        free.bounds,
        good_enough=1e-10 if option_target else 1e-13,
        scouting_steps=30,
        scales=free.scales,
    )
    fitted = free.model_at(solution.point)
    credit = fitted.build(calendar)
    warnings = credit.notices(max(ends.max(initial=0), option_target.horizon if option_target else 0))
    warnings = [notice for notice in warnings if notice.code != "quotes_not_repriced"]
    spreads = [quote.largest_spread for quote in cds_quotes or ()] + [quote.spread for quote in cds_spreads or ()]
    strikes = [quote.option.strike for quote in options or ()]
    warnings += check_units(max(spreads + strikes, default=0)) + (check_quote_units(bonds) if bonds else [])
    residuals = [residual for target in targets for residual in target.residuals(credit)]
    matched = solution.largest_residual <= _MATCHED and all(residual.model is not None for residual in residuals)
    if option_target and not matched:
        option_target.require_within_bounds(credit)
    if free.given.size == count and not matched:
        message = "No values within the parameters' bounds match every quote. The reply holds the nearest found."
        warnings.append(Notice(code="quotes_not_matched", message=message))
    return IntensityFit(
        model=fitted,
        residuals=residuals,
        converged=matched or (solution.converged and free.given.size < count),
        evaluations=solution.evaluations,
        warnings=warnings + ([] if matched else solution.notices()),
    )


def _require_influence(free: FreeParameters, gaps: Callable[[Floats], Floats]) -> None:
    """Refuses a parameter that moves no quote. One that the model cannot have raises its own error."""
    with suppress(InfiniteExpectationError):
        before = gaps(free.typical)
        for name, bump in zip(free.names, np.diag(free.scales), strict=True):
            if np.abs(gaps(free.typical + bump / 2) - before).max() < 1e-14:
                message = f"No quote depends on `{name}`, or on one of its values. Leave it out, or add quotes that do."
                raise InvalidInputError(message, "parameters")


def _rough_level(credit: Credit, targets: list[Target], loss: float) -> float:
    """The intensity that the quotes suggest: their spreads over a name that cannot default, per unit of loss."""
    if not targets:
        return max(float(credit.survival(np.ones(1)).mean[0]), 1e-4)
    riskless = Credit(credit.rates, Factor(ZERO_CURVE), NO_DEFAULT_DATES)
    spreads = -np.concatenate([target.gaps(riskless) for target in targets])
    return float(np.clip(np.nan_to_num(np.median(spreads) / max(loss, 0.05)), 1e-4, 10))
