"""Every kind of risk factor, and every shock. A new kind is one file in this package, and is named here."""

from typing import Any

from pricing_core.market.factors.base import FactorKind
from pricing_core.market.factors.bond_spread import BOND_BASIS, DEFAULTED_PRICE, ISSUER_SPREAD
from pricing_core.market.factors.correlation import BASE_CORRELATION, CorrelationShock
from pricing_core.market.factors.credit_spread import CREDIT_SPREAD
from pricing_core.market.factors.default import AUCTION_PRICE, DEFAULT, DefaultShock
from pricing_core.market.factors.fx import EXCHANGE_RATE, FxShock
from pricing_core.market.factors.rate_model import RATE_VOLATILITY
from pricing_core.market.factors.rates import ZERO_RATE, RatesShock
from pricing_core.market.factors.recovery import RECOVERY, RecoveryShock
from pricing_core.market.factors.spread_shock import SpreadShock
from pricing_core.market.factors.volatility import VOLATILITY, VolatilityShock

# In the order in which an explain moves them from the start's levels to the end's. Rates and CDS quotes must come
# first: they are rewound by going back to whole markets, which would undo any step before them.
FACTOR_KINDS: tuple[FactorKind[Any], ...] = (
    ZERO_RATE,
    CREDIT_SPREAD,
    RECOVERY,
    DEFAULT,
    AUCTION_PRICE,
    ISSUER_SPREAD,
    DEFAULTED_PRICE,
    VOLATILITY,
    RATE_VOLATILITY,
    BASE_CORRELATION,
    BOND_BASIS,
    EXCHANGE_RATE,
)
AnyShock = SpreadShock | RatesShock | RecoveryShock | DefaultShock | FxShock | VolatilityShock | CorrelationShock
