"""Credit pricing: models that supply building blocks, and instruments priced from them.

The names listed here are public and stay so; the packages beneath them may change. Each function takes
the fields of its HTTP route, as these classes, plain dictionaries or data frames, and returns a frozen result,
whose class is in `pricing_core.results`.
"""

from pricing_core import results
from pricing_core.analytics.counts import default_counts
from pricing_core.analytics.loss_distribution import loss_distribution
from pricing_core.analytics.merton_firm import merton_firm
from pricing_core.analytics.rates import rate_curve
from pricing_core.analytics.survival import survival_curve
from pricing_core.base.errors import (
    InvalidInputError,
    LimitExceededError,
    NoSolutionError,
    PricingError,
    UnsupportedModelError,
)
from pricing_core.base.limits import Limits, limited
from pricing_core.book.cds_book.price import price_book
from pricing_core.book.cds_book.terms import BookTrade
from pricing_core.book.explain import explain_book
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.book.kinds.cds import CdsPosition
from pricing_core.book.kinds.index import IndexPosition
from pricing_core.book.kinds.index_option import IndexOptionPosition
from pricing_core.book.kinds.tranche import TranchePosition
from pricing_core.book.scenarios import book_scenarios
from pricing_core.book.stresses import BookScenario
from pricing_core.book.tail_risk import value_at_risk
from pricing_core.book.value import value_book
from pricing_core.calibration.implied_correlation import TrancheQuote, implied_correlation
from pricing_core.calibration.intensity import calibrate_intensity
from pricing_core.calibration.loss_model import IndexQuote, calibrate_loss_model
from pricing_core.calibration.open_loss_models import FactorToFit, HawkesToFit, LongstaffRajanToFit
from pricing_core.calibration.targets import OptionQuote, SpreadQuote
from pricing_core.curves.par_yields import ParYieldCurve
from pricing_core.curves.points import FactorCurve, FlatCurve, PiecewiseCurve, ZeroRateCurve
from pricing_core.curves.quoted_rates import RateQuote
from pricing_core.desk.library import (
    book_scenarios_files,
    explain_book_files,
    price_book_files,
    read_quote_sheet,
    value_book_files,
)
from pricing_core.instruments.bonds.analytics import bond_analytics
from pricing_core.instruments.bonds.basis import bond_basis
from pricing_core.instruments.bonds.bootstrap import BondQuote
from pricing_core.instruments.bonds.features import CouponStep, Exercise, FloatingCoupon, Redemption
from pricing_core.instruments.bonds.implied_survival import implied_survival
from pricing_core.instruments.bonds.prices import coupon_bond, zero_bonds
from pricing_core.instruments.bonds.quoted_bonds import QuotedBond
from pricing_core.instruments.bonds.rate_model import RateModel
from pricing_core.instruments.bonds.term_structure import term_structure
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.instruments.cds.constant_maturity import constant_maturity_swap
from pricing_core.instruments.cds.index import Constituent, price_index
from pricing_core.instruments.cds.recovery_products import compare_recovery, recovery_lock
from pricing_core.instruments.cds.spreads import cds_spreads
from pricing_core.instruments.cds.standard import convert_cds, price_cds
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.instruments.options.cds_option import CdsOption, price_option
from pricing_core.instruments.options.claims import Claim, PiecewisePayment, price_claim
from pricing_core.instruments.options.index_option import price_index_option
from pricing_core.instruments.options.index_option_terms import IndexOption, OptionIndex
from pricing_core.instruments.options.vulnerable import AssetOption, vulnerable_option
from pricing_core.instruments.tranches.baskets import basket_spreads
from pricing_core.instruments.tranches.dated import DatedTranche, price_tranches
from pricing_core.instruments.tranches.index_scaling import PoolIndex
from pricing_core.instruments.tranches.slices import Slice
from pricing_core.instruments.tranches.spreads import Tranche, tranche_spreads
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.market.factors.correlation import CorrelationShock
from pricing_core.market.factors.default import DefaultShock
from pricing_core.market.factors.fx import FxShock
from pricing_core.market.factors.rates import RatesShock
from pricing_core.market.factors.recovery import RecoveryShock
from pricing_core.market.factors.spread_shock import SpreadShock
from pricing_core.market.factors.volatility import VolatilityShock
from pricing_core.market.inputs import IndexName, Market, MarketCurve, MarketDay, MarketIndex, VolatilityGrid
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.payoff_table import PayoffTable
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.portfolio.gaussian_copula import GaussianCopula
from pricing_core.portfolio.hawkes import Hawkes
from pricing_core.portfolio.longstaff_rajan import LongstaffRajan, LossFactor
from pricing_core.portfolio.names import PoolName
from pricing_core.processes.affine import Affine, PiecewiseWeights
from pricing_core.processes.cir import Cir
from pricing_core.processes.ho_lee import HoLee
from pricing_core.processes.lognormal import Lognormal
from pricing_core.processes.parameters import PiecewiseParameter
from pricing_core.processes.quadratic_gaussian import QuadraticGaussian
from pricing_core.processes.vasicek import Vasicek
from pricing_core.simulation.defaults import simulate_defaults
from pricing_core.simulation.forward_curve import Drifts, VolatilityFactor
from pricing_core.simulation.losses import simulate_losses
from pricing_core.simulation.scenarios import merton_scenarios
from pricing_core.single_name.default_dates import Announcements, DefaultDate
from pricing_core.single_name.given import Given
from pricing_core.single_name.model import CreditModel
from pricing_core.single_name.recovery import BetaRecovery, LogitNormalRecovery, PiecewiseRecovery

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
