"""The rows of `bond_analytics`: which of them can be measured, their table, and what their reader should know."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.errors import InvalidInputError, NoSolutionError, PricingError
from pricing_core.base.failures import Failures, failure_of
from pricing_core.base.limits import current_limits
from pricing_core.base.notices import Notice, check_price_units, check_units, distinct
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.dates.day_numbers import as_dates
from pricing_core.instruments.bonds.analytics_reply import BondFigures
from pricing_core.instruments.bonds.measures import BondMarket, BondMeasures
from pricing_core.instruments.bonds.price_checks import above_ten_times_face, is_of_another_face
from pricing_core.instruments.bonds.quoted_bonds import QUOTES, QuotedBond, UnreadBond
from pricing_core.instruments.bonds.schedules import sound_schedules
from pricing_core.instruments.bonds.single_bond import require_dated, years_to_maturity
from pricing_core.instruments.bonds.terms import check_bond_units, has_rate_limits, maturity_date
from pricing_core.tables.columns import Column, Lists, Table, always, objects

_SINGLE_FIGURES = [name for name in BondFigures.model_fields if name not in ("id", "cash_flows", "workouts", "error")]
_MOST_IDS_NAMED = 5


class AnalysedBonds:
    """The rows of a request. Those without a fault so far have schedules, and `_rows` says where each stands."""

    def __init__(self, rows: Sequence[QuotedBond | UnreadBond], calendar: Calendar, settlement: date):
        self.failures: Failures = {}
        self._ids, self._notices = objects([row.id for row in rows]), list[Notice]()
        readable = {number: row for number, row in enumerate(rows) if isinstance(row, QuotedBond)}
        for number, row in enumerate(rows):
            if isinstance(row, UnreadBond):
                self._fail(number, row.error)
        latest = date.fromordinal(calendar.today.toordinal() + int(min(current_limits().years, 1_000) * DAYS_A_YEAR))
        live = {
            number: row for number, row in readable.items() if self._is_live(number, row, calendar, settlement, latest)
        }

        settlements = np.array([(row.settlement_date or settlement).toordinal() for row in live.values()], np.int64)
        bonds, holidays = [row.bond for row in live.values()], calendar.holidays_with(frozenset())
        self._schedules, sound, errors = sound_schedules(bonds, settlements, holidays)
        live_rows = np.array(list(live), np.int64)
        for place, error in errors.items():
            self._fail(int(live_rows[place]), error, "bond")
        self._rows = live_rows[sound]
        self._quoted = [live[row] for row in self._rows.tolist()]
        self.last_day = int(self._schedules.periods["end"].max(initial=calendar.today.toordinal()))

    def _fail(self, row: int, error: PricingError, *path: str) -> None:
        self.failures.setdefault(row, failure_of(error, "bonds", row, *path))

    def _is_live(self, number: int, row: QuotedBond, calendar: Calendar, settlement: date, latest: date) -> bool:
        """Whether the bond is dated, settles in time and matures within the limits. If not, its row fails."""
        settlement = row.settlement_date or settlement
        try:
            require_dated(row.bond)
            if (maturity := maturity_date(row.bond)) > latest:
                years_to_maturity(row.bond, calendar)
            if maturity <= settlement:
                raise InvalidInputError(f"The bond has matured by its settlement on {settlement}.", "maturity")
        except PricingError as error:
            self._fail(number, error, "bond")
        if settlement < calendar.today:
            self._fail(number, InvalidInputError(f"The bond settles on {calendar.today} or later.", "settlement_date"))
        return number not in self.failures

    def table(self, market: BondMarket, *, lists_cash_flows: bool, lists_workouts: bool) -> Table:
        """Measures the bonds. The table has the same columns whatever bonds were sent."""
        nothing = np.zeros(self._ids.size), np.zeros(self._ids.size, bool)
        columns = {name: Column(name, *nothing) for name in _SINGLE_FIGURES}
        lists: Table = []
        if self._quoted:
            measured = BondMeasures(self._schedules, market)
            quotes = {name: np.array(list(map(attrgetter(name), self._quoted)), float) for name in QUOTES}
            log_prices, is_priced = self._log_prices(measured, quotes)
            measures, workout_yields = measured.at(log_prices, np.where(is_priced, quotes["oas"], np.nan))
            for name, (values, applies) in measures.items():
                # A quote comes back as it was sent, and not with the solver's rounding.
                as_sent = np.where(np.isnan(quotes[name]), values, quotes[name]) if name in quotes else values
                columns[name] = self._column(name, as_sent, is_priced & applies)
            self._note_coarse(measured.oas_pricer.is_coarse & is_priced)
            lists += self._cash_flow_columns(measured, is_priced) if lists_cash_flows else []
            lists += self._workout_columns(measured, workout_yields, is_priced) if lists_workouts else []
        days = columns["workout_date"].scalars.astype(np.int64).clip(date(1900, 1, 1).toordinal())
        columns["workout_date"] = columns["workout_date"]._replace(values=as_dates(days))
        return [always("id", self._ids), *columns.values(), *lists]

    def _log_prices(self, measured: BondMeasures, quotes: dict[str, Floats]) -> tuple[Floats, Bools]:
        """The log of each dirty price, and which bonds have one. The others fail, and stand at par meanwhile."""
        log_prices, faces, accrued = measured.log_prices(quotes), measured.faces, measured.flows.accrued
        riskless = measured.flows.totals(measured.flows.amounts * np.exp(measured.log_discounts))
        is_too_high = ~np.isnan(quotes["clean_price"]) & is_of_another_face(np.exp(log_prices), riskless)
        is_misquoted = ~np.isnan(quotes["discount_margin"]) & ~measured.is_floater
        is_priced = np.isfinite(np.log(faces * np.exp(log_prices))) & ~is_too_high & ~is_misquoted
        for bond in np.flatnonzero(~is_priced).tolist():
            quote = next(name for name in QUOTES if not np.isnan(quotes[name][bond]))
            error: PricingError = NoSolutionError("This gives no finite price above 0. 5% is written 0.05.", quote)
            if is_misquoted[bond]:
                error = InvalidInputError("This needs all remaining coupons to float. Give a `z_spread`.", quote)
            elif is_too_high[bond]:
                error = above_ten_times_face()
            elif quote == "clean_price" and np.isfinite(accrued[bond]):
                message = f"The dirty price is not above 0. Give a price above {-faces[bond] * accrued[bond]:.6g}."
                error = InvalidInputError(message, quote)
            self._fail(int(self._rows[bond]), error)
        log_prices = np.where(is_priced, log_prices, 0)
        clean_prices = np.exp(log_prices) - accrued
        self._notices += check_price_units(clean_prices.min(), clean_prices.max())
        self._notices += check_units(max(np.nanmax(np.abs(quotes[name]), initial=0) for name in QUOTES[1:]))
        return log_prices, is_priced

    def _column(self, name: str, values: Floats, applies: Bools) -> Column:
        """One measure, in the rows of the request. Where it applies and has no solution, a warning says so."""
        is_solved = applies & np.isfinite(values)
        if (is_unsolved := applies & ~is_solved).any():
            message = f"`{name}` has no solution for {self._named(is_unsolved)}, and is left out. Check the quote."
            self._notices.append(Notice(code="no_solution", message=message))
        return Column(name, self._by_row(np.where(is_solved, values, 0)), self._by_row(is_solved))

    def _by_row(self, by_bond: Numbers) -> Numbers:
        by_row = np.zeros(self._ids.size, by_bond.dtype)
        by_row[self._rows] = by_bond
        return by_row

    def _list_columns(self, group: str, offsets: Ints, is_listed: Bools, **values: Numbers) -> Table:
        """Lists by bond as columns. A bond with a number that is not finite has none."""
        for by_entry in values.values():
            is_listed = is_listed & np.logical_and.reduceat(np.isfinite(by_entry), offsets[:-1])
        bonds = self._by_row(np.where(is_listed, np.arange(is_listed.size) + 1, 0)) - 1
        return [
            Column(name, Lists(by_entry, offsets).taken(bonds), bonds >= 0, group) for name, by_entry in values.items()
        ]

    def _cash_flow_columns(self, measured: BondMeasures, is_priced: Bools) -> Table:
        flows, faces = measured.flows, measured.faces[self._schedules.owners]
        return self._list_columns(
            "cash_flows",
            flows.offsets,
            is_priced,
            payment_dates=as_dates(self._schedules.periods["end"]),
            interest=faces * flows.interest,
            principal=faces * flows.principal,
            outstanding=faces * flows.outstanding,
            discount_factors=np.exp(measured.log_discounts),
        )

    def _workout_columns(self, measured: BondMeasures, yields: Floats, is_priced: Bools) -> Table:
        bonds, days, prices = measured.workouts
        lists = {"dates": as_dates(days), "prices": measured.faces[bonds] * prices, "yields": yields}
        return self._list_columns("workouts", measured.workout_offsets, is_priced, **lists)

    def _named(self, is_chosen: Bools) -> str:
        """The first few of these bonds, by their ids."""
        ids = self._ids[self._rows[is_chosen]].tolist()
        more = f" and {len(ids) - _MOST_IDS_NAMED:,} more" if len(ids) > _MOST_IDS_NAMED else ""
        return ", ".join(f"`{bond_id}`" for bond_id in ids[:_MOST_IDS_NAMED]) + more

    def _note_coarse(self, is_coarse: Bools) -> None:
        if is_coarse.any():
            message = (
                f"The model may misprice {self._named(is_coarse)} by more than 0.002 on 100: the volatility is high, "
                "or two exercise dates are only days away."
            )
            self._notices.append(Notice(code="tolerance_not_reached", message=message))

    def notices(self, *, has_rate_model: bool) -> list[Notice]:
        """What is to be known of the bonds that have been measured."""
        bonds = self._schedules.bonds
        notices = check_bond_units(bonds) + self._notices
        has_options = np.array([bool(bond.calls or bond.puts) or has_rate_limits(bond) for bond in bonds], bool)
        if has_options.any() and not has_rate_model:
            message = (
                f"The calls, puts, floors or caps of {self._named(has_options)} are valued as if rates were certain, "
                "which misstates their OAS and durations. Add a `rate_model`."
            )
            notices.append(Notice(code="no_rate_volatility", message=message))
        return distinct(notices)
