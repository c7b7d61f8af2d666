# Written by `make stubs` from the source. Do not edit.
# A subclass may narrow a field, as at run time.
# mypy: disable-error-code="assignment, override"

import datetime
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from pydantic import BaseModel

from pricing_core import results
from pricing_core.base.errors import (
    InvalidInputError,
    LimitExceededError,
    NoSolutionError,
    PricingError,
    UnsupportedModelError,
)
from pricing_core.base.limits import Limits, limited

__all__ = [
    "Affine",
    "Announcements",
    "AssetOption",
    "Barrier",
    "BaseCorrelation",
    "BetaRecovery",
    "Bond",
    "BondPosition",
    "BondQuote",
    "BookScenario",
    "BookTrade",
    "CdsOption",
    "CdsPosition",
    "CdsQuote",
    "CdsQuoteCurve",
    "Cir",
    "Claim",
    "Constituent",
    "CorrelationShock",
    "CouponStep",
    "CreditModel",
    "DatedTranche",
    "DefaultDate",
    "DefaultShock",
    "Drifts",
    "Exercise",
    "FactorCurve",
    "FactorToFit",
    "FlatCurve",
    "FloatingCoupon",
    "FxShock",
    "GaussianCopula",
    "Given",
    "Hawkes",
    "HawkesToFit",
    "HoLee",
    "IndexName",
    "IndexOption",
    "IndexOptionPosition",
    "IndexPosition",
    "IndexQuote",
    "InvalidInputError",
    "LimitExceededError",
    "Limits",
    "LogitNormalRecovery",
    "Lognormal",
    "LongstaffRajan",
    "LongstaffRajanToFit",
    "LossFactor",
    "Market",
    "MarketCurve",
    "MarketDay",
    "MarketIndex",
    "NoSolutionError",
    "OptionIndex",
    "OptionQuote",
    "ParYieldCurve",
    "PayoffTable",
    "PiecewiseCurve",
    "PiecewiseParameter",
    "PiecewisePayment",
    "PiecewiseRecovery",
    "PiecewiseWeights",
    "PoolIndex",
    "PoolName",
    "PricingError",
    "QuadraticGaussian",
    "QuotedBond",
    "RateModel",
    "RateQuote",
    "RateQuoteCurve",
    "RatesShock",
    "RecoveryShock",
    "Redemption",
    "Slice",
    "SpreadQuote",
    "SpreadShock",
    "Trade",
    "Tranche",
    "TranchePosition",
    "TrancheQuote",
    "UnsupportedModelError",
    "Vasicek",
    "VolatilityFactor",
    "VolatilityGrid",
    "VolatilityShock",
    "ZeroRateCurve",
    "basket_spreads",
    "bond_analytics",
    "bond_basis",
    "book_scenarios",
    "book_scenarios_files",
    "calibrate_intensity",
    "calibrate_loss_model",
    "cds_spreads",
    "compare_recovery",
    "constant_maturity_swap",
    "convert_cds",
    "coupon_bond",
    "default_counts",
    "explain_book",
    "explain_book_files",
    "implied_correlation",
    "implied_survival",
    "limited",
    "loss_distribution",
    "merton_firm",
    "merton_scenarios",
    "price_book",
    "price_book_files",
    "price_cds",
    "price_claim",
    "price_index",
    "price_index_option",
    "price_option",
    "price_tranches",
    "rate_curve",
    "read_quote_sheet",
    "recovery_lock",
    "results",
    "simulate_defaults",
    "simulate_losses",
    "survival_curve",
    "term_structure",
    "tranche_spreads",
    "value_at_risk",
    "value_book",
    "value_book_files",
    "vulnerable_option",
    "zero_bonds",
]

_Integer: TypeAlias = int | np.integer[Any]
_Number: TypeAlias = float | np.floating[Any] | np.integer[Any]
_Flag: TypeAlias = bool | np.bool_
_Date: TypeAlias = datetime.date | str | np.datetime64
# The fields of a class, in its place.
_Fields: TypeAlias = Mapping[str, Any]

class _DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...

class _Row(Protocol):
    def to_frame(self) -> Any: ...

# mypy types a list of unlike objects by their common base.
class _CurveOrProcess(BaseModel): ...
class _Position(BaseModel): ...
class _Shock(BaseModel): ...
class _LossModel(BaseModel): ...
class _Recovery(BaseModel): ...

class Announcements(BaseModel):
    """Default dates that are yet to be announced."""

    rate: float
    mean_delay: float
    probability: float
    def __init__(self, *, rate: _Number, mean_delay: _Number, probability: _Number) -> None: ...

class AssetOption(BaseModel):
    """A European option on a lognormal asset that pays nothing before expiry."""

    type: Literal["call", "put"]
    spot: float
    strike: float
    expiry: float | datetime.date
    volatility: float
    asset_correlation: float = ...
    def __init__(
        self,
        *,
        type: Literal["call", "put"],
        spot: _Number,
        strike: _Number,
        expiry: _Number | _Date,
        volatility: _Number,
        asset_correlation: _Number = ...,
    ) -> None: ...

class Barrier(BaseModel):
    """A barrier, watched from today to the last exercise or the claim's maturity, while the name survives."""

    type: Literal["up_and_out", "up_and_in", "down_and_out", "down_and_in"]
    level: float
    monitoring_times: list[float | datetime.date] | None = ...
    def __init__(
        self,
        *,
        type: Literal["up_and_out", "up_and_in", "down_and_out", "down_and_in"],
        level: _Number,
        monitoring_times: Iterable[_Number | _Date] | None = ...,
    ) -> None: ...

class BaseCorrelation(BaseModel):
    """The correlation of each equity tranche: linear between the detachments, and flat outside them."""

    detachments: list[float]
    correlations: list[float]
    def __init__(self, *, detachments: Iterable[_Number], correlations: Iterable[_Number]) -> None: ...

class Bond(BaseModel):
    """A bond as it is issued. Its coupon dates roll back from maturity. Lists may come in any order."""

    maturity: float | datetime.date | None = ...
    coupon: float | None = ...
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...
    face: float = ...
    day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = ...
    issue_date: datetime.date | None = ...
    first_coupon_date: datetime.date | None = ...
    ex_dividend_days: int | None = ...
    end_of_month: bool = ...
    last_coupon_date: datetime.date | None = ...
    coupon_steps: list[CouponStep] | None = ...
    floating: FloatingCoupon | None = ...
    redemptions: list[Redemption] | None = ...
    paid_in_kind_until: datetime.date | None = ...
    calls: list[Exercise] | None = ...
    call_style: Literal["american", "bermudan"] = ...
    puts: list[Exercise] | None = ...
    make_whole_spread: float | None = ...
    perpetual: bool = ...
    def __init__(
        self,
        *,
        maturity: _Number | _Date | None = ...,
        coupon: _Number | None = ...,
        frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
        face: _Number = ...,
        day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = ...,
        issue_date: _Date | None = ...,
        first_coupon_date: _Date | None = ...,
        ex_dividend_days: _Integer | None = ...,
        end_of_month: _Flag = ...,
        last_coupon_date: _Date | None = ...,
        coupon_steps: Iterable[CouponStep | _Fields | _Row] | _DataFrame | None = ...,
        floating: FloatingCoupon | _Fields | _Row | None = ...,
        redemptions: Iterable[Redemption | _Fields | _Row] | _DataFrame | None = ...,
        paid_in_kind_until: _Date | None = ...,
        calls: Iterable[Exercise | _Fields | _Row] | _DataFrame | None = ...,
        call_style: Literal["american", "bermudan"] = ...,
        puts: Iterable[Exercise | _Fields | _Row] | _DataFrame | None = ...,
        make_whole_spread: _Number | None = ...,
        perpetual: _Flag = ...,
    ) -> None: ...

class BookScenario(BaseModel):
    """One state of the market."""

    name: str
    shocks: list[SpreadShock | RatesShock | RecoveryShock | DefaultShock | FxShock | VolatilityShock | CorrelationShock]
    def __init__(self, *, name: str, shocks: Iterable[_Shock | _Fields | _Row] | _DataFrame) -> None: ...

class CdsOption(BaseModel):
    """The right to enter, at an exercise time, the swap from then to `maturity` at the spread `strike`."""

    type: Literal["payer", "receiver"]
    strike: float
    exercise_times: list[float | datetime.date]
    maturity: float | datetime.date
    knock_out_on_default: bool = ...
    barrier: Barrier | None = ...
    def __init__(
        self,
        *,
        type: Literal["payer", "receiver"],
        strike: _Number,
        exercise_times: Iterable[_Number | _Date],
        maturity: _Number | _Date,
        knock_out_on_default: _Flag = ...,
        barrier: Barrier | _Fields | _Row | None = ...,
    ) -> None: ...

class CdsQuote(BaseModel):
    """One of `par_spread`, `quoted_spread` with `coupon`, or `upfront` with `coupon`."""

    maturity: str | datetime.date
    par_spread: float | None = ...
    quoted_spread: float | None = ...
    upfront: float | None = ...
    coupon: float | None = ...
    def __init__(
        self,
        *,
        maturity: str | _Date,
        par_spread: _Number | None = ...,
        quoted_spread: _Number | None = ...,
        upfront: _Number | None = ...,
        coupon: _Number | None = ...,
    ) -> None: ...

