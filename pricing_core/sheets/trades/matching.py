"""Which curve of the quote sheet a trade is on."""

from collections import defaultdict
from collections.abc import Iterable

from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.sheets.quotes.sheet import SheetCurve
from pricing_core.sheets.reading.identity import Identity


class Matcher:
    """Finds the curves of a quote sheet by their names, their aliases or their index series."""

    def __init__(self, curves: dict[str, SheetCurve]):
        self._curves = curves
        self._by_name: dict[str, dict[str, Identity]] = defaultdict(dict)
        self._by_alias: dict[str, dict[str, Identity]] = defaultdict(dict)
        self._by_index: dict[tuple[str | None, int | None], dict[str, Identity]] = defaultdict(dict)
        for name, curve in curves.items():
            if (index := curve.identity.stated_index).family:
                self._by_index[index.family, index.series][name] = curve.identity
            self._by_name[name.casefold()][name] = self._by_name[curve.identity.ticker.casefold()][name] = (
                curve.identity
            )
            for alias in curve.aliases:
                self._by_alias[alias.casefold()][name] = curve.identity

    def knows(self, name: str) -> bool:
        return name.casefold() in self._by_name or name.casefold() in self._by_alias

    def names_of(self, wanted: Identity) -> tuple[str, ...]:
        """The name by which a trade asks for its curve, and the quote sheet's other names for that curve."""
        name = next(iter(self._candidates(wanted)), None)
        return (wanted.ticker, *(sorted(self._curves[name].aliases) if name else ()))

    def _candidates(self, wanted: Identity) -> dict[str, Identity]:
        """The curves of that name. A series of a known family may be spelled in another way than in the quotes."""
        key, index = wanted.ticker.casefold(), wanted.stated_index
        return self._by_name.get(key) or self._by_alias.get(key) or self._by_index.get((index.family, index.series), {})

    def match(self, wanted: Identity) -> tuple[str, str | None]:
        """The curve's name; or else what the trade asks for, with the reason why there is no such curve."""
        candidates = self._candidates(wanted)
        checkpoint()
        fitting = [name for name, identity in candidates.items() if wanted.agrees_with(identity)]
        if len(fitting) == 1:
            return fitting[0], None
        label = _label(wanted)[:190]
        if fitting:
            return (
                label,
                f"`{label}` fits the curves {', '.join(fitting[:10])}. Name one, or add its Tier, Currency or Series.",
            )
        others = "; ".join(map(_label, list(candidates.values())[:10]))
        return label, f"the quote sheet has no curve `{label}`." + (f" It has {others}." if others else "")

    def notices(self, matched: Iterable[tuple[str, Identity]]) -> list[Notice]:
        tiers: dict[str, set[str]] = defaultdict(set)
        for name, wanted in matched:
            if wanted.tier and name in self._curves and not self._curves[name].identity.tier:
                tiers[name].add(wanted.tier)
        shared = [name for name, traded in tiers.items() if len(traded) > 1]
        message = f"Trades of different tiers share a curve that states none: {', '.join(shared[:10])}."
        return [Notice(code="tiers_share_a_curve", message=message)] if shared else []


def _label(identity: Identity) -> str:
    return " ".join(filter(None, (identity.ticker, *identity.parts)))
