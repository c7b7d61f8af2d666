# Written by `make stubs` from the source. Do not edit.
# A subclass may narrow a field, as at run time.
# mypy: disable-error-code="assignment, override"

import datetime
from typing import Literal

import pandas  # type: ignore[import-untyped, import-not-found, unused-ignore]
import pyarrow  # type: ignore[import-untyped, import-not-found, unused-ignore]
from pydantic import BaseModel

import pricing_core

__all__ = [
    "Band",
    "BasketSpreads",
    "BondAnalytics",
    "BondBasis",
    "BondCashFlows",
    "BondFigures",
    "BondWorkouts",
    "BookExplain",
    "BookScenarios",
    "BookTotals",
    "BookValuation",
    "BookValue",
    "CashFlow",
    "CdsSpreads",
    "CdsValuation",
    "ClaimPrice",
    "ColumnRead",
    "ColumnSkipped",
    "ConstantMaturitySwap",
    "Contribution",
    "ConventionPrices",
    "Coupon",
    "CouponBond",
    "CurveSource",
    "DefaultCounts",
    "DriftCheck",
    "Estimate",
    "FailedPosition",
    "FailedTrade",
    "Fixing",
    "ImpliedCorrelation",
    "ImpliedSurvival",
    "IndexOptionPrice",
    "IndexOptionRisk",
    "IndexPrice",
    "IndexValuation",
    "IntensityFit",
    "JointOutcomes",
    "LossDistribution",
    "LossModelFit",
    "MertonFirm",
    "NetRisk",
    "Notice",
    "OptionPrice",
    "PnlParts",
    "PnlTotals",
    "PositionPnl",
    "PositionRisk",
    "PositionValue",
    "QuoteSheetCurves",
    "RateCurveValues",
    "Reading",
    "RecoveryComparison",
    "RecoveryLock",
    "Residual",
    "Result",
    "Risk",
    "RowsSkipped",
    "SamplePath",
    "Scenario",
    "ScenarioPnl",
    "ScenarioTotals",
    "Scenarios",
    "SimulatedBonds",
    "SimulatedDefaults",
    "SimulatedLosses",
    "SimulatedTranche",
    "SurvivalCurve",
    "SurvivalStep",
    "TermStructure",
    "TotalRisk",
    "Totals",
    "TradeError",
    "TranchePrice",
    "TrancheRisk",
    "TrancheSpreads",
    "TrancheValuation",
    "TrancheValuations",
    "Valuation",
    "ValueAtRisk",
    "ValueTotals",
    "ValuedTrade",
    "VulnerablePrice",
    "ZeroBonds",
]

class Band(BaseModel):
    """One quantile at the horizon, over the paths that have survived; an entry for each maturity."""

    level: float
    price: list[float]
    spread: list[float]

class BondCashFlows(BaseModel):
    """Parallel arrays, earliest first. Amounts are in the currency of `face`, per face outstanding at settlement."""

    payment_dates: list[datetime.date]
    interest: list[float]
    principal: list[float]
    outstanding: list[float]
    discount_factors: list[float]

class BondFigures(BaseModel):
    """One bond. Amounts are in the currency of `face`, per face outstanding at settlement. 0.01 a year is 100 bp."""

    id: str | int
    clean_price: float | None = ...
    dirty_price: float | None = ...
    accrued: float | None = ...
    factor: float | None = ...
    yield_to_maturity: float | None = ...
    yield_to_worst: float | None = ...
    workout_date: datetime.date | None = ...
    workout_price: float | None = ...
    modified_duration: float | None = ...
    convexity: float | None = ...
    dv01: float | None = ...
    average_life: float | None = ...
    z_spread: float | None = ...
    z_spread_to_worst: float | None = ...
    i_spread: float | None = ...
    g_spread: float | None = ...
    discount_margin: float | None = ...
    oas: float | None = ...
    option_value: float | None = ...
    effective_duration: float | None = ...
    spread_duration: float | None = ...
    make_whole_price: float | None = ...
    cash_flows: BondCashFlows | None = ...
    workouts: BondWorkouts | None = ...
    error: TradeError | None = ...

class BondWorkouts(BaseModel):
    """Parallel arrays of the dates on which the bond may end, earliest first. The last is its maturity."""

    dates: list[datetime.date]
    prices: list[float]
    yields: list[float]

