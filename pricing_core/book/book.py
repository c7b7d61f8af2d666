"""The engine: a book's positions on their first market, ready to be valued on any other."""

from collections.abc import Iterator, Sequence

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.errors import InvalidInputError, Path
from pricing_core.base.failures import Failure, Failures, failure_of
from pricing_core.base.limits import checkpoint, current_limits, require_at_most, require_memory, require_work
from pricing_core.base.notices import Notice, distinct
from pricing_core.base.wording import listed
from pricing_core.book.failures import fail_not_finite
from pricing_core.book.holding_periods import with_tenors_as_traded
from pricing_core.book.kinds.base import Holding
from pricing_core.book.positions import HOLDINGS, PositionColumns
from pricing_core.dates.calendar import Calendar
from pricing_core.market.building import build_market, missing_curve, with_fx, with_listed_names
from pricing_core.market.built import BuiltMarket
from pricing_core.market.inputs import Market, MarketIndex
from pricing_core.market.notices import market_notices, undated_defaults
from pricing_core.tables.columns import objects

# For reading a position and writing its row.
_WORK_A_POSITION, _BYTES_A_POSITION = 5, 1_000


class Book:
    """Arrays have a place for each position, by its row. `curves` has each one's curve in the market, or -1.

    By default it holds the positions that are held on the market's day. Any other is worth 0, and needs no market.
    Without `needs_values` it only fixes their terms, and so needs no prices, hazard curves or exchange rates.
    """

    def __init__(
        self,
        positions: PositionColumns,
        curves: Ints,
        market: BuiltMarket,
        reporting_currency: str | None,
        *,
        is_held: Bools | None = None,
        needs_values: bool = True,
    ):
        self.positions, self.curves, self.currency, self.market = positions, curves, reporting_currency, market
        self.is_held = positions.periods.is_held_on(market.calendar.today) if is_held is None else is_held
        self.failures: Failures = positions.periods.failures() | positions.failures
        self.other_notices: list[Notice] = []
        is_readable = self._require_curves(market, self.is_sound & self.is_held, market.faults, self.failures)
        self.holdings: list[Holding] = []
        self._maturity_dates = np.full(len(self), np.datetime64("NaT", "D"))
        for kind, all_terms in positions.terms.items():
            if len(terms := all_terms.taken(np.flatnonzero(is_readable[all_terms.rows]))):
                terms = with_tenors_as_traded(terms, curves[terms.rows], market)
                self.holdings.append(holding := HOLDINGS[kind](terms, curves[terms.rows], market, self.failures))
                self._maturity_dates[terms.rows] = holding.maturity_dates
        if not needs_values:
            return
        # A fault of the market is named before any of the position's own.
        self.require_fx(market, market.root, is_readable)
        self._require_curves(market, is_readable & ~self._is_mere_claim(market), market.errors, self.failures)
        for holding, chosen in self.by_kind(self.is_sound):
            self.market = holding.marked(self.market, chosen, self.failures)

    @classmethod
    def on(
        cls,
        positions: PositionColumns,
        inputs: Market,
        calendar: Calendar,
        reporting_currency: str | None,
        root: Path = ("market",),
        later: Sequence[Market] = (),
        is_held: Bools | None = None,
    ) -> "Book":
        """The book on a market as it was sent. `later` markets are those that it will also be valued on."""
        admit(positions, calendar, "positions")
        keys, curves = positions.curve_keys()
        market = build_market(inputs, with_listed_names(keys, inputs, *later), calendar, root)
        numbers = np.unique(market.currency_of[: len(keys)])
        codes = sorted(market.currencies[number].code for number in numbers[numbers >= 0].tolist())
        currency = reporting_currency or sole_currency(codes)
        return cls(positions, curves, with_fx(market, inputs, root, currency), currency, is_held=is_held)

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def is_sound(self) -> Bools:
        """Which positions have not failed so far."""
        is_sound = np.ones(len(self), bool)
        is_sound[list(self.failures)] = False
        return is_sound

    def by_kind(self, is_wanted: Bools) -> Iterator[tuple[Holding, Ints]]:
        """Each holding that has some of these positions, with their places in it."""
        for holding in self.holdings:
            if (chosen := np.flatnonzero(is_wanted[holding.rows])).size:
                yield holding, chosen

    def _currency_numbers(self, market: BuiltMarket | None = None) -> Ints:
        # A curve of -1 finds what is appended.
        return np.append((market or self.market).currency_of, -1)[self.curves]

    def currency_codes(self, later: BuiltMarket | None = None) -> Numbers:
        """Each position's currency; empty where neither the book's market nor the `later` one knows it."""
        codes = objects([*(currency.code for currency in self.market.currencies), ""])[self._currency_numbers()]
        if later is None:
            return codes
        later_codes = objects([*(currency.code for currency in later.currencies), ""])[self._currency_numbers(later)]
        return np.where(codes == "", later_codes, codes)

    def fx(self, market: BuiltMarket) -> Floats:
        """The price of each position's currency in the reporting one, on a market with the book's currencies."""
        is_reporting = [currency.code == self.currency for currency in market.currencies]
        fx = np.append(np.where(is_reporting, 1.0, market.fx), np.nan)[self._currency_numbers()]
        # What is not held is worth 0 in any currency.
        return fx if self.is_held.all() else np.where(self.is_held, fx, 0)

    def require_fx(self, market: BuiltMarket, root: Path, is_wanted: Bools) -> None:
        if (is_unpriced := np.isnan(self.fx(market)) & is_wanted).any():
            for row, code in zip(np.flatnonzero(is_unpriced).tolist(), self.currency_codes()[is_unpriced], strict=True):
                self.failures[row] = no_exchange_rate(code, self.currency, root)

    def _require_curves(
        self, market: BuiltMarket, is_wanted: Bools, errors: dict[int, Failure], failures: Failures
    ) -> Bools:
        """Fails the wanted positions whose curve has one of these errors, and returns which are left."""
        if not errors:
            return is_wanted
        is_unreadable = is_wanted & np.isin(self.curves, list(errors))
        for row in np.flatnonzero(is_unreadable).tolist():
            failure, key = errors[int(self.curves[row])], market.keys[self.curves[row]]
            # Where there is only one market, the position's field is the likelier mistake.
            if len(market.root) < 2 and failure == missing_curve(key, market.root):
                field = "curve" if key.section == "curves" else "index"
                failure = failure._replace(pointer=f"/positions/{row}/{field}")
            failures[row] = failure
        return is_wanted & ~is_unreadable

    def _is_mere_claim(self, market: BuiltMarket) -> Bools:
        is_mere_claim = np.zeros(len(self), bool)
        for holding in self.holdings:
            is_mere_claim[holding.rows] = holding.is_mere_claim(market)
        return is_mere_claim

    def outstanding(self, market: BuiltMarket, is_wanted: Bools, failures: Failures) -> Bools:
        """Which of the wanted positions have a value on this market. One whose curve cannot be read fails."""
        is_running = is_wanted & (self._maturity_dates > np.datetime64(market.calendar.today))
        if not market.errors and np.array_equal(is_running, is_wanted):
            return is_running
        is_claim = is_wanted & self._is_mere_claim(market)
        is_running = self._require_curves(market, is_running & ~is_claim, market.errors, failures)
        return is_running | self._require_curves(market, is_claim, market.faults, failures)

    def values(self, market: BuiltMarket, is_wanted: Bools, failures: Failures) -> Floats:
        """Each pv in the position's own currency: 0 if it is not wanted or has matured, and NaN if it fails."""
        checkpoint()
        pv, new_failures = np.zeros(len(self)), Failures()
        for holding, chosen in self.by_kind(self.outstanding(market, is_wanted, new_failures)):
            pv[holding.rows[chosen]] = holding.values(market, chosen, new_failures)
        fail_not_finite(~np.isfinite(pv), new_failures)
        pv[list(new_failures)] = np.nan
        failures |= new_failures
        return pv

    def notices(self, end: BuiltMarket | None = None, noun: str = "positions") -> list[Notice]:
        """The warnings about the first market, any `end` market and the positions, which a reply calls `noun`."""
        notices = market_notices(self.market) + (market_notices(end) if end else [])
        notices += [notice for holding in self.holdings for notice in holding.notices] + self.other_notices
        notices += (
            undated_defaults(end or self.market, self._open_curves(end or self.market))
            + self._assumed_series_maturities()
        )
        if self.failures:
            message = f"{len(self.failures)} of {len(self)} {noun} could not be valued, and are left out of the totals."
            notices.append(Notice(code="positions_failed", message=message))
        if len(set(self.positions.ids.tolist())) < len(self):
            message = f"Some {noun} share an `id`. Each is valued and counted."
            notices.append(Notice(code="duplicate_ids", message=message))
        return distinct(notices)

    def _open_curves(self, last: BuiltMarket) -> Bools:
        """The curves that positions are on, and the names of their indices that the first market has not settled."""
        is_open = np.zeros(len(self.market.keys), bool)
        is_held = self.is_held | self.positions.periods.is_held_on(last.calendar.today)
        is_open[self.curves[(self.curves >= 0) & is_held]] = True
        for names in self.market.constituents.values():
            is_open[names.curves[~names.is_settled]] = True
        return is_open

    def _assumed_series_maturities(self) -> list[Notice]:
        names = []
        for curve, index in enumerate(self.market.specs):
            if isinstance(index, MarketIndex) and index.series is not None and not index.family:
                maturities = [quote.maturity for quote in index.quotes]
                for holding, chosen in self.by_kind(self.curves == curve):
                    maturities += holding.terms.cells("maturity")[chosen].tolist()
                names += [self.market.keys[curve].name] * any(isinstance(maturity, str) for maturity in maturities)
        if not names:
            return []
        message = (
            f"The series of {listed(names)} has no `family`, so its tenors count from the last roll. That is wrong "
            "for any series but the newest. Give the `family`, or dates."
        )
        return [Notice(code="series_maturity_assumed", message=message)]


def sole_currency(codes: list[str]) -> str | None:
    """The currency of the totals where the request names none."""
    if len(codes) > 1:
        message = f"The book is in {', '.join(codes)}. Give the currency of its totals."
        raise InvalidInputError(message, "reporting_currency")
    return codes[0] if codes else None


def no_exchange_rate(code: str, reporting_currency: str | None, root: Path) -> Failure:
    return failure_of(InvalidInputError(f"There is no price of {code} in {reporting_currency}.", "fx"), *root)


def admit(positions: PositionColumns, calendar: Calendar, noun: str) -> None:
    """Refuses a book that is too large. `noun` is the request's field that holds the positions."""
    require_at_most(current_limits().trades, positions, noun, noun)
    require_work(_WORK_A_POSITION * len(positions) + positions.setup_work(calendar), f"Send fewer {noun}.", noun)
    require_memory(_BYTES_A_POSITION * len(positions))
