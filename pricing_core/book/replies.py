"""What the three routes of a mixed book reply."""

from datetime import date

from pricing_core.base.failures import TradeError
from pricing_core.base.fields import doc, optional
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.result import Result
from pricing_core.tables.readings import Reading


class PositionRisk(Output):
    """Derivatives of `pv`, in the position's own currency, with the credit curves rebuilt."""

    cs01: float = doc("Per 1 bp of all the quotes that it reads.")
    cs01_buckets: list[float] | None = optional("Per 1 bp of each quote, by ascending maturity.")
    cs01_maturities: list[date] | None = optional("The dates of those buckets.")
    cs01_by_name: list[float] | None = optional("Of a tranche: per 1 bp of each constituent's quotes.")
    ir01: float = doc("Per 1 bp of all continuous zero rates.")
    ir01_buckets: list[float] | None = optional("Per 1 bp of each rate quote, as in `rate_tenors`.")
    jump_to_default: float | None = optional("The gain in currency if its single name defaulted now.")
    jump_to_default_by_name: list[float] | None = optional("The same for each of an index's `constituents`.")
    vega: float | None = optional("Of an option: per 0.01 of volatility.")
    correlation01: float | None = optional("Of a tranche: per 0.01 of every base correlation.")
    recovery01: float = doc("Per 0.01 of every recovery that it reads.")


class _OfPosition(Output):
    id: str | int = doc("As it was sent.")
    currency: str | None = optional("Its own, as an ISO code.")
    error: TradeError | None = optional("Why it could not be valued. It then has no figures.")


class PositionValue(_OfPosition):
    """Beside its value, each kind has the figures of its own route."""

    held: bool | None = optional("False for a position that is not held on the date, and so is worth 0; else absent.")
    pv: float | None = optional("To `side`, in its own currency.")
    reporting_pv: float | None = optional("The same in the reporting currency.")
    maturity_date: date | None = optional("As an ISO date.")
    accrued: float | None = optional("In currency, whatever the side.")
    par_spread: float | None = optional("A year; 0.01 is 100 bp.")
    upfront: float | None = optional("Clean, as a fraction of the notional that is left; positive when the buyer pays.")
    clean_price: float | None = optional("In points; of a bond, in the currency of `face`.")
    cash_amount: float | None = optional("What `side` would pay to enter it, in currency.")
    dirty_price: float | None = optional("Of a bond, in the currency of `face`.")
    spread: float | None = optional("What a bond's price adds to the discount rate on its `curve`; continuous, a year.")
    oas: float | None = optional("The same for an `issuer` bond or a riskless one, which has no credit curve under it.")
    factor: float | None = optional(
        "Of a bond: the face outstanding as a share of the original. Prices are per the former."
    )
    yield_to_worst: float | None = optional("Of a live, dated bond, a year, as in `bonds/analytics`.")
    workout_date: date | None = optional("The date to which that yield is.")
    z_spread: float | None = optional("Of a live, dated bond: a year, continuous, over the rates, to maturity.")
    modified_duration: float | None = optional("Of a live, dated bond: in years, in the yield to worst.")
    effective_duration: float | None = optional(
        "Of a live bond: in years, for 10 bp of zero rates, with its credit held."
    )
    spread_duration: float | None = optional("Of a live bond: in years, for 10 bp of its `spread` or `oas`.")
    premium: float | None = optional("Of an option, as a fraction of the notional times `factor_at_trade`.")
    forward_spread: float | None = optional("Of an option's index at expiry; 0.01 is 100 bp.")
    volatility: float | None = optional("What an option is priced at, over a year; 0.5 is 50%.")
    outstanding: float | None = optional("The fraction of a tranche that losses and recoveries have left.")
    expected_loss: float | None = optional("Of a tranche by maturity, as a fraction of its original notional.")
    risk: PositionRisk | None = optional("Given with `risk: true`.")


class TotalRisk(Output):
    """In the reporting currency."""

    cs01: float = doc("Per 1 bp of all quotes.")
    ir01: float = doc("Per 1 bp of all continuous zero rates.")
    recovery01: float = doc("Per 0.01 of every recovery.")


class _Counted(Output):
    key: dict[str, str] | None = optional("Of a group: its value of each of `group_by`, empty where it has none.")
    valued: int = doc("The number of positions in these sums.")
    failed: int = doc("The number of positions left out of them.")


class ValueTotals(_Counted):
    """Sums over the valued positions."""

    pv: float = doc("In the reporting currency.")
    risk: TotalRisk | None = optional("Given with `risk: true`.")


class NetRisk(Output):
    """What a book holds in one name, its indices' shares included. Amounts are in the reporting currency."""

    name: str = doc("A single name, an issuer, or an index whose risk is not split among its constituents.")
    net_notional: float = doc("Protection sold and face held, less protection bought and face sold short.")
    cs01: float = doc("Per 1 bp of all its spreads. The names' sum is the book's.")
    cs01_by_tenor: dict[str, float] = doc("By each quote's `maturity` as written, or by an `issuer` bond's.")
    jump_to_default: float | None = optional("The gain if it defaulted now; absent if a position on it has none.")