class CdsQuoteCurve(_CurveOrProcess):
    """A piecewise-flat hazard with knots on the maturities, which reprices each quote."""

    type: Literal["cds_quotes"] = ...
    recovery: float
    quotes: list[CdsQuote]
    currency: str | None = ...
    def __init__(
        self,
        *,
        type: Literal["cds_quotes"] = ...,
        recovery: _Number,
        quotes: Iterable[CdsQuote | _Fields | _Row] | _DataFrame,
        currency: str | None = ...,
    ) -> None: ...

class Claim(BaseModel):
    """Each payment is a fixed amount or a table in the underlying; two of them may instead change in time."""

    maturity: float | datetime.date
    underlying: Literal["intensity", "par_spread", "survival", "zero_price"] = ...
    tenor: float | None = ...
    payoff: float | PayoffTable = ...
    running_payment: float | PayoffTable | PiecewisePayment = ...
    default_payment: float | PayoffTable | PiecewisePayment = ...
    exercise_times: list[float | datetime.date] | None = ...
    barrier: Barrier | None = ...
    def __init__(
        self,
        *,
        maturity: _Number | _Date,
        underlying: Literal["intensity", "par_spread", "survival", "zero_price"] = ...,
        tenor: _Number | None = ...,
        payoff: PayoffTable | _Number | _Fields | _Row = ...,
        running_payment: PayoffTable | PiecewisePayment | _Number | _Fields | _Row = ...,
        default_payment: PayoffTable | PiecewisePayment | _Number | _Fields | _Row = ...,
        exercise_times: Iterable[_Number | _Date] | None = ...,
        barrier: Barrier | _Fields | _Row | None = ...,
    ) -> None: ...

class Constituent(BaseModel):
    """A name of the index that has not defaulted."""

    curve: CdsQuoteCurve
    weight: float = ...
    def __init__(self, *, curve: CdsQuoteCurve | _Fields | _Row, weight: _Number = ...) -> None: ...

class CouponStep(BaseModel):
    """A change of the fixed coupon."""

    date: datetime.date
    coupon: float
    def __init__(self, *, date: _Date, coupon: _Number) -> None: ...

class CreditModel(BaseModel):
    """One name. Every single-name instrument takes it, and calibration returns it."""

    intensity: (
        FlatCurve
        | PiecewiseCurve
        | FactorCurve
        | ZeroRateCurve
        | CdsQuoteCurve
        | HoLee
        | Vasicek
        | Cir
        | Lognormal
        | QuadraticGaussian
        | Affine
    )
    rates: (
        FlatCurve
        | PiecewiseCurve
        | FactorCurve
        | ZeroRateCurve
        | RateQuoteCurve
        | ParYieldCurve
        | HoLee
        | Vasicek
        | Cir
        | Lognormal
        | QuadraticGaussian
        | None
    ) = ...
    correlation: float = ...
    rate_loading: float = ...
    default_dates: list[DefaultDate] | None = ...
    announcements: Announcements | None = ...
    def __init__(
        self,
        *,
        intensity: _CurveOrProcess | _Fields | _Row,
        rates: _CurveOrProcess | _Fields | _Row | None = ...,
        correlation: _Number = ...,
        rate_loading: _Number = ...,
        default_dates: Iterable[DefaultDate | _Fields | _Row] | _DataFrame | None = ...,
        announcements: Announcements | _Fields | _Row | None = ...,
    ) -> None: ...

class DefaultDate(BaseModel):
    """Given survival so far, default on this date has probability 1 - exp(-jump - loading X)."""

    time: float | datetime.date
    jump: float | None = ...
    probability: float | None = ...
    loading: float | list[float] | None = ...
    def __init__(
        self,
        *,
        time: _Number | _Date,
        jump: _Number | None = ...,
        probability: _Number | None = ...,
        loading: Iterable[_Number] | _Number | None = ...,
    ) -> None: ...

class Drifts(BaseModel):
    """Today's drifts, a year."""

    forward: list[float]
    dates: list[float]
    def __init__(self, *, forward: Iterable[_Number], dates: Iterable[_Number]) -> None: ...

class Exercise(BaseModel):
    """A date and a price at which the bond can be called or put."""

    date: datetime.date
    price: float
    def __init__(self, *, date: _Date, price: _Number) -> None: ...

class FactorCurve(_CurveOrProcess):
    """Discount factors or survival probabilities, log-linear between the points and beyond the last."""

    type: Literal["factors"] = ...
    times: list[float | datetime.date]
    factors: list[float]
    def __init__(
        self, *, type: Literal["factors"] = ..., times: Iterable[_Number | _Date], factors: Iterable[_Number]
    ) -> None: ...

class FlatCurve(_CurveOrProcess):
    """One rate for all times."""

    type: Literal["flat"] = ...
    rate: float
    def __init__(self, *, type: Literal["flat"] = ..., rate: _Number) -> None: ...

class FloatingCoupon(BaseModel):
    """A coupon of an index plus a margin. The index is projected on the request's rate curve."""

    margin: float
    start: datetime.date | None = ...
    frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...
    day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = ...
    fixing: float | None = ...
    in_arrears: bool = ...
    floor: float | None = ...
    cap: float | None = ...
    def __init__(
        self,
        *,
        margin: _Number,
        start: _Date | None = ...,
        frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...,
        day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = ...,
        fixing: _Number | None = ...,
        in_arrears: _Flag = ...,
        floor: _Number | None = ...,
        cap: _Number | None = ...,
    ) -> None: ...

class GaussianCopula(_LossModel):
    """Names that default independently once a common factor is known."""

    type: Literal["gaussian_copula"] = ...
    names: list[PoolName]
    correlation: float | None = ...
    base_correlation: BaseCorrelation | None = ...
    degrees_of_freedom: float | None = ...
    recovery_floor: float | None = ...
    def __init__(
        self,
        *,
        type: Literal["gaussian_copula"] = ...,
        names: Iterable[PoolName | _Fields | _Row] | _DataFrame,
        correlation: _Number | None = ...,
        base_correlation: BaseCorrelation | _Fields | _Row | None = ...,
        degrees_of_freedom: _Number | None = ...,
        recovery_floor: _Number | None = ...,
    ) -> None: ...

class Given(BaseModel):
    """The name is alive at `time`, and each process stands at its state. A curve takes no state."""

    time: float | datetime.date
    state: float | list[float] | None = ...
    rate_state: float | None = ...
    def __init__(
        self,
        *,
        time: _Number | _Date,
        state: Iterable[_Number] | _Number | None = ...,
        rate_state: _Number | None = ...,
    ) -> None: ...

class IndexName(BaseModel):
    """A name of an index."""

    curve: str
    weight: float = ...
    settled: bool | None = ...
    def __init__(self, *, curve: str, weight: _Number = ..., settled: _Flag | None = ...) -> None: ...

class IndexQuote(BaseModel):
    """The index's market price. A running spread is a `coupon` with an `upfront` of 0."""

    upfront: float
    coupon: float
    def __init__(self, *, upfront: _Number, coupon: _Number) -> None: ...

class LongstaffRajan(_LossModel):
    """L = 1 - (1 - realized_loss) exp(-the sum of jump N), with an independent Cox count N for each factor."""

    type: Literal["longstaff_rajan"] = ...
    factors: list[LossFactor]
    realized_loss: float = ...
    def __init__(
        self,
        *,
        type: Literal["longstaff_rajan"] = ...,
        factors: Iterable[LossFactor | _Fields | _Row] | _DataFrame,
        realized_loss: _Number = ...,
    ) -> None: ...

class LongstaffRajanToFit(BaseModel):
    """A Longstaff-Rajan model to fit: by default three factors, with each `jump` and `initial` fitted."""

    type: Literal["longstaff_rajan"] = ...
    factors: list[FactorToFit] | None = ...
    realized_loss: float = ...
    def __init__(
        self,
        *,
        type: Literal["longstaff_rajan"] = ...,
        factors: Iterable[FactorToFit | _Fields | _Row] | _DataFrame | None = ...,
        realized_loss: _Number = ...,
    ) -> None: ...

class LossFactor(BaseModel):
    """One kind of event. Its intensity follows dx = kappa (theta - x) dt + sigma sqrt(x) dW."""

    jump: float
    initial: float
    kappa: float
    theta: float
    sigma: float
    def __init__(self, *, jump: _Number, initial: _Number, kappa: _Number, theta: _Number, sigma: _Number) -> None: ...

class Market(BaseModel):
    """Rates, exchange rates, credit and bond prices, on one day."""

    rates: dict[str, FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve]
    fx: dict[str, float] = ...
    curves: dict[str, MarketCurve] = ...
    indices: dict[str, MarketIndex] = ...
    prices: dict[str, float] = ...
    rate_models: dict[str, RateModel] = ...
    def __init__(
        self,
        *,
        rates: Mapping[str, _CurveOrProcess | _Fields | _Row],
        fx: Mapping[str, _Number] = ...,
        curves: Mapping[str, CdsQuoteCurve | _Fields | _Row] = ...,
        indices: Mapping[str, CdsQuoteCurve | _Fields | _Row] = ...,
        prices: Mapping[str, _Number] = ...,
        rate_models: Mapping[str, RateModel | _Fields | _Row] = ...,
    ) -> None: ...

