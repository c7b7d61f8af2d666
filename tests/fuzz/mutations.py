"""Schemathesis hooks: most bodies are a route's example with a few values changed, so that they reach the pricing."""

from copy import deepcopy
from datetime import date, timedelta

import schemathesis
from hypothesis import strategies as st

from benchmarks.examples import EXAMPLES
from pricing_core.dates.calendar import ISO_DATE
from tests.support import MODELS

FACTORS = st.floats(0.3, 1.6) | st.sampled_from([0, 1e-300, 1e-9, 1e-3, 0.1, 2, 5, 20, -1])


def places(node):
    """Every container in the body, with each of its keys."""
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if not isinstance(value, str) or ISO_DATE.fullmatch(value):
            yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


def changed(value):
    if isinstance(value, bool):
        return st.booleans()
    if isinstance(value, int | float):
        return FACTORS.map(lambda factor: type(value)(value * factor))
    if isinstance(value, str):
        return st.integers(-400, 400).map(lambda days: str(date.fromisoformat(value) + timedelta(days)))
    if isinstance(value, list) and value:
        return st.permutations(value).flatmap(lambda items: st.integers(1, len(items)).map(lambda n: items[:n]))
    return st.just(value)


@st.composite
def mutations(draw, example):
    body = deepcopy(example)
    if "model" in body and draw(st.booleans()):
        body["model"] = deepcopy(draw(st.sampled_from(list(MODELS.values()))))
    for _ in range(draw(st.integers(1, 3))):
        node, key = draw(st.sampled_from(list(places(body))))
        node[key] = draw(changed(node[key]))
    return body


@schemathesis.hook
def before_generate_body(context, from_schema):
    if (example := EXAMPLES.get(context.operation.path)) is None:
        return from_schema
    return st.integers(0, 9).flatmap(lambda n: from_schema if n == 5 else mutations(example))