class CashFlow(BaseModel):
    """One promised payment."""

    time: float
    date: datetime.date | None = ...
    amount: float
    discount_factor: float
    risky_discount_factor: float

class ColumnRead(BaseModel):
    """A column that became a field."""

    column: int
    header: str
    field: str
    unit: str | None = ...

class ColumnSkipped(BaseModel):
    """A column that was not read."""

    column: int
    header: str

class Contribution(BaseModel):
    """A group's part of the book's tail risk, in the reporting currency. The groups' parts sum to the book's."""

    key: dict[str, str]
    value_at_risk: float
    expected_shortfall: float

class ConventionPrices(BaseModel):
    """The bonds under one recovery convention."""

    price: list[float]
    spread: list[float]

class Coupon(BaseModel):
    """One payment of the premium, if there is no default before it."""

    accrual_start: datetime.date
    accrual_end: datetime.date
    payment_date: datetime.date
    days: int
    amount: float
    discount_factor: float
    survival: float

class CurveSource(BaseModel):
    """Where a curve came from."""

    row: int
    ticker: str
    tier: str | None = ...
    clause: str | None = ...

class DriftCheck(BaseModel):
    """The drifts that were sent, less the arbitrage-free ones."""

    gaps: pricing_core.Drifts
    largest_gap: float

class Estimate(BaseModel):
    """Monte Carlo means over `times`."""

    value: list[float]
    standard_error: list[float]

class FailedPosition(BaseModel):
    """A position that is left out of every scenario."""

    id: str | int
    error: TradeError

class FailedTrade(BaseModel):
    """A trade of the book that is left out of the totals."""

    id: str | int
    error: TradeError

class Fixing(BaseModel):
    """One period. It adds `accrual` times `risky_discount_factor` times `expected_spread` to the premium leg."""

    time: float
    payment_time: float
    accrual: float
    risky_discount_factor: float
    forward_spread: float
    expected_spread: float

class IndexOptionRisk(BaseModel):
    """Sensitivities of `pv`, holding the volatility that was given, or else the implied one of the spread."""

    cs01: float | None = ...
    delta: float | None = ...
    gamma: float | None = ...
    vega: float
    theta: float | None = ...

class JointOutcomes(BaseModel):
    """Parallel arrays at one time, by count and then by loss. Outcomes less likely than 1e-12 are left out."""

    counts: list[int]
    losses: list[float]
    probabilities: list[float]

class NetRisk(BaseModel):
    """What a book holds in one name, its indices' shares included. Amounts are in the reporting currency."""

    name: str
    net_notional: float
    cs01: float
    cs01_by_tenor: dict[str, float]
    jump_to_default: float | None = ...

class Notice(BaseModel):
    """Something about a valid result that its reader should know."""

    code: str
    message: str

class PnlParts(BaseModel):
    """In the reporting currency. All but `fx` convert at the start's rate."""

    carry: float
    roll_down: float
    rates: float
    credit: float
    volatility: float
    correlation: float
    basis: float
    trading: float
    fx: float

class PositionRisk(BaseModel):
    """Derivatives of `pv`, in the position's own currency, with the credit curves rebuilt."""

    cs01: float
    cs01_buckets: list[float] | None = ...
    cs01_maturities: list[datetime.date] | None = ...
    cs01_by_name: list[float] | None = ...
    ir01: float
    ir01_buckets: list[float] | None = ...
    jump_to_default: float | None = ...
    jump_to_default_by_name: list[float] | None = ...
    vega: float | None = ...
    correlation01: float | None = ...
    recovery01: float

class Reading(BaseModel):
    """How one file was read."""

    file: str
    format: str
    worksheet: str | None = ...
    header_row: int | None = ...
    layout: str
    date: datetime.date | None = ...
    columns: list[ColumnRead]
    skipped_columns: list[ColumnSkipped]
    skipped_rows: list[RowsSkipped]

class Residual(BaseModel):
    """How well one quote is matched, in the quote's own unit."""

    pointer: str
    market: float
    model: float | None = ...
    residual: float | None = ...

class Result(BaseModel):
    warnings: list[Notice]
    def to_arrow(self, table: str | None = None) -> pyarrow.Table: ...
    def to_pandas(self, table: str | None = None) -> pandas.DataFrame: ...