class _OfBook(Result):
    reporting_currency: str | None = optional("The ISO code of the totals.")
    readings: list[Reading] | None = optional("For a book from files: how each was read.")


class BookValue(_OfBook):
    """A valued book."""

    totals: ValueTotals = doc("Of the whole book.")
    groups: list[ValueTotals] | None = optional("Given with `group_by`.")
    rate_tenors: dict[str, list[str]] | None = optional("By currency, the tenors of `ir01_buckets`.")
    names: list[NetRisk] | None = optional("Given with `by_name`, sorted by name.")
    positions: list[PositionValue] = doc("In the order sent.")

    def _tables(self) -> Tables:
        return {
            "positions": row_each(self.positions, PositionValue, labels=self._row_labels.of(self.positions)),
            "groups": row_each(self.groups, ValueTotals),
            "names": row_each(self.names, NetRisk),
        }


class ScenarioPnl(Output):
    """The book's gain, in the reporting currency."""

    name: str = doc("As it was sent.")
    pnl: float | None = optional("In currency; absent if the scenario could not be valued.")
    groups: list[float] | None = optional("In currency, for each of the reply's `groups`.")
    error: TradeError | None = optional("Why it could not be valued.")


class TailRisk(Output):
    """With n scenarios, k is (1 - confidence) n, rounded up. Both are positive for a loss."""

    value_at_risk: float | None = optional("The kth worst loss, in currency; absent if any scenario failed.")
    expected_shortfall: float | None = optional("The mean of the k worst losses, in currency.")


class ScenarioTotals(TailRisk, ValueTotals):
    """Of the positions that the scenarios value. `pv` and `risk` are from before any shock."""


class FailedPosition(Output):
    """A position that is left out of every scenario."""

    id: str | int = doc("As it was sent.")
    error: TradeError = doc("Why it could not be valued.")


class Contribution(Output):
    """A group's part of the book's tail risk, in the reporting currency. The groups' parts sum to the book's."""

    key: dict[str, str] = doc("Its value of each of `group_by`.")
    value_at_risk: float = doc("Its loss in the book's kth worst scenario.")
    expected_shortfall: float = doc("Its mean loss over the book's k worst scenarios.")


class BookScenarios(TailRisk, _OfBook):
    """A book under scenarios."""

    totals: ScenarioTotals = doc("Of the whole book.")
    groups: list[ScenarioTotals] | None = optional("Given with `group_by`.")
    contributions: list[Contribution] | None = optional("For each of `groups`, where there is a value at risk.")
    failed_positions: list[FailedPosition] = doc("Those that could not be valued before any shock.")
    scenarios: list[ScenarioPnl] = doc("In the order sent.")

    def _tables(self) -> Tables:
        return {
            "scenarios": row_each(self.scenarios, ScenarioPnl),
            "groups": row_each(self.groups, ScenarioTotals),
            "failed_positions": row_each(self.failed_positions, FailedPosition),
            "contributions": row_each(self.contributions, Contribution),
        }


class PnlParts(Output):
    """In the reporting currency. All but `fx` convert at the start's rate."""

    carry: float = doc("In currency: coupons received, and the change in accrued interest.")
    roll_down: float = doc("In currency: the rest of what time does on the start's market.")
    rates: float = doc("In currency: of the end's interest rates.")
    credit: float = doc("In currency: of the end's spreads, recoveries and defaults, and issuer bonds' prices.")
    volatility: float = doc("In currency: of the end's volatilities.")
    correlation: float = doc("In currency: of the end's base correlations.")
    basis: float = doc("In currency: of the end's prices of bonds that are on a curve or riskless.")
    trading: float = doc("In currency: all but `fx`, of a position that was opened or closed in the period.")
    fx: float = doc("In currency: of the end's exchange rates.")


class PositionPnl(_OfPosition):
    """One position's P&L."""

    pnl: float | None = optional("In the reporting currency.")
    start_pv: float | None = optional("Its mark at the start, in its own currency.")
    end_pv: float | None = optional("Its mark at the end, in its own currency.")
    cash: float | None = optional("All that it received less all that it paid, in its own currency.")
    parts: PnlParts | None = optional("They sum to `pnl`.")


class PnlTotals(_Counted):
    """Sums over the valued positions."""

    pnl: float = doc("In the reporting currency: `end_pv` plus `cash`, less `start_pv`.")
    start_pv: float = doc("In the reporting currency, at the start's exchange rates.")
    end_pv: float = doc("In the reporting currency, at the end's exchange rates.")
    cash: float = doc("In the reporting currency, at the end's exchange rates.")
    parts: PnlParts = doc("They sum to `pnl`.")


class BookExplain(_OfBook):
    """Why a book's value changed."""

    totals: PnlTotals = doc("Of the whole book.")
    groups: list[PnlTotals] | None = optional("Given with `group_by`.")
    positions: list[PositionPnl] = doc("In the order sent.")

    def _tables(self) -> Tables:
        return {
            "positions": row_each(self.positions, PositionPnl, labels=self._row_labels.of(self.positions)),
            "groups": row_each(self.groups, PnlTotals),
        }
