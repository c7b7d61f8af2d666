"""Strict JSON. A large body is parsed a piece at a time, since the parser holds up the whole worker while it runs."""

import codecs
import re
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import jiter
from numba import uint64

from app.http.problems import HttpError
from pricing_core.base.errors import LimitExceededError, Path
from pricing_core.base.limits import checkpoint
from pricing_core.numerics.kernels import kernel, kernel_part

MAX_DEPTH = 32

_PIECE = 2**20
# Cutting up a body of less than this would cost more than the time it gives to others.
_WHOLE = 2 * _PIECE
# The bytes of memory that parsing takes, with a margin over what `make bench ARGS=memory` measures.
_MEMORY_PER_BYTE, _MEMORY_PER_VALUE, _MEMORY_PER_CONTAINER = 6, 100, 400
_QUOTE, _BACKSLASH, _COMMA = b'"\\,'
_OPEN_LIST, _CLOSE_LIST, _OPEN_OBJECT, _CLOSE_OBJECT = b"[]{}"
# For each byte, 1 more than it adds to the depth. A look-up is quicker than branches that cannot be predicted.
_NESTING = bytes(1 + (byte in b"[{") - (byte in b"]}") for byte in range(256))
_SPACE = re.compile(rb"[ \t\r\n]*+")
_KEY = re.compile(rb'[ \t\r\n]*+("(?:[^"\\]++|\\.)*+")[ \t\r\n]*+:')


class Census(NamedTuple):
    depth: int
    # The most bytes that a request takes on its way from this JSON to a reply.
    memory: int


@kernel
def census_of(text: bytes) -> Census:
    containers = commas = 0
    for offset in range(len(text)):
        containers += (text[offset] == _OPEN_LIST) | (text[offset] == _OPEN_OBJECT)
        commas += text[offset] == _COMMA
    depth, deepest, outside_text, is_escaped = 0, 0, 1, False
    for offset in range(len(text)):
        if is_escaped or text[offset] == _BACKSLASH:
            is_escaped = not is_escaped
        else:
            outside_text ^= int(text[offset] == _QUOTE)
            depth += outside_text * (int(_NESTING[text[offset]]) - 1)
            deepest = max(deepest, depth)
    return Census(
        deepest, _MEMORY_PER_BYTE * len(text) + _MEMORY_PER_VALUE * commas + _MEMORY_PER_CONTAINER * containers
    )


class _Outline(NamedTuple):
    """The outline of the items of one list or object."""

    items: int
    # Commas between items, so placed that what lies between two is a piece or a single item; then the end.
    cuts: list[int]


@kernel_part
def _end_of_item(body: bytes, start: int, stop: int) -> int:
    """The first comma or closing bracket that lies in no string, and in no bracket opened since `start`."""
    depth, outside_text, is_escaped = 0, 1, False
    for offset in range(start, stop):
        byte = body[uint64(offset)]  # Unsigned, to spare the check for a negative index.
        if is_escaped or byte == _BACKSLASH:
            is_escaped = not is_escaped
        else:
            outside_text ^= int(byte == _QUOTE)
            depth += outside_text * (int(_NESTING[byte]) - 1)
            if depth <= 0 and (depth < 0 or (outside_text and byte == _COMMA)):
                return offset
    return stop


@kernel
def _outline(body: bytes, start: int, stop: int) -> _Outline:
    items, cuts, last_comma = 1, [start - 1], start - 1
    end = _end_of_item(body, start, stop)
    while end < stop and body[end] == _COMMA:
        if end - cuts[-1] > _PIECE and last_comma > cuts[-1]:
            cuts.append(last_comma)
        items, last_comma = items + 1, end
        end = _end_of_item(body, end + 1, stop)
    if end - cuts[-1] > _PIECE and last_comma > cuts[-1]:
        cuts.append(last_comma)
    cuts.append(end)
    return _Outline(items, cuts)


def parse_json(body: bytes, most_items: float = inf, room: float = inf, census: Census | None = None) -> Any:
    """Parses a body. Duplicate keys are refused; NaN and infinity pass, so that validation can name their field.

    A list or an object of more than `most_items` is refused before any of it is built, and so is the piece that
    would need more memory than there is `room` for.
    """
    start = len(codecs.BOM_UTF8) if body.startswith(codecs.BOM_UTF8) else 0
    census = census or census_of(body)
    if census.depth > MAX_DEPTH:
        raise HttpError(400, "invalid_json", f"The body nests deeper than {MAX_DEPTH} levels. No request needs that.")
    if len(body) <= _WHOLE and census.memory <= min(room, 20 * _WHOLE):
        return _parsed(body[start:], start)
    return _Pieces(body, most_items, room if census.memory > room else inf).value(start, len(body), ())


class _Pieces:
    def __init__(self, body: bytes, most_items: float, room: float):
        self._body, self._most_items, self._room = body, most_items, room

    def value(self, start: int, stop: int, path: Path) -> Any:
        body = self._body
        first = _after_space(body, start, stop)
        brackets = {b"[": b"[]", b"{": b"{}"}.get(body[first : first + 1])
        if stop - start <= _PIECE or brackets is None:
            return self._whole(body[start:stop], start)
        count, cuts = _outline(body, first + 1, stop)
        if cuts[-1] == stop or body[cuts[-1]] != brackets[1] or _after_space(body, cuts[-1] + 1, stop) < stop:
            raise _not_json(f"the bracket at byte {first:,} is not closed where its value ends")
        if count > self._most_items:
            raise LimitExceededError(
                f"There are {count:,} items, and the limit is {self._most_items:,}. Send fewer.", *path
            )
        whole: Any = [] if brackets == b"[]" else {}
        for before, end in pairwise(cuts):
            if end - before <= _PIECE or _after_space(body, before + 1, end) == end:
                piece = self._whole(brackets[:1] + body[before + 1 : end] + brackets[1:], before)
            elif isinstance(whole, list):
                piece = [self.value(before + 1, end, (*path, len(whole)))]
            else:
                piece = self._member(before + 1, end, path)
            if not piece and count > 1:
                raise _not_json(f"an item is missing at byte {before + 1:,}")
            if isinstance(whole, list):
                whole += piece
            elif whole.keys().isdisjoint(piece):
                whole |= piece
            else:
                raise _not_json(f"the key `{next(key for key in piece if key in whole)[:100]}` is given twice")
        return whole

    def _member(self, start: int, stop: int, path: Path) -> dict[str, Any]:
        if not (key := _KEY.match(self._body, start, stop)):
            raise _not_json(f"a key is missing at byte {start:,}")
        name = self._whole(key[1], start)
        return {name: self.value(key.end(), stop, (*path, name))}

    def _whole(self, text: bytes, offset: int) -> Any:
        checkpoint()
        self._room -= census_of(text).memory if self._room < inf else 0
        if self._room < 0:
            raise LimitExceededError("This body holds more values than the worker has memory for. Split the request.")
        return _parsed(text, offset)


def _after_space(body: bytes, start: int, stop: int) -> int:
    space = _SPACE.match(body, start, stop)
    return space.end() if space else start


def _parsed(text: bytes, offset: int) -> Any:
    try:
        return jiter.from_json(text, catch_duplicate_keys=True, cache_mode="all")
    except ValueError as error:
        cause = str(error).encode(errors="replace").decode()[:300]
        raise _not_json(cause + (f", counted from byte {offset:,}" if offset > len(codecs.BOM_UTF8) else "")) from None


def _not_json(cause: str) -> HttpError:
    return HttpError(400, "invalid_json", f"The body is not JSON in UTF-8 with distinct keys: {cause}.")