class Risk(BaseModel):
    """Derivatives of `pv`, in currency, with the curve rebuilt from its quotes."""

    cs01: float | None = ...
    cs01_buckets: list[float] | None = ...
    cs01_maturities: list[datetime.date] | None = ...
    ir01: float
    recovery01: float
    jump_to_default: float

class RowsSkipped(BaseModel):
    """Rows that were not read, for one reason."""

    reason: str
    count: int
    rows: list[int]

class SamplePath(BaseModel):
    """One path. The intensity runs on after default."""

    intensity: list[float]
    short_rate: list[float] | None = ...
    event_count: list[int]
    default_time: float | None = ...

class Scenario(BaseModel):
    """One path, seen at the horizon."""

    price: list[float]
    spread: list[float] | None = ...
    default_time: float | None = ...
    announced_dates: list[float]

class ScenarioPnl(BaseModel):
    """The book's gain, in the reporting currency."""

    name: str
    pnl: float | None = ...
    groups: list[float] | None = ...
    error: TradeError | None = ...

class SimulatedBonds(BaseModel):
    """Zero-coupon bonds that mature at each of `times`, per unit of face, from the simulated defaults."""

    zero: Estimate
    treasury: Estimate
    par: Estimate
    market_value: Estimate

class SimulatedTranche(BaseModel):
    """A tranche's mean loss at each time, as a fraction of its notional."""

    attachment: float
    detachment: float
    expected_loss: list[float]
    standard_error: list[float]

class SurvivalStep(BaseModel):
    """The step of the survival curve on one default date."""

    time: float
    survival_before: float
    survival_after: float
    probability: float
    conditional_probability: float

class TotalRisk(BaseModel):
    """In the reporting currency."""

    cs01: float
    ir01: float
    recovery01: float

class Totals(BaseModel):
    """Sums over the valued trades, in the book's currency."""

    valued: int
    failed: int
    pv: float
    cash_amount: float
    accrued: float
    risk: Risk | None = ...

class TradeError(BaseModel):
    """Why a trade could not be valued."""

    code: str
    pointer: str
    message: str

class TrancheRisk(BaseModel):
    """Derivatives of `pv`, in currency, with `hazard_scale` held. Lists have a place for each entry of `names`."""

    cs01: float | None = ...
    cs01_by_name: list[float] | None = ...
    ir01: float
    recovery01: float | None = ...
    jump_to_default: list[float] | None = ...
    correlation01: float | None = ...
    delta: float | None = ...

class Valuation(BaseModel):
    """A standard contract, valued by the ISDA model."""

    maturity_date: datetime.date
    accrual_start: datetime.date
    step_in_date: datetime.date
    cash_settlement_date: datetime.date
    accrued_days: int
    accrued: float
    par_spread: float
    quoted_spread: float | None = ...
    upfront: float
    clean_price: float
    cash_amount: float
    pv: float
    risk: Risk | None = ...

class BasketSpreads(Result):
    """Parallel arrays, in the order asked, per unit of the average name's notional."""

    warnings: list[Notice]
    ranks: list[int]
    fair_spread: list[float]
    protection_leg: list[float]
    annuity: list[float]

class BondAnalytics(Result):
    """Prices, yields, spreads and risk of many bonds."""

    warnings: list[Notice]
    failed: int
    bonds: list[BondFigures]

class BondBasis(Result):
    """Amounts are in the currency of `face`, as of settlement. For spreads, 0.01 is 100 bp."""

    warnings: list[Notice]
    accrued: float
    dirty_price: float
    yield_to_maturity: float
    modified_duration: float
    z_spread: float
    asset_swap_spread: float
    implied_hazard: float | None = ...
    par_equivalent_spread: float | None = ...
    cds_maturity: datetime.date
    cds_spread: float | None = ...
    basis: float | None = ...

class BookTotals(Totals):
    """Sums over the whole book, and for each curve."""

    valued: int
    failed: int
    pv: float
    cash_amount: float
    accrued: float
    risk: Risk | None = ...
    by_curve: dict[str, Totals]

class BookValuation(Result):
    """A valued book."""

    warnings: list[Notice]
    currency: str | None = ...
    trades: list[ValuedTrade | FailedTrade]
    totals: BookTotals
    readings: list[Reading] | None = ...

class CdsSpreads(Result):
    """Parallel arrays, in the order asked, per unit notional."""

    warnings: list[Notice]
    maturities: list[float]
    fair_spread: list[float]
    protection_leg: list[float]
    annuity: list[float]

