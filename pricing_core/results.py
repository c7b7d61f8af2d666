"""The classes of all results and of their parts, for annotations and `isinstance`. These names are public."""

from pricing_core.analytics.counts import DefaultCounts
from pricing_core.analytics.loss_distribution import JointOutcomes, LossDistribution
from pricing_core.analytics.merton_firm import MertonFirm
from pricing_core.analytics.rates import RateCurveValues
from pricing_core.analytics.survival import SurvivalCurve
from pricing_core.base.failures import TradeError
from pricing_core.base.notices import Notice
from pricing_core.base.result import Result
from pricing_core.book.cds_book.terms import BookTotals, BookValuation, FailedTrade, Totals, ValuedTrade
from pricing_core.book.replies import (
    BookExplain,
    BookScenarios,
    BookValue,
    Contribution,
    FailedPosition,
    NetRisk,
    PnlParts,
    PnlTotals,
    PositionPnl,
    PositionRisk,
    PositionValue,
    ScenarioPnl,
    ScenarioTotals,
    TotalRisk,
    ValueTotals,
)
from pricing_core.book.tail_risk import ValueAtRisk
from pricing_core.calibration.implied_correlation import ImpliedCorrelation
from pricing_core.calibration.intensity import IntensityFit
from pricing_core.calibration.least_squares import Residual
from pricing_core.calibration.loss_model import LossModelFit
from pricing_core.instruments.bonds.analytics_reply import BondAnalytics, BondCashFlows, BondFigures, BondWorkouts
from pricing_core.instruments.bonds.basis import BondBasis
from pricing_core.instruments.bonds.implied_survival import ImpliedSurvival
from pricing_core.instruments.bonds.prices import CashFlow, CouponBond, ZeroBonds
from pricing_core.instruments.bonds.term_structure import SurvivalStep, TermStructure
from pricing_core.instruments.cds.constant_maturity import ConstantMaturitySwap, Fixing
from pricing_core.instruments.cds.index import IndexValuation
from pricing_core.instruments.cds.recovery_products import ConventionPrices, RecoveryComparison, RecoveryLock
from pricing_core.instruments.cds.spreads import CdsSpreads
from pricing_core.instruments.cds.standard import CdsValuation
from pricing_core.instruments.cds.standard_legs import Coupon
from pricing_core.instruments.cds.standard_terms import Risk, Valuation
from pricing_core.instruments.options.cds_option import OptionPrice
from pricing_core.instruments.options.claims import ClaimPrice
from pricing_core.instruments.options.index_option import IndexOptionPrice
from pricing_core.instruments.options.index_option_risk import IndexOptionRisk
from pricing_core.instruments.options.vulnerable import VulnerablePrice
from pricing_core.instruments.tranches.baskets import BasketSpreads
from pricing_core.instruments.tranches.dated import TrancheRisk, TrancheValuation, TrancheValuations
from pricing_core.instruments.tranches.spreads import IndexPrice, TranchePrice, TrancheSpreads
from pricing_core.sheets.curves import CurveSource, QuoteSheetCurves
from pricing_core.simulation.curve_paths import Scenario
from pricing_core.simulation.defaults import Estimate, SamplePath, SimulatedBonds, SimulatedDefaults
from pricing_core.simulation.losses import SimulatedLosses, SimulatedTranche
from pricing_core.simulation.scenarios import Band, DriftCheck, Scenarios
from pricing_core.tables.readings import ColumnRead, ColumnSkipped, Reading, RowsSkipped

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
