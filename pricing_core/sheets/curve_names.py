"""What tells one curve of a sheet from another, and the name that it gets."""

from collections import defaultdict
from typing import NamedTuple

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.grids import Row
from pricing_core.sheets.table import Table

NAME_ROLES = ("curve", "ticker", "name")


class Identity(NamedTuple):
    """What tells one curve from another; a part that a sheet does not give is empty."""

    ticker: str
    tier: str
    currency: str
    clause: str

    @classmethod
    def of(cls, table: Table, row: Row) -> "Identity":
        # A list of tenors and spreads without any name is one curve.
        role = next((role for role in NAME_ROLES if role in table.columns), "")
        if not (ticker := table.text(row, role) if role else "curve"):
            raise table.error(row, role, "should name the curve.")
        return cls(
            ticker,
            table.text(row, "tier")[:30].upper(),
            table.currency(row) or "",
            table.text(row, "clause")[:30].upper(),
        )


def curve_names(identities: list[Identity]) -> dict[Identity, str]:
    by_ticker: dict[str, list[Identity]] = defaultdict(list)
    for identity in identities:
        by_ticker[identity.ticker].append(identity)
    names: dict[Identity, str] = {}
    for ticker, alike in by_ticker.items():
        differing = [part for part in range(1, 4) if len({identity[part] for identity in alike}) > 1]
        names |= {one: ".".join([ticker, *filter(None, (one[part] for part in differing))]) for one in alike}
    if len(set(names.values())) < len(names):
        raise InvalidInputError("Two curves would get the same name. Give every row its tier and currency.", "quotes")
    return names