class ClaimPrice(Result):
    """A claim's value, in the currency of its payments."""

    warnings: list[Notice]
    price: float
    error_estimate: float

class ConstantMaturitySwap(Result):
    """A constant-maturity swap's legs, per unit notional."""

    warnings: list[Notice]
    protection_leg: float
    premium_leg: float
    participation: float | None = ...
    fixings: list[Fixing]
    error_estimate: float

class CouponBond(Result):
    """Amounts are in the currency of `face`, per face outstanding. Yield and spread are on the flows to maturity."""

    warnings: list[Notice]
    dirty_price: float
    clean_price: float
    accrued: float
    riskless_price: float
    yield_to_maturity: float
    modified_duration: float
    z_spread: float
    coupon_value: float
    principal_value: float
    recovery_value: float
    option_value: float | None = ...
    cash_flows: list[CashFlow]

class DefaultCounts(Result):
    """The distribution of the number of events up to a time."""

    warnings: list[Notice]
    time: float
    probabilities: list[float]
    mean: float
    variance: float

class ImpliedCorrelation(Result):
    """Correlations from 0 to 1."""

    warnings: list[Notice]
    base_correlation: pricing_core.BaseCorrelation
    compound_correlation: list[list[float]]
    hazard_scale: float | None = ...

class ImpliedSurvival(Result):
    """Parallel arrays, one entry for each bond, in the order given."""

    warnings: list[Notice]
    maturities: list[float]
    survival: list[float]
    hazard_rate: list[float]
    curve: pricing_core.PiecewiseCurve
    assumptions: list[str]

class IndexOptionPrice(Result):
    """The forward is per unit of today's factor, and leaves out the losses so far."""

    warnings: list[Notice]
    premium: float
    pv: float
    forward_price: float
    forward_spread: float
    spread_volatility: float | None = ...
    price_volatility: float | None = ...
    risk: IndexOptionRisk | None = ...

class IndexPrice(BaseModel):
    """The index CDS on the whole pool."""

    fair_spread: float
    protection_leg: float
    annuity: float
    expected_loss: float
    upfront: float | None = ...
    factor_shares: list[float] | None = ...

class IndexValuation(Result):
    """Amounts are on the notional times the factor; `upfront` and `clean_price` are per unit of that."""

    warnings: list[Notice]
    quoted: Valuation | None = ...
    intrinsic: Valuation | None = ...
    intrinsic_spread: float | None = ...
    basis: float | None = ...

class IntensityFit(Result):
    """A fitted model."""

    warnings: list[Notice]
    model: pricing_core.CreditModel
    residuals: list[Residual]
    converged: bool
    evaluations: int

class LossDistribution(Result):
    """Parallel arrays with one entry a time. Losses are fractions of the pool, those so far included."""

    warnings: list[Notice]
    times: list[float]
    levels: list[float]
    mean: list[float]
    quantiles: list[list[float]]
    expected_shortfall: list[list[float]]
    losses: list[list[float]]
    probabilities: list[list[float]]
    count_probabilities: list[list[float]] | None = ...
    joint: list[JointOutcomes] | None = ...

class LossModelFit(Result):
    """A fitted loss model."""

    warnings: list[Notice]
    loss_model: pricing_core.LongstaffRajan | pricing_core.Hawkes
    residuals: list[Residual]
    largest_relative_residual: float
    converged: bool
    evaluations: int

class MertonFirm(Result):
    """Parallel arrays: each entry is a firm whose whole debt falls due at that maturity."""

    warnings: list[Notice]
    maturities: list[float]
    firm_value: list[float]
    volatility: list[float]
    debt_value: list[float]
    equity_value: list[float]
    default_probability: list[float]
    spread: list[float]
    distance_to_default: list[float]
    real_world_default_probability: list[float] | None = ...
    real_world_distance_to_default: list[float] | None = ...

class OptionPrice(Result):
    """A CDS option's value per unit notional. The forward is that of the first exercise time."""

    warnings: list[Notice]
    price: float
    forward_spread: float
    annuity: float
    implied_volatility: float | None = ...
    error_estimate: float

class PnlTotals(BaseModel):
    """Sums over the valued positions."""

    key: dict[str, str] | None = ...
    valued: int
    failed: int
    pnl: float
    start_pv: float
    end_pv: float
    cash: float
    parts: PnlParts

