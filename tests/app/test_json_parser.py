import json

import pytest

from app.http.json_parser import parse_json
from app.http.problems import HttpError
from tests.support import refused

TRADES = [{"id": f'T"{index}\\', "tags": [index, {"a,]": None}], "note": "é" * (index % 50)} for index in range(30_000)]
LARGE = {"first": 1, "trades": TRADES, "long": "x" * 2**21, "nested": [[TRADES[:15_000]], []], "last": {}}
TEXT = json.dumps(TRADES)


@pytest.mark.parametrize("options", [{}, {"indent": 1, "ensure_ascii": False}])
def test_a_large_body_is_the_same_in_pieces(options):
    assert parse_json(json.dumps(LARGE, **options).encode("utf-8-sig"), 30_000) == LARGE
    assert parse_json(b"[%s]" % (b" " * 2**21), 1) == []


@pytest.mark.parametrize(
    "text",
    [
        TEXT[:-1],
        TEXT[:-1] + "}",
        TEXT + "]",
        TEXT + " 1",
        TEXT[:-1] + ",]",
        f"[{TEXT},]",
        f"[,{TEXT}]",
        f"[{TEXT},,{TEXT}]",
        f"[{TEXT} {TEXT}]",
        f'{{"a": 1, "b": {TEXT}, "a": 2}}',
        f'{{"a" {TEXT}}}',
        f"{{1: {TEXT}}}",
        f'[{TEXT}, "unclosed]',
        f'[{TEXT}, {{"a": 1, "a": 2}}]',
        "[" * 31 + TEXT + "]" * 31,
    ],
    ids=range(15),
)
def test_a_large_body_is_as_strictly_json_as_a_small_one(text):
    with pytest.raises(HttpError) as caught:
        parse_json(text.encode(), 10**6)
    assert caught.value.code == "invalid_json"


def test_items_are_counted_before_they_are_built():
    with refused("/trades", "limit_exceeded", "1,000,001 items"):
        parse_json(b'{"trades": [%s{}]}' % (b"{}," * 10**6), 200_000, room=10**6)
    with refused("", "limit_exceeded", "memory"):
        parse_json(b"[%s[]]" % (b"[%s0]," % (b"0," * 1_000) * 2_000), 200_000, room=10**8)