class MarketDay(BaseModel):
    """A market with its date."""

    valuation_date: datetime.date
    market: Market
    def __init__(self, *, valuation_date: _Date, market: Market | _Fields | _Row) -> None: ...

class OptionIndex(BaseModel):
    """The index that the option is on, with one of `quoted_spread`, `clean_price` and `curve`."""

    maturity: str | datetime.date
    coupon: float
    factor: float = ...
    quoted_spread: float | None = ...
    clean_price: float | None = ...
    curve: FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | CdsQuoteCurve | None = ...
    def __init__(
        self,
        *,
        maturity: str | _Date,
        coupon: _Number,
        factor: _Number = ...,
        quoted_spread: _Number | None = ...,
        clean_price: _Number | None = ...,
        curve: _CurveOrProcess | _Fields | _Row | None = ...,
    ) -> None: ...

class OptionQuote(BaseModel):
    """An option with its `price` or its Black `volatility`."""

    option: CdsOption
    price: float | None = ...
    volatility: float | None = ...
    def __init__(
        self, *, option: CdsOption | _Fields | _Row, price: _Number | None = ..., volatility: _Number | None = ...
    ) -> None: ...

class ParYieldCurve(_CurveOrProcess):
    """A discount curve from par yields, such as the Treasury's. Discount factors are log-linear between the tenors."""

    type: Literal["par_yields"] = ...
    quotes: list[RateQuote]
    frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...
    def __init__(
        self,
        *,
        type: Literal["par_yields"] = ...,
        quotes: Iterable[RateQuote | _Fields | _Row] | _DataFrame,
        frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...,
    ) -> None: ...

class PayoffTable(BaseModel):
    """An amount as a function of the underlying: linear between the points, and flat outside them."""

    points: list[float]
    values: list[float]
    def __init__(self, *, points: Iterable[_Number], values: Iterable[_Number]) -> None: ...

class PiecewiseParameter(BaseModel):
    """A parameter by time: `values[i]` holds up to `times[i]`, and the last one goes on."""

    times: list[float | datetime.date]
    values: list[float]
    def __init__(self, *, times: Iterable[_Number | _Date], values: Iterable[_Number]) -> None: ...

class PiecewisePayment(BaseModel):
    """An amount that depends on the time: `values[i]` holds up to `times[i]`, and the last one goes on."""

    type: Literal["piecewise"] | None = ...
    times: list[float | datetime.date]
    values: list[float]
    def __init__(
        self, *, type: Literal["piecewise"] | None = ..., times: Iterable[_Number | _Date], values: Iterable[_Number]
    ) -> None: ...

class PiecewiseRecovery(_Recovery):
    """A recovery by the time of default: `values[i]` holds up to `times[i]`, and the last one goes on."""

    type: Literal["piecewise"] = ...
    times: list[float | datetime.date]
    values: list[float]
    def __init__(
        self, *, type: Literal["piecewise"] = ..., times: Iterable[_Number | _Date], values: Iterable[_Number]
    ) -> None: ...

class PiecewiseWeights(BaseModel):
    """Weights by time: `values[i]` holds up to `times[i]`, and the last one goes on."""

    times: list[float | datetime.date]
    values: list[list[float]]
    def __init__(self, *, times: Iterable[_Number | _Date], values: Iterable[Iterable[_Number]]) -> None: ...

class PoolIndex(BaseModel):
    """The index on the pool's surviving names, with its `quoted_spread` or its `clean_price`."""

    maturity: str | datetime.date
    coupon: float
    recovery: float
    quoted_spread: float | None = ...
    clean_price: float | None = ...
    def __init__(
        self,
        *,
        maturity: str | _Date,
        coupon: _Number,
        recovery: _Number,
        quoted_spread: _Number | None = ...,
        clean_price: _Number | None = ...,
    ) -> None: ...

class PoolName(BaseModel):
    """One name of a pool, or several alike."""

    intensity: (
        FlatCurve
        | PiecewiseCurve
        | FactorCurve
        | ZeroRateCurve
        | CdsQuoteCurve
        | HoLee
        | Vasicek
        | Cir
        | Lognormal
        | QuadraticGaussian
        | Affine
    )
    recovery: float | None = ...
    count: int = ...
    notional: float = ...
    defaulted: bool = ...
    def __init__(
        self,
        *,
        intensity: _CurveOrProcess | _Fields | _Row,
        recovery: _Number | None = ...,
        count: _Integer = ...,
        notional: _Number = ...,
        defaulted: _Flag = ...,
    ) -> None: ...

class QuotedBond(BaseModel):
    """A bond with exactly one quote, from which the other measures follow. For rates, 0.05 is 5% a year."""

    id: str | int
    bond: Bond
    settlement_date: datetime.date | None = ...
    clean_price: float | None = ...
    yield_to_maturity: float | None = ...
    yield_to_worst: float | None = ...
    z_spread: float | None = ...
    discount_margin: float | None = ...
    oas: float | None = ...
    def __init__(
        self,
        *,
        id: str | _Integer,
        bond: Bond | _Fields | _Row,
        settlement_date: _Date | None = ...,
        clean_price: _Number | None = ...,
        yield_to_maturity: _Number | None = ...,
        yield_to_worst: _Number | None = ...,
        z_spread: _Number | None = ...,
        discount_margin: _Number | None = ...,
        oas: _Number | None = ...,
    ) -> None: ...

class RateModel(BaseModel):
    """The Hull-White model of the short rate, fitted to the rate curve."""

    kappa: float
    sigma: float
    def __init__(self, *, kappa: _Number, sigma: _Number) -> None: ...

class RateQuote(BaseModel):
    """In `rate_quotes` a deposit (up to a year, paid once) or a par swap (longer). In `par_yields` a par yield."""

    tenor: str
    rate: float
    def __init__(self, *, tenor: str, rate: _Number) -> None: ...

class RateQuoteCurve(_CurveOrProcess):
    """A discount curve from market quotes, as the ISDA model builds it. Without `currency` it fits SOFR and €STR."""

    type: Literal["rate_quotes"] = ...
    quotes: list[RateQuote]
    currency: str | None = ...
    benchmark: Literal["overnight", "ibor"] | None = ...
    swap_frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...
    swap_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] = ...
    deposit_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] = ...
    spot_lag: int = ...
    def __init__(
        self,
        *,
        type: Literal["rate_quotes"] = ...,
        quotes: Iterable[RateQuote | _Fields | _Row] | _DataFrame,
        currency: str | None = ...,
        benchmark: Literal["overnight", "ibor"] | None = ...,
        swap_frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...,
        swap_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] = ...,
        deposit_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] = ...,
        spot_lag: _Integer = ...,
    ) -> None: ...

class Redemption(BaseModel):
    """A repayment at par before maturity, as by a sinking fund."""

    date: datetime.date
    amount: float
    def __init__(self, *, date: _Date, amount: _Number) -> None: ...

class Slice(BaseModel):
    """A range of the pool's losses."""

    attachment: float
    detachment: float
    def __init__(self, *, attachment: _Number, detachment: _Number) -> None: ...

class SpreadQuote(BaseModel):
    """The fair spread of a CDS in year fractions, as `/v1/cds/spread` prices it."""

    maturity: float | datetime.date
    spread: float
    def __init__(self, *, maturity: _Number | _Date, spread: _Number) -> None: ...

class Trade(BaseModel):
    """A standard contract, traded on the valuation date."""

    maturity: str | datetime.date
    coupon: float
    notional: float
    side: Literal["buy", "sell"]
    def __init__(
        self, *, maturity: str | _Date, coupon: _Number, notional: _Number, side: Literal["buy", "sell"]
    ) -> None: ...

class VolatilityFactor(BaseModel):
    """One Brownian motion. It moves the forward rate for time u by sigma exp(-decay (u - t))."""

    sigma: float
    decay: float = ...
    date_sigmas: list[float] | None = ...
    def __init__(
        self, *, sigma: _Number, decay: _Number = ..., date_sigmas: Iterable[_Number] | None = ...
    ) -> None: ...

class VolatilityGrid(BaseModel):
    """A volatility surface, linear between its expiries and strikes and flat outside them."""

    expiries: list[datetime.date]
    strike_spreads: list[float] | None = ...
    strike_prices: list[float] | None = ...
    volatilities: list[list[float]]
    def __init__(
        self,
        *,
        expiries: Iterable[_Date],
        strike_spreads: Iterable[_Number] | None = ...,
        strike_prices: Iterable[_Number] | None = ...,
        volatilities: Iterable[Iterable[_Number]],
    ) -> None: ...

class Affine(_CurveOrProcess):
    """dX = (k0 + K X) dt + noise with covariance H0 + the sum of X[i] H[i]; the intensity is weights · X."""

    shift: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    fit_to: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    type: Literal["affine"] = ...
    initial: list[float]
    drift_constant: list[float]
    drift_matrix: list[list[float]]
    covariance_constant: list[list[float]]
    covariance_loadings: list[list[list[float]]]
    weights: list[float] | PiecewiseWeights
    rate_weights: list[float] | PiecewiseWeights | None = ...
    def __init__(
        self,
        *,
        shift: _CurveOrProcess | _Fields | _Row | None = ...,
        fit_to: _CurveOrProcess | _Fields | _Row | None = ...,
        type: Literal["affine"] = ...,
        initial: Iterable[_Number],
        drift_constant: Iterable[_Number],
        drift_matrix: Iterable[Iterable[_Number]],
        covariance_constant: Iterable[Iterable[_Number]],
        covariance_loadings: Iterable[Iterable[Iterable[_Number]]],
        weights: Iterable[_Number] | PiecewiseWeights | _Fields | _Row,
        rate_weights: Iterable[_Number] | PiecewiseWeights | _Fields | _Row | None = ...,
    ) -> None: ...