class PositionPnl(BaseModel):
    """One position's P&L."""

    id: str | int
    currency: str | None = ...
    error: TradeError | None = ...
    pnl: float | None = ...
    start_pv: float | None = ...
    end_pv: float | None = ...
    cash: float | None = ...
    parts: PnlParts | None = ...

class PositionValue(BaseModel):
    """Beside its value, each kind has the figures of its own route."""

    id: str | int
    currency: str | None = ...
    error: TradeError | None = ...
    held: bool | None = ...
    pv: float | None = ...
    reporting_pv: float | None = ...
    maturity_date: datetime.date | None = ...
    accrued: float | None = ...
    par_spread: float | None = ...
    upfront: float | None = ...
    clean_price: float | None = ...
    cash_amount: float | None = ...
    dirty_price: float | None = ...
    spread: float | None = ...
    oas: float | None = ...
    factor: float | None = ...
    yield_to_worst: float | None = ...
    workout_date: datetime.date | None = ...
    z_spread: float | None = ...
    modified_duration: float | None = ...
    effective_duration: float | None = ...
    spread_duration: float | None = ...
    premium: float | None = ...
    forward_spread: float | None = ...
    volatility: float | None = ...
    outstanding: float | None = ...
    expected_loss: float | None = ...
    risk: PositionRisk | None = ...

class QuoteSheetCurves(Result):
    """The curves of a quote sheet."""

    warnings: list[Notice]
    valuation_date: datetime.date | None = ...
    curves: dict[str, pricing_core.CdsQuoteCurve]
    sources: dict[str, CurveSource]
    readings: list[Reading]

class RateCurveValues(Result):
    """Parallel arrays, in the order asked, and the whole curve."""

    warnings: list[Notice]
    times: list[float]
    discount_factors: list[float]
    zero_rates: list[float]
    forward_rates: list[float]
    par_yields: list[float]
    frequency: Literal["annual", "semiannual", "quarterly", "monthly"]
    curve: pricing_core.PiecewiseCurve | None = ...
    holidays: list[datetime.date] | None = ...

class RecoveryComparison(Result):
    """Parallel arrays, in the order asked."""

    warnings: list[Notice]
    maturities: list[float]
    riskless_price: list[float]
    zero: ConventionPrices
    treasury: ConventionPrices
    par: ConventionPrices
    market_value: ConventionPrices

class RecoveryLock(Result):
    """A lock's value per unit notional, to the party that receives the strike and pays the realized recovery."""

    warnings: list[Notice]
    maturities: list[float]
    price: list[float]
    default_leg: list[float]
    fair_strike: float
    recovery_deviation: float

class Scenarios(Result):
    """Arrays over `maturities`, in the order asked."""

    warnings: list[Notice]
    horizon: float
    maturities: list[float]
    price_today: list[float]
    drifts: pricing_core.Drifts
    drift_check: DriftCheck | None = ...
    survival: float
    bands: list[Band]
    sample_paths: list[Scenario]
    martingale_error: list[float]
    martingale_standard_error: list[float]

class SimulatedDefaults(Result):
    """Arrays over `times`."""

    warnings: list[Notice]
    times: list[float]
    survival: Estimate
    mean_exp_hazard: Estimate
    mean_intensity: Estimate
    bonds: SimulatedBonds | None = ...
    sample_paths: list[SamplePath]

class SimulatedLosses(Result):
    """Arrays over `times`. Losses are fractions of the pool, those so far included."""

    warnings: list[Notice]
    times: list[float]
    expected_loss: list[float]
    standard_error: list[float]
    tranches: list[SimulatedTranche]
    loss_paths: list[list[float]]
    intensity_paths: list[list[float]]
    count_paths: list[list[int]]

class SurvivalCurve(Result):
    """Parallel arrays, in the order asked."""

    warnings: list[Notice]
    times: list[float]
    survival: list[float]
    default_probability: list[float]
    hazard_rate: list[float]
    curve: pricing_core.PiecewiseCurve | None = ...

class TermStructure(Result):
    """Parallel arrays, in the order asked."""

    warnings: list[Notice]
    maturities: list[float]
    survival: list[float]
    price: list[float]
    spread: list[float]
    hazard_rate: list[float]
    default_dates: list[SurvivalStep]

