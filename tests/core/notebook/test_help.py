"""What `help` shows, and its examples."""

import doctest
import inspect
import pickle
import pydoc

import pytest

import pricing_core as pc

PUBLIC = {name: getattr(pc, name) for name in pc.__all__}
FUNCTIONS = [name for name, item in PUBLIC.items() if inspect.isroutine(item)]
MODELS = [name for name, item in PUBLIC.items() if hasattr(item, "model_fields")]


def help_of(item):
    """Without its title."""
    return pydoc.render_doc(item, renderer=pydoc.plaintext).partition("\n\n")[2]


def test_help_starts_with_the_signature_and_gives_units():
    text = help_of(pc.price_cds)
    assert (
        " ".join(text.split()).replace("( ", "(").startswith("price_cds(model, trade, *, valuation_date, recovery=None")
    )
    assert "0.4 is 40%" in text and "0.01 is 100 bp" in text


def test_every_public_name_is_a_class_or_a_function():
    assert {name for name, item in PUBLIC.items() if not inspect.isclass(item)} == {*FUNCTIONS, "results"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_prints_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, None)
    assert any(f"pc.{name}(" in step.source for step in example.examples) and example.examples[-1].want
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed == 0


@pytest.mark.parametrize("name", sorted({*FUNCTIONS, *MODELS} - {"limited"}))
def test_every_argument_is_described(name):
    lines = [line.strip(" |") for line in help_of(PUBLIC[name]).splitlines()]
    arguments = inspect.signature(PUBLIC[name]).parameters
    assert arguments
    for argument in arguments:
        at = next(at for at, line in enumerate(lines) if line.startswith(f"{argument} : "))
        assert lines[at + 1].endswith("."), argument


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_is_a_plain_function_that_pickles_by_name(name):
    function = PUBLIC[name]
    assert inspect.isfunction(function) and function.__name__ == name
    assert pickle.loads(pickle.dumps(function)) is function
