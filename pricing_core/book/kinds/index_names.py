"""Positions on indices, each paired with names of its index."""

from collections.abc import Mapping

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.limits import require_cells
from pricing_core.book.kinds.base import Exposures, Figures
from pricing_core.book.kinds.claims import NameShares
from pricing_core.market.built import BuiltMarket
from pricing_core.tables.columns import Lists

# A pair of position and name takes about as much memory as so many cells of a grid.
_CELLS_A_PAIR = 4


def paired(indices: Ints, names_by_index: Mapping[int, tuple[Ints, Floats]]) -> NameShares:
    """Each position with each of some names of its index, in order. `names_by_index` has those and their shares."""
    listed = [(np.empty(0, np.int64), np.empty(0)), *names_by_index.values()]
    names, shares = (np.concatenate(column) for column in zip(*listed, strict=True))
    entries = Lists.of(np.arange(names.size), np.array([len(listed_names) for listed_names, _ in listed]))
    entry_of_index = np.zeros(max([indices.max(initial=0), *names_by_index]) + 1, np.int64)
    entry_of_index[list(names_by_index)] = np.arange(1, len(listed))
    require_cells(_CELLS_A_PAIR * entries.lengths[entry_of_index[indices]].sum(), "Send fewer positions on indices.")
    pairs = entries.taken(entry_of_index[indices])
    return NameShares(pairs.places()[0], names[pairs.values], shares[pairs.values])


def constituents_of(market: BuiltMarket, indices: Ints) -> tuple[NameShares, Bools]:
    """Each position with each name that its index lists, and whether that name is not settled."""
    listed = {
        index: (names.curves, np.where(names.is_settled, np.nan, names.shares))
        for index, names in market.constituents.items()
    }
    pairs = paired(indices, listed)
    return pairs._replace(shares=np.nan_to_num(pairs.shares)), ~np.isnan(pairs.shares)


def by_name(lists: Lists | None, pairs: NameShares) -> Floats:
    """For each pair, its number in the lists by constituent; NaN for a position that has no list."""
    values = np.full(pairs.places.size, np.nan)
    if lists is not None:
        values[lists.lengths[pairs.places] > 0] = lists.values
    return values


def exposures_through(
    market: BuiltMarket, indices: Ints, figures: Figures, net_notionals: Floats, cs01_by_name: Floats
) -> Exposures:
    """The risk of positions on these indices, by constituent. What cannot be split stays under the index itself.

    `net_notionals` is of each whole original notional. `cs01_by_name` is in proportion, for each of `constituents_of`.
    """
    pairs, is_open = constituents_of(market, indices)
    totals = np.bincount(pairs.places, cs01_by_name, indices.size)
    is_split = np.isfinite(totals) & (totals != 0)
    cs01_shares = np.where(is_split[pairs.places], cs01_by_name / totals[pairs.places], 0)
    is_listed = np.isin(indices, list(market.constituents))
    whole = np.flatnonzero(~is_listed | (~is_split & (figures["cs01"] != 0)))
    factors = np.array([market.index(index).factor for index in indices[whole].tolist()])
    by_constituent = (
        pairs.places,
        pairs.names,
        net_notionals[pairs.places] * pairs.shares,
        cs01_shares,
        by_name(figures.get("jump_to_default_by_name"), pairs),
    )
    by_index = (
        whole,
        indices[whole],
        net_notionals[whole] * factors * ~is_listed[whole],
        np.ones(whole.size),
        np.full(whole.size, np.nan),
    )
    return Exposures(*(np.append(split[is_open], rest) for split, rest in zip(by_constituent, by_index, strict=True)))