class TranchePrice(BaseModel):
    """A priced tranche."""

    fair_spread: float
    protection_leg: float
    annuity: float
    expected_loss: float
    upfront: float | None = ...
    attachment: float
    detachment: float

class TrancheSpreads(Result):
    """Tranches and their index."""

    warnings: list[Notice]
    maturity: float
    tranches: list[TranchePrice]
    index: IndexPrice

class TrancheValuation(Valuation):
    """`upfront`, `par_spread`, `accrued` and `cash_amount` are on the outstanding notional."""

    maturity_date: datetime.date
    accrual_start: datetime.date
    step_in_date: datetime.date
    cash_settlement_date: datetime.date
    accrued_days: int
    accrued: float
    par_spread: float
    quoted_spread: float | None = ...
    upfront: float
    clean_price: float
    cash_amount: float
    pv: float
    risk: TrancheRisk | None = ...
    attachment: float
    detachment: float
    outstanding: float
    expected_loss: float

class TrancheValuations(Result):
    """Valued tranches."""

    warnings: list[Notice]
    tranches: list[TrancheValuation]
    hazard_scale: float | None = ...

class ValueTotals(BaseModel):
    """Sums over the valued positions."""

    key: dict[str, str] | None = ...
    valued: int
    failed: int
    pv: float
    risk: TotalRisk | None = ...

class ValuedTrade(Valuation):
    """A trade of the book with its valuation."""

    maturity_date: datetime.date
    accrual_start: datetime.date
    step_in_date: datetime.date
    cash_settlement_date: datetime.date
    accrued_days: int
    accrued: float
    par_spread: float
    quoted_spread: float | None = ...
    upfront: float
    clean_price: float
    cash_amount: float
    pv: float
    risk: Risk | None = ...
    id: str | int

class VulnerablePrice(Result):
    """A vulnerable option's value, in the currency of `spot`."""

    warnings: list[Notice]
    price: float
    riskless_price: float

class ZeroBonds(Result):
    """Parallel arrays, in the order asked."""

    warnings: list[Notice]
    maturities: list[float]
    price: list[float]
    riskless_price: list[float]
    zero_rate: list[float]
    spread: list[float]

class BookExplain(Result):
    """Why a book's value changed."""

    warnings: list[Notice]
    reporting_currency: str | None = ...
    readings: list[Reading] | None = ...
    totals: PnlTotals
    groups: list[PnlTotals] | None = ...
    positions: list[PositionPnl]

class BookValue(Result):
    """A valued book."""

    warnings: list[Notice]
    reporting_currency: str | None = ...
    readings: list[Reading] | None = ...
    totals: ValueTotals
    groups: list[ValueTotals] | None = ...
    rate_tenors: dict[str, list[str]] | None = ...
    names: list[NetRisk] | None = ...
    positions: list[PositionValue]

class ValueAtRisk(Result):
    """The tail risk of a list of gains."""

    warnings: list[Notice]
    value_at_risk: float | None = ...
    expected_shortfall: float | None = ...

class BookScenarios(Result):
    """A book under scenarios."""

    warnings: list[Notice]
    reporting_currency: str | None = ...
    readings: list[Reading] | None = ...
    value_at_risk: float | None = ...
    expected_shortfall: float | None = ...
    totals: ScenarioTotals
    groups: list[ScenarioTotals] | None = ...
    contributions: list[Contribution] | None = ...
    failed_positions: list[FailedPosition]
    scenarios: list[ScenarioPnl]

class CdsValuation(Valuation, Result):
    """A standard contract, valued by the ISDA model."""

    warnings: list[Notice]
    maturity_date: datetime.date
    accrual_start: datetime.date
    step_in_date: datetime.date
    cash_settlement_date: datetime.date
    accrued_days: int
    accrued: float
    par_spread: float
    quoted_spread: float | None = ...
    upfront: float
    clean_price: float
    cash_amount: float
    pv: float
    risk: Risk | None = ...
    principal: float
    protection_leg: float
    premium_leg: float
    risky_annuity: float
    schedule: list[Coupon] | None = ...

class ScenarioTotals(ValueTotals):
    """Of the positions that the scenarios value. `pv` and `risk` are from before any shock."""

    key: dict[str, str] | None = ...
    valued: int
    failed: int
    pv: float
    risk: TotalRisk | None = ...
    value_at_risk: float | None = ...
    expected_shortfall: float | None = ...
