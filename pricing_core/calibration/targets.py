"""The quotes that an intensity is fitted to. Each kind measures its gaps as a spread, so that they weigh alike."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import NonNegative, Spread, doc
from pricing_core.base.models import Frozen
from pricing_core.calibration.least_squares import Residual
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Time
from pricing_core.instruments.bonds.bootstrap import BondQuote
from pricing_core.instruments.bonds.single_bond import schedule_of
from pricing_core.instruments.bonds.values import BondValues
from pricing_core.instruments.cds.model_legs import model_marks
from pricing_core.instruments.cds.spreads import swap_legs
from pricing_core.instruments.options.black import BlackVolatility
from pricing_core.instruments.options.cds_option import CdsOption, OptionContract, volatility_of_price
from pricing_core.isda.cds_quotes import CdsQuote
from pricing_core.isda.credit_curves import as_pieces
from pricing_core.isda.flat import clean_values, quoted_spreads
from pricing_core.isda.marks import BASIS_POINT
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.timeline import timeline_for_any_model, timeline_for_hazards
from pricing_core.pde.engine import grid_cost, price_on_grids, value_on_grid
from pricing_core.pde.refinement import extrapolated
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.recovery import ConstantRecovery, Convention
from pricing_core.single_name.swap_terms import SwapTerms

# For the estimate of work.
_PAYMENTS_A_YEAR = 4
# The refinements on which an option is priced. They are fixed, so that its price is smooth in the parameters.
_REFINEMENTS = (1, 2)


class SpreadQuote(Frozen):
    """The fair spread of a CDS in year fractions, as `/v1/cds/spread` prices it."""

    maturity: Time = doc("Years or an ISO date.")
    spread: Spread = doc("0.01 is 100 bp.")


class OptionQuote(Frozen):
    """An option with its `price` or its Black `volatility`."""

    option: CdsOption = doc("The option's terms.")
    price: NonNegative | None = Field(None, description="Per unit notional.")
    volatility: BlackVolatility | None = Field(None, description="For a European option: 0.5 is 50% a year.")

    @model_validator(mode="after")
    def _one_quote(self) -> Self:
        self.require_one_of("price", "volatility")
        return self


class Target(ABC):
    # When each quote ends: where a piecewise parameter gets a knot.
    times: Floats

    @abstractmethod
    def gaps(self, credit: Credit) -> Floats: ...

    @abstractmethod
    def residuals(self, credit: Credit) -> list[Residual]: ...

    def cost(self, credit: Credit) -> float:
        """Work units for `gaps`."""
        horizon = float(self.times.max())
        return credit.legs_cost(horizon, int(self.times.size * horizon * _PAYMENTS_A_YEAR / 2))


class StandardSwaps(Target):
    def __init__(self, quotes: list[CdsQuote], loss: float, credit: Credit, calendar: Calendar):
        self._quotes, self._loss, days = quotes, loss, []
        for index, quote in enumerate(quotes):
            with Inside("cds_quotes", index, "maturity"):
                days.append(maturity_day(quote.maturity, calendar))
        self._days, pieces = np.array(days), as_pieces(quotes, days)
        self.times, self._coupons = self._days / DAYS_A_YEAR, pieces["coupon"].copy()
        self._for_model = timeline_for_any_model(calendar, credit.rates, self._days)
        self._for_flat = timeline_for_hazards(calendar, credit.rates, days)
        self._values = clean_values(self._for_flat, pieces, loss)
        if np.isnan(self._values).any():
            index = int(self._values.argmax())
            raise NoSolutionError("No hazard gives this spread. Lower `recovery`.", "cds_quotes", index)

    def gaps(self, credit: Credit) -> Floats:
        marks = model_marks(credit, self._for_model, self._days, self._loss, self._coupons)
        return np.asarray((marks.clean_value - self._values) / marks.risky_annuity)

    def residuals(self, credit: Credit) -> list[Residual]:
        marks = model_marks(credit, self._for_model, self._days, self._loss, self._coupons)
        quoted = quoted_spreads(self._for_flat, self._days, self._loss, self._coupons, marks.clean_value)
        values = {"par_spread": marks.par_spread, "quoted_spread": quoted, "upfront": marks.upfront}
        kinds = [quote.require_one_of(*values) for quote in self._quotes]
        return [
            Residual.of(f"/cds_quotes/{index}/{kind}", getattr(self._quotes[index], kind), values[kind][index])
            for index, kind in enumerate(kinds)
        ]


class Spreads(Target):
    def __init__(self, quotes: list[SpreadQuote], terms: SwapTerms, calendar: Calendar):
        self._terms, self._market = terms, np.array([quote.spread for quote in quotes])
        self.times = calendar.maturities([quote.maturity for quote in quotes], "cds_spreads")

    def gaps(self, credit: Credit) -> Floats:
        return np.asarray(swap_legs(credit, self.times, self._terms).fair_spread - self._market)

    def residuals(self, credit: Credit) -> list[Residual]:
        pairs = enumerate(zip(self._market, self._market + self.gaps(credit), strict=True))
        return [Residual.of(f"/cds_spreads/{index}/spread", *pair) for index, pair in pairs]


class Bonds(Target):
    def __init__(self, quotes: list[BondQuote], recovery: ConstantRecovery, convention: Convention, calendar: Calendar):
        self._quotes, self._recovery, self._convention, self._schedules = quotes, recovery, convention, []
        for index, quote in enumerate(quotes):
            with Inside("bonds", index):
                self._schedules.append(schedule_of(quote, calendar))
        self.times = np.array([schedule.flows.maturities[0] for schedule in self._schedules])
        self._market = np.array([quote.price for quote in quotes])

    def cost(self, credit: Credit) -> float:
        return sum(work.PER_CALL + credit.legs_cost(end, 1) for end in self.times.tolist())

    def _prices(self, credit: Credit) -> Floats:
        return np.array(
            [
                quote.quoted_price(BondValues(credit, schedule.flows), schedule, self._recovery, self._convention)
                for quote, schedule in zip(self._quotes, self._schedules, strict=True)
            ]
        )

    def gaps(self, credit: Credit) -> Floats:
        return np.asarray(np.log(self._market / np.maximum(self._prices(credit), 1e-300)) / self.times)

    def residuals(self, credit: Credit) -> list[Residual]:
        return [
            Residual.of(f"/bonds/{index}/{'clean' if quote.clean_price else 'dirty'}_price", quote.price, price)
            for index, (quote, price) in enumerate(zip(self._quotes, self._prices(credit), strict=True))
        ]


class Options(Target):
    def __init__(self, quotes: list[OptionQuote], terms: SwapTerms, credit: Credit, calendar: Calendar):
        self._quotes, self._terms, self._calendar = quotes, terms, calendar
        self._first_contracts = contracts = self._contracts(credit)
        self.times = np.array([contract.end for contract in contracts])
        self.horizon = max(contract.horizon for contract in contracts)
        for index, (quote, contract) in enumerate(zip(quotes, contracts, strict=True)):
            if quote.volatility is not None and not contract.is_european:
                message = "Only a European option without a barrier has a Black volatility. Give its `price`."
                raise InvalidInputError(message, "options", index, "volatility")

    def _contracts(self, credit: Credit) -> list[OptionContract]:
        contracts = []
        for index, quote in enumerate(self._quotes):
            with Inside("options", index, "option"):
                contracts.append(OptionContract(quote.option, self._terms, credit, self._calendar))
        return contracts

    def cost(self, credit: Credit) -> float:
        contracts = self._first_contracts
        return sum(grid_cost(credit, contract, refinement) for contract in contracts for refinement in _REFINEMENTS)

    def require_within_bounds(self, credit: Credit) -> None:
        for index, (quote, contract) in enumerate(zip(self._quotes, self._contracts(credit), strict=True)):
            if quote.price is not None and contract.is_european:
                volatility_of_price(contract.forward(), quote.price, "options", index, "price")

    def gaps(self, credit: Credit) -> Floats:
        gaps = []
        for quote, contract in zip(self._quotes, self._contracts(credit), strict=True):
            contract.require_grid()
            forward = contract.forward()
            market = quote.price if quote.price is not None else forward.price(quote.volatility or 0.0)
            price = extrapolated(*(value_on_grid(credit, contract, refinement).value for refinement in _REFINEMENTS))
            # An option with less than a basis point of time value counts by its relative error instead.
            gap, time_value = np.subtract([price, market], [market, forward.price(0.0)]) / forward.annuity
            is_faint = 0 <= time_value < BASIS_POINT
            gaps.append(BASIS_POINT * np.arcsinh(gap / (time_value + 1e-10)) if is_faint else gap)
        return np.array(gaps)

    def residuals(self, credit: Credit) -> list[Residual]:
        residuals = []
        for index, (quote, contract) in enumerate(zip(self._quotes, self._contracts(credit), strict=True)):
            price = max(price_on_grids(credit, contract, 1e-4).value, 0)
            if quote.volatility is None:
                residuals.append(Residual.of(f"/options/{index}/price", quote.price or 0.0, price))
            else:
                volatility = contract.forward().implied_volatility(price)
                residuals.append(Residual.of(f"/options/{index}/volatility", quote.volatility, volatility))
        return residuals