class BetaRecovery(_Recovery):
    """A beta distribution, with mean p / (p + q)."""

    type: Literal["beta"] = ...
    p: float
    q: float
    def __init__(self, *, type: Literal["beta"] = ..., p: _Number, q: _Number) -> None: ...

class BondPosition(_Position):
    """A bond that is valued on a `curve`, on its price alone as that of an `issuer`, or as `riskless`."""

    id: str | int
    tags: dict[str, str] | None = ...
    trade_date: datetime.date | None = ...
    trade_cash: float | None = ...
    close_date: datetime.date | None = ...
    close_cash: float | None = ...
    curve: str | None = ...
    type: Literal["bond"] = ...
    bond: Bond
    notional: float
    side: Literal["buy", "sell"]
    clean_price: float | None = ...
    security: str | None = ...
    issuer: str | None = ...
    riskless: bool = ...
    currency: str | None = ...
    recovery: float | None = ...
    defaulted: bool = ...
    def __init__(
        self,
        *,
        id: str | _Integer,
        tags: Mapping[str, str] | None = ...,
        trade_date: _Date | None = ...,
        trade_cash: _Number | None = ...,
        close_date: _Date | None = ...,
        close_cash: _Number | None = ...,
        curve: str | None = ...,
        type: Literal["bond"] = ...,
        bond: Bond | _Fields | _Row,
        notional: _Number,
        side: Literal["buy", "sell"],
        clean_price: _Number | None = ...,
        security: str | None = ...,
        issuer: str | None = ...,
        riskless: _Flag = ...,
        currency: str | None = ...,
        recovery: _Number | None = ...,
        defaulted: _Flag = ...,
    ) -> None: ...

class BondQuote(Bond):
    """A bond with its `clean_price` or its `dirty_price`."""

    maturity: float | datetime.date | None = ...
    coupon: float = ...
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...
    face: float = ...
    day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = ...
    issue_date: datetime.date | None = ...
    first_coupon_date: datetime.date | None = ...
    ex_dividend_days: int | None = ...
    end_of_month: bool = ...
    last_coupon_date: datetime.date | None = ...
    coupon_steps: list[CouponStep] | None = ...
    floating: FloatingCoupon | None = ...
    redemptions: list[Redemption] | None = ...
    paid_in_kind_until: datetime.date | None = ...
    calls: list[Exercise] | None = ...
    call_style: Literal["american", "bermudan"] = ...
    puts: list[Exercise] | None = ...
    make_whole_spread: float | None = ...
    perpetual: bool = ...
    clean_price: float | None = ...
    dirty_price: float | None = ...
    def __init__(
        self,
        *,
        maturity: _Number | _Date | None = ...,
        coupon: _Number = ...,
        frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
        face: _Number = ...,
        day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = ...,
        issue_date: _Date | None = ...,
        first_coupon_date: _Date | None = ...,
        ex_dividend_days: _Integer | None = ...,
        end_of_month: _Flag = ...,
        last_coupon_date: _Date | None = ...,
        coupon_steps: Iterable[CouponStep | _Fields | _Row] | _DataFrame | None = ...,
        floating: FloatingCoupon | _Fields | _Row | None = ...,
        redemptions: Iterable[Redemption | _Fields | _Row] | _DataFrame | None = ...,
        paid_in_kind_until: _Date | None = ...,
        calls: Iterable[Exercise | _Fields | _Row] | _DataFrame | None = ...,
        call_style: Literal["american", "bermudan"] = ...,
        puts: Iterable[Exercise | _Fields | _Row] | _DataFrame | None = ...,
        make_whole_spread: _Number | None = ...,
        perpetual: _Flag = ...,
        clean_price: _Number | None = ...,
        dirty_price: _Number | None = ...,
    ) -> None: ...

class BookTrade(Trade):
    """A standard contract on one of the book's curves."""

    maturity: str | datetime.date
    coupon: float
    notional: float
    side: Literal["buy", "sell"]
    id: str | int
    curve: str
    def __init__(
        self,
        *,
        maturity: str | _Date,
        coupon: _Number,
        notional: _Number,
        side: Literal["buy", "sell"],
        id: str | _Integer,
        curve: str,
    ) -> None: ...

class Cir(_CurveOrProcess):
    """dx = kappa (theta - x) dt + sigma sqrt(x) dW. It is never negative."""

    shift: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    fit_to: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    type: Literal["cir"] = ...
    initial: float
    kappa: float | PiecewiseParameter
    theta: float | PiecewiseParameter
    sigma: float | PiecewiseParameter
    def __init__(
        self,
        *,
        shift: _CurveOrProcess | _Fields | _Row | None = ...,
        fit_to: _CurveOrProcess | _Fields | _Row | None = ...,
        type: Literal["cir"] = ...,
        initial: _Number,
        kappa: PiecewiseParameter | _Number | _Fields | _Row,
        theta: PiecewiseParameter | _Number | _Fields | _Row,
        sigma: PiecewiseParameter | _Number | _Fields | _Row,
    ) -> None: ...

class DefaultShock(_Shock):
    """Single names or issuers default. An index that lists one jumps as that name's own CDS does, on its share."""

    type: Literal["default"] = ...
    curves: list[str]
    recovery: float | None = ...
    def __init__(
        self, *, type: Literal["default"] = ..., curves: Iterable[str], recovery: _Number | None = ...
    ) -> None: ...

class FactorToFit(BaseModel):
    """A Longstaff-Rajan factor with any of its parameters left out."""

    initial: float | None = ...
    kappa: float | None = ...
    theta: float | None = ...
    sigma: float | None = ...
    jump: float | None = ...
    def __init__(
        self,
        *,
        initial: _Number | None = ...,
        kappa: _Number | None = ...,
        theta: _Number | None = ...,
        sigma: _Number | None = ...,
        jump: _Number | None = ...,
    ) -> None: ...

class Hawkes(_LossModel):
    """dλ = kappa (theta - λ) dt + sigma sqrt(λ) dW + delta dM, where M adds up the losses at default."""

    type: Literal["hawkes"] = ...
    name_count: int
    loss_sizes: list[float]
    loss_probabilities: list[float] | None = ...
    realized_loss: float = ...
    defaults: int = ...
    initial: float
    kappa: float
    theta: float
    delta: float
    sigma: float = ...
    def __init__(
        self,
        *,
        type: Literal["hawkes"] = ...,
        name_count: _Integer,
        loss_sizes: Iterable[_Number],
        loss_probabilities: Iterable[_Number] | None = ...,
        realized_loss: _Number = ...,
        defaults: _Integer = ...,
        initial: _Number,
        kappa: _Number,
        theta: _Number,
        delta: _Number,
        sigma: _Number = ...,
    ) -> None: ...

class HoLee(_CurveOrProcess):
    """dx = drift dt + sigma dW. It can be negative."""

    shift: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    fit_to: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    type: Literal["ho_lee"] = ...
    initial: float
    drift: float | PiecewiseParameter
    sigma: float | PiecewiseParameter
    def __init__(
        self,
        *,
        shift: _CurveOrProcess | _Fields | _Row | None = ...,
        fit_to: _CurveOrProcess | _Fields | _Row | None = ...,
        type: Literal["ho_lee"] = ...,
        initial: _Number,
        drift: PiecewiseParameter | _Number | _Fields | _Row,
        sigma: PiecewiseParameter | _Number | _Fields | _Row,
    ) -> None: ...

class IndexOption(BaseModel):
    """The right to enter the index at expiry, with the losses of the names that have defaulted by then."""

    expiry: datetime.date
    notional: float
    side: Literal["buy", "sell"] = ...
    strike_spread: float | None = ...
    strike_price: float | None = ...
    factor_at_trade: float | None = ...
    realized_loss: float | None = ...
    type: Literal["payer", "receiver"]
    def __init__(
        self,
        *,
        expiry: _Date,
        notional: _Number,
        side: Literal["buy", "sell"] = ...,
        strike_spread: _Number | None = ...,
        strike_price: _Number | None = ...,
        factor_at_trade: _Number | None = ...,
        realized_loss: _Number | None = ...,
        type: Literal["payer", "receiver"],
    ) -> None: ...

class LogitNormalRecovery(_Recovery):
    """R = 1 / (1 + exp(-Y)), where Y is normal."""

    type: Literal["logit_normal"] = ...
    mu: float
    sigma: float
    def __init__(self, *, type: Literal["logit_normal"] = ..., mu: _Number, sigma: _Number) -> None: ...

class Lognormal(_CurveOrProcess):
    """d ln x = kappa (ln theta - ln x) dt + sigma dW. It is always positive."""

    shift: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    fit_to: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    type: Literal["lognormal"] = ...
    initial: float
    kappa: float
    theta: float
    sigma: float
    def __init__(
        self,
        *,
        shift: _CurveOrProcess | _Fields | _Row | None = ...,
        fit_to: _CurveOrProcess | _Fields | _Row | None = ...,
        type: Literal["lognormal"] = ...,
        initial: _Number,
        kappa: _Number,
        theta: _Number,
        sigma: _Number,
    ) -> None: ...

