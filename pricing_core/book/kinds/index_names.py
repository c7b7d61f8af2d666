"""Positions on indices, each paired with names of its index."""

from collections.abc import Mapping

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import require_cells
from pricing_core.book.kinds.base import Exposures, Figures
from pricing_core.book.kinds.claims import NameShares
from pricing_core.market.built import BuiltMarket
from pricing_core.tables.columns import Lists

# A pair of position and name takes about as much memory as so many cells of a grid.
_CELLS_A_PAIR = 4
_NO_NAMES = np.empty(0, np.int64), np.empty(0)


def paired(indices: Ints, names_by_index: Mapping[int, tuple[Ints, Floats]]) -> NameShares:
    """Each position with some names of its index, in order. `names_by_index` has those names and their shares."""
    by_position = [names_by_index.get(index, _NO_NAMES) for index in indices.tolist()]
    counts = np.array([names.size for names, _ in by_position], np.int64)
    require_cells(_CELLS_A_PAIR * counts.sum(), "Send fewer positions on indices.")
    names, shares = map(np.concatenate, zip(_NO_NAMES, *by_position, strict=True))
    return NameShares(np.arange(indices.size).repeat(counts), names, shares)


def constituents_of(market: BuiltMarket, indices: Ints) -> NameShares:
    """Each position with every name that its index lists. A settled name's share is 0."""
    listed = {index: (names.curves, names.shares * ~names.is_settled) for index, names in market.constituents.items()}
    return paired(indices, listed)


def by_name(lists: Lists | None, pairs: NameShares) -> Floats:
    """For each pair, its number in the lists by constituent; NaN for a position that has no list."""
    values = np.full(pairs.places.size, np.nan)
    if lists is not None:
        values[lists.lengths[pairs.places] > 0] = lists.values
    return values


def exposures_through(
    market: BuiltMarket, indices: Ints, figures: Figures, net_notionals: Floats, cs01_weights: Floats | float
) -> Exposures:
    """The risk of positions on these indices, by constituent. What cannot be split stays under the index itself.

    `net_notionals` are before the index's factor. A position's CS01 is shared among its `constituents_of` in
    proportion to their `cs01_weights`.
    """
    pairs = constituents_of(market, indices)
    weights = np.broadcast_to(cs01_weights, pairs.places.size)
    total_weights = np.bincount(pairs.places, weights, indices.size)
    is_split = np.isfinite(total_weights) & (total_weights != 0)
    by_constituent = Exposures(
        places=pairs.places,
        curves=pairs.names,
        net_notionals=net_notionals[pairs.places] * pairs.shares,
        cs01_shares=np.where(is_split[pairs.places], weights / total_weights[pairs.places], 0),
        jumps=by_name(figures.get("jump_to_default_by_name"), pairs),
        tenors=np.full(pairs.places.size, None),
    )
    lists_names = np.isin(indices, list(market.constituents))
    factors = np.array([market.index(index).factor for index in indices.tolist()])
    by_index = Exposures.whole(
        indices, np.where(lists_names, 0, net_notionals * factors), np.full(indices.size, np.nan)
    )
    keeps_some = ~lists_names | (~is_split & (figures["cs01"] != 0))
    return Exposures.joined([by_constituent.where(pairs.shares > 0), by_index.where(keeps_some)])
