"""`Accept` and `Accept-Encoding`, as RFC 9110 sections 12.5.1 and 12.5.3 describe them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from app.http.problems import HttpError

_LONGEST_HEADER = 1_000


class Coding(NamedTuple):
    """Which content codings a client takes; at least one of them."""

    prefers_gzip: bool
    takes_identity: bool


def _weights(header: str) -> dict[str, float]:
    """A header's weights, by lower-case name. Other parameters are ignored, and so is a malformed weight."""
    weights: dict[str, float] = {}
    for item in header[:_LONGEST_HEADER].lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        stated = next((value for key, _, value in (p.partition("=") for p in parameters) if key.strip() == "q"), "1")
        try:
            weight = float(stated)
        except ValueError:
            continue
        if name and 0 <= weight <= 1:
            weights[name] = max(weight, weights.get(name, 0))
    return weights


@lru_cache(maxsize=64)
def choose_media_type(accept: str, offered: Sequence[str]) -> str:
    """The offer with the highest weight, and of equals the first. The most specific range gives the weight.

    A header that names none of the offers is disregarded, as the RFC allows; one that rules them all out is not.
    """
    weights = _weights(accept)

    def weight(media_type: str) -> float:
        ranges = (media_type, media_type.partition("/")[0] + "/*", "*/*")
        return next((weights[name] for name in ranges if name in weights), unnamed)

    # Below any weight that a header can state, and above a refusal.
    unnamed = 1e-9
    best = max(offered, key=weight)
    # To refuse the usual type is not to ask for any other.
    if weight(best) == 0 or (weight(best) == unnamed and best != offered[0]):
        raise HttpError(406, "not_acceptable", f"This route replies in {' or '.join(offered)}. Accept one of them.")
    return best


@lru_cache(maxsize=64)
def choose_coding(accept_encoding: str) -> Coding:
    weights = _weights(accept_encoding)
    gzip = weights.get("gzip", weights.get("x-gzip", weights.get("*", 0)))
    identity = weights.get("identity", weights.get("*"))
    if identity == gzip == 0:
        raise HttpError(406, "not_acceptable", "Replies are plain or gzipped. Accept `identity` or `gzip`.")
    return Coding(prefers_gzip=gzip > 0 and gzip >= (identity or 0), takes_identity=identity != 0)