class MarketCurve(CdsQuoteCurve):
    """A single name's quotes. Its `currency` may be left out of a market with one rate curve."""

    type: Literal["cds_quotes"] = ...
    recovery: float
    quotes: list[CdsQuote] = ...
    currency: str | None = ...
    defaulted: bool = ...
    default_date: datetime.date | None = ...
    def __init__(
        self,
        *,
        type: Literal["cds_quotes"] = ...,
        recovery: _Number,
        quotes: Iterable[CdsQuote | _Fields | _Row] | _DataFrame = ...,
        currency: str | None = ...,
        defaulted: _Flag = ...,
        default_date: _Date | None = ...,
    ) -> None: ...

class MarketIndex(CdsQuoteCurve):
    """An index's own quotes, and what its options and tranches need."""

    type: Literal["cds_quotes"] | None = ...
    recovery: float
    quotes: list[CdsQuote]
    currency: str | None = ...
    family: (
        Literal[
            "CDX.NA.IG",
            "CDX.NA.HY",
            "CDX.EM",
            "iTraxx Europe",
            "iTraxx Crossover",
            "iTraxx Senior Financials",
            "iTraxx Sub Financials",
        ]
        | None
    ) = ...
    series: int | None = ...
    factor: float = ...
    spread_volatility: float | VolatilityGrid | None = ...
    price_volatility: float | VolatilityGrid | None = ...
    constituents: list[IndexName] | None = ...
    base_correlation: BaseCorrelation | None = ...
    scale_constituents: bool = ...
    def __init__(
        self,
        *,
        type: Literal["cds_quotes"] | None = ...,
        recovery: _Number,
        quotes: Iterable[CdsQuote | _Fields | _Row] | _DataFrame,
        currency: str | None = ...,
        family: Literal[
            "CDX.NA.IG",
            "CDX.NA.HY",
            "CDX.EM",
            "iTraxx Europe",
            "iTraxx Crossover",
            "iTraxx Senior Financials",
            "iTraxx Sub Financials",
        ]
        | None = ...,
        series: _Integer | None = ...,
        factor: _Number = ...,
        spread_volatility: VolatilityGrid | _Number | _Fields | _Row | None = ...,
        price_volatility: VolatilityGrid | _Number | _Fields | _Row | None = ...,
        constituents: Iterable[IndexName | _Fields | _Row] | _DataFrame | None = ...,
        base_correlation: BaseCorrelation | _Fields | _Row | None = ...,
        scale_constituents: _Flag = ...,
    ) -> None: ...

class PiecewiseCurve(_CurveOrProcess):
    """Forward rates or hazard rates: `rates[i]` holds up to `times[i]`, and the last one goes on."""

    times: list[float | datetime.date]
    rates: list[float]
    type: Literal["piecewise"] = ...
    def __init__(
        self, *, times: Iterable[_Number | _Date], rates: Iterable[_Number], type: Literal["piecewise"] = ...
    ) -> None: ...

class QuadraticGaussian(_CurveOrProcess):
    """x = X², where dX = kappa (theta - X) dt + sigma dW. An `initial` of 0.2 starts x at 0.04."""

    shift: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    fit_to: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    type: Literal["quadratic_gaussian"] = ...
    initial: float
    kappa: float
    theta: float
    sigma: float
    def __init__(
        self,
        *,
        shift: _CurveOrProcess | _Fields | _Row | None = ...,
        fit_to: _CurveOrProcess | _Fields | _Row | None = ...,
        type: Literal["quadratic_gaussian"] = ...,
        initial: _Number,
        kappa: _Number,
        theta: _Number,
        sigma: _Number,
    ) -> None: ...

class Tranche(Slice):
    """A tranche to price."""

    attachment: float
    detachment: float
    coupon: float | None = ...
    def __init__(self, *, attachment: _Number, detachment: _Number, coupon: _Number | None = ...) -> None: ...

class TrancheQuote(Slice):
    """A tranche's market price. A running spread is a `coupon` with an `upfront` of 0."""

    attachment: float
    detachment: float
    upfront: float
    coupon: float
    maturity: str | datetime.date | None = ...
    def __init__(
        self,
        *,
        attachment: _Number,
        detachment: _Number,
        upfront: _Number,
        coupon: _Number,
        maturity: str | _Date | None = ...,
    ) -> None: ...

class Vasicek(_CurveOrProcess):
    """dx = kappa (theta - x) dt + sigma dW. It can be negative."""

    shift: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    fit_to: (
        FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve | RateQuoteCurve | ParYieldCurve | CdsQuoteCurve | None
    ) = ...
    type: Literal["vasicek"] = ...
    initial: float
    kappa: float | PiecewiseParameter
    theta: float | PiecewiseParameter
    sigma: float | PiecewiseParameter
    def __init__(
        self,
        *,
        shift: _CurveOrProcess | _Fields | _Row | None = ...,
        fit_to: _CurveOrProcess | _Fields | _Row | None = ...,
        type: Literal["vasicek"] = ...,
        initial: _Number,
        kappa: PiecewiseParameter | _Number | _Fields | _Row,
        theta: PiecewiseParameter | _Number | _Fields | _Row,
        sigma: PiecewiseParameter | _Number | _Fields | _Row,
    ) -> None: ...

class ZeroRateCurve(_CurveOrProcess):
    """Zero rates, with flat forward rates between the points and beyond the last."""

    times: list[float | datetime.date]
    rates: list[float]
    type: Literal["zero_rates"] = ...
    def __init__(
        self, *, times: Iterable[_Number | _Date], rates: Iterable[_Number], type: Literal["zero_rates"] = ...
    ) -> None: ...

class CorrelationShock(_Shock):
    """Moves the base correlations of indices."""

    curves: list[str] | None = ...
    type: Literal["correlation"] = ...
    absolute: float
    def __init__(
        self, *, curves: Iterable[str] | None = ..., type: Literal["correlation"] = ..., absolute: _Number
    ) -> None: ...

class DatedTranche(Slice, Trade):
    """A tranche as a standard contract. Its notional and its points are the original ones."""

    maturity: str | datetime.date
    coupon: float
    notional: float
    side: Literal["buy", "sell"]
    attachment: float
    detachment: float
    def __init__(
        self,
        *,
        maturity: str | _Date,
        coupon: _Number,
        notional: _Number,
        side: Literal["buy", "sell"],
        attachment: _Number,
        detachment: _Number,
    ) -> None: ...

class FxShock(_Shock):
    """Moves the price of currencies in the reporting one, whose own stays 1."""

    currencies: list[str] | None = ...
    type: Literal["fx"] = ...
    relative: float
    def __init__(
        self, *, currencies: Iterable[str] | None = ..., type: Literal["fx"] = ..., relative: _Number
    ) -> None: ...

class HawkesToFit(BaseModel):
    """A Hawkes model to fit: by default its `initial`, `kappa`, `theta` and `delta`."""

    initial: float | None = ...
    kappa: float | None = ...
    theta: float | None = ...
    sigma: float | None = ...
    type: Literal["hawkes"] = ...
    name_count: int
    loss_sizes: list[float]
    loss_probabilities: list[float] | None = ...
    realized_loss: float = ...
    defaults: int = ...
    delta: float | None = ...
    def __init__(
        self,
        *,
        initial: _Number | None = ...,
        kappa: _Number | None = ...,
        theta: _Number | None = ...,
        sigma: _Number | None = ...,
        type: Literal["hawkes"] = ...,
        name_count: _Integer,
        loss_sizes: Iterable[_Number],
        loss_probabilities: Iterable[_Number] | None = ...,
        realized_loss: _Number = ...,
        defaults: _Integer = ...,
        delta: _Number | None = ...,
    ) -> None: ...

class RatesShock(_Shock):
    """Moves continuous zero rates, all alike or by tenor. Credit curves are rebuilt."""

    currencies: list[str] | None = ...
    type: Literal["rates"] = ...
    absolute: float | list[float]
    tenors: list[str] | None = ...
    def __init__(
        self,
        *,
        currencies: Iterable[str] | None = ...,
        type: Literal["rates"] = ...,
        absolute: Iterable[_Number] | _Number,
        tenors: Iterable[str] | None = ...,
    ) -> None: ...

class RecoveryShock(_Shock):
    """Moves recoveries, with the spreads held."""

    curves: list[str] | None = ...
    type: Literal["recovery"] = ...
    absolute: float
    def __init__(
        self, *, curves: Iterable[str] | None = ..., type: Literal["recovery"] = ..., absolute: _Number
    ) -> None: ...

class SpreadShock(_Shock):
    """Moves each quote's spread, and the spread of each issuer's bonds. An upfront counts as its quoted spread."""

    curves: list[str] | None = ...
    type: Literal["spread"] = ...
    absolute: float | list[float] | None = ...
    relative: float | list[float] | None = ...
    securities: list[str] | None = ...
    def __init__(
        self,
        *,
        curves: Iterable[str] | None = ...,
        type: Literal["spread"] = ...,
        absolute: Iterable[_Number] | _Number | None = ...,
        relative: Iterable[_Number] | _Number | None = ...,
        securities: Iterable[str] | None = ...,
    ) -> None: ...

