"""The words by which a column of types, such as Product or Asset Class, names a CDS, an index or a bond."""

import re
from collections.abc import Sequence

from pricing_core.sheets.reading.headers import word_set

_CDS = re.compile(r"\b(s?n?cdsi?|credit default swap|creditdefaultswap|cdsindex|cdx|itraxx|snac|stec)\b")
_INDEX = word_set("index cdsi cdsindex cdx itraxx")
_BOND = word_set("bond bonds note notes eurobond anleihe anleihen obligations obbligazioni bonos")
_DERIVATIVES = word_set("derivative derivatives deriv derivs swap swaps otc cds")
_BENCHMARKS = word_set(
    "corporate corp corporates credit aggregate agg bond iboxx ig hy grade yield embi cembi cdx itraxx"
)
_OF_ANY_CREDIT = word_set(
    "corporate corp sovereign financial fixed income plain vanilla senior snr sr sub subordinated credit ig hy"
)
_OF_A_PLAIN_BOND = _BOND | _OF_ANY_CREDIT | word_set("cash rate coupon zero bullet straight unsecured")
# What such a column may say of a standard CDS, whether or not it calls it one.
_OF_A_STANDARD_CDS = _OF_ANY_CREDIT | word_set(
    "single singlename sn name names index standard cr crd swap default derivative derivatives otc sov non north "
    "american european asia japan emerging market em investment grade high yield xr mr mm y m yr new novation novated "
    "assignment amendment increase buy sell bought sold long short hedge trading outright protection cleared bilateral"
)


def names_cds(cell_words: Sequence[str]) -> bool:
    """Whether the words call the product a CDS, on a single name or an index."""
    return _CDS.search(" ".join(cell_words)) is not None


def names_index(cell_words: Sequence[str]) -> bool:
    return not _INDEX.isdisjoint(cell_words)


def names_bond(cell_words: Sequence[str]) -> bool:
    return not _BOND.isdisjoint(cell_words)


def names_fixed_income(cell_words: Sequence[str]) -> bool:
    """Whether the words name the asset class of bonds. Its derivatives are something else."""
    return {"fixed", "income"} <= set(cell_words) and _DERIVATIVES.isdisjoint(cell_words)


def names_benchmark(cell_words: Sequence[str]) -> bool:
    """Whether the words name an index of bonds or of CDS, as against one of rates."""
    return not _BENCHMARKS.isdisjoint(cell_words)


def fits_plain_bond(cell_words: Sequence[str]) -> bool:
    """Whether every word is one that may describe a fixed-coupon bullet bond."""
    return _OF_A_PLAIN_BOND.issuperset(cell_words)


def fits_standard_cds(cell_words: Sequence[str]) -> bool:
    """Whether every word is one that may describe a standard CDS."""
    return all(word in _OF_A_STANDARD_CDS or word.isdecimal() or _CDS.fullmatch(word) for word in cell_words)
