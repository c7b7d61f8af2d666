"""A row a trade. Strata's `trades.csv` is such."""

from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.roles import (
    COUPON,
    FACTOR,
    IDENTITY,
    MATURITY,
    NAMES,
    NOTIONAL,
    TENOR,
    role,
    roles_among,
)
from pricing_core.sheets.reading.search import Heading

EXPECTED = "the columns Curve (or Ticker), Maturity, Coupon, Notional and Side, and optionally ID"
# The dates that show a trade to be seasoned. The first that a row has counts.
BEGINNINGS = ("traded", "start", "inception", "value_date")
STANDARD_COUPONS = (0.0025, 0.005, 0.01, 0.03, 0.05, 0.075, 0.1)
FACE = role(
    "face",
    "face|par",
    "value val amount original current outstanding remaining held position shares quantity local currency $ "
    "k thousand thousands m mm mn mio mil mln million millions bn",
    takes_first=True,
)._replace(is_amount=True)
ROLES = [
    role(
        "id",
        "id|number|reference|trade|deal|ticket|uti",
        "trade deal position contract ticket transaction internal reference unique",
        takes_first=True,
    ),
    *IDENTITY,
    MATURITY,
    TENOR,
    role("expiry", "expiry|expiration", "date"),
    role("traded", "trade date", ""),
    role("start", "effective date|start date", ""),
    role("inception", "inception|effective|start", "date", takes_first=True),
    role("value_date", "value date", "trade deal", takes_first=True),
    FACTOR,
    COUPON,
    role("spread", "spread|rate|premium", "running annual"),
    role("par_spread", "par cds", takes_first=True),
    FACE,
    NOTIONAL,
    # In a header, Rec is taken for Recovery.
    role(
        "side",
        "side|direction|buy sell|bought sold|b s|bs|protection|long short|pay receive|pay recovery|buyer seller",
        "trade position protection prot indicator flag code or buy sell",
    ),
    role("convention", "convention", ""),
]


class RowATrade:
    name = "a row a trade"
    has_gaps = False

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        roles = roles_among(heading.headers.values(), ROLES)
        needed = ({"notional", "face"}, {"coupon", "spread"}, {"maturity", "tenor", "expiry"}, set(NAMES))
        return int("side" not in roles) if all(roles & either for either in needed) else None


def with_stand_ins(columns: dict[str, Column]) -> dict[str, Column]:
    """The columns, with a coupon and a maturity.

    For want of better, a Spread is the coupon and an Expiry the maturity. Beside a tenor it is an option's.
    """
    if "coupon" not in columns:
        columns["coupon"] = columns["spread"]
    if columns.keys().isdisjoint(("maturity", "tenor")):
        columns["maturity"] = columns["expiry"]
    return columns