class VolatilityShock(_Shock):
    """Moves the volatilities of indices."""

    curves: list[str] | None = ...
    type: Literal["volatility"] = ...
    absolute: float
    def __init__(
        self, *, curves: Iterable[str] | None = ..., type: Literal["volatility"] = ..., absolute: _Number
    ) -> None: ...

class CdsPosition(_Position, Trade):
    """A standard contract on a single name."""

    id: str | int
    tags: dict[str, str] | None = ...
    trade_date: datetime.date | None = ...
    trade_cash: float | None = ...
    close_date: datetime.date | None = ...
    close_cash: float | None = ...
    curve: str
    maturity: str | datetime.date
    coupon: float
    notional: float
    side: Literal["buy", "sell"]
    type: Literal["cds"] = ...
    def __init__(
        self,
        *,
        id: str | _Integer,
        tags: Mapping[str, str] | None = ...,
        trade_date: _Date | None = ...,
        trade_cash: _Number | None = ...,
        close_date: _Date | None = ...,
        close_cash: _Number | None = ...,
        curve: str,
        maturity: str | _Date,
        coupon: _Number,
        notional: _Number,
        side: Literal["buy", "sell"],
        type: Literal["cds"] = ...,
    ) -> None: ...

class IndexOptionPosition(_Position):
    """An option on one of the market's indices."""

    id: str | int
    tags: dict[str, str] | None = ...
    trade_date: datetime.date | None = ...
    trade_cash: float | None = ...
    close_date: datetime.date | None = ...
    close_cash: float | None = ...
    index: str
    expiry: datetime.date
    notional: float
    side: Literal["buy", "sell"] = ...
    strike_spread: float | None = ...
    strike_price: float | None = ...
    factor_at_trade: float | None = ...
    realized_loss: float | None = ...
    type: Literal["index_option"] = ...
    option_type: Literal["payer", "receiver"]
    maturity: str | datetime.date
    coupon: float
    def __init__(
        self,
        *,
        id: str | _Integer,
        tags: Mapping[str, str] | None = ...,
        trade_date: _Date | None = ...,
        trade_cash: _Number | None = ...,
        close_date: _Date | None = ...,
        close_cash: _Number | None = ...,
        index: str,
        expiry: _Date,
        notional: _Number,
        side: Literal["buy", "sell"] = ...,
        strike_spread: _Number | None = ...,
        strike_price: _Number | None = ...,
        factor_at_trade: _Number | None = ...,
        realized_loss: _Number | None = ...,
        type: Literal["index_option"] = ...,
        option_type: Literal["payer", "receiver"],
        maturity: str | _Date,
        coupon: _Number,
    ) -> None: ...

class IndexPosition(_Position, Trade):
    """A standard contract on an index's own quotes. Its notional is before the index's `factor`."""

    id: str | int
    tags: dict[str, str] | None = ...
    trade_date: datetime.date | None = ...
    trade_cash: float | None = ...
    close_date: datetime.date | None = ...
    close_cash: float | None = ...
    index: str
    maturity: str | datetime.date
    coupon: float
    notional: float
    side: Literal["buy", "sell"]
    type: Literal["index"] = ...
    def __init__(
        self,
        *,
        id: str | _Integer,
        tags: Mapping[str, str] | None = ...,
        trade_date: _Date | None = ...,
        trade_cash: _Number | None = ...,
        close_date: _Date | None = ...,
        close_cash: _Number | None = ...,
        index: str,
        maturity: str | _Date,
        coupon: _Number,
        notional: _Number,
        side: Literal["buy", "sell"],
        type: Literal["index"] = ...,
    ) -> None: ...

class TranchePosition(_Position, DatedTranche):
    """A tranche of one of the market's indices. Its notional and its points are the original ones."""

    id: str | int
    tags: dict[str, str] | None = ...
    trade_date: datetime.date | None = ...
    trade_cash: float | None = ...
    close_date: datetime.date | None = ...
    close_cash: float | None = ...
    index: str
    maturity: str | datetime.date
    coupon: float
    notional: float
    side: Literal["buy", "sell"]
    attachment: float
    detachment: float
    type: Literal["tranche"] = ...
    def __init__(
        self,
        *,
        id: str | _Integer,
        tags: Mapping[str, str] | None = ...,
        trade_date: _Date | None = ...,
        trade_cash: _Number | None = ...,
        close_date: _Date | None = ...,
        close_cash: _Number | None = ...,
        index: str,
        maturity: str | _Date,
        coupon: _Number,
        notional: _Number,
        side: Literal["buy", "sell"],
        attachment: _Number,
        detachment: _Number,
        type: Literal["tranche"] = ...,
    ) -> None: ...

def basket_spreads(
    rates: _CurveOrProcess | _Fields | _Row,
    loss_model: _LossModel | _Fields | _Row,
    maturity: _Number | _Date,
    ranks: Iterable[_Integer],
    *,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BasketSpreads:
    """Fair spreads of nth-to-default baskets, under a loss model that counts names."""

def bond_analytics(
    rates: _CurveOrProcess | _Fields | _Row,
    bonds: Iterable[QuotedBond | _Fields | _Row] | _DataFrame,
    *,
    valuation_date: _Date,
    settlement_date: _Date | None = ...,
    government_rates: ParYieldCurve | _Fields | _Row | None = ...,
    rate_model: RateModel | _Fields | _Row | None = ...,
    spread_compounding: Literal["continuous", "bond"] = ...,
    cash_flows: _Flag = ...,
    workouts: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BondAnalytics:
    """Yield to worst, z-spread, OAS and durations of fixed, floating, amortising and callable bonds."""

def bond_basis(
    rates: _CurveOrProcess | _Fields | _Row,
    bond: Bond | _Fields | _Row,
    clean_price: _Number,
    recovery: _Number,
    *,
    valuation_date: _Date,
    settlement_date: _Date | None = ...,
    curve: CdsQuoteCurve | _Fields | _Row | None = ...,
    require_hazard: _Flag = ...,
    spread_compounding: Literal["continuous", "bond"] = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BondBasis:
    """A bond's yield, z-spread, asset-swap spread and implied hazard from its price, and its basis to CDS."""

def book_scenarios(
    market: Market | _Fields | _Row,
    positions: Iterable[_Position | _Fields | _Row] | _DataFrame,
    scenarios: Iterable[BookScenario | _Fields | _Row] | _DataFrame | None = ...,
    *,
    valuation_date: _Date,
    history: Iterable[MarketDay | _Fields | _Row] | _DataFrame | None = ...,
    spread_changes: Literal["absolute", "relative"] | None = ...,
    limit_moves: _Flag | None = ...,
    reporting_currency: str | None = ...,
    confidence: _Number | None = ...,
    risk: _Flag = ...,
    group_by: Iterable[str] | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BookScenarios:
    """A mixed book's P&L under moves of the market and defaults, with value at risk and expected shortfall."""

def book_scenarios_files(
    quotes: bytes | _DataFrame,
    trades: bytes | _DataFrame | None = ...,
    rates: bytes | _DataFrame | None = ...,
    fx: bytes | _DataFrame | None = ...,
    *,
    unit: Literal["bp", "percent", "decimal"] | None = ...,
    spread_type: Literal["par_spread", "quoted_spread"] | None = ...,
    upfront_unit: Literal["bp", "percent", "decimal"] | None = ...,
    tenor: str | None = ...,
    recovery: _Number | None = ...,
    valuation_date: _Date | None = ...,
    date_order: Literal["day_first", "month_first"] | None = ...,
    decimal_mark: Literal["point", "comma"] | None = ...,
    encoding: str | None = ...,
    quotes_worksheet: str | None = ...,
    coupon_unit: Literal["bp", "percent", "decimal"] | None = ...,
    rate_unit: Literal["bp", "percent", "decimal"] | None = ...,
    positive_notional: Literal["buy", "sell"] | None = ...,
    trades_worksheet: str | None = ...,
    rates_worksheet: str | None = ...,
    rate_curve: Iterable[_Date] | str | None = ...,
    currency: str | None = ...,
    benchmark: Literal["overnight", "ibor"] | None = ...,
    swap_frequency: Literal["annual", "semiannual", "quarterly", "monthly"] | None = ...,
    swap_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    deposit_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    spot_lag: _Integer | None = ...,
    holidays: Iterable[_Date] | str | None = ...,
    reporting_currency: str | None = ...,
    fx_worksheet: str | None = ...,
    group_by: Iterable[_Date] | str | None = ...,
    confidence: _Number = ...,
    window: _Integer | None = ...,
    spread_changes: Literal["absolute", "relative"] = ...,
    limit_moves: _Flag | None = ...,
    stresses: Iterable[BookScenario | _Fields] | _DataFrame | str | None = ...,
) -> results.BookScenarios:
    """A book's P&L under each day's change in a history of quotes, and its value at risk."""

def calibrate_intensity(
    model: CreditModel | _Fields | _Row,
    parameters: Iterable[
        Literal[
            "initial",
            "kappa",
            "theta",
            "sigma",
            "drift",
            "rate",
            "theta_curve",
            "drift_curve",
            "sigma_curve",
            "hazard_curve",
            "default_probabilities",
            "correlation",
            "rate_loading",
        ]
    ],
    *,
    cds_quotes: Iterable[CdsQuote | _Fields | _Row] | _DataFrame | None = ...,
    cds_spreads: Iterable[SpreadQuote | _Fields | _Row] | _DataFrame | None = ...,
    bonds: Iterable[BondQuote | _Fields | _Row] | _DataFrame | None = ...,
    options: Iterable[OptionQuote | _Fields | _Row] | _DataFrame | None = ...,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    recovery_convention: Literal["zero", "treasury", "par", "market_value"] | None = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.IntensityFit:
    """Fits a model to quotes by least squares, net of its default dates and its dependence on rates."""

def calibrate_loss_model(
    rates: _CurveOrProcess | _Fields | _Row,
    loss_model: LongstaffRajanToFit | HawkesToFit | _Fields | _Row,
    maturity: _Number | _Date,
    tranches: Iterable[TrancheQuote | _Fields | _Row] | _DataFrame,
    *,
    index: IndexQuote | _Fields | _Row | None = ...,
    parameters: Iterable[Literal["jump", "initial", "kappa", "theta", "sigma", "delta"]] | None = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.LossModelFit:
    """Fits a top-down loss model to index and tranche quotes, by least squares on their relative errors."""

def cds_spreads(
    model: CreditModel | _Fields | _Row,
    maturities: Iterable[_Number | _Date],
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    start: _Number | _Date | None = ...,
    given: Given | _Fields | _Row | None = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.CdsSpreads:
    """Fair spreads of credit default swaps in year fractions."""

def compare_recovery(
    model: CreditModel | _Fields | _Row,
    recovery: _Recovery | _Fields | _Row | _Number,
    maturities: Iterable[_Number | _Date],
    *,
    coupon: _Number = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    given: Given | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.RecoveryComparison:
    """The same bonds under the four recovery conventions."""

def constant_maturity_swap(
    model: CreditModel | _Fields | _Row,
    maturity: _Number | _Date,
    tenor: _Number,
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = ...,
    cap: _Number | None = ...,
    payoff: PayoffTable | _Fields | _Row | None = ...,
    volatility: _Number | None = ...,
    tolerance: _Number = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.ConstantMaturitySwap:
    """A constant-maturity CDS, by the model's dynamics or by swaption replication."""

def convert_cds(
    rates: _CurveOrProcess | _Fields | _Row,
    recovery: _Recovery | _Fields | _Row | _Number,
    trade: Trade | _Fields | _Row,
    *,
    valuation_date: _Date,
    quoted_spread: _Number | None = ...,
    upfront: _Number | None = ...,
    clean_price: _Number | None = ...,
    cash_amount: _Number | None = ...,
    risk: _Flag = ...,
    schedule: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.CdsValuation:
    """From any one of quoted spread, upfront, clean price and cash amount to the others, on a flat hazard curve."""

def coupon_bond(
    model: CreditModel | _Fields | _Row,
    recovery: _Recovery | _Fields | _Row | _Number,
    recovery_convention: Literal["zero", "treasury", "par", "market_value"],
    bond: Bond | _Fields | _Row,
    *,
    given: Given | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.CouponBond:
    """The price, yield and z-spread of a risky coupon bond."""

def default_counts(
    model: CreditModel | _Fields | _Row,
    time: _Number | _Date,
    max_count: _Integer,
    *,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.DefaultCounts:
    """The distribution of the number of default events of a Poisson or Cox process."""

def explain_book(
    start: MarketDay | _Fields | _Row,
    end: MarketDay | _Fields | _Row,
    positions: Iterable[_Position | _Fields | _Row] | _DataFrame,
    *,
    reporting_currency: str | None = ...,
    group_by: Iterable[str] | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BookExplain:
    """A mixed book's P&L as carry, roll-down, rates, credit, volatility, correlation, basis, trading and FX."""

def explain_book_files(
    quotes: bytes | _DataFrame,
    trades: bytes | _DataFrame | None = ...,
    rates: bytes | _DataFrame | None = ...,
    fx: bytes | _DataFrame | None = ...,
    *,
    unit: Literal["bp", "percent", "decimal"] | None = ...,
    spread_type: Literal["par_spread", "quoted_spread"] | None = ...,
    upfront_unit: Literal["bp", "percent", "decimal"] | None = ...,
    tenor: str | None = ...,
    recovery: _Number | None = ...,
    valuation_date: _Date | None = ...,
    date_order: Literal["day_first", "month_first"] | None = ...,
    decimal_mark: Literal["point", "comma"] | None = ...,
    encoding: str | None = ...,
    quotes_worksheet: str | None = ...,
    coupon_unit: Literal["bp", "percent", "decimal"] | None = ...,
    rate_unit: Literal["bp", "percent", "decimal"] | None = ...,
    positive_notional: Literal["buy", "sell"] | None = ...,
    trades_worksheet: str | None = ...,
    rates_worksheet: str | None = ...,
    rate_curve: Iterable[_Date] | str | None = ...,
    currency: str | None = ...,
    benchmark: Literal["overnight", "ibor"] | None = ...,
    swap_frequency: Literal["annual", "semiannual", "quarterly", "monthly"] | None = ...,
    swap_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    deposit_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    spot_lag: _Integer | None = ...,
    holidays: Iterable[_Date] | str | None = ...,
    reporting_currency: str | None = ...,
    fx_worksheet: str | None = ...,
    group_by: Iterable[_Date] | str | None = ...,
    start_date: _Date | None = ...,
) -> results.BookExplain:
    """A book's P&L between two days of a history of quotes, in its parts."""

def implied_correlation(
    rates: _CurveOrProcess | _Fields | _Row,
    names: Iterable[PoolName | _Fields | _Row] | _DataFrame,
    maturity: str | _Number | _Date | None = ...,
    quotes: Iterable[TrancheQuote | _Fields | _Row] | _DataFrame = ...,
    *,
    index: PoolIndex | _Fields | _Row | None = ...,
    degrees_of_freedom: _Number | None = ...,
    recovery_floor: _Number | None = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.ImpliedCorrelation:
    """The base and compound correlations that reprice a stack of tranche quotes."""

def implied_survival(
    rates: _CurveOrProcess | _Fields | _Row,
    bonds: Iterable[BondQuote | _Fields | _Row] | _DataFrame,
    recovery: _Recovery | _Fields | _Row | _Number,
    recovery_convention: Literal["zero", "treasury", "par", "market_value"],
    *,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.ImpliedSurvival:
    """The survival curve that reprices a name's zero-coupon or coupon bonds."""

def loss_distribution(
    loss_model: _LossModel | _Fields | _Row,
    times: Iterable[_Number | _Date],
    *,
    levels: Iterable[_Number] | None = ...,
    max_points: _Integer = ...,
    joint: _Flag = ...,
    rates: _CurveOrProcess | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.LossDistribution:
    """The distribution of a pool's loss at given times, and of its number of defaults."""

def merton_firm(
    *,
    debt: _Number,
    rate: _Number,
    maturities: Iterable[_Number | _Date],
    firm_value: _Number | None = ...,
    volatility: _Number | None = ...,
    equity_value: _Number | None = ...,
    equity_volatility: _Number | None = ...,
    drift: _Number | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.MertonFirm:
    """Debt, equity and default probability in Merton's firm-value model."""

def merton_scenarios(
    model: CreditModel | _Fields | _Row,
    horizon: _Number | _Date,
    maturities: Iterable[_Number | _Date],
    volatilities: Iterable[VolatilityFactor | _Fields | _Row] | _DataFrame,
    *,
    drifts: Drifts | _Fields | _Row | None = ...,
    levels: Iterable[_Number] | None = ...,
    paths: _Integer = ...,
    steps: _Integer = ...,
    sample_paths: _Integer = ...,
    seed: _Integer = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.Scenarios:
    """The risky term structure at a horizon, simulated from today's curve and its volatilities."""

def price_book(
    rates: _CurveOrProcess | _Fields | _Row,
    curves: Mapping[str, CdsQuoteCurve | _Fields | _Row],
    trades: Iterable[BookTrade | _Fields | _Row] | _DataFrame,
    *,
    valuation_date: _Date,
    currency: str | None = ...,
    risk: _Flag = ...,
    quoted_spreads: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BookValuation:
    """A book of standard CDS contracts, with totals."""

def price_book_files(
    quotes: bytes | _DataFrame,
    trades: bytes | _DataFrame | None = ...,
    rates: bytes | _DataFrame | None = ...,
    *,
    unit: Literal["bp", "percent", "decimal"] | None = ...,
    spread_type: Literal["par_spread", "quoted_spread"] | None = ...,
    upfront_unit: Literal["bp", "percent", "decimal"] | None = ...,
    tenor: str | None = ...,
    recovery: _Number | None = ...,
    valuation_date: _Date | None = ...,
    date_order: Literal["day_first", "month_first"] | None = ...,
    decimal_mark: Literal["point", "comma"] | None = ...,
    encoding: str | None = ...,
    quotes_worksheet: str | None = ...,
    coupon_unit: Literal["bp", "percent", "decimal"] | None = ...,
    rate_unit: Literal["bp", "percent", "decimal"] | None = ...,
    positive_notional: Literal["buy", "sell"] | None = ...,
    trades_worksheet: str | None = ...,
    rates_worksheet: str | None = ...,
    rate_curve: Iterable[_Date] | str | None = ...,
    currency: str | None = ...,
    benchmark: Literal["overnight", "ibor"] | None = ...,
    swap_frequency: Literal["annual", "semiannual", "quarterly", "monthly"] | None = ...,
    swap_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    deposit_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    spot_lag: _Integer | None = ...,
    holidays: Iterable[_Date] | str | None = ...,
    risk: _Flag = ...,
    quoted_spreads: _Flag = ...,
) -> results.BookValuation:
    """A book of CDS in one currency, from its sheets."""

def price_cds(
    model: CreditModel | _Fields | _Row,
    trade: Trade | _Fields | _Row,
    *,
    valuation_date: _Date,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    risk: _Flag = ...,
    schedule: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.CdsValuation:
    """A standard CDS contract under any model."""

def price_claim(
    model: CreditModel | _Fields | _Row,
    claim: Claim | _Fields | _Row,
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    tolerance: _Number = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.ClaimPrice:
    """A claim on the intensity, a par spread, survival or a risky zero, given as data and priced by the PDE."""

def price_index(
    rates: _CurveOrProcess | _Fields | _Row,
    recovery: _Number,
    trade: Trade | _Fields | _Row,
    *,
    valuation_date: _Date,
    factor: _Number = ...,
    quoted_spread: _Number | None = ...,
    price: _Number | None = ...,
    constituents: Iterable[Constituent | _Fields | _Row] | _DataFrame | None = ...,
    risk: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.IndexValuation:
    """A CDS index from its quoted spread or price, from its constituents, or from both with their basis."""

def price_index_option(
    rates: _CurveOrProcess | _Fields | _Row,
    recovery: _Number,
    index: OptionIndex | _Fields | _Row,
    option: IndexOption | _Fields | _Row,
    *,
    valuation_date: _Date,
    spread_volatility: _Number | None = ...,
    price_volatility: _Number | None = ...,
    premium: _Number | None = ...,
    risk: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.IndexOptionPrice:
    """A European option on a CDS index, by Pedersen's model, from a volatility or from its premium."""

def price_option(
    model: CreditModel | _Fields | _Row,
    option: CdsOption | _Fields | _Row,
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    volatility: _Number | None = ...,
    price: _Number | None = ...,
    tolerance: _Number = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.OptionPrice:
    """A European, Bermudan or barrier option on a CDS, by the pricing PDE or by Black's formula."""

def price_tranches(
    rates: _CurveOrProcess | _Fields | _Row,
    loss_model: _LossModel | _Fields | _Row,
    tranches: Iterable[DatedTranche | _Fields | _Row] | _DataFrame,
    *,
    valuation_date: _Date,
    index: PoolIndex | _Fields | _Row | None = ...,
    risk: _Flag = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.TrancheValuations:
    """Tranches on the standard contract's dates, under any loss model, with risk by name."""

def rate_curve(
    rates: _CurveOrProcess | _Fields | _Row,
    times: Iterable[_Number | _Date] | None = ...,
    *,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly"] | None = ...,
    valuation_date: _Date | None = ...,
) -> results.RateCurveValues:
    """A rate curve's discount factors, zero rates, forward rates and par yields."""

def read_quote_sheet(
    quotes: bytes | _DataFrame,
    *,
    unit: Literal["bp", "percent", "decimal"] | None = ...,
    spread_type: Literal["par_spread", "quoted_spread"] | None = ...,
    upfront_unit: Literal["bp", "percent", "decimal"] | None = ...,
    tenor: str | None = ...,
    recovery: _Number | None = ...,
    valuation_date: _Date | None = ...,
    date_order: Literal["day_first", "month_first"] | None = ...,
    decimal_mark: Literal["point", "comma"] | None = ...,
    encoding: str | None = ...,
    quotes_worksheet: str | None = ...,
) -> results.QuoteSheetCurves:
    """The `curves` of a book, from a sheet of CDS quotes."""

def recovery_lock(
    model: CreditModel | _Fields | _Row,
    recovery: _Recovery | _Fields | _Row | _Number,
    strike: _Number,
    maturities: Iterable[_Number | _Date],
    *,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.RecoveryLock:
    """The value of receiving the strike less the recovery at default."""

def simulate_defaults(
    model: CreditModel | _Fields | _Row,
    horizon: _Number | _Date,
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    paths: _Integer = ...,
    steps: _Integer = ...,
    steps_per_year: _Integer | None = ...,
    sample_paths: _Integer = ...,
    seed: _Integer = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.SimulatedDefaults:
    """Seeded intensity paths and default times, for any model."""

def simulate_losses(
    loss_model: _LossModel | _Fields | _Row,
    horizon: _Number | _Date,
    *,
    tranches: Iterable[Slice | _Fields | _Row] | _DataFrame | None = ...,
    paths: _Integer = ...,
    steps: _Integer = ...,
    sample_paths: _Integer = ...,
    seed: _Integer = ...,
    rates: _CurveOrProcess | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.SimulatedLosses:
    """Seeded paths of a pool's loss and intensity, under any loss model."""

def survival_curve(
    model: CreditModel | _Fields | _Row,
    times: Iterable[_Number | _Date],
    *,
    given: Given | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.SurvivalCurve:
    """Survival probabilities and hazard rates."""

def term_structure(
    model: CreditModel | _Fields | _Row,
    maturities: Iterable[_Number | _Date],
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    recovery_convention: Literal["zero", "treasury", "par", "market_value"] | None = ...,
    given: Given | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.TermStructure:
    """Survival, bond prices and spreads of a model with default dates."""

def tranche_spreads(
    rates: _CurveOrProcess | _Fields | _Row,
    loss_model: _LossModel | _Fields | _Row,
    maturity: _Number | _Date,
    tranches: Iterable[Tranche | _Fields | _Row] | _DataFrame,
    *,
    index_coupon: _Number | None = ...,
    frequency: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = ...,
    accrual_on_default: _Flag = ...,
    day_count: Literal["ACT/365F", "ACT/360"] = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.TrancheSpreads:
    """Fair spreads and upfronts of tranches and of the index."""

def value_at_risk(pnls: Iterable[_Number], confidence: _Number) -> results.ValueAtRisk:
    """Value at risk and expected shortfall, for a run of `book_scenarios` that was split into parts."""

def value_book(
    market: Market | _Fields | _Row,
    positions: Iterable[_Position | _Fields | _Row] | _DataFrame,
    *,
    valuation_date: _Date,
    reporting_currency: str | None = ...,
    risk: _Flag = ...,
    by_name: _Flag = ...,
    group_by: Iterable[str] | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.BookValue:
    """CDS, indices, bonds, index options and tranches in many currencies, with risk and totals."""

def value_book_files(
    quotes: bytes | _DataFrame,
    trades: bytes | _DataFrame | None = ...,
    rates: bytes | _DataFrame | None = ...,
    fx: bytes | _DataFrame | None = ...,
    *,
    unit: Literal["bp", "percent", "decimal"] | None = ...,
    spread_type: Literal["par_spread", "quoted_spread"] | None = ...,
    upfront_unit: Literal["bp", "percent", "decimal"] | None = ...,
    tenor: str | None = ...,
    recovery: _Number | None = ...,
    valuation_date: _Date | None = ...,
    date_order: Literal["day_first", "month_first"] | None = ...,
    decimal_mark: Literal["point", "comma"] | None = ...,
    encoding: str | None = ...,
    quotes_worksheet: str | None = ...,
    coupon_unit: Literal["bp", "percent", "decimal"] | None = ...,
    rate_unit: Literal["bp", "percent", "decimal"] | None = ...,
    positive_notional: Literal["buy", "sell"] | None = ...,
    trades_worksheet: str | None = ...,
    rates_worksheet: str | None = ...,
    rate_curve: Iterable[_Date] | str | None = ...,
    currency: str | None = ...,
    benchmark: Literal["overnight", "ibor"] | None = ...,
    swap_frequency: Literal["annual", "semiannual", "quarterly", "monthly"] | None = ...,
    swap_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    deposit_day_count: Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"] | None = ...,
    spot_lag: _Integer | None = ...,
    holidays: Iterable[_Date] | str | None = ...,
    reporting_currency: str | None = ...,
    fx_worksheet: str | None = ...,
    group_by: Iterable[_Date] | str | None = ...,
    risk: _Flag = ...,
) -> results.BookValue:
    """The value and risk of CDS, indices and bonds in any currencies, from their sheets."""

def vulnerable_option(
    model: CreditModel | _Fields | _Row,
    option: AssetOption | _Fields | _Row,
    *,
    recovery: _Recovery | _Fields | _Row | _Number | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.VulnerablePrice:
    """A call or a put whose writer, the `model`, may default. Then `recovery` times the payoff is paid at expiry."""

def zero_bonds(
    model: CreditModel | _Fields | _Row,
    recovery: _Recovery | _Fields | _Row | _Number,
    recovery_convention: Literal["zero", "treasury", "par", "market_value"],
    maturities: Iterable[_Number | _Date],
    *,
    given: Given | _Fields | _Row | None = ...,
    valuation_date: _Date | None = ...,
    holidays: Iterable[_Date] | None = ...,
) -> results.ZeroBonds:
    """Prices and spreads of risky zero-coupon bonds."""
